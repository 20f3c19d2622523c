//! Cutting a stream of records into jobs.

use std::sync::Arc;

use super::chunk::End;
use super::job::{Items, Job};
use super::run::{Rules, Run};
use super::statuses::RecentStatuses;
use super::timeline::Timeline;
use crate::methods::point::wraps::WrapTracker;
use crate::methods::point::{clean, motion};
use crate::model::ping::Layout;
use crate::model::{GapDetector, Ping, Record, Sample, Settings, Setup, Time};

/// How much a job holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grain {
    /// Several windows, so that little time goes on margins.
    Batch,
    /// One window, as soon as it has settled.
    Live,
}

const BATCH_SAMPLES: usize = 28_000;
/// The lowest cutoff at a Vector's highest rate needs fewer. Faster instruments have no IMU.
const MOST_MARGIN_SAMPLES: f64 = 80_000.0;
/// A pause in the pings of up to this share of a window is only a hole in it.
const SHORT_PAUSE_SHARE: f64 = 0.1;

pub struct Cutter {
    settings: Arc<Settings>,
    setup: Option<Arc<Setup>>,
    gap_detector: GapDetector,
    samples: Run<Sample>,
    pings: Run<Ping>,
    /// What the pings of the run are like, and how many it has had.
    layout: Option<Arc<Layout>>,
    pings_in_run: u64,
    /// One of another layout. The next ping shows whether it is alone or starts a run.
    odd_ping: Option<Ping>,
    /// The first ping since the last pause.
    burst_start: Time,
    statuses: RecentStatuses,
    wraps: WrapTracker,
    /// As the latest rolling job left it.
    rolling_wraps: WrapTracker,
    timeline: Timeline,
}

impl Cutter {
    pub fn new(settings: Arc<Settings>, grain: Grain) -> Self {
        let windows = &settings.windows;
        let pings = Rules {
            window_s: windows.length_s,
            margin_s: 0.0,
            from: windows.from.unwrap_or(Time::MIN),
            to: windows.to.unwrap_or(Time::MAX),
            span_items: 1,
            keep_s: if grain == Grain::Live { windows.length_s } else { 0.0 },
        };
        let span_items = if grain == Grain::Live { 1 } else { BATCH_SAMPLES };
        let margin_s = Self::margin_s(&settings);
        let keep_s = if grain == Grain::Live { windows.length_s + margin_s } else { 0.0 };
        let samples = Rules { margin_s, span_items, keep_s, ..pings };
        let gap_detector = GapDetector::new(settings.cleaning.dropout_limit_s());
        Self {
            settings,
            setup: None,
            gap_detector,
            samples: Run::new(samples),
            pings: Run::new(pings),
            layout: None,
            pings_in_run: 0,
            odd_ping: None,
            burst_start: Time::MIN,
            statuses: RecentStatuses::default(),
            wraps: WrapTracker::default(),
            rolling_wraps: WrapTracker::default(),
            timeline: Timeline::default(),
        }
    }

    /// Data needed on each side of a Vector's sample for its results to be final.
    pub fn margin_s(settings: &Settings) -> f64 {
        motion::settling_s(&settings.motion).max(clean::CONTEXT_S)
    }

    /// Takes the records out of `records`.
    pub fn push_all(&mut self, records: &mut Vec<Record>, jobs: &mut Vec<Job>) {
        // Samples are read in place: moving each one out costs 2 % of the work of `process`.
        for record in records.iter_mut() {
            match record {
                Record::Sample(sample) => self.take_sample(sample, jobs),
                other => self
                    .push(std::mem::replace(other, Record::Sample(Sample::lost(Time::MIN))), jobs),
            }
        }
        records.clear();
    }

    #[inline(always)]
    fn take_sample(&mut self, sample: &Sample, jobs: &mut Vec<Job>) {
        if self.gap_detector.break_before(sample.time).is_some() {
            self.end_run(jobs);
        } else if sample.lost_before > 0 {
            self.hold_places(sample, jobs);
        }
        if self.samples.is_due(sample.time) {
            self.push_sample(*sample, jobs);
        } else {
            self.samples.append(sample);
        }
    }

    pub fn push(&mut self, record: Record, jobs: &mut Vec<Job>) {
        match record {
            Record::Sample(sample) => self.take_sample(&sample, jobs),
            Record::Ping(ping) => self.take_ping(*ping, jobs),
            Record::Setup(setup) => {
                // A profiler's own layout says whether its pings still belong together.
                if self.pings.last().is_none() {
                    self.end_run(jobs);
                }
                let rate_hz = setup.nominal_rate_hz.unwrap_or(setup.family.rates.most_hz);
                self.samples
                    .set_margin(Self::margin_s(&self.settings).min(MOST_MARGIN_SAMPLES / rate_hz));
                self.gap_detector.follow(&setup);
                self.setup = Some(setup);
            }
            Record::BurstStart(_) => self.end_run(jobs),
            Record::Status(status) => self.statuses.push(status),
            Record::ProbeCheck(_) | Record::Damage(_) => {}
        }
    }

    /// A ping whose layout does not last stays in the run, and its job sets it apart.
    fn take_ping(&mut self, ping: Ping, jobs: &mut Vec<Job>) {
        if !self.continues_run(ping.time) {
            self.end_run(jobs);
        }
        if let Some(odd) = self.odd_ping.take() {
            if !self.is_like_run(&ping) {
                if self.pings_in_run > 1 {
                    self.end_run(jobs);
                    self.burst_start = odd.time;
                }
                self.layout = Some(Arc::clone(&odd.layout));
            }
            self.push_ping(odd, jobs);
        }
        if self.is_like_run(&ping) {
            if !self.layout.as_ref().is_some_and(|layout| Arc::ptr_eq(layout, &ping.layout)) {
                self.layout = Some(Arc::clone(&ping.layout));
            }
            self.push_ping(ping, jobs);
        } else {
            self.odd_ping = Some(ping);
        }
    }

