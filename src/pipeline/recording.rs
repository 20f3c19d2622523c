//! Recognising files, and joining the consecutive files of one instrument into one record.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::clock::ClockCorrection;
use super::files::why_unread;
use crate::error::{Error, Result};
use crate::model::Settings;
use crate::model::record::Refusal;

use super::Source;
use crate::model::text::inert;
use crate::model::{Record, Setup, Time};

/// A file with no record in this much is of another kind.
const SEARCH_BYTES: u64 = 64_000_000;
const SERIES_SEARCH_BYTES: u64 = 8_000_000;
const TAIL_BYTES: u64 = 1_000_000;
/// A file with no serial number goes on from another only after a shorter pause, or one burst interval.
const LONGEST_PAUSE_S: f64 = 3600.0;
/// Files farther apart than this are two deployments, however they open.
const DEPLOYMENTS_APART_S: f64 = 86_400.0;

#[derive(Clone, Debug)]
pub struct Recording {
    /// In order of time; at least one.
    pub paths: Vec<PathBuf>,
    /// As at the first sample.
    pub setup: Arc<Setup>,
    /// Of the first sample, on the instrument's clock; `None` if there is no sample.
    pub start: Option<Time>,
    pub bytes: u64,
    /// Added to every time, to put this instrument on another's clock.
    pub clock_offset_s: f64,
    series: Option<usize>,
    /// The files, by their numbers from 0, that do not go on from the one before.
    fresh_starts: Vec<usize>,
    /// The first file opens with a whole record.
    opens_whole: bool,
}

impl Recording {
    /// `series` picks among the series of a profiler's file, from 1.
    pub fn open(path: &Path, series: Option<usize>) -> Result<Self> {
        let mut source =
            Source::open(&[path.to_owned()], Vec::new(), series, ClockCorrection::default())?;
        let (mut setup, mut start) = (None, None);
        let mut records = Vec::new();
        while start.is_none() && (source.decoder().recognised() || source.offset() < SEARCH_BYTES) {
            let more = source.read(&mut records)?;
            for record in records.drain(..) {
                match record {
                    Record::Setup(announced) if start.is_none() => setup = Some(announced),
                    Record::Sample(_) | Record::Ping(_) => start = start.or(record.time()),
                    _ => {}
                }
            }
            if let Some(refusal) =
                source.decoder().refusal().filter(|_| !more || source.decoder().recognised())
            {
                let path = path.to_owned();
                return Err(match refusal.clone() {
                    Refusal::Unsupported(reason) => Error::Unsupported { path, reason },
                    Refusal::NoSuchSeries { reason, choices } => {
                        Error::NoSuchSeries { path, reason, choices }
                    }
                });
            }
            if !more {
                break;
            }
        }
        let setup = setup.ok_or_else(|| why_unread(path, source.offset()))?;
        let series_of = |setup: &Setup| setup.profiler.as_ref()?.series;
        if series.is_none() && !setup.configured && series_of(&setup).is_some() {
            // With no configuration to go by, bursts may only show after some averages.
            let mut followed = series_of(&setup);
            while source.offset() < SERIES_SEARCH_BYTES && source.read(&mut records)? {
                for record in records.drain(..) {
                    if let Record::Setup(later) = record {
                        followed = series_of(&later);
                    }
                }
            }
            return Self::open(path, followed.or(series_of(&setup)));
        }
        Ok(Self {
            paths: vec![path.to_owned()],
            setup,
            start,
            bytes: source.length(),
            clock_offset_s: 0.0,
            series,
            fresh_starts: Vec::new(),
            opens_whole: source
                .decoder()
                .stats()
                .damage
                .first()
                .is_none_or(|first| first.offset > 0),
        })
    }

    /// One record for each instrument, in the order first named, and an error for each unusable file.
    pub fn open_all(paths: &[PathBuf], series: Option<usize>) -> (Vec<Self>, Vec<Error>) {
        let (mut pieces, mut errors) = (Vec::new(), Vec::new());
        for (named, path) in paths.iter().enumerate() {
            let piece = Self::open(path, series).and_then(|file| {
                let end = if paths.len() > 1 { file.last_time()? } else { None };
                Ok(Piece { named, end: end.or(file.start), file })
            });
            match piece {
                Ok(piece) => pieces.push(piece),
                Err(error) => errors.push(error),
            }
        }
        (by_instrument(pieces).into_iter().filter_map(joined).collect(), errors)
    }

