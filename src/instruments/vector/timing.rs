//! Times for velocity records, which carry only an 8-bit counter.
//!
//! The first sample after a system record lies within one interval of that record's clock. Samples
//! advance by the measured interval and are nudged to keep to that rule, so they are evenly spaced,
//! never drift from the clock, and get the same times wherever decoding began. Where the counter
//! jumps, samples wait for the next clock to say how many were really lost. Under a clock that has
//! stopped, they go on by count alone.

use super::imu::changes_to_rates;
use super::layout::IMU_TICKS_PER_SECOND;
use crate::model::{DecodeStats, Record, Sample, Time};

/// Without a usable clock for this long, samples go on by count alone.
const MAX_HELD_SAMPLES: usize = 512;
/// Nortek's rule: sampling starts this long after the velocity header's clock.
const WAKE_UP_S: f64 = 2.0;
/// A larger disagreement with the clock is a step, not drift.
const MAX_SLEW_S: f64 = 0.5;

/// Where a sample stands in the stream.
#[derive(Clone, Copy, Debug)]
pub struct SampleIndex {
    /// The counter, unwrapped.
    index: i64,
    /// The counter went up by exactly one.
    follows: bool,
    /// The clock of a system record that came just before.
    tick: Option<Time>,
}

#[derive(Clone, Debug, Default)]
pub struct Timing {
    nominal_interval_s: Option<f64>,
    timer: TimerMean,
    /// From samples counted between two clocks, where nothing else gives the rate.
    counted_interval_s: Option<f64>,
    first_tick: Option<(i64, Time)>,
    woke: Option<Time>,
    latest_clock: Option<Time>,
    unused_tick: Option<Time>,
    counter: Option<u8>,
    index: i64,
    /// The index and time of the last sample handed on.
    last: Option<(i64, Time)>,
    /// Its time outlasts a restart, so that a step back between bursts or files is counted.
    before_restart: Option<Time>,
    held: Vec<(i64, Sample)>,
}

impl Timing {
    pub fn latest_time(&self) -> Option<Time> {
        self.last.map(|(_, time)| time).or(self.latest_clock)
    }

    /// Forgets the place in the stream, but not the rate.
    pub fn restart(&mut self, woke: Option<Time>) {
        *self = Self {
            nominal_interval_s: self.nominal_interval_s,
            timer: TimerMean { previous: None, ..self.timer },
            counted_interval_s: self.counted_interval_s,
            woke,
            latest_clock: self.latest_clock.filter(|_| woke.is_some()),
            before_restart: self.last.map(|(_, time)| time).or(self.before_restart),
            ..Self::default()
        };
    }

    pub fn forget_place(&mut self) {
        self.restart(None);
        self.before_restart = None;
    }

    /// After a restart, forgets the rate too.
    pub fn set_rate(&mut self, nominal_rate_hz: Option<f64>) {
        let (nominal_interval_s, before_restart) =
            (nominal_rate_hz.map(f64::recip), self.before_restart);
        *self = Self { nominal_interval_s, before_restart, ..Self::default() };
    }

    /// When the next burst is due, for a clock that cannot say.
    pub fn next_waking(&self, interval_s: Option<f64>) -> Option<Time> {
        let planned = self.woke.zip(interval_s).map(|(woke, seconds)| woke.plus_seconds(seconds));
        planned.max(self.latest_time())
    }

    pub fn tick(&mut self, clock: Time) {
        self.latest_clock = Some(clock);
        // The first second after waking is irregular.
        let waking =
            self.woke.is_some_and(|woke| (0.0..WAKE_UP_S).contains(&clock.seconds_since(woke)));
        self.unused_tick = Some(clock).filter(|_| !waking);
    }

    #[inline]
    pub fn place(&mut self, counter: u8) -> SampleIndex {
        let step = self.counter.map(|previous| counter.wrapping_sub(previous).wrapping_sub(1));
        self.counter = Some(counter);
        self.index += step.map_or(i64::from(counter), |missing| i64::from(missing) + 1);
        SampleIndex { index: self.index, follows: step == Some(0), tick: self.unused_tick.take() }
    }

    #[inline]
    pub fn note_timer(&mut self, place: SampleIndex, timer: u32) {
        self.timer.add(place.index, timer, self.nominal_interval_s);
    }

    #[inline(always)]
    pub fn push(
        &mut self,
        place: SampleIndex,
        sample: &mut Sample,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        if let (true, None, Some((_, last)), Some(interval_s), true) =
            (place.follows, place.tick, self.last, self.interval_s(), self.held.is_empty())
        {
            sample.time = Time::from_micros(last.micros() + (interval_s * 1e6 + 0.5) as i64);
            self.last = Some((place.index, sample.time));
            changes_to_rates(sample, interval_s);
            // Room is made first, so that the sample is copied once and not by way of the stack.
            out.extend(std::iter::once_with(|| Record::Sample(*sample)));
        } else {
            self.hold(place, sample, stats, out);
        }
    }

    #[inline(never)]
    fn hold(
        &mut self,
        place: SampleIndex,
        sample: &Sample,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        self.held.push((place.index, *sample));
        match place.tick.filter(|_| place.follows) {
            Some(tick) => self.anchor(place.index, tick, stats, out),
            None if self.held.len() >= MAX_HELD_SAMPLES => self.flush(stats, out),
            None => {}
        }
    }

