//! Correcting an instrument's clock.

use crate::error::{Result, bad_setting};
use crate::model::settings::DeploymentPlan;
use crate::model::{Record, Time};

/// Takes a clock's drift out linearly, and shifts it to another instrument's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClockCorrection {
    set_right_at: Time,
    /// Seconds gained for each second that the instrument counted.
    gain: f64,
    offset_s: f64,
}

impl ClockCorrection {
    /// `start` is the first sample's time, at which the clock is right unless the plan says otherwise.
    pub fn new(plan: &DeploymentPlan, start: Option<Time>, offset_s: f64) -> Result<Self> {
        let mut correction = Self { offset_s, ..Self::default() };
        if let (Some(drift_s), Some(set)) = (plan.clock_drift_s, plan.clock_set.or(start)) {
            let Some(checked) = plan.clock_checked.or(plan.recovery) else {
                return Err(bad_setting!(
                    "a clock drift needs the time at which it was noted: set deployment.clock_checked or deployment.recovery"
                ));
            };
            let counted_s = checked.seconds_since(set) + drift_s;
            if counted_s < 10.0 * drift_s.abs() {
                return Err(bad_setting!(
                    "a clock cannot drift by {drift_s} s between {} and {}: check deployment.clock_drift_s, clock_set and clock_checked",
                    set.date_and_time(),
                    checked.date_and_time()
                ));
            }
            (correction.set_right_at, correction.gain) =
                (set, if drift_s == 0.0 { 0.0 } else { drift_s / counted_s });
        }
        Ok(correction)
    }

    pub fn correct(&self, time: Time) -> Time {
        time.plus_seconds(self.offset_s - self.gain * time.seconds_since(self.set_right_at))
    }

    pub fn correct_all(&self, records: &mut [Record]) {
        if self.gain == 0.0 && self.offset_s == 0.0 {
            return;
        }
        for record in records {
            let time = match record {
                Record::Sample(sample) => Some(&mut sample.time),
                Record::Ping(ping) => {
                    if let Some(bottom) = &mut ping.bottom {
                        bottom.time = self.correct(bottom.time);
                    }
                    Some(&mut ping.time)
                }
                Record::Status(status) => Some(&mut status.time),
                Record::BurstStart(burst) => burst.time.as_mut(),
                Record::Damage(damage) => damage.after.as_mut(),
                Record::Setup(_) | Record::ProbeCheck(_) => None,
            };
            if let Some(time) = time {
                *time = self.correct(*time);
            }
        }
    }
}
