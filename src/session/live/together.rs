//! Several instruments at once: their clocks against the first one's, their comparisons, and
//! bottom-track aiding.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Station;
use crate::analysis::ClockOffset;
use crate::monitor::Monitor;

/// About a minute of views.
const READINGS_KEPT: usize = 120;
const COMPARE_EVERY: Duration = Duration::from_secs(5);
/// When no screen shows the comparison, and the clocks' offsets are known.
const RECHECK_CLOCKS_EVERY: Duration = Duration::from_secs(60);
/// The cost grows with the square of the number of instruments, and some offsets are never found.
const UNSHOWN_CPU_SHARE: f64 = 0.003;

pub struct Together {
    /// For each instrument, how far ahead of this computer its newest records were when they arrived.
    ahead_s: Vec<VecDeque<f64>>,
    /// Given, or found in the data; these are better than arrival times.
    offsets: Vec<Option<ClockOffset>>,
    compared: Instant,
    cost: Duration,
}

impl Together {
    pub fn new(instruments: usize) -> Self {
        Self {
            ahead_s: vec![VecDeque::new(); instruments],
            offsets: vec![None; instruments],
            compared: Instant::now(),
            cost: Duration::ZERO,
        }
    }

    pub fn relate(&mut self, stations: &mut [Station]) {
        if stations.len() < 2 {
            return;
        }
        for (readings, station) in self.ahead_s.iter_mut().zip(&*stations) {
            readings.extend(station.clock_ahead_s());
            readings.drain(..readings.len().saturating_sub(READINGS_KEPT));
        }
        let is_shown = stations.iter_mut().any(|station| station.monitor_mut().shown().comparisons);
        let are_known =
            self.offsets[1..].iter().all(|it| it.as_ref().is_some_and(ClockOffset::is_known));
        let every = if is_shown || !are_known { COMPARE_EVERY } else { RECHECK_CLOCKS_EVERY };
        let rest = if is_shown { Duration::ZERO } else { self.cost.div_f64(UNSHOWN_CPU_SHARE) };
        if self.compared.elapsed() >= every.max(rest) {
            let began = Instant::now();
            let mut monitors: Vec<_> = stations.iter_mut().map(Station::monitor_mut).collect();
            Monitor::compare(&mut monitors, &mut self.offsets);
            (self.compared, self.cost) = (Instant::now(), began.elapsed());
        }
        for (index, station) in stations.iter_mut().enumerate().skip(1) {
            station.monitor_mut().set_clock_offset(self.offset(index));
        }
        if stations[0].snapshot().settings.analysis.same_platform {
            self.aid(stations);
        }
    }

    /// Seconds that put an instrument on the first one's clock, and how they were found.
    fn offset(&self, index: usize) -> Option<(f64, String)> {
        if let Some(offset) = self.offsets[index].as_ref().filter(|offset| offset.is_known()) {
            return Some((offset.seconds, offset.how()));
        }
        // A record can only arrive late, so the greatest reading is the truest.
        let ahead_s = |index: usize| self.ahead_s[index].iter().copied().reduce(f64::max);
        Some((ahead_s(0)? - ahead_s(index)?, "from when the records arrive".into()))
    }

    fn aid(&self, stations: &mut [Station]) {
        let tracks_bed =
            |station: &Station| station.snapshot().pings.iter().any(|ping| ping.bottom.is_some());
        let Some(profiler) = stations.iter().position(tracks_bed) else { return };
        let platform = stations[profiler].monitor_mut().platform().clone();
        for (index, station) in stations.iter_mut().enumerate() {
            if station.state().family.is_some_and(|family| family.is_point())
                && let Some(((from_s, _), (to_s, _))) =
                    self.offset(profiler).zip(self.offset(index))
            {
                station.monitor_mut().aid_with(platform.shifted(from_s - to_s));
            }
        }
    }
}
