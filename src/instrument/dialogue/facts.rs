//! What a dialogue learns about an instrument.

use crate::model::{Setup, Time};

/// `None` always means "not known". Every text has been through [`crate::model::text`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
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
    pub recorder_used_bytes: Option<u64>,
    pub recorder_free_bytes: Option<u64>,
    /// Files on the recorder, and the most that it can hold.
    pub recorder_files: Option<(u32, u32)>,
    /// Anything else worth a line in the status: a label and its value.
    pub remarks: Vec<(String, String)>,
}

/// What an instrument was left doing, as far as its own answers show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum InstrumentState {
    /// Nothing has been sent to it. Neither data nor silence shows whether it records.
    #[default]
    Untouched,
    /// Something was sent, and the answer did not show what it is doing.
    Uncertain,
    /// It was measuring when a break came, and the stop was not confirmed.
    Interrupted,
    /// As `Interrupted`, and its data have since come back.
    Resumed,
    /// In command mode.
    Idle,
    /// Measuring to the line only.
    Testing,
    PoweredDown,
    /// Deployed, and asleep until its start time.
    Waiting(Option<Time>),
    Recording,
}

impl InstrumentState {
    /// Whether it records, or will by itself. `None` if that is not known.
    pub fn records(self) -> Option<bool> {
        match self {
            Self::Untouched | Self::Uncertain | Self::Interrupted | Self::Resumed => None,
            Self::Idle | Self::Testing | Self::PoweredDown => Some(false),
            Self::Waiting(_) | Self::Recording => Some(true),
        }
    }

    /// For the top line.
    pub fn label(self) -> &'static str {
        match self {
            Self::Waiting(_) => "DEPLOYED",
            Self::Recording => "RECORDING",
            Self::Idle | Self::Testing | Self::PoweredDown => "NOT RECORDING",
            _ => "recording unknown",
        }
    }

    pub fn in_words(self) -> String {
        match self {
            Self::Untouched => {
                "Nothing was sent to the instrument, so it is as it was. Listening cannot show \
                 whether it is recording."
            }
            Self::Uncertain => {
                "The instrument's state is UNKNOWN: it did not answer as expected, and may NOT BE \
                 RECORDING. Ask its status before it goes in the water."
            }
            Self::Interrupted => {
                "The instrument was measuring, and its stop was not confirmed. It should resume by \
                 itself in about a minute, leaving a gap; that has not been seen."
            }
            Self::Resumed => {
                "The instrument is measuring as before, after a gap: its stop was not confirmed, \
                 and its data have come back."
            }
            Self::Idle => "The instrument is NOT RECORDING: it is stopped, and awaits commands.",
            Self::Testing => {
                "The instrument is NOT RECORDING: it is running a test measurement, which goes \
                 only down the cable and drains the battery."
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
