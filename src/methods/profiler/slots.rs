//! Placing pings on an even beat, so that a lost ping leaves a hole.

use crate::model::Ping;
use crate::signal::stats::median;

/// With more slots than this to a ping, the pings have no beat worth keeping.
const MAX_SLOTS_PER_PING: usize = 2;

/// A longer hole is a pause, and not lost pings.
const MOST_LOST: usize = 8;

pub struct Slots {
    /// For each ping, rising.
    pub of_ping: Vec<usize>,
    pub count: usize,
    /// Slots a second; NaN for a single ping.
    pub rate_hz: f64,
    pub even: bool,
    /// Slots in which the instrument was not meant to ping.
    pub paused: usize,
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
        let holes = of_ping.windows(2).map(|pair| pair[1] - pair[0] - 1);
        let rate_hz = if even { slot as f64 / steps_s().sum::<f64>() } else { usual_s.recip() };
        Self {
            paused: holes.filter(|&hole| hole > MOST_LOST).sum(),
            of_ping,
            count: slot + 1,
            rate_hz,
            even,
        }
    }

    /// A value for each ping as one for each slot, with NaN in the holes.
    pub fn spread(&self, values: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut spread = vec![f32::NAN; self.count];
        self.of_ping.iter().zip(values).for_each(|(&slot, value)| spread[slot] = value);
        spread
    }

    pub fn seconds(&self) -> f64 {
        (self.count - self.paused) as f64 / self.rate_hz
    }
}
