//! What the echo says: each beam's gain, where a boundary lies, and whether there is water at all.

use std::ops::Range;

use super::MAX_SLANTED;
use crate::model::Ping;
use crate::model::ping::{BeamData, Cells};
use crate::signal::stats::median;

/// So many pings, spread over the window, give a steady mean.
const PINGS: usize = 32;
/// Spreading alone takes 12 dB from an echo over this ratio of ranges.
const FADING_RANGE_RATIO: f32 = 4.0;
/// A louder echo may be level because it saturates the receiver.
pub const WEAK_COUNTS: f64 = 100.0;
/// A boundary's echo rises within this many cells or this share of its range, and a layer of
/// plankton's more slowly.
const RISE_CELLS: usize = 4;
const RISE_SHARE: f32 = 0.25;
/// Where the correlation falls to this share too, half the usual rise is enough.
const CORRELATION_DIP: f64 = 0.8;

/// The slanted beams that are on, or else the vertical one.
fn beams_of(ping: &Ping) -> (&BeamData, Cells, impl Iterator<Item = usize> + Clone) {
    let alone = ping.vertical.as_ref().filter(|_| ping.layout.beams_on().next().is_none());
    let (data, cells) = alone.map_or((&ping.data, ping.layout.cells), |own| (&own.data, own.cells));
    (data, cells, ping.layout.beams_on().chain(alone.map(|_| 0)))
}

/// Means cell by cell; empty where they were not recorded.
pub struct Echoes {
    cells: Cells,
    /// For each beam.
    amplitude_counts: [Vec<f64>; MAX_SLANTED],
    all_beams: Vec<f64>,
    correlation_counts: Vec<f64>,
}

/// A rise of the echo that may be the surface or the bed.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub range_m: f32,
    pub counts: f64,
    /// How far it rises, as a multiple of what marks a boundary with no other evidence.
    pub strength: f64,
}

impl Echoes {
    pub fn new(pings: &[Ping], most_pings: usize) -> Self {
        let mut sums: [Vec<[f64; 2]>; MAX_SLANTED + 2] = Default::default();
        let mut add = |to: usize, counts: Option<&[u8]>| {
            let counts = counts.unwrap_or_default();
            sums[to].resize(sums[to].len().max(counts.len()), [0.0; 2]);
            sums[to]
                .iter_mut()
                .zip(counts)
                .for_each(|(sum, &count)| *sum = [sum[0] + f64::from(count), sum[1] + 1.0]);
        };
        for ping in pings.iter().step_by(pings.len().div_ceil(most_pings.min(PINGS))) {
            let (data, cells, beams) = beams_of(ping);
            for beam in beams {
                let own = beam * cells.count..(beam + 1) * cells.count;
                add(beam, data.amplitude_counts.get(own.clone()));
                add(MAX_SLANTED, data.amplitude_counts.get(own.clone()));
                add(MAX_SLANTED + 1, data.correlation_counts.get(own));
            }
        }
        let [a, b, c, d, all_beams, correlation_counts] =
            sums.map(|sums| Vec::from_iter(sums.iter().map(|[sum, count]| sum / count)));
        Self {
            cells: beams_of(&pings[0]).1,
            amplitude_counts: [a, b, c, d],
            all_beams,
            correlation_counts,
        }
    }

    /// Counts by which each beam is louder than the mean in most cells. Receivers differ by more
    /// than the 5 % that marks an obstacle, which lies in a few cells only.
    pub fn gains_counts(&self) -> [f32; MAX_SLANTED] {
        let excess = |own: &Vec<f64>| {
            median(own.iter().zip(&self.all_beams).map(|(own, all)| own - all)) as f32
        };
        self.amplitude_counts.each_ref().map(|own| if own.is_empty() { 0.0 } else { excess(own) })
    }

    /// Electrical noise on a bench can correlate well, but it is the same at every range.
    pub fn are_flat(&self, min_fade_counts: f64) -> bool {
        let all = &self.all_beams;
        let loudest = all.iter().copied().fold(f64::NAN, f64::max);
        let weakest = all.iter().copied().fold(f64::NAN, f64::min);
        let far_enough = self.cells.range_m(all.len().saturating_sub(1))
            >= FADING_RANGE_RATIO * self.cells.first_m;
        far_enough && loudest < WEAK_COUNTS && loudest - weakest < min_fade_counts
    }

