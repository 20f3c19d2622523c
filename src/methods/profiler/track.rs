//! One data set of one cell through a window, and the mending of it.

use crate::model::profile::CellFlags;
use crate::signal::fill::{fill_cubic, fill_straight, stretches};
use crate::signal::spikes::SpikeTest;

/// A shorter series has too few neighbours to fill from.
const MIN_FILLED: usize = 16;
/// A shorter series does not show how rough it usually is.
const MIN_DESPIKED: usize = 64;

/// Slot by slot.
pub struct Track {
    /// NaN in holes that could not be filled.
    pub velocity_m_s: Vec<f32>,
    pub flags: Vec<CellFlags>,
    /// Share of the pings in which this beam's correlation is too low, cleaned or not.
    pub weak_fraction: f64,
    pub present: bool,
}

#[derive(Clone, Copy)]
pub struct Mending {
    /// `None` where nothing is filled, as between averages.
    pub longest_fill: Option<usize>,
    pub spikes: Option<SpikeTest>,
}

impl Track {
    /// With NaN in place of what was filled in, which would bias a variance.
    pub fn measured_m_s(&self) -> Vec<f32> {
        let keep = |(&value, flags): (&f32, &CellFlags)| {
            if flags.any(CellFlags::BAD) { f32::NAN } else { value }
        };
        self.velocity_m_s.iter().zip(&self.flags).map(keep).collect()
    }

    pub fn count(&self, of: CellFlags) -> usize {
        self.flags.iter().map(|flags| u32::from(flags.any(of))).sum::<u32>() as usize
    }

    /// Despikes and fills short holes. Where most values are bad, the rest say nothing of them.
    pub fn mend(&mut self, mending: Mending) {
        let count = self.flags.len();
        let mendable = count >= MIN_FILLED && 2 * self.count(CellFlags::BAD) < count;
        let Some(longest_fill) = mending.longest_fill.filter(|_| mendable) else {
            self.velocity_m_s = self.measured_m_s();
            return;
        };
        let mut bad: Vec<bool> = self.flags.iter().map(|flags| flags.any(CellFlags::BAD)).collect();
        let series = std::array::from_mut(&mut self.velocity_m_s);
        if let Some(test) = mending.spikes.filter(|_| count >= MIN_DESPIKED) {
            stretches(&bad).for_each(|hole| fill_straight(series, hole));
            for slot in test.find(&series[0], &bad).into_iter().flatten() {
                self.flags[slot]
                    .set(CellFlags::SPIKE.when(!std::mem::replace(&mut bad[slot], true)));
            }
        }
        for hole in stretches(&bad) {
            let flags = &mut self.flags[hole.clone()];
            if hole.len() <= longest_fill
                && !flags.iter().any(|flags| flags.any(CellFlags::SIDELOBE))
            {
                flags.iter_mut().for_each(|flags| flags.set(CellFlags::FILLED));
                fill_cubic(series, &bad, hole);
            } else {
                series[0][hole].fill(f32::NAN);
            }
        }
    }
}
