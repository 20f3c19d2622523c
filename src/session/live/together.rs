//! Several instruments at once: their clocks against the first one's, and bottom-track aiding.

use std::collections::VecDeque;

use super::Station;
use crate::model::Family;

/// About half a minute of views.
const READINGS_KEPT: usize = 120;

pub struct Together {
    /// For each instrument, how far ahead of this computer its newest record was when it arrived.
    ahead_s: Vec<VecDeque<f64>>,
    aided: bool,
}

impl Together {
    pub fn new(instruments: usize, aided: bool) -> Self {
        Self { ahead_s: vec![VecDeque::new(); instruments], aided }
    }

    pub fn relate(&mut self, stations: &mut [Station]) {
        if stations.len() < 2 {
            return;
        }
        for (readings, station) in self.ahead_s.iter_mut().zip(&*stations) {
            readings.extend(station.clock_ahead_s());
            readings.drain(..readings.len().saturating_sub(READINGS_KEPT));
        }
        // A record can only arrive late, so the greatest reading is the truest.
        let ahead_s: Vec<Option<f64>> =
            self.ahead_s.iter().map(|readings| readings.iter().copied().reduce(f64::max)).collect();
        let offset_s = |from: usize, to: usize| Some(ahead_s[to]? - ahead_s[from]?);
        for (index, station) in stations.iter_mut().enumerate().skip(1) {
            let offset = offset_s(index, 0)
                .map(|seconds| (seconds, "from when their records arrive".into()));
            station.monitor_mut().set_clock_offset(offset);
        }
        let tracks_bed =
            |station: &Station| station.snapshot().pings.iter().any(|ping| ping.bottom.is_some());
        let Some(profiler) = stations.iter().position(tracks_bed).filter(|_| self.aided) else {
            return;
        };
        let platform = stations[profiler].monitor_mut().platform().clone();
        for (index, station) in stations.iter_mut().enumerate() {
            if let (Some(Family::Vector), Some(seconds)) =
                (station.state().family, offset_s(profiler, index))
            {
                station.monitor_mut().aid_with(platform.shifted(seconds));
            }
        }
    }
}
