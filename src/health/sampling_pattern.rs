//! The rhythm of sampling: its rate, its bursts, and how long a silence it explains.

use crate::model::{BurstPlan, GapDetector, Setup, Status, Time};

/// A burst with fewer than this share of its samples is short.
const WHOLE_BURST_FRACTION: f64 = 0.95;
/// A decoder holds samples back for up to this long to time them.
const HELD_BACK_S: f64 = 3.0;
/// The pause allowed between bursts or ensembles whose interval is not known yet.
const LONGEST_USUAL_PAUSE_S: f64 = 3600.0;

/// The bursts that were seen from start to end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bursts {
    pub count: u32,
    pub short: u32,
    pub first_short: Option<Time>,
    /// The shortest one's share of the planned samples.
    pub shortest_fraction: f32,
}

#[derive(Clone, Debug)]
pub struct SamplingPattern {
    pub last_sample: Option<Time>,
    pub bursts: Bursts,
    /// Gaps and steps of the clock that the sampling plan does not explain.
    pub unexplained_gaps: u64,
    gap_detector: GapDetector,
    nominal_rate_hz: Option<f64>,
    plan: Option<BurstPlan>,
    /// Bursts open with a header that says how many samples follow.
    announced_samples: Option<u32>,
    run: Run,
    /// From start to start, of the latest two runs.
    intervals_s: [f64; 2],
    steps: u64,
    sampled_us: i64,
    last_status: Option<(Time, u64)>,
    timed_bytes: u64,
    timed_s: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Run {
    start: Option<Time>,
    samples: u64,
    seen_from_start: bool,
}

impl SamplingPattern {
    pub fn new(max_dropout_s: f64) -> Self {
        Self {
            last_sample: None,
            bursts: Bursts::default(),
            unexplained_gaps: 0,
            gap_detector: GapDetector::new(max_dropout_s),
            nominal_rate_hz: None,
            plan: None,
            announced_samples: None,
            run: Run::default(),
            intervals_s: [f64::NAN; 2],
            steps: 0,
            sampled_us: 0,
            last_status: None,
            timed_bytes: 0,
            timed_s: 0.0,
        }
    }

    pub fn follow(&mut self, setup: &Setup) {
        if self.nominal_rate_hz.is_some() && self.nominal_rate_hz != setup.nominal_rate_hz {
            (self.steps, self.sampled_us, self.timed_bytes, self.timed_s) = (0, 0, 0, 0.0);
        }
        self.gap_detector.follow(setup);
        (self.nominal_rate_hz, self.plan) = (setup.nominal_rate_hz, setup.burst);
    }

    pub fn announce_burst(&mut self, time: Option<Time>, samples: u32) {
        self.start_run(time);
        self.announced_samples = Some(samples).filter(|&samples| samples > 0);
    }

    /// Returns the length of the gap before this sample, if the sampling plan does not explain it.
    #[inline]
    pub fn step_to(&mut self, time: Time, lost: u8) -> Option<f64> {
        let gap_s = match (self.gap_detector.break_before(time), self.last_sample) {
            (Some(before), _) => self.resume(before, time),
            (None, Some(last)) => {
                self.steps += 1 + u64::from(lost);
                self.sampled_us += time.micros() - last.micros();
                None
            }
            (None, None) => {
                self.run.start.get_or_insert(time);
                None
            }
        };
        self.run.samples += 1 + u64::from(lost);
        self.last_sample = Some(time);
        gap_s
    }

    #[cold]
    fn resume(&mut self, before: Time, time: Time) -> Option<f64> {
        let gap_s = time.seconds_since(before);
        let since_start_s = self.run.start.map_or(0.0, |start| time.seconds_since(start));
        let announced = self.run.samples == 0;
        let due = !self.run.seen_from_start
            || self.plan.is_none_or(|plan| since_start_s >= 0.9 * plan.interval_s);
        if !announced && due && self.announced_samples.is_none() {
            self.start_run(Some(time));
        }
        let between_bursts = self.run.samples == 0
            && self.interval_s().is_some_and(|interval_s| (0.0..=interval_s).contains(&gap_s));
        self.unexplained_gaps += u64::from(!between_bursts);
        (!between_bursts).then_some(gap_s)
    }

