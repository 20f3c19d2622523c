//! The records of a recording, in order and on the corrected clock.

use std::path::PathBuf;

use color_eyre::eyre::{Result, bail};

use super::Recording;
use crate::instruments::Decoder;
use crate::model::{Record, Settings, Time};
use crate::pipeline::files::Files;

/// Small enough that the bytes and their records stay in the processor's cache.
const READ_BYTES: usize = 96 * 1024;

pub struct Source {
    files: Files,
    decoder: Decoder,
    clock: ClockCorrection,
    buffer: Vec<u8>,
}

impl Source {
    pub fn open(recording: &Recording, settings: &Settings) -> Result<Self> {
        Ok(Self {
            clock: ClockCorrection::new(recording, settings)?,
            ..Self::of_files(&recording.paths, recording.series)?
        })
    }

    pub(super) fn of_files(paths: &[PathBuf], series: Option<usize>) -> Result<Self> {
        let (decoder, clock) = (Decoder::new(series), ClockCorrection::default());
        Ok(Self { files: Files::open(paths)?, decoder, clock, buffer: vec![0; READ_BYTES] })
    }

    /// Adds the next records to `out`. At the end it adds the last ones and returns false.
    pub fn read(&mut self, out: &mut Vec<Record>) -> Result<bool> {
        let more = self.read_growing(out)?;
        if !more {
            let first = out.len();
            self.decoder.finish(out);
            self.clock.correct_all(&mut out[first..]);
        }
        Ok(more)
    }

    /// As [`Self::read`], for a file that may grow: a cut-off record waits for its remainder.
    pub fn read_growing(&mut self, out: &mut Vec<Record>) -> Result<bool> {
        let count = self.files.read(&mut self.buffer)?;
        let first = out.len();
        self.decoder.feed(&self.buffer[..count], out);
        self.clock.correct_all(&mut out[first..]);
        Ok(count > 0)
    }

    /// Goes on from `offset`, with a decoder that is ready for that place.
    pub fn jump(&mut self, offset: u64, decoder: Decoder) -> Result<()> {
        self.decoder = decoder;
        self.files.seek(offset)
    }

    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// Counted through all the files.
    pub fn offset(&self) -> u64 {
        self.files.offset()
    }

    pub fn length(&self) -> u64 {
        self.files.length()
    }
}

/// Takes a clock's drift out linearly, and shifts it to another instrument's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClockCorrection {
    set_right_at: Time,
    /// Seconds gained for each second that the instrument counted.
    gain: f64,
    offset_s: f64,
}

impl ClockCorrection {
    pub fn new(recording: &Recording, settings: &Settings) -> Result<Self> {
        let plan = &settings.deployment;
        let mut correction = Self { offset_s: recording.clock_offset_s, ..Self::default() };
        if let (Some(drift_s), Some(set)) = (plan.clock_drift_s, plan.clock_set.or(recording.start))
        {
            let Some(checked) = plan.clock_checked.or(plan.recovery) else {
                bail!(
                    "a clock drift needs the time at which it was noted: set deployment.clock_checked or deployment.recovery"
                );
            };
            let counted_s = checked.seconds_since(set) + drift_s;
            if counted_s < 10.0 * drift_s.abs() {
                bail!(
                    "a clock cannot drift by {drift_s} s between {} and {}: check deployment.clock_drift_s, clock_set and clock_checked",
                    set.date_and_time(),
                    checked.date_and_time()
                );
            }
            (correction.set_right_at, correction.gain) =
                (set, if drift_s == 0.0 { 0.0 } else { drift_s / counted_s });
        }
        Ok(correction)
    }

    pub fn correct(&self, time: Time) -> Time {
        time.plus_seconds(self.offset_s - self.gain * time.seconds_since(self.set_right_at))
    }

    fn correct_all(&self, records: &mut [Record]) {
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