    /// Hands on the waiting samples, timed by count alone.
    pub fn flush(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let Some(&(first, _)) = self.held.first() else { return };
        let Some(interval_s) = self.interval_s() else {
            for _ in self.held.drain(..) {
                stats.pass_over("velocity records with no known rate");
            }
            return;
        };
        let from_last =
            self.last.map(|(index, time)| time.plus_seconds((first - index) as f64 * interval_s));
        let from_waking =
            || Some(self.woke?.plus_seconds(WAKE_UP_S + (first as f64 + 0.5) * interval_s));
        let start = from_last.or_else(from_waking).or(self.latest_clock).unwrap_or_default();
        self.release(start, interval_s, stats, out);
    }

    #[inline]
    pub fn interval_s(&self) -> Option<f64> {
        self.timer.interval_s.or(self.nominal_interval_s).or(self.counted_interval_s)
    }

    /// The sample at `index`, the last one held, was the first after the clock showed `tick`.
    fn anchor(&mut self, index: i64, tick: Time, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let Some(interval_s) = self.interval_s().or_else(|| self.count_rate(index, tick)) else {
            return;
        };
        let held_s = (index - self.held[0].0) as f64 * interval_s;
        let mut start = tick.plus_seconds(interval_s / 2.0 - held_s);
        if let Some((last_index, last)) = self.last {
            let by_clock = start.seconds_since(last) / interval_s;
            let by_counter = (self.held[0].0 - last_index) as f64;
            let agrees =
                |steps: f64| (by_clock - steps).abs() * interval_s < MAX_SLEW_S.max(interval_s);
            // Where the counter is wrong, as at the seam of two recordings, the clock decides.
            let counter_holds =
                agrees(by_counter) && (by_counter == 1.0 || (by_clock - by_counter).abs() < 2.0);
            let steps = if counter_holds { by_counter } else { by_clock.round().max(1.0) };
            if agrees(steps) {
                let excess = by_clock - steps;
                let nudge = (excess - excess.clamp(-0.499, 0.499)).clamp(-0.5, 0.5);
                start = last.plus_seconds((steps + nudge) * interval_s);
            }
        }
        self.release(start, interval_s, stats, out);
    }

    fn count_rate(&mut self, index: i64, tick: Time) -> Option<f64> {
        let (first_index, first_tick) = self.first_tick.replace((index, tick))?;
        let rate_hz = ((index - first_index) as f64 / tick.seconds_since(first_tick)).round();
        self.counted_interval_s = (1.0..=256.0).contains(&rate_hz).then(|| 1.0 / rate_hz);
        self.counted_interval_s
    }

    fn release(
        &mut self,
        start: Time,
        interval_s: f64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        let first = self.held[0].0;
        let before = self.last.map(|(_, time)| time).or(self.before_restart);
        stats.clock_steps_back += u64::from(before > Some(start));
        for (index, mut sample) in self.held.drain(..) {
            sample.time = start.plus_seconds((index - first) as f64 * interval_s);
            if let Some((last_index, last)) = self.last.replace((index, sample.time))
                && index != last_index + 1
            {
                let lost = ((sample.time.seconds_since(last) / interval_s).round() - 1.0).max(0.0);
                stats.lost_samples += lost as u64;
                sample.lost_before = lost as u8;
            }
            changes_to_rates(&mut sample, interval_s);
            out.push(Record::Sample(sample));
        }
    }
}

/// The mean step of the IMU's timer, which gives the true rate: set to 32 Hz, it runs at 32.258 Hz.
#[derive(Clone, Copy, Debug, Default)]
struct TimerMean {
    previous: Option<(i64, u32)>,
    ticks: u64,
    steps: u32,
    /// Of the steps in the sum so far.
    first_step: u32,
    interval_s: Option<f64>,
}

impl TimerMean {
    /// Steps in one mean. A fresh mean every few seconds does not depend on where decoding began.
    const STEPS: u32 = 128;

    #[inline]
    fn add(&mut self, index: i64, timer: u32, nominal_interval_s: Option<f64>) {
        let Some((previous_index, previous)) = self.previous.replace((index, timer)) else {
            return;
        };
        let step = timer.wrapping_sub(previous);
        if index != previous_index + 1 {
            return;
        }
        if self.steps == 0 || step.abs_diff(self.first_step) > self.first_step / 8 {
            (self.ticks, self.steps, self.first_step) = (0, 0, step);
        }
        self.ticks += u64::from(step);
        self.steps += 1;
        if self.steps == Self::STEPS || (self.steps == 4 && self.interval_s.is_none()) {
            let interval_s = self.ticks as f64 / f64::from(self.steps) / IMU_TICKS_PER_SECOND;
            let plausible = match nominal_interval_s {
                Some(nominal) => (interval_s / nominal - 1.0).abs() < 0.1,
                None => (1.0 / 256.0..1.2).contains(&interval_s),
            };
            self.interval_s = Some(interval_s).filter(|_| plausible).or(self.interval_s);
            self.steps %= Self::STEPS;
        }
    }
}
