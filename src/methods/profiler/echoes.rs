//! What the mean echo says: each beam's gain, and where a boundary lies.

use crate::model::settings::Profiler;
use std::ops::Range;

use super::MAX_SLANTED;
use crate::model::Ping;
use crate::model::ping::Cells;
use crate::signal::stats::median;

/// So many pings, spread over the window, give a steady mean.
const PINGS: usize = 64;
/// Spreading alone takes 12 dB from an echo over this ratio of ranges.
const FADING_RANGE_RATIO: f32 = 4.0;
/// A louder echo may be level because it saturates the receiver.
const WEAK_COUNTS: f64 = 100.0;

/// The mean amplitude of each slanted beam, cell by cell; empty where it was not recorded.
pub struct Echoes(Vec<Vec<f64>>);

impl Echoes {
    pub fn new(pings: &[Ping]) -> Self {
        let (beams, cells) = (pings[0].layout.beams.min(MAX_SLANTED), pings[0].layout.cells.count);
        let some = pings.iter().step_by(pings.len().div_ceil(PINGS));
        let blocks: Vec<&[u8]> = some
            .filter_map(|ping| ping.data.amplitude_counts.get(..beams * cells))
            .filter(|block| !block.is_empty())
            .collect();
        let mean = |at: usize| {
            blocks.iter().map(|block| f64::from(block[at])).sum::<f64>() / blocks.len() as f64
        };
        let beam = |beam: usize| (beam * cells..(beam + 1) * cells).map(mean).collect();
        Self((0..beams).filter(|_| !blocks.is_empty()).map(beam).collect())
    }

    fn all_beams(&self) -> Vec<f64> {
        let mean = |cell| self.0.iter().map(|beam| beam[cell]).sum::<f64>() / self.0.len() as f64;
        (0..self.0.first().map_or(0, Vec::len)).map(mean).collect()
    }

    /// Counts by which each beam is louder than the mean in most cells. Receivers differ by more
    /// than the 5 % that marks an obstacle, which lies in a few cells only.
    pub fn gains_counts(&self) -> [f32; MAX_SLANTED] {
        let all = self.all_beams();
        std::array::from_fn(|beam| {
            let excess = |own: &Vec<f64>| median(own.iter().zip(&all).map(|(own, all)| own - all));
            self.0.get(beam).map_or(0.0, excess) as f32
        })
    }

    /// Electrical noise on a bench can correlate well, but it is the same at every range.
    pub fn are_flat(&self, cells: Cells, min_fade_counts: f64) -> bool {
        let all = self.all_beams();
        let loudest = all.iter().copied().fold(f64::NAN, f64::max);
        let weakest = all.iter().copied().fold(f64::NAN, f64::min);
        let far_enough =
            cells.range_m(all.len().saturating_sub(1)) >= FADING_RANGE_RATIO * cells.first_m;
        far_enough && loudest < WEAK_COUNTS && loudest - weakest < min_fade_counts
    }

    /// The cell whose echo stands highest above the weakest before it, if by this much.
    pub fn boundary_cell(&self, rise_counts: f64) -> Option<usize> {
        let mut weakest = f64::INFINITY;
        let rises = self.all_beams().into_iter().enumerate().map(|(cell, counts)| {
            weakest = weakest.min(counts);
            (cell, counts - weakest)
        });
        let (cell, rise) = rises.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (rise >= rise_counts).then_some(cell)
    }
}

/// Whether a ping was made under water, as far as its echoes tell. In air the nearest cells can
/// correlate well from the transducer's ringing, and noise on a bench is the same at every range.
pub fn hears_water(ping: &Ping, settings: &Profiler) -> Option<bool> {
    const RINGING_CELLS: usize = 2;
    const JUDGED_CELLS: usize = 4;
    const FADE_COUNTS: f32 = 10.0;
    if ping.bottom.is_some_and(|bottom| bottom.bed_velocity_m_s.is_some()) {
        return Some(true);
    }
    let (data, cells, beams): (_, _, Vec<usize>) = match &ping.vertical {
        Some(own) if ping.layout.beams_on().next().is_none() => (&own.data, own.cells, vec![0]),
        _ => (&ping.data, ping.layout.cells, ping.layout.beams_on().collect()),
    };
    let mean = |counts: &[u8], of: Range<usize>| {
        let total = |beam: &usize| {
            Some(
                counts
                    .get(beam * cells.count..)?
                    .get(of.clone())?
                    .iter()
                    .map(|&n| f32::from(n))
                    .sum::<f32>(),
            )
        };
        Some(beams.iter().map(total).sum::<Option<f32>>()? / (beams.len() * of.len()) as f32)
            .filter(|mean| mean.is_finite())
    };
    let first = RINGING_CELLS.min(cells.count / 3);
    let judged = first..cells.count.min(first + JUDGED_CELLS);
    let floor = settings.min_correlation_percent(&ping.layout) as f32 / 100.0
        * f32::from(ping.layout.correlation_scale.full());
    let correlates = mean(&data.correlation_counts, judged.clone()).map(|counts| counts >= floor);
    let can_fade = cells.count >= 2 * (RINGING_CELLS + JUDGED_CELLS);
    let fades = mean(&data.amplitude_counts, judged).and_then(|near| {
        if f64::from(near) >= WEAK_COUNTS {
            return Some(true);
        }
        let far =
            mean(&data.amplitude_counts, cells.count.saturating_sub(JUDGED_CELLS)..cells.count)?;
        can_fade.then_some(
            (near - far).abs()
                >= if correlates.is_some() {
                    settings.min_echo_fade_counts as f32
                } else {
                    FADE_COUNTS
                },
        )
    });
    [correlates, fades].into_iter().flatten().reduce(|a, b| a && b)
}
