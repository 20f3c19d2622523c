//! What a dialogue learns about an instrument.

use crate::model::text::bytes_in_words;
use crate::model::time::duration_in_words;
use crate::model::{Setup, Time};

/// An instrument that reports less often than this cannot be waited for on deck.
pub const SELDOM_S: f64 = 30.0;

/// `None` always means "not known". Every text has been through [`crate::model::text`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InstrumentInfo {
    /// Model and serial number, as the instrument gave them.
    pub identity: Option<String>,
    pub setup: Option<Setup>,
    /// Whole records with which a recording of this instrument opens. Empty where the data stream
    /// carries its own configuration.
    pub configuration: Vec<u8>,
    /// The instrument's clock when it was last read.
    pub clock: Option<Time>,
    /// The instrument's clock less the computer's UTC.
    pub clock_ahead_s: Option<f64>,
    pub battery_volts: Option<f32>,
    /// The instrument itself reports a low supply, where it has a way to.
    pub supply_alarm: Option<bool>,
    pub recorder_used_bytes: Option<u64>,
    pub recorder_free_bytes: Option<u64>,
    /// Files on the recorder, and the most that it can hold.
    pub recorder_files: Option<(u32, u32)>,
    /// It is set to write to its recorder, where that is a setting.
    pub recorder_on: Option<bool>,
    /// It is set to send its data down the line, where that is a setting.
    pub sends_data: Option<bool>,
    /// The built-in tests that failed, once they have been run.
    pub failed_tests: Option<Vec<String>>,
    /// A sentence on the recorded data that any start, even for a test, may overwrite.
    pub overwrite_risk: Option<String>,
    /// Anything else worth a line in the status: a label and its value.
    pub remarks: Vec<(String, String)>,
}

impl InstrumentInfo {
    pub fn serial(&self) -> Option<&str> {
        self.setup.as_ref()?.serial.as_deref()
    }

    /// Labels and values, for people.
    pub fn rows(&self) -> Vec<(String, String)> {
        let setup = self.setup.as_ref();
        let clock = self.clock.zip(self.clock_ahead_s);
        let clock = clock.map(|(clock, ahead_s)| {
            format!("{}, {}", clock.date_and_time(), drift_in_words(ahead_s))
        });
        let or_unknown = |value: Option<String>| value.or(Some("unknown".into()));
        let when_full = |wraps| if wraps { "overwrites the oldest data" } else { "stops" };
        let rows = [
            ("Instrument", or_unknown(self.identity.clone())),
            ("Firmware", setup.and_then(|setup| setup.firmware.clone())),
            ("Deployment", setup.and_then(|setup| setup.deployment_name.clone())),
            ("Comment", setup.and_then(|setup| setup.comment.clone())),
            ("Sampling", setup.and_then(sampling_in_words)),
            ("Start time", setup.and_then(|setup| setup.start_time).map(Time::date_and_time)),
            ("Clock", or_unknown(clock)),
            ("Battery", or_unknown(self.battery_volts.map(|volts| format!("{volts:.1} V")))),
            ("Recorder", or_unknown(self.recorder_in_words())),
            ("When full", setup.and_then(|setup| setup.wraps).map(|wraps| when_full(wraps).into())),
        ];
        let known = rows.into_iter().filter_map(|(label, value)| Some((label.into(), value?)));
        known.chain(self.remarks.clone()).collect()
    }

    fn recorder_in_words(&self) -> Option<String> {
        let size =
            |bytes: Option<u64>, what| Some(format!("{} {what}", bytes_in_words(bytes? as f64)));
        let files = self.recorder_files.map(|(files, most)| format!("{files} of {most} files"));
        let parts =
            [size(self.recorder_used_bytes, "used"), size(self.recorder_free_bytes, "free"), files];
        Some(parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
            .filter(|text| !text.is_empty())
    }
}

fn sampling_in_words(setup: &Setup) -> Option<String> {
    let rate_hz = (setup.nominal_rate_hz? * 1000.0).round() / 1000.0;
    let pattern = setup.burst.map_or(String::new(), |burst| {
        format!(", {} samples every {}", burst.samples, duration_in_words(burst.interval_s))
    });
    let frame = setup.frame.map_or(String::new(), |frame| format!(", {} axes", frame.name()));
    Some(format!("{rate_hz} Hz{pattern}{frame}"))
}

pub(super) fn drift_in_words(ahead_s: f64) -> String {
    let size = match ahead_s.abs() {
        ..0.25 => return "on time by this computer's UTC".into(),
        seconds @ ..60.0 => format!("{seconds:.1} s"),
        seconds => format!("{} ({seconds:.1} s)", duration_in_words(seconds)),
    };
    format!("{size} {} this computer's UTC", if ahead_s > 0.0 { "ahead of" } else { "behind" })
}

/// What an instrument was left doing, as far as its own answers show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum InstrumentState {
    /// Nothing has been sent to it. Neither data nor silence shows whether it records.
    #[default]
    Untouched,
    /// The instrument that was spoken to may no longer be the one on the line.
    OutOfTouch,
    /// Something was sent, and what followed does not show what it is doing.
    Uncertain,
    /// It was measuring when a break came, and the stop was not confirmed.
    Interrupted,
    /// As `Interrupted`, and its data have since come back.
    Resumed,
    /// In command mode.
    Idle,
    /// Measuring to the line only.
    Testing,
    /// Measuring for a test, which it records because it is set up to.
    RecordedTest,
    PoweredDown,
    /// Deployed, and asleep until its start time.
    Waiting(Option<Time>),
    Recording,
}

