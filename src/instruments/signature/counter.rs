//! A count of pings that runs on, from a counter that restarts with each burst.

use crate::model::{BurstPlan, Time};

/// A burst starts within this time of its place in the plan.
const PUNCTUAL_S: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    /// Of the last ping, as stored.
    last: Option<(u32, Time)>,
    /// What the stored counter has not counted.
    before: u32,
    /// Two pings have come one planned step apart.
    keeps_rate: bool,
}

impl Counter {
    /// `cycle` is the plan and its step in seconds. Where they do not explain a restart, the count
    /// steps back, and so shows no loss.
    #[inline]
    pub fn count(
        &mut self,
        stored: u32,
        clock: Option<Time>,
        cycle: Option<(BurstPlan, f64)>,
    ) -> u32 {
        let last = std::mem::replace(&mut self.last, clock.map(|clock| (stored, clock)));
        if let (Some((last, then)), Some(now), Some((plan, step_s))) = (last, clock, cycle)
            && stored != last.wrapping_add(1)
        {
            let uncounted = self.uncounted([last, stored], now.seconds_since(then), plan, step_s);
            self.before = self.before.wrapping_add(uncounted);
        }
        self.peek(stored)
    }

    fn uncounted(
        &mut self,
        [last, stored]: [u32; 2],
        apart_s: f64,
        plan: BurstPlan,
        step_s: f64,
    ) -> u32 {
        let whole = |seconds: f64, each_s: f64| {
            let count = (seconds / each_s).round();
            if (seconds - count * each_s).abs() < PUNCTUAL_S { count as u32 } else { 0 }
        };
        // The counter sticks where each record is an average. Only the clock then shows a loss.
        if stored == last {
            let (steps, pause_s) =
                (whole(apart_s, step_s), plan.interval_s - f64::from(plan.samples) * step_s);
            self.keeps_rate |= steps == 1;
            let is_loss = self.keeps_rate && (pause_s < step_s / 2.0 || apart_s < pause_s);
            return if is_loss { steps.max(1) } else { 1 };
        }
        if [last, stored].iter().any(|count| !(1..=plan.samples).contains(count)) {
            return 0;
        }
        let counted_s = (f64::from(stored) - f64::from(last)) * step_s;
        whole(apart_s - counted_s, plan.interval_s).wrapping_mul(plan.samples)
    }

    /// The instrument was set up anew, so the time until its next ping is no loss.
    pub fn forget_last(&mut self) {
        self.last = None;
    }

    pub fn peek(&self, stored: u32) -> u32 {
        self.before.wrapping_add(stored)
    }
}