    /// Of the last sample near the end of its files.
    fn last_time(&self) -> Result<Option<Time>> {
        let mut source =
            Source::open(&self.paths, Vec::new(), self.series, ClockCorrection::default())?;
        let (mut records, mut last) = (Vec::new(), None);
        source.skip_cells();
        while source.read(&mut records)? || !records.is_empty() {
            let is_reading =
                |record: &Record| matches!(record, Record::Sample(_) | Record::Ping(_));
            last = records.drain(..).rfind(is_reading).and_then(|it| it.time()).or(last);
            let tail = source.length().saturating_sub(TAIL_BYTES);
            // A compressed file's length is an estimate, so it is approached in steps.
            if last.is_some() && source.offset() + TAIL_BYTES < tail {
                let place = source.offset().midpoint(tail);
                source.jump(place, source.decoder().rejoined(place))?;
            }
        }
        Ok(last)
    }

    /// Its records from the start, on the corrected clock.
    pub fn source(&self, settings: &Settings) -> Result<Source> {
        let clock = ClockCorrection::new(&settings.deployment, self.start, self.clock_offset_s)?;
        Source::open(&self.paths, self.fresh_starts.clone(), self.series, clock)
    }

    /// The first file's name, as safe text, and how many follow it.
    pub fn name(&self) -> String {
        let first = &self.paths[0];
        let name = inert(&first.file_name().unwrap_or(first.as_os_str()).to_string_lossy());
        if self.paths.len() > 1 { format!("{name} +{}", self.paths.len() - 1) } else { name }
    }
}

/// One of several files.
struct Piece {
    file: Recording,
    /// Its place among the names that were given.
    named: usize,
    end: Option<Time>,
}

impl Piece {
    /// From the end of an earlier piece.
    fn pause_s(&self, earlier: &Self) -> Option<f64> {
        Some(self.file.start?.seconds_since(earlier.end?))
    }

    /// Files that start together cannot come from one instrument.
    fn has_the_serial_of(&self, group: &[Self]) -> bool {
        let (own, first) = (&self.file.setup, &group[0].file.setup);
        (own.family, &own.serial) == (first.family, &first.serial)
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
        let interval_s =
            setup.burst.map(|plan| plan.interval_s).or(setup.nominal_rate_hz.map(f64::recip));
        // The configuration alone may have been saved in a file of its own.
        let pause_s = self.pause_s(earlier).unwrap_or(0.0);
        let [own, other] =
            [self, earlier].map(|it| it.file.paths[0].as_os_str().as_encoded_bytes());
        let alike = own.iter().zip(other).take_while(|(a, b)| a == b).count();
        // Of two instruments whose files were split at the same moment, the like name decides.
        (pause_s <= LONGEST_PAUSE_S + interval_s.unwrap_or(0.0))
            .then_some(((pause_s / 10.0) as u64, Reverse(alike)))
    }
}

/// A later piece of a split file has no configuration, and so no serial number.
fn by_instrument(pieces: Vec<Piece>) -> Vec<Vec<Piece>> {
    let (known, mut unknown): (Vec<_>, Vec<_>) =
        pieces.into_iter().partition(|piece| piece.file.setup.serial.is_some());
    unknown.sort_by_key(|piece| piece.file.start);
    let mut groups: Vec<Vec<Piece>> = Vec::new();
    for piece in known.into_iter().chain(unknown) {
        let group = if piece.file.setup.serial.is_some() {
            groups.iter_mut().rev().find(|group| piece.has_the_serial_of(group))
        } else {
            let near =
                groups.iter_mut().filter_map(|group| Some((piece.distance_from(group)?, group)));
            near.min_by_key(|&(distance, _)| distance).map(|(_, group)| group)
        };
        match group {
            Some(group) => group.push(piece),
            None => groups.push(vec![piece]),
        }
    }
    groups.sort_by_key(|group| group.iter().map(|piece| piece.named).min());
    groups
}

fn joined(mut pieces: Vec<Piece>) -> Option<Recording> {
    pieces.sort_by_key(|piece| piece.file.start);
    let whole = pieces.into_iter().reduce(|mut whole, piece| {
        let is_apart = piece.pause_s(&whole).is_some_and(|pause_s| pause_s > DEPLOYMENTS_APART_S);
        let (all, file) = (&mut whole.file, piece.file);
        if is_apart || file.setup.configured && file.opens_whole {
            all.fresh_starts.push(all.paths.len());
        }
        all.paths.extend(file.paths);
        all.bytes += file.bytes;
        (all.start, whole.end) = (all.start.or(file.start), piece.end);
        whole
    });
    whole.map(|whole| whole.file)
}