    /// Those that rise by at least half of `rise_counts`, nearest first.
    pub fn peaks(&self, rise_counts: f64) -> Vec<Peak> {
        let (all, cells) = (&self.all_beams, self.cells);
        let peak = |cell: usize| {
            let (counts, after) = (all[cell], all.get(cell + 1).copied());
            if counts <= all[cell - 1] || after.is_some_and(|after| after > counts) {
                return None;
            }
            let from = cell.saturating_sub(
                RISE_CELLS.max((RISE_SHARE * cells.range_m(cell) / cells.size_m) as usize),
            );
            let weakest = |of: &[f64], within: Range<usize>| {
                of.get(within).into_iter().flatten().copied().fold(f64::NAN, f64::min)
            };
            let rise = counts - weakest(all, from..cell);
            let before = self.correlation_counts.get(from).copied().unwrap_or(f64::NAN);
            let dips = weakest(&self.correlation_counts, cell - 1..all.len().min(cell + 2))
                < CORRELATION_DIP * before;
            // The top of a parabola through the three cells.
            let offset = after.map_or(0.0, |after| {
                (after - all[cell - 1]) / (2.0 * (2.0 * counts - after - all[cell - 1]))
            });
            let strength =
                rise / rise_counts * if dips && counts >= WEAK_COUNTS { 2.0 } else { 1.0 };
            (rise >= rise_counts / 2.0).then(|| Peak {
                range_m: cells.range_m(cell) + offset as f32 * cells.size_m,
                counts,
                strength,
            })
        };
        (1..all.len()).filter_map(peak).collect()
    }
}

/// At the surface, a head that is tilted this far has some of its beams in air.
pub const HALF_OUT_DEG: f32 = 25.0;

/// Whether a ping was made under water, as far as its echoes tell. In air the nearest cells can
/// correlate well from the transducer's ringing, and noise on a bench is the same at every range.
pub fn hears_water(ping: &Ping, floor_percent: f64, min_fade_counts: f64) -> Option<bool> {
    const RINGING_CELLS: usize = 2;
    const JUDGED_CELLS: usize = 4;
    const FADE_COUNTS: f64 = 10.0;
    if ping.bottom.is_some_and(|bottom| bottom.bed_velocity_m_s.is_some()) {
        return Some(true);
    }
    let (data, cells, beams) = beams_of(ping);
    let of_beam = |counts: &[u8], beam: usize, of: Range<usize>| {
        let own = counts.get(beam * cells.count..)?.get(of).filter(|own| !own.is_empty())?;
        Some(f64::from(own.iter().map(|&n| u32::from(n)).sum::<u32>()) / own.len() as f64)
    };
    let mean = |counts: &[u8], of: Range<usize>| {
        let total =
            beams.clone().map(|beam| of_beam(counts, beam, of.clone())).sum::<Option<f64>>()?;
        Some(total / beams.clone().count() as f64).filter(|mean| mean.is_finite())
    };
    let floor = floor_percent / 100.0 * f64::from(ping.layout.correlation_scale.full());
    // Two loud beams are enough, and only next to the head: the rest may be dead, or the water shallow.
    let next = 1..cells.count.min(RINGING_CELLS + 1);
    let is_loud = |&beam: &usize| {
        of_beam(&data.amplitude_counts, beam, next.clone()) >= Some(WEAK_COUNTS)
            && of_beam(&data.correlation_counts, beam, next.clone()).is_none_or(|it| it >= floor)
    };
    let may_be_half_out = ping.attitude.tilt_deg() > HALF_OUT_DEG && ping.pressure_dbar < Some(1.0);
    if !may_be_half_out && beams.clone().filter(is_loud).nth(1).is_some() {
        return Some(true);
    }
    let first = RINGING_CELLS.min(cells.count / 3);
    let judged = first..cells.count.min(first + JUDGED_CELLS);
    let correlates = mean(&data.correlation_counts, judged.clone()).map(|counts| counts >= floor);
    let can_fade = cells.count >= 2 * (RINGING_CELLS + JUDGED_CELLS);
    let fades = mean(&data.amplitude_counts, judged).and_then(|near| {
        if near >= WEAK_COUNTS {
            return Some(true);
        }
        let far =
            mean(&data.amplitude_counts, cells.count.saturating_sub(JUDGED_CELLS)..cells.count)?;
        let least_counts = if correlates.is_some() { min_fade_counts } else { FADE_COUNTS };
        can_fade.then_some((near - far).abs() >= least_counts)
    });
    [correlates, fades].into_iter().flatten().reduce(|a, b| a && b)
}