impl InstrumentState {
    /// Whether it records its deployment, or will by itself. `None` if that is not known.
    pub fn records(self) -> Option<bool> {
        match self {
            Self::Untouched | Self::OutOfTouch | Self::Uncertain => None,
            Self::Interrupted | Self::Resumed => None,
            Self::Idle | Self::Testing | Self::RecordedTest | Self::PoweredDown => Some(false),
            Self::Waiting(_) | Self::Recording => Some(true),
        }
    }

    pub fn is_test(self) -> bool {
        matches!(self, Self::Testing | Self::RecordedTest)
    }

    pub fn is_stopped(self) -> bool {
        matches!(self, Self::Idle | Self::PoweredDown)
    }

    /// For the top line.
    pub fn label(self) -> &'static str {
        match self {
            Self::Waiting(_) => "DEPLOYED",
            Self::Recording => "RECORDING",
            Self::Idle | Self::Testing | Self::PoweredDown => "NOT RECORDING",
            Self::RecordedTest => "TEST ONLY",
            _ => "recording unknown",
        }
    }

    pub fn in_words(self) -> String {
        match self {
            Self::Untouched => {
                "Nothing was sent to the instrument, so it is as it was. Listening cannot show \
                 whether it is recording."
            }
            Self::OutOfTouch => {
                "Contact was broken, so this may be another instrument. It is not known whether it \
                 is recording."
            }
            Self::Uncertain => {
                "The instrument's state is UNKNOWN: it did not act as expected, and it may be NOT \
                 RECORDING."
            }
            Self::Interrupted => {
                "The instrument was measuring, and its stop was not confirmed. It should resume by \
                 itself in about a minute, leaving a gap. That has not been seen yet."
            }
            Self::Resumed => {
                "The instrument is measuring as before, after a gap: its stop was not confirmed, \
                 and its data have come back."
            }
            Self::Idle => "The instrument is NOT RECORDING: it is stopped, and awaits commands.",
            Self::Testing => {
                "The instrument is NOT RECORDING: its test measurement goes only down the cable, \
                 and drains the battery."
            }
            Self::RecordedTest => {
                "The instrument is NOT DEPLOYED: it runs a TEST ONLY, which uses its battery and \
                 its recorder."
            }
            Self::PoweredDown => "The instrument is NOT RECORDING: it is powered down.",
            Self::Waiting(Some(start)) => {
                return format!(
                    "The instrument is DEPLOYED, and starts recording at {} on its own clock.",
                    start.date_and_time()
                );
            }
            Self::Waiting(None) => "The instrument is DEPLOYED, and waits for its start time.",
            Self::Recording => "The instrument is RECORDING.",
        }
        .into()
    }
}

/// A scheduled start that a break or a stop has cleared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClearedStart {
    At(Time),
    /// There may have been one, and it could not be read first.
    Unread,
    /// No source says whether this instrument keeps one through a break.
    Perhaps,
}

impl ClearedStart {
    pub fn time(self) -> Option<Time> {
        if let Self::At(time) = self { Some(time) } else { None }
    }

    pub fn in_words(self) -> String {
        match self {
            Self::At(time) => {
                format!("Its scheduled start, {}, was cleared.", time.date_and_time())
            }
            Self::Perhaps => "The break may have cleared a scheduled start. Only the maker's software can set one.".into(),
            Self::Unread => {
                "Any scheduled start that it had was cleared, and could not be read first. \
                             To schedule one, deploy it with --start."
                    .into()
            }
        }
    }
}
