//! The signs that the instrument on a line may no longer be the one that was there.

use std::sync::Arc;

use super::Known;
use crate::health::{Kinship, LinkStatus};
use crate::instruments::dialogue::InstrumentState;
use crate::instruments::driver;
use crate::model::Setup;
use crate::monitor::Snapshot;

/// This many bytes that are no record, and no sample for this long, are noise.
const NOISE: (u64, f64) = (200, 4.0);
/// The first data may come this long before or after the time for which an instrument was started.
const START_WITHIN_S: f64 = 15.0;
/// A Nortek whose stop is not confirmed resumes about a minute after the break.
const RESUMES_AFTER_S: std::ops::Range<f64> = 45.0..90.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Doubt {
    Lost,
    Reopened,
    Silence,
    Noise,
    UnexpectedData,
    NewIdentity,
    Unidentified,
}

impl Doubt {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Lost | Self::Reopened => "The port was lost",
            Self::Silence => "The data have stopped",
            Self::Noise => "Bytes arrive that are not this instrument's records",
            Self::UnexpectedData => "Data came at a time when this instrument should send none",
            Self::NewIdentity => "The serial number is not the one that was known",
            Self::Unidentified => "No serial number was read",
        }
    }

    /// The latest bytes may be the first of another instrument.
    pub fn is_in_new_bytes(self) -> bool {
        matches!(self, Self::Noise | Self::UnexpectedData | Self::NewIdentity)
    }
}

/// How things stood before the latest bytes.
pub(super) struct Before {
    pub snapshot: Arc<Snapshot>,
    pub samples: u64,
    gaps: u64,
    shown: Option<Arc<Setup>>,
}

impl Known {
    pub(super) fn before_bytes(&mut self) -> Before {
        Before {
            snapshot: Arc::clone(&self.snapshot),
            samples: self.monitor.samples_heard(),
            gaps: self.monitor.health_mut().unexplained_gaps(),
            shown: self.monitor.shown_setup().cloned(),
        }
    }

    pub(super) fn doubt(&mut self, before: &Before, link: &LinkStatus) -> Option<Doubt> {
        let shown = self.monitor.shown_setup().cloned();
        // Data that follow a start at once are that instrument's, however they spell its number.
        let read = self.facts.info.as_ref().and_then(|info| info.setup.as_ref());
        let known = before.shown.as_deref().or(read.filter(|_| self.has_paused()));
        let kinship = known.zip(shown.as_deref()).map(|(known, shown)| Kinship::of(known, shown));
        if kinship == Some(Kinship::Other) {
            Some(Doubt::NewIdentity)
        } else if link.lost.is_some() {
            Some(Doubt::Lost)
        } else if self.monitor.samples_heard() > before.samples {
            let is_signed = kinship == Some(Kinship::Same)
                && shown
                    .and_then(|it| driver(it.family).dialogue())
                    .is_some_and(|it| it.signs_records());
            (!self.are_expected(before, is_signed)).then_some(Doubt::UnexpectedData)
        } else if self.is_noisy() {
            Some(Doubt::Noise)
        } else {
            self.has_fallen_silent().then_some(Doubt::Silence)
        }
    }

    /// Of new samples. They are `signed` if each holds the serial number that is known.
    fn are_expected(&mut self, before: &Before, is_signed: bool) -> bool {
        let facts = &self.facts;
        let waited_s = self.utc.seconds_since(facts.heard);
        // A Vector opens each measurement with a header, which one that is joined midway lacks.
        let read = facts.info.as_ref().and_then(|info| info.setup.as_ref());
        let has_headers = read.is_none_or(|setup| setup.family.burst_header_bytes > 0.0);
        let has_begun = is_signed || !has_headers || self.snapshot.burst != facts.header;
        // An average is sent at its end.
        let due_s = START_WITHIN_S + read.and_then(|it| it.nominal_rate_hz).map_or(0.0, f64::recip);
        let sends = facts.info.as_ref().and_then(|info| info.sends_data) != Some(false);
        match facts.state {
            InstrumentState::Idle | InstrumentState::PoweredDown => false,
            _ if facts.last_sample.is_some() => {
                is_signed || self.monitor.health_mut().unexplained_gaps() == before.gaps
            }
            InstrumentState::Interrupted => {
                // On its own clock, if it was sending before the break.
                let ends = self.snapshot.summary.end.zip(before.snapshot.summary.end);
                let gap_s = ends.map_or(waited_s, |(after, before)| after.seconds_since(before));
                is_signed || RESUMES_AFTER_S.contains(&gap_s)
            }
            InstrumentState::Waiting(start) => {
                let late_s =
                    self.snapshot.now.zip(start).map(|(now, start)| now.seconds_since(start));
                let is_in_time = |late_s: f64| {
                    (-START_WITHIN_S..due_s).contains(&late_s) || is_signed && late_s > 0.0
                };
                sends && has_begun && late_s.is_some_and(is_in_time)
            }
            InstrumentState::Recording
            | InstrumentState::Testing
            | InstrumentState::RecordedTest => {
                sends && (is_signed || !self.has_paused() || has_begun && waited_s < due_s)
            }
            _ => true,
        }
    }

    /// A power cut or a break can put an instrument at another baud rate, and a plug makes noise.
    pub fn is_noisy(&self) -> bool {
        let (bytes, seconds) = NOISE;
        self.talk.as_ref().is_none_or(|talk| !talk.has_begun)
            && self.utc.seconds_since(self.facts.heard) > seconds
            && self.snapshot.summary.stats.skipped_bytes >= self.skipped_before + bytes
    }

    fn has_fallen_silent(&mut self) -> bool {
        let facts = &self.facts;
        let is_overdue = match facts.state {
            _ if facts.last_sample.is_some() => true,
            InstrumentState::Interrupted => {
                self.utc.seconds_since(facts.heard) > RESUMES_AFTER_S.end
            }
            // A test that has sent nothing yet fails its own check, and must still be stopped.
            state => state.records() == Some(true),
        };
        is_overdue && self.monitor.health_mut().has_fallen_silent()
    }
}
