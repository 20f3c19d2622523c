//! What the mean echo says: each beam's gain, and where a boundary lies.

use super::SLANTED;
use crate::model::Ping;
use crate::signal::stats::median;

/// So many pings, spread over the window, give a steady mean.
const PINGS: usize = 64;

/// The mean amplitude of each slanted beam, cell by cell; empty where it was not recorded.
pub struct Echoes(Vec<Vec<f64>>);

impl Echoes {
    pub fn new(pings: &[Ping]) -> Self {
        let (beams, cells) = (pings[0].layout.beams.min(SLANTED), pings[0].layout.cells.count);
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
    pub fn gains_counts(&self) -> [f32; SLANTED] {
        let all = self.all_beams();
        std::array::from_fn(|beam| {
            let excess = |own: &Vec<f64>| median(own.iter().zip(&all).map(|(own, all)| own - all));
            self.0.get(beam).map_or(0.0, excess) as f32
        })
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
