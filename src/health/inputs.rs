//! What a [`super::HealthMonitor`] is told besides the records.

use std::sync::Arc;

use super::BenchKind;
use super::command::PortCommand;
use super::mode::Mode;
use crate::instruments::dialogue::{Failure, InstrumentInfo};
use crate::model::planned::Value;
use crate::model::{Settings, Time};

/// What only a live link knows. Pass it about once a second, also when nothing arrives: it is the
/// clock that the silence alarm runs on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinkStatus {
    /// The computer's clock.
    pub utc: Time,
    pub local: Time,
    /// Since the last byte, or since listening began.
    pub silent_s: f64,
    /// Why the port is not open, if it is not.
    pub lost: Option<String>,
    /// `None` on TCP, and while the rate is being sought.
    pub baud: Option<u32>,
    /// It is taken for plain TCP, which it is not if a serial server is in Telnet mode.
    pub is_raw_tcp: bool,
    /// Why the capture cannot be written, if it cannot.
    pub capture_error: Option<String>,
    /// On the disk that holds the capture.
    pub disk_free_bytes: Option<u64>,
    /// `None` where another process holds the port.
    pub command: Option<PortCommand>,
}

/// What a dialogue has read or brought about. `None` leaves what was known before.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DialogueResults {
    pub mode: Option<Mode>,
    /// The instrument's clock minus the computer's UTC, at the moment it was read.
    pub clock_ahead_of_utc_s: Option<f64>,
    pub battery_volts: Option<f64>,
    /// It woke with its own low-supply alarm.
    pub supply_alarm: Option<bool>,
    pub recorder_used_bytes: Option<u64>,
    pub recorder_free_bytes: Option<u64>,
    /// The recorder's file table has no free row.
    pub recorder_table_full: Option<bool>,
    /// The instrument is set to write to its recorder, where that is a setting.
    pub recorder_on: Option<bool>,
    /// It is set to send its data down the line, where that is a setting.
    pub sends_data: Option<bool>,
    /// The built-in tests that failed, once they have been run.
    pub failed_tests: Option<Vec<String>>,
    /// The settings that it gave. Its data may hold fewer.
    pub stored: Option<Arc<[Value]>>,
    /// Why the dialogue failed. A later mode without a failure clears it.
    pub failure: Option<Failure>,
}

impl DialogueResults {
    pub fn of(info: &InstrumentInfo) -> Self {
        Self {
            clock_ahead_of_utc_s: info.clock_ahead_s,
            battery_volts: info.battery_volts.map(f64::from),
            recorder_used_bytes: info.recorder_used_bytes,
            recorder_free_bytes: info.recorder_free_bytes,
            supply_alarm: info.supply_alarm,
            recorder_on: info.recorder_on,
            recorder_table_full: info.recorder_files.map(|(files, most)| files >= most),
            sends_data: info.sends_data,
            failed_tests: info.failed_tests.clone(),
            stored: info.setup.as_ref().map(|setup| Arc::clone(&setup.stored)),
            ..Self::default()
        }
    }
}

/// What the user asks of the watch.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    AcknowledgeAlarms,
    /// Accepts a checklist item, by its name, as it stands.
    Acknowledge {
        item: String,
        reason: String,
    },
    /// Takes an item's acknowledgement back.
    Withdraw {
        item: String,
    },
    /// Judges by these settings from now on: the plan has been typed in.
    Plan(Arc<Settings>),
    StartBench(BenchKind),
    StopBench,
}
