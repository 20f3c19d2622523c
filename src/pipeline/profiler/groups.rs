//! Which pings of a window may be averaged together: those of one layout that look the same way.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::methods::profiler::pose::SIDEWAYS_DEG;
use crate::model::{Frame, Ping};
use crate::signal::stats::median;

/// A smaller share of a window's pings gives no figures beside the rest.
const LEAST_SHARE: f64 = 0.25;
/// An orientation bit that is the other way in more of the pings belongs to a second head.
const MOST_FLICKER_SHARE: f64 = 1.0 / 3.0;
/// Pings of one head differ across a flicker by no more than this many times their usual step.
const SAME_WATER_RATIO: f64 = 1.5;

pub struct Groups {
    /// Each group's place among the sorted pings, and whether it is large enough for figures.
    pub groups: Vec<(Range<usize>, bool)>,
    /// Several pings look up, and several down.
    pub looks_both_ways: bool,
}

impl Groups {
    /// Sorts the pings by group, and within each by time. Pings that are all alike stay as they are.
    pub fn sort(pings: &mut [Ping]) -> Self {
        let mut kinds: Vec<(&Ping, bool, usize)> = Vec::new();
        let mut of_ping = Vec::with_capacity(pings.len());
        for (ping, up) in pings.iter().zip(ways_up(pings)) {
            let known = kinds.iter().position(|&(first, way, _)| way == up && is_like(first, ping));
            let kind = known.unwrap_or(kinds.len());
            if known.is_none() {
                kinds.push((ping, up, 0));
            }
            kinds[kind].2 += 1;
            of_ping.push((ping.time, kind));
        }
        let (most, mut end) = (kinds.iter().map(|&(.., count)| count).max(), 0);
        let place = |&(.., count): &(&Ping, bool, usize)| {
            end += count;
            (
                end - count..end,
                Some(count) == most || count as f64 >= LEAST_SHARE * pings.len() as f64,
            )
        };
        let groups = Vec::from_iter(kinds.iter().map(place));
        let looks = |up: bool| kinds.iter().any(|&(_, way, count)| way == up && count > 1);
        let looks_both_ways = looks(true) && looks(false);
        if groups.len() > 1 {
            let at = |ping: &Ping| of_ping.partition_point(|&(time, _)| time < ping.time);
            pings.sort_by_cached_key(|ping| of_ping[at(ping)].1);
        }
        Self { groups, looks_both_ways }
    }
}

/// The largest group, for a figure of its own.
pub fn largest(pings: &[Ping]) -> Cow<'_, [Ping]> {
    let mut kinds = pings.iter().zip(ways_up(pings));
    let first = kinds.next();
    if kinds.all(|(ping, up)| first.is_some_and(|(first, way)| way == up && is_like(first, ping))) {
        return Cow::Borrowed(pings);
    }
    let mut pings = pings.to_vec();
    mend_flicker(&mut pings);
    let groups = Groups::sort(&mut pings).groups.into_iter().map(|(group, _)| group);
    Cow::Owned(pings.drain(groups.max_by_key(Range::len).unwrap_or_default()).collect())
}

fn is_like(a: &Ping, b: &Ping) -> bool {
    Arc::ptr_eq(&a.layout, &b.layout) || a.layout.is_like(&b.layout)
}

/// Whether each ping looks up. One that lies on its side goes with the ping before it.
fn ways_up(pings: &[Ping]) -> impl Iterator<Item = bool> {
    let least_rise = SIDEWAYS_DEG.to_radians().cos() as f32;
    let way = move |ping: &Ping| {
        let rise = ping.to_earth.row(2).tr_dot(&ping.layout.axis);
        (rise.abs() > least_rise).then_some(rise > 0.0)
    };
    pings.iter().scan(pings.iter().find_map(way).unwrap_or(true), move |last, ping| {
        *last = way(ping).unwrap_or(*last);
        Some(*last)
    })
}

/// Undoes a flicker of the orientation bit. That is where a few pings seem to look the other way,
/// while their heading, tilt and stored velocities are like those of their neighbours.
pub fn mend_flicker(pings: &mut [Ping]) {
    let ups = ways_up(pings).filter(|&up| up).count();
    let (usual, fewer) = (2 * ups > pings.len(), ups.min(pings.len() - ups));
    if fewer == 0 || fewer as f64 > MOST_FLICKER_SHARE * pings.len() as f64 {
        return;
    }
    let ways = Vec::from_iter(ways_up(pings));
    let step_m_s = |across: bool| {
        let pairs = (1..pings.len()).filter(|&at| (ways[at - 1] != ways[at]) == across);
        median(pairs.map(|at| difference_m_s(&pings[at - 1], &pings[at])))
    };
    let is_same_water = step_m_s(true) <= SAME_WATER_RATIO * step_m_s(false) + 0.001;
    let mut end = 0;
    for stretch in ways.chunk_by(|a, b| a == b).filter(|_| is_same_water) {
        let odd = end..end + stretch.len();
        end = odd.end;
        let edges = [(odd.start.wrapping_sub(1), odd.start), (odd.end, odd.end - 1)];
        let mut edges = edges.into_iter().filter(|&(outside, _)| outside < pings.len());
        let is_steady = |(outside, inside): (usize, usize)| {
            pings[outside].attitude.is_near(pings[inside].attitude)
        };
        if stretch[0] == usual || !edges.clone().all(is_steady) {
            continue;
        }
        let Some((outside, _)) = edges.next() else { continue };
        let Ping { to_earth, to_ship, attitude, .. } = pings[outside];
        for ping in &mut pings[odd] {
            if ping.layout.frame != Frame::Earth {
                ping.reorient(to_earth, ping.heading);
            }
            (ping.to_earth, ping.to_ship, ping.attitude.z_down) =
                (to_earth, to_ship, attitude.z_down);
        }
    }
}

/// The mean over the values that both pings have.
fn difference_m_s(a: &Ping, b: &Ping) -> f64 {
    let pairs = a.data.velocity_m_s.iter().zip(&b.data.velocity_m_s);
    let known = pairs.map(|(a, b)| f64::from((a - b).abs())).filter(|m_s| !m_s.is_nan());
    known.clone().sum::<f64>() / known.count() as f64
}
