//! What a record shows of its time in the water, which is what a recovery is judged on.

use super::second_stats::SecondStats;
use crate::model::Time;

/// Sums are gathered in blocks of this many seconds, so that none is lost to rounding.
const BLOCK_SECONDS: u64 = 4096;
const SPANS_KEPT: usize = 64;
const STILL_DBAR: f64 = 0.2;
/// The atmosphere, and a little more.
const LARGEST_OFFSET_DBAR: f64 = 12.0;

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
    pub last_wet: Option<Time>,
    pub dry_seconds: u64,
    /// The time in the water, with the pauses of the plan and without other gaps.
    pub covered_s: f64,
    /// For each slanted beam.
    pub dead: [Tally; 4],
    pub echo: Tally,
    pub poor_echo: Tally,
    pub tilted: Tally,
    /// The latest second was in the water.
    pub is_wet: bool,
    /// The latest unbroken stays in the water.
    spans: Vec<(Time, Time)>,
    /// The least and the greatest.
    pressure_dbar: Option<(f64, f64)>,
    block: SecondStats,
    blocks: SecondStats,
}

impl TimeInWater {
    /// The second that began at `start` is followed by one at `next`.
    pub fn add(&mut self, second: &SecondStats, is_wet: bool, start: Time, next: Time) {
        let goes_on = std::mem::replace(&mut self.is_wet, is_wet);
        if !is_wet {
            self.dry_seconds += 1;
            return;
        }
        self.wet.add_if(true, start);
        self.last_wet = Some(start);
        let dbar = second.pressure_dbar();
        let (least, most) = self.pressure_dbar.unwrap_or((dbar, dbar));
        self.pressure_dbar = Some((least.min(dbar), most.max(dbar)));
        self.covered_s += if next > start { next.seconds_since(start) } else { 1.0 };
        match self.spans.last_mut().filter(|_| goes_on && next > start) {
            Some((_, end)) => *end = next,
            None => {
                self.spans.drain(..self.spans.len().saturating_sub(SPANS_KEPT));
                self.spans.push((start, next));
            }
        }
        self.block.merge(second);
        if self.wet.seconds.is_multiple_of(BLOCK_SECONDS) {
            self.blocks.merge(&std::mem::take(&mut self.block));
        }
    }

    /// No echo was heard, and the pressure stood as still and as low as a wrong zero does in air.
    pub fn may_be_an_offset(&self) -> bool {
        let is_still =
            |(least, most): (f64, f64)| most - least < STILL_DBAR && most < LARGEST_OFFSET_DBAR;
        self.echo.seconds == 0 && self.pressure_dbar.is_some_and(is_still)
    }

    /// The plan does not explain the gap that has just ended.
    pub fn leave_out(&mut self, gap_s: f64) {
        if self.is_wet {
            self.covered_s = (self.covered_s - gap_s).max(0.0);
        }
    }

    /// Whether it was in the water all this while.
    pub fn covers(&self, from: Time, to: Time) -> bool {
        self.spans
            .iter()
            .any(|&(start, end)| start <= from.plus_seconds(2.0) && to <= end.plus_seconds(2.0))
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
