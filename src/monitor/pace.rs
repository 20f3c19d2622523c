//! When the rolling results are worked out afresh. It is as often as a small share of a core
//! allows, and seldom when no screen shows them.

use std::time::{Duration, Instant};

const REPLAY: Limits = Limits { cpu_share: 0.1, quickest_s: 0.1, slowest_s: 0.8 };
const LIVE: Limits = Limits { cpu_share: 0.004, quickest_s: 0.4, slowest_s: 2.0 };
/// The newest samples are added in between, and a window's figures change little in a few seconds.
const LIVE_EXTENDED: Limits = Limits { cpu_share: 0.002, quickest_s: 1.0, slowest_s: 10.0 };
/// Two alarms need a window's figures, whatever is shown.
const JUDGE_EVERY: Duration = Duration::from_secs(60);
const UNWATCHED_JUDGE_EVERY: Duration = Duration::from_secs(300);

struct Limits {
    cpu_share: f64,
    quickest_s: f64,
    slowest_s: f64,
}

/// What is on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shown {
    /// Traces, maps or readings of the latest samples.
    pub samples: bool,
    /// The spectra or figures of the latest window.
    pub figures: bool,
    /// The comparison of two instruments.
    pub comparisons: bool,
}

impl Shown {
    pub const ALL: Self = Self { samples: true, figures: true, comparisons: true };
    pub const NOTHING: Self = Self { samples: false, figures: false, comparisons: false };
    pub const SAMPLES: Self = Self { samples: true, ..Self::NOTHING };
    pub const FIGURES: Self = Self { figures: true, ..Self::NOTHING };
    pub const SAMPLES_AND_FIGURES: Self = Self { comparisons: false, ..Self::ALL };
    pub const COMPARISONS: Self = Self { comparisons: true, ..Self::NOTHING };
}

pub struct Pace {
    /// The data come as they are measured. Otherwise a seek may be next, and all is kept fresh.
    pub is_live: bool,
    pub shown: Shown,
    /// No screen will ever be shown, so no history is kept for one.
    pub is_unwatched: bool,
    next_refresh: Instant,
    next_judging: Instant,
}

impl Pace {
    pub fn new(is_live: bool) -> Self {
        let now = Instant::now();
        Self {
            is_live,
            shown: Shown::ALL,
            is_unwatched: false,
            next_refresh: now,
            next_judging: now,
        }
    }

    /// The next refresh comes at once, and leaves nothing out.
    pub fn hurry(&mut self) {
        (self.next_refresh, self.next_judging) = (Instant::now(), Instant::now());
    }

    pub fn is_due(&self, now: Instant) -> bool {
        now >= self.next_refresh && (self.shown.samples || self.wants_figures(now))
    }

    pub fn wants_figures(&self, now: Instant) -> bool {
        !self.is_live || self.shown.figures || now >= self.next_judging
    }

    /// A window that is still filling changes fast and costs little, so it is judged again sooner.
    pub fn judge_within(&mut self, seconds: f64) {
        self.next_judging =
            self.next_judging.min(Instant::now() + Duration::from_secs_f64(seconds));
    }

    /// `is_extended` if the newest samples can be added without a refresh.
    pub fn refreshed(&mut self, began: Instant, with_figures: bool, is_extended: bool) {
        let limits = match (self.is_live, is_extended) {
            (false, _) => REPLAY,
            (true, false) => LIVE,
            (true, true) => LIVE_EXTENDED,
        };
        let cost_s = began.elapsed().as_secs_f64();
        let wait_s = (cost_s / limits.cpu_share).clamp(limits.quickest_s, limits.slowest_s);
        // However slow the computer, half its time is left for taking in data.
        self.next_refresh = began + Duration::from_secs_f64(wait_s.max(2.0 * cost_s));
        if with_figures {
            self.next_judging =
                began + if self.is_unwatched { UNWATCHED_JUDGE_EVERY } else { JUDGE_EVERY };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_no_screen_shows_is_worked_out_only_for_the_alarms() {
        let after = |shown, is_live, seconds| {
            let (mut pace, began) = (Pace { shown, ..Pace::new(is_live) }, Instant::now());
            pace.refreshed(began, true, true);
            let then = began + Duration::from_secs(seconds);
            (pace.is_due(then), pace.wants_figures(then))
        };
        assert_eq!(after(Shown::NOTHING, true, 30), (false, false));
        assert_eq!(after(Shown::NOTHING, true, 61), (true, true));
        assert_eq!(after(Shown::SAMPLES, true, 30), (true, false));
        assert_eq!(after(Shown::FIGURES, true, 30), (true, true));
        assert_eq!(after(Shown::NOTHING, false, 30), (true, true));
    }
}