    fn start_run(&mut self, time: Option<Time>) {
        let ended = std::mem::replace(
            &mut self.run,
            Run { start: time, samples: 0, seen_from_start: true },
        );
        if let Some((start, time)) = ended.start.zip(time) {
            self.intervals_s = [self.intervals_s[1], time.seconds_since(start)];
        }
        let Some(planned) = self.planned_samples().filter(|_| ended.seen_from_start) else {
            return;
        };
        let fraction = ended.samples as f64 / f64::from(planned);
        let bursts = &mut self.bursts;
        bursts.count += 1;
        if fraction < WHOLE_BURST_FRACTION {
            if bursts.short == 0 || (fraction as f32) < bursts.shortest_fraction {
                bursts.shortest_fraction = fraction as f32;
            }
            bursts.short += 1;
            bursts.first_short = bursts.first_short.or(ended.start);
        }
    }

    pub fn observe_status(&mut self, status: &Status) {
        if let Some((time, offset)) = self.last_status.replace((status.time, status.offset)) {
            let elapsed_s = status.time.seconds_since(time);
            if self.run.samples > 0 && elapsed_s > 0.0 && elapsed_s <= 2.5 * self.step_s().max(1.0)
            {
                self.timed_bytes += status.offset.saturating_sub(offset);
                self.timed_s += elapsed_s;
            }
        }
    }

    /// Time spent sampling.
    pub fn sampled_s(&self) -> f64 {
        self.sampled_us as f64 / 1e6
    }

    /// Measured, with gaps left out and lost samples counted.
    pub fn rate_hz(&self) -> Option<f64> {
        (self.steps > 0).then(|| self.steps as f64 / self.sampled_s())
    }

    /// Between samples; 0 when not known.
    pub fn step_s(&self) -> f64 {
        self.rate_hz().or(self.nominal_rate_hz).map_or(0.0, f64::recip)
    }

    /// Measured while sampling.
    pub fn bytes_per_s(&self) -> Option<f64> {
        (self.timed_bytes > 0).then(|| self.timed_bytes as f64 / self.timed_s)
    }

    /// As configured, or else as announced and measured.
    pub fn burst_plan(&self) -> Option<BurstPlan> {
        let seen = self.announced_samples.zip(Some(self.intervals_s[1]).filter(|&s| s > 0.0));
        self.plan.or(seen.map(|(samples, interval_s)| BurstPlan { samples, interval_s }))
    }

    /// The longest silence from now on that the sampling plan explains.
    pub fn longest_pause_s(&self) -> f64 {
        let step_s = self.step_s();
        if step_s == 0.0 && self.last_sample.is_some() {
            return LONGEST_USUAL_PAUSE_S;
        }
        let left_s = |planned: u32| (f64::from(planned) - self.run.samples as f64) * step_s;
        let in_mid_burst = self.run.seen_from_start
            && self.run.samples > 0
            && self.planned_samples().is_some_and(|planned| left_s(planned) > HELD_BACK_S);
        let pause_s = match self.interval_s() {
            Some(interval_s) if !in_mid_burst => interval_s - self.run.samples as f64 * step_s,
            _ => 0.0,
        };
        pause_s.max(0.0) + step_s
    }

    fn planned_samples(&self) -> Option<u32> {
        self.announced_samples.or(self.plan.map(|plan| plan.samples))
    }

    /// From the start of one burst to the next, as far as it can be told.
    fn interval_s(&self) -> Option<f64> {
        let [earlier, later] = self.intervals_s;
        let regular = ((later - earlier).abs() < 0.02 * later).then_some(later);
        let unmeasured = self.announced_samples.map(|_| LONGEST_USUAL_PAUSE_S);
        self.burst_plan().map(|plan| plan.interval_s).or(regular).or(unmeasured)
    }
}
