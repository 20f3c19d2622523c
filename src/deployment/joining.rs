//! Which files belong to one instrument, and which of those to one deployment.

use std::cmp::Reverse;
use std::path::Path;

use crate::error::Result;
use crate::model::{Setup, Time};
use crate::pipeline::Recording;

/// A file with no serial number goes on from another only after a shorter pause, or one burst interval.
const LONGEST_PAUSE_S: f64 = 3600.0;
/// After a longer pause than this, an instrument has been stopped and started again.
const STOPPED_S: f64 = 60.0;
/// Files farther apart than this are two deployments, however they open.
pub const DEPLOYMENTS_APART_S: f64 = 86_400.0;

/// One of several files.
pub struct Piece {
    pub file: Recording,
    /// Its place among the names that were given.
    named: usize,
    pub end: Option<Time>,
    /// Of the mooring's file, from 0.
    pub section: Option<usize>,
}

impl Piece {
    /// The end is only looked for if there are `several`.
    pub fn open(path: &Path, named: usize, series: Option<usize>, several: bool) -> Result<Self> {
        let file = Recording::open(path, series)?;
        let end = if several { file.last_time()? } else { None };
        Ok(Self { named, end: end.or(file.start), section: None, file })
    }

    pub fn append(&mut self, later: Self) {
        let long_pause = later.pause_s(self).is_some_and(|pause_s| pause_s > DEPLOYMENTS_APART_S);
        self.file.append(later.file, long_pause);
        (self.end, self.section) = (later.end, self.section.or(later.section));
    }

    /// Whether the files show that the instrument was deployed again after the `earlier` ones.
    pub fn is_redeployed_after(&self, earlier: &Self, recovery: Option<Time>) -> bool {
        let Some(pause_s) = self.pause_s(earlier) else { return false };
        let [own, before] = [self, earlier].map(|it| &*it.file.setup);
        let has_new_setup = own.configured && before.configured && !own.has_plan_of(before);
        let has_stopped = self.is_restarted_after(earlier);
        let was_recovered =
            has_stopped && earlier.file.start < recovery && recovery <= self.file.start;
        pause_s > DEPLOYMENTS_APART_S || has_new_setup || was_recovered
    }

    /// The instrument was stopped after the `earlier` files, and then began this one.
    pub fn is_restarted_after(&self, earlier: &Self) -> bool {
        let longest_s = STOPPED_S + interval_s(&earlier.file.setup);
        self.file.opens_afresh() && self.pause_s(earlier).is_some_and(|pause_s| pause_s > longest_s)
    }

    /// From the end of an earlier piece.
    fn pause_s(&self, earlier: &Self) -> Option<f64> {
        Some(self.file.start?.seconds_since(earlier.end?))
    }

    fn has_the_serial_of(&self, group: &[Self]) -> bool {
        self.file.is_of_same_instrument(&group[0].file)
            && group.iter().all(|other| other.file.start != self.file.start)
    }

    /// How well a piece with no serial number goes on from a group; less is better. `None` if it
    /// does not follow closely, or overlaps a file of the group.
    fn distance_from(&self, group: &[Self]) -> Option<(u64, Reverse<usize>)> {
        let setup = &group[0].file.setup;
        let overlaps = |other: &Self| self.file.start < other.end && other.file.start < self.end;
        if setup.family != self.file.setup.family || group.iter().any(overlaps) {
            return None;
        }
        let earlier = group
            .iter()
            .filter(|it| it.file.start < self.file.start)
            .max_by_key(|it| it.file.start)?;
        // The configuration alone may have been saved in a file of its own.
        let pause_s = self.pause_s(earlier).unwrap_or(0.0);
        let [own, other] =
            [self, earlier].map(|it| it.file.paths[0].as_os_str().as_encoded_bytes());
        let alike = own.iter().zip(other).take_while(|(a, b)| a == b).count();
        // Of two instruments whose files were split at the same moment, the like name decides.
        (pause_s <= LONGEST_PAUSE_S + interval_s(setup))
            .then_some(((pause_s / 10.0) as u64, Reverse(alike)))
    }
}

/// In the order first named, and each instrument's in order of time. A later piece of a split file
/// has no configuration, and so no serial number.
pub fn by_instrument(pieces: Vec<Piece>) -> Vec<Vec<Piece>> {
    let (known, mut unknown): (Vec<_>, Vec<_>) =
        pieces.into_iter().partition(|piece| piece.file.setup.serial.is_some());
    unknown.sort_by_key(|piece| piece.file.start);
    let mut groups: Vec<Vec<Piece>> = Vec::new();
    for piece in known.into_iter().chain(unknown) {
        let may_join =
            |group: &&mut Vec<Piece>| piece.section.is_none() || piece.section == group[0].section;
        let group = if piece.file.setup.serial.is_some() {
            groups.iter_mut().filter(may_join).rev().find(|group| piece.has_the_serial_of(group))
        } else {
            let near = groups
                .iter_mut()
                .filter(may_join)
                .filter_map(|group| Some((piece.distance_from(group)?, group)));
            near.min_by_key(|&(distance, _)| distance).map(|(_, group)| group)
        };
        match group {
            Some(group) => group.push(piece),
            None => groups.push(vec![piece]),
        }
    }
    groups.sort_by_key(|group| group.iter().map(|piece| piece.named).min());
    groups.iter_mut().for_each(|group| group.sort_by_key(|piece| piece.file.start));
    groups
}

/// The longest pause that the set-up explains.
fn interval_s(setup: &Setup) -> f64 {
    setup.burst.map(|plan| plan.interval_s).or(setup.nominal_rate_hz.map(f64::recip)).unwrap_or(0.0)
}
