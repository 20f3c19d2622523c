//! What a record shows of its time in the water, which is what a recovery is judged on.

use super::second_stats::SecondStats;
use crate::model::{AnyWindow, Quantity, Stage, Time, Why};

/// Sums are gathered in blocks of this many seconds, so that none is lost to rounding.
const BLOCK_SECONDS: u64 = 4096;

/// For how many seconds with data something was so, and from when.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub seconds: u64,
    pub first: Option<Time>,
}

impl Tally {
    pub fn add_if(&mut self, is_so: bool, time: Time) {
        if is_so {
            self.seconds += 1;
            self.first.get_or_insert(time);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct TimeInWater {
    pub wet: Tally,
    /// The time in the water, with the pauses of the plan and without other gaps.
    pub covered_s: f64,
    /// The length of those other gaps.
    pub gaps_s: f64,
    /// For each slanted beam.
    pub dead: [Tally; 4],
    pub poor_echo: Tally,
    /// The seconds at a steady depth, and those of them with too large a tilt, or with a changing one.
    pub steady: Tally,
    pub tilted: Tally,
    pub swinging: Tally,
    pub latest_tilt_deg: f64,
    /// At a steady depth, and while it changed.
    pub windows: [Windows; 2],
    /// The latest second was in the water.
    pub is_wet: bool,
    block: SecondStats,
    blocks: SecondStats,
}

/// Counts of windows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Windows {
    pub all: u64,
    pub usable: u64,
    /// The motion correction added energy.
    pub wrongly_corrected: u64,
    /// Of the last one that is not usable.
    pub why_not: Option<Why>,
}

impl TimeInWater {
    /// The second that began at `start` is followed by one at `next`.
    pub fn add(&mut self, second: &SecondStats, is_wet: bool, start: Time, next: Time) {
        self.is_wet = is_wet;
        if !is_wet {
            return;
        }
        self.wet.add_if(true, start);
        self.covered_s += if next > start { next.seconds_since(start) } else { 1.0 };
        self.block.merge(second);
        if self.wet.seconds.is_multiple_of(BLOCK_SECONDS) {
            self.blocks.merge(&std::mem::take(&mut self.block));
        }
    }

    pub fn add_window(&mut self, window: AnyWindow) {
        let counts = match window.stage() {
            Stage::InAir | Stage::Excluded => return,
            stage => &mut self.windows[usize::from(stage == Stage::ChangingDepth)],
        };
        counts.all += 1;
        counts.wrongly_corrected +=
            u64::from(matches!(window, AnyWindow::Point(it) if it.detail.wrong_geometry));
        match window.is_usable() {
            true => counts.usable += 1,
            false => counts.why_not = window.get(Quantity::Speed).reason,
        }
    }

    /// Those at a steady depth, unless it was diving for most of them.
    pub fn judged_windows(&self) -> Windows {
        let [steady, changing] = self.windows;
        if steady.all > 0 && 4 * steady.all >= changing.all { steady } else { changing }
    }

    /// The plan does not explain the gap that has just ended.
    pub fn leave_out(&mut self, gap_s: f64) {
        if self.is_wet {
            self.covered_s = (self.covered_s - gap_s).max(0.0);
            self.gaps_s += gap_s;
        }
    }

    pub fn sum(&self) -> SecondStats {
        let mut sum = self.blocks;
        sum.merge(&self.block);
        sum
    }

    pub fn share(&self, tally: Tally) -> f64 {
        tally.seconds as f64 / self.wet.seconds.max(1) as f64
    }
}