    fn is_like_run(&self, ping: &Ping) -> bool {
        (self.layout.as_ref())
            .is_none_or(|it| Arc::ptr_eq(it, &ping.layout) || it.is_like(&ping.layout))
    }

    fn push_ping(&mut self, ping: Ping, jobs: &mut Vec<Job>) {
        self.pings_in_run += 1;
        if let Some(span) = self.pings.push(ping) {
            self.hand_on(Items::Pings(span), jobs);
        }
    }

    /// One lost ping or a short pause leaves a hole in the window. Bursts that are too short for
    /// turbulence figures of their own share a window, and give its mean flow together.
    fn continues_run(&mut self, time: Time) -> bool {
        let paused = self.gap_detector.break_before(time).is_some();
        let last = self.odd_ping.as_ref().or(self.pings.last());
        if last.is_some() && !paused {
            return true;
        }
        let burst_start = std::mem::replace(&mut self.burst_start, time);
        let Some(last) = last else { return false };
        let (window_s, usual_s) =
            (self.settings.windows.length_s, self.gap_detector.usual_step_s().unwrap_or(0.0));
        let is_short_burst = last.time.seconds_since(burst_start) + usual_s
            < 0.99 * self.settings.profiler.min_record_s;
        let share = if is_short_burst { 0.5 } else { SHORT_PAUSE_SHARE };
        self.settings.cleaning.max_dropout_s.is_none()
            && time > last.time
            && time.seconds_since(last.time) <= (share * window_s).max(2.5 * usual_s)
    }

    /// The recording ends here.
    pub fn finish(&mut self, jobs: &mut Vec<Job>) {
        let first = jobs.len();
        self.end_run(jobs);
        jobs[first..].iter_mut().for_each(|job| job.end = End::Recording);
    }

    fn end_run(&mut self, jobs: &mut Vec<Job>) {
        if let Some(odd) = self.odd_ping.take() {
            self.push_ping(odd, jobs);
        }
        (self.layout, self.pings_in_run) = (None, 0);
        let ended =
            [self.samples.finish().map(Items::Samples), self.pings.finish().map(Items::Pings)];
        ended.into_iter().flatten().for_each(|items| self.hand_on(items, jobs));
        self.statuses.forget_before_step_back();
    }

    /// A job on the latest window's worth of data, which has no future yet and so is provisional.
    pub fn latest(&mut self) -> Option<Job> {
        let items = self
            .samples
            .latest()
            .map(Items::Samples)
            .or_else(|| self.pings.latest().map(Items::Pings));
        let mut wraps = self.wraps.clone();
        let job = self.job(items?, &mut wraps, &mut self.timeline.afresh())?;
        self.rolling_wraps = wraps;
        Some(Job { end: End::Now, ..job })
    }

    /// A job on the items that follow one in this run. Its past is short, which changes less than
    /// its lack of a future does.
    pub fn after(&self, time: Time) -> Option<Job> {
        let samples = self.samples.after(time, Self::margin_s(&self.settings) / 3.0);
        let pings = || self.pings.after(time, 0.0).map(Items::Pings);
        let job = self.job(
            samples.map(Items::Samples).or_else(pings)?,
            &mut self.rolling_wraps.clone(),
            &mut self.timeline.afresh(),
        )?;
        Some(Job { end: End::Now, ..job })
    }

    fn push_sample(&mut self, sample: Sample, jobs: &mut Vec<Job>) {
        if let Some(span) = self.samples.push(sample) {
            self.hand_on(Items::Samples(span), jobs);
        }
    }

    #[cold]
    fn hold_places(&mut self, next: &Sample, jobs: &mut Vec<Job>) {
        let Some(last) = self.samples.last().map(|sample| sample.time) else { return };
        let interval_s = next.time.seconds_since(last) / (f64::from(next.lost_before) + 1.0);
        for steps in 1..=next.lost_before {
            self.push_sample(Sample::lost(last.plus_seconds(f64::from(steps) * interval_s)), jobs);
        }
    }

    fn hand_on(&mut self, items: Items, jobs: &mut Vec<Job>) {
        let done = items.span().map(|(_, end)| end);
        let (mut wraps, mut timeline) =
            (std::mem::take(&mut self.wraps), std::mem::take(&mut self.timeline));
        jobs.extend(self.job(items, &mut wraps, &mut timeline));
        (self.wraps, self.timeline) = (wraps, timeline);
        if let Some(oldest) = self.samples.first_time().or(self.pings.first_time()).or(done) {
            self.statuses.forget_before(oldest);
        }
    }

    fn job(&self, items: Items, wraps: &mut WrapTracker, timeline: &mut Timeline) -> Option<Job> {
        let (setup, settings) = (Arc::clone(self.setup.as_ref()?), Arc::clone(&self.settings));
        let (start, end) = items.span()?;
        let statuses = self.statuses.between(start, end);
        let wraps = match &items {
            Items::Samples(span) => wraps.follow(&span.items, &setup, &settings),
            Items::Pings(_) => None,
        };
        Some(Job {
            situations: items.situations(timeline, &setup, &settings),
            spans: timeline.spans(),
            setup,
            settings,
            items,
            statuses,
            wraps,
            platform: Vec::new(),
            end: End::Within,
        })
    }
}
