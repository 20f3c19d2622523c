//! Placing pings on an even beat, so that a lost ping leaves a hole.

use crate::model::Ping;
use crate::signal::stats::median;

/// With more slots than this to a ping, the pings have no beat worth keeping.
const MAX_SLOTS_PER_PING: usize = 2;

pub struct Slots {
    /// For each ping, rising.
    pub of_ping: Vec<usize>,
    pub count: usize,
    /// Slots a second; NaN for a single ping.
    pub rate_hz: f64,
    pub even: bool,
}

impl Slots {
    /// There is at least one ping.
    pub fn new(pings: &[Ping]) -> Self {
        let steps_s = || pings.windows(2).map(|pair| pair[1].time.seconds_since(pair[0].time));
        let usual_s = median(steps_s());
        let mut of_ping = vec![0];
        let mut slot = 0_usize;
        for step_s in steps_s() {
            slot = slot.saturating_add(((step_s / usual_s).round() as usize).max(1));
            of_ping.push(slot);
        }
        let even = slot < MAX_SLOTS_PER_PING * pings.len();
        if !even {
            (of_ping, slot) = ((0..pings.len()).collect(), pings.len() - 1);
        }
        Self { of_ping, count: slot + 1, rate_hz: slot as f64 / steps_s().sum::<f64>(), even }
    }

    pub fn seconds(&self) -> f64 {
        self.count as f64 / self.rate_hz
    }
}
