//! A count of pings that runs on, from a counter that restarts with each burst.

use crate::model::{BurstPlan, Time};

/// A burst starts within this time of its place in the plan.
const PUNCTUAL_S: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    /// Of the last ping, as stored.
    last: Option<(u32, Time)>,
    /// The pings of earlier bursts.
    before: u32,
}

impl Counter {
    /// Where the plan does not explain a restart, the count steps back, and so shows no loss.
    #[inline]
    pub fn count(
        &mut self,
        stored: u32,
        clock: Option<Time>,
        cycle: Option<(BurstPlan, f64)>,
    ) -> u32 {
        // With one record in each interval, the stored counter sticks.
        let stored = if cycle.is_some_and(|(plan, _)| plan.samples == 1) { 1 } else { stored };
        let last = std::mem::replace(&mut self.last, clock.map(|clock| (stored, clock)));
        if let (Some((last, then)), Some(now), Some((plan, step_s))) = (last, clock, cycle)
            && stored != last.wrapping_add(1)
            && [last, stored].iter().all(|count| (1..=plan.samples).contains(count))
        {
            let apart_s = now.seconds_since(then) - (f64::from(stored) - f64::from(last)) * step_s;
            let bursts = (apart_s / plan.interval_s).round();
            let is_on_time = (apart_s - bursts * plan.interval_s).abs() < PUNCTUAL_S;
            let bursts =
                (if is_on_time { bursts as u32 } else { 0 }).max((plan.samples == 1).into());
            self.before = self.before.wrapping_add(bursts.wrapping_mul(plan.samples));
        }
        self.peek(stored)
    }

    /// The instrument was set up anew, so the time until its next ping is no loss.
    pub fn forget_last(&mut self) {
        self.last = None;
    }

    pub fn peek(&self, stored: u32) -> u32 {
        self.before.wrapping_add(stored)
    }
}
