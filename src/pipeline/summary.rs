//! What a recording holds, from its records alone.

use std::sync::Arc;

use crate::error::Result;
use serde::Serialize;

use super::Recording;
use crate::model::{DecodeStats, GapDetector, ImuKind, Record, Settings, Setup, Status, Time};

/// Gaps kept by position; the rest are only counted.
const GAPS_KEPT: usize = 100;

/// A pause between bursts, a dropout or a step of the clock.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Gap {
    pub from: Time,
    /// Before `from` where the clock stepped back.
    pub to: Time,
}

#[derive(Clone, Debug)]
pub struct Summary {
    /// The latest.
    pub setup: Option<Arc<Setup>>,
    pub setup_changes: u64,
    pub imu: Option<ImuKind>,
    /// Of the first and last sample.
    pub start: Option<Time>,
    pub end: Option<Time>,
    pub first_status: Option<Status>,
    pub last_status: Option<Status>,
    /// Velocity headers of a Vector.
    pub bursts: u64,
    pub gap_count: u64,
    /// The first gaps.
    pub gaps: Vec<Gap>,
    /// The first gaps in which the clock stepped back, which the pauses of bursts cannot crowd out.
    pub steps_back: Vec<Gap>,
    pub latest_gap: Option<Gap>,
    /// Set by whoever owns the decoder.
    pub stats: DecodeStats,
    gap_detector: GapDetector,
    steps: u64,
    /// The sum of those steps.
    sampled_us: i64,
    ping_steps: StepCounts,
}

/// The number and the sum of the steps between pings, in classes half an octave wide.
#[derive(Clone, Debug, Default)]
struct StepCounts(Vec<(u32, u64, f64)>);

impl StepCounts {
    #[inline]
    fn add(&mut self, step_us: i64) {
        let Some(class) = u128::try_from(step_us).ok().and_then(|us| (us * us).checked_ilog2())
        else {
            return;
        };
        let at = self.0.partition_point(|&(known, ..)| known < class);
        if self.0.get(at).is_none_or(|&(known, ..)| known != class) {
            self.0.insert(at, (class, 0, 0.0));
        }
        self.0[at].1 += 1;
        self.0[at].2 += step_us as f64 / 1e6;
    }

    /// Of the commonest class and the two beside it.
    fn usual_rate_hz(&self) -> Option<f64> {
        let &(commonest, ..) = self.0.iter().rev().max_by_key(|&&(_, count, _)| count)?;
        let usual = self.0.iter().filter(|(class, ..)| class.abs_diff(commonest) <= 1);
        let (count, seconds) =
            usual.fold((0, 0.0), |sum, class| (sum.0 + class.1, sum.1 + class.2));
        Some(count as f64 / seconds)
    }
}

impl Summary {
    pub fn new(settings: &Settings) -> Self {
        Self {
            setup: None,
            setup_changes: 0,
            imu: None,
            start: None,
            end: None,
            first_status: None,
            last_status: None,
            bursts: 0,
            gap_count: 0,
            gaps: Vec::new(),
            steps_back: Vec::new(),
            ping_steps: StepCounts::default(),
            latest_gap: None,
            stats: DecodeStats::default(),
            gap_detector: GapDetector::new(settings.cleaning.dropout_limit_s()),
            steps: 0,
            sampled_us: 0,
        }
    }

    /// Decodes the whole recording, without the values of a profiler's cells.
    /// `observe` sees every record, and the share read so far.
    pub fn of(
        recording: &Recording,
        settings: &Settings,
        mut observe: impl FnMut(&[Record], f64),
    ) -> Result<Self> {
        let mut source = recording.source(settings)?;
        source.skip_cells();
        let mut summary = Self::new(settings);
        let mut records = Vec::new();
        let mut more = true;
        while more {
            records.clear();
            more = source.read(&mut records)?;
            records.iter().for_each(|record| summary.observe(record));
            observe(&records, source.offset() as f64 / source.length().max(1) as f64);
        }
        summary.stats = source.decoder().stats().clone();
        Ok(summary)
    }

    #[inline(always)]
    pub fn observe(&mut self, record: &Record) {
        match record {
            Record::Sample(sample) => {
                if let Some(imu) = &sample.imu {
                    self.imu = Some(imu.kind);
                }
                self.step_to(sample.time, sample.lost_before);
            }
            Record::Ping(ping) => {
                if let Some(last) = self.end {
                    self.ping_steps.add(ping.time.micros() - last.micros());
                }
                self.step_to(ping.time, 0);
            }
            Record::Status(status) => {
                self.first_status.get_or_insert(*status);
                self.last_status = Some(*status);
            }
            Record::Setup(setup) => {
                self.setup_changes += u64::from(self.start.is_some());
                self.gap_detector.follow(setup);
                self.setup = Some(Arc::clone(setup));
            }
            Record::BurstStart(_) => self.bursts += 1,
            Record::ProbeCheck(_) | Record::Damage(_) => {}
        }
    }

    /// The next sample is from elsewhere in the recording, and the step to it is no gap.
    pub fn resume_after_jump(&mut self) {
        self.gap_detector.forget_last();
        (self.end, self.last_status) = (None, None);
    }

    /// Measured, with gaps left out. A profiler's is that of its usual interval.
    pub fn rate_hz(&self) -> Option<f64> {
        (self.steps > 0).then(|| {
            self.ping_steps.usual_rate_hz().unwrap_or(self.steps as f64 / self.sampled_s())
        })
    }

    /// Time spent sampling, with gaps left out.
    pub fn sampled_s(&self) -> f64 {
        self.sampled_us as f64 / 1e6
    }

    #[inline]
    fn step_to(&mut self, time: Time, lost: u8) {
        match (self.gap_detector.break_before(time), self.end.replace(time)) {
            (Some(from), _) => {
                self.gap_count += 1;
                self.latest_gap = Some(Gap { from, to: time });
                if self.gaps.len() < GAPS_KEPT {
                    self.gaps.extend(self.latest_gap);
                }
                if time < from && self.steps_back.len() < GAPS_KEPT {
                    self.steps_back.extend(self.latest_gap);
                }
            }
            (None, Some(last)) => {
                self.steps += 1 + u64::from(lost);
                self.sampled_us += time.micros() - last.micros();
            }
            (None, None) => self.start = self.start.or(Some(time)),
        }
    }
}
