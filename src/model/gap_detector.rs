//! The steady beat of sampling, and breaks in it.

use super::{Setup, Time};

/// Tells a dropout, a pause between bursts or a clock step from the steady beat of sampling.
#[derive(Clone, Copy, Debug)]
pub struct GapDetector {
    max_dropout_us: i64,
    last: Option<Time>,
    /// The usual step.
    step_us: Option<i64>,
    /// The last step, if it was unlike that. A second like it makes it the usual one.
    unusual_us: Option<i64>,
}

impl GapDetector {
    pub fn new(max_dropout_s: f64) -> Self {
        Self {
            max_dropout_us: (max_dropout_s * 1e6) as i64,
            last: None,
            step_us: None,
            unusual_us: None,
        }
    }

    /// Expects the rate that was set, where that is known.
    pub fn follow(&mut self, setup: &Setup) {
        self.step_us =
            setup.nominal_rate_hz.map(|rate_hz| (1e6 / rate_hz).min(1e12) as i64).or(self.step_us);
    }

    pub fn forget_last(&mut self) {
        self.last = None;
    }

    pub fn usual_step_s(&self) -> Option<f64> {
        self.step_us.map(|step_us| step_us as f64 / 1e6)
    }

    /// The time before the break, if there is one before `time`.
    #[inline]
    pub fn break_before(&mut self, time: Time) -> Option<Time> {
        let last = self.last.replace(time)?;
        let step_us = time.micros() - last.micros();
        if step_us <= 0 {
            return Some(last);
        }
        let alike = |other_us: i64| (step_us - other_us).abs() <= other_us / 4;
        if self.step_us.is_none_or(alike) || self.unusual_us.is_some_and(alike) {
            (self.step_us, self.unusual_us) = (Some(step_us), None);
            return None;
        }
        self.unusual_us = Some(step_us);
        self.step_us
            .filter(|usual| step_us > self.max_dropout_us + usual + usual / 2)
            .and(Some(last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_dropout_or_a_step_back_breaks_the_beat() {
        let mut beat = GapDetector::new(2.0);
        let broken = [0.0, 1.0, 2.0, 5.0, 6.0, 12.0, 13.0, 3.0, 4.0]
            .map(|second| beat.break_before(Time::default().plus_seconds(second)).is_some());
        assert_eq!(broken, [false, false, false, false, false, true, false, true, false]);
    }

    #[test]
    fn the_usual_step_is_not_the_first_one() {
        let mut beat = GapDetector::new(2.0);
        let broken = [0.0, 1.0, 9.0, 24.0, 39.0, 54.0, 55.0, 70.0]
            .map(|second| beat.break_before(Time::default().plus_seconds(second)).is_some());
        assert_eq!(broken, [false, false, true, true, false, false, false, false]);
    }
}
