//! What an instrument's clock and counter show: its beat, lost pings, steps back and stops.

use crate::model::{DecodeStats, Time};

/// A clock has stopped if it shows one second for this long, and through this many samples.
const STOPPED_S: f64 = 3.0;
const STOPPED_SAMPLES: u64 = 3;
/// Stands for the time between pings where that is not known.
const SHORTEST_USUAL_STEP_S: f64 = 0.1;
/// With no clock to confirm it, a larger jump of the counter is not believed.
const MOST_LOST_UNCONFIRMED: u32 = 256;

/// Notices a clock that stands still while the instrument goes on measuring.
#[derive(Clone, Copy, Debug, Default)]
pub struct StopDetector {
    /// The last reading that moved on.
    shown: Option<Time>,
    stands: bool,
    /// Since it began to stand, and how many of those are in the tally.
    samples: u64,
    tallied: u64,
}

impl StopDetector {
    /// Whether this reading says nothing new. The fraction of a second may go round without the seconds.
    #[inline]
    pub fn stands_at(&mut self, clock: Time) -> bool {
        self.stands = self.shown.is_some_and(|shown| {
            (self.stands || clock <= shown) && clock.floor(1) == shown.floor(1)
        });
        if !self.stands {
            *self = Self { shown: Some(clock), ..Self::default() };
        }
        self.stands
    }

    pub fn has_stopped(&self) -> bool {
        self.tallied > 0
    }

    /// Counts samples that came while the clock stood.
    #[cold]
    pub fn count(&mut self, samples: u64, step_s: Option<f64>, stats: &mut DecodeStats) {
        self.samples += samples;
        let stood_s = self.samples as f64 * step_s.unwrap_or(SHORTEST_USUAL_STEP_S);
        if let Some(shown) = self.shown
            && self.samples >= STOPPED_SAMPLES
            && stood_s >= STOPPED_S
        {
            stats.clock_stopped.get_or_insert((shown, 0)).1 += self.samples - self.tallied;
            self.tallied = self.samples;
        }
    }
}

/// Checks each ping's clock and counter against the one before.
#[derive(Clone, Debug, Default)]
pub struct PingClock {
    latest: Option<Time>,
    /// The last time given, which outlasts a restart.
    given: Option<Time>,
    /// The last time that was read from the clock, and the beats carried on from it since.
    read: Option<(Time, u32)>,
    /// The last two steps between pings. One of them may be a pause between bursts.
    steps_s: [Option<f64>; 2],
    stop: StopDetector,
    counter: Option<u32>,
    counter_runs: bool,
    /// Whole records since the last ping that took a count and gave no ping.
    passed: u32,
    has_seen_beat: bool,
    /// The jumps of the counter until then: their counts, their seconds, and the pings missing.
    unjudged: (u32, f64, u32),
}

impl PingClock {
    pub fn latest(&self) -> Option<Time> {
        self.latest
    }

    /// The stream breaks here. What follows has lost nothing, but its clock may have stepped back.
    pub fn restart(&mut self) {
        *self = Self { given: self.given, ..Self::default() };
    }

    /// A record that is whole but gives no ping is not a lost one.
    pub fn pass(&mut self, counter: u32) {
        let next = self.counter.map(|last| last.wrapping_add(self.passed).wrapping_add(1));
        self.passed += u32::from(next == Some(counter));
    }

    /// The usual time between pings, as measured.
    pub fn step_s(&self) -> Option<f64> {
        self.steps_s.into_iter().flatten().reduce(f64::min)
    }

    /// Counts a ping, and gives its time and its [`Ping::lost_before`](crate::model::Ping). A clock that is impossible, or that stands still, is
    /// replaced by the next beat. Where no beat is known, a ping with an impossible clock is passed over.
    #[inline]
    pub fn place(
        &mut self,
        clock: Option<Time>,
        counter: u32,
        nominal_step_s: Option<f64>,
        stats: &mut DecodeStats,
    ) -> Option<(Time, u8)> {
        stats.samples += 1;
        let lost_so_far = stats.lost_samples;
        let usual_s = nominal_step_s.or(self.step_s());
        let counted = self.counter.replace(counter).and_then(|last| counter.checked_sub(last));
        let (passed, had_stopped) = (std::mem::take(&mut self.passed), self.stop.has_stopped());
        let ran = std::mem::replace(&mut self.counter_runs, counted > Some(0));
        let time = match clock {
            // The same record twice.
            Some(_) if clock == self.latest && ran && counted == Some(0) => clock,
            Some(clock) if self.stop.stands_at(clock) => {
                let beats = counted.filter(|pings| (1..=MOST_LOST_UNCONFIRMED).contains(pings));
                stats.lost_samples += u64::from(beats.unwrap_or(1).saturating_sub(1 + passed));
                self.stop.count(1, usual_s, stats);
                self.carry(beats.unwrap_or(1), usual_s).or(self.latest)
            }
            Some(clock) => {
                if !had_stopped {
                    self.measure(clock, counted.unwrap_or(1), passed, usual_s, stats);
                }
                self.read = Some((clock, 0));
                Some(clock)
            }
            None => {
                stats.bad_clocks += 1;
                self.carry(1, usual_s)
            }
        };
        match time {
            Some(time) => {
                stats.clock_steps_back += u64::from(self.given.replace(time) > Some(time));
                self.latest = Some(time);
            }
            None => stats.pass_over("pings with no usable time"),
        }
        Some((time?, (stats.lost_samples - lost_so_far).min(255) as u8))
    }

    #[cold]
    fn carry(&mut self, beats: u32, usual_s: Option<f64>) -> Option<Time> {
        self.read = self.read.map(|(read, carried)| (read, carried.saturating_add(beats)));
        Some(self.latest?.plus_seconds(f64::from(beats) * usual_s?))
    }

    /// Counters restart and stick, so a jump counts only where the clock jumped too.
    #[inline]
    fn measure(
        &mut self,
        clock: Time,
        counted: u32,
        passed: u32,
        usual_s: Option<f64>,
        stats: &mut DecodeStats,
    ) {
        let Some((read, carried)) = self.read.filter(|&(read, _)| read < clock) else { return };
        let agrees =
            |pings: u32, step_s: f64, usual_s: f64| step_s > 0.75 * usual_s * f64::from(pings);
        let (since_s, mut beats) = (clock.seconds_since(read), 1);
        let missing = counted.saturating_sub(passed + 1);
        if counted <= 1 {
            let (pings, seconds, missing) = std::mem::take(&mut self.unjudged);
            stats.lost_samples +=
                u64::from(if agrees(pings, seconds, since_s) { missing } else { 0 });
            self.has_seen_beat = true;
        } else if usual_s.is_some_and(|it| agrees(counted.saturating_add(carried), since_s, it)) {
            stats.lost_samples += u64::from(missing);
            beats = counted;
        } else if !self.has_seen_beat {
            let (pings, seconds, before) = self.unjudged;
            self.unjudged =
                (pings.saturating_add(counted), seconds + since_s, before.saturating_add(missing));
        }
        self.steps_s = [Some(since_s / (f64::from(beats) + f64::from(carried))), self.steps_s[0]];
    }
}
