//! What each family's dialogue supplies: the single exchanges.

use color_eyre::eyre::{Result, bail};

use super::download::Store;
use super::failure::Failure;
use super::info::{InstrumentInfo, InstrumentState};
use super::line::Line;
use crate::model::Time;

/// How an instrument answered a break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Woken {
    /// It takes commands and is not measuring.
    Command,
    /// It was measuring, and resumes unless the stop is confirmed.
    Confirm,
    /// No answer came, perhaps because the baud rate is wrong.
    Silent,
}

/// What became of a deployment command that the instrument did not refuse.
#[derive(Clone, Debug, PartialEq)]
pub enum Deployed {
    /// With the evidence: "data are arriving".
    Running(String),
    /// Until its start time, if that is known.
    Waiting(Option<Time>),
    /// Why the start could not be confirmed.
    Unconfirmed(String),
}

/// How a family comes by a start time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheduling {
    /// It is part of the configuration, which eddytop does not write.
    InConfiguration,
    /// It is sent with the command to deploy. A stop clears it, and it can be read before that.
    ClearedByStop,
    /// It is sent before the command to deploy. The break clears it, so it cannot be read.
    ClearedByBreak,
    /// No command for it is known.
    Unknown,
}

impl Scheduling {
    pub fn can_be_sent(self) -> bool {
        matches!(self, Self::ClearedByStop | Self::ClearedByBreak)
    }
}

/// A line of the report of the built-in tests.
#[derive(Clone, Debug, PartialEq)]
pub struct TestLine {
    pub text: String,
    /// Empty for a heading.
    pub meaning: &'static str,
    pub failed: bool,
}

/// One family's exchanges. After `wake`, each needs command mode. An error is a [`Failure`].
pub trait Dialogue: Send + std::any::Any {
    /// The break alone ends a measurement, with no confirmation step.
    fn break_stops_measuring(&self) -> bool;

    fn scheduling(&self) -> Scheduling;

    /// Why its recorder cannot be downloaded, and the maker's way, if that is so.
    fn cannot_download(&self) -> Option<Failure> {
        None
    }

    /// Every ping holds its serial number, so its data show as well as its answers who it is.
    fn signs_records(&self) -> bool {
        false
    }

    /// Its files are listed in the order in which they were begun.
    fn lists_oldest_first(&self) -> bool {
        true
    }

    /// It cannot be trusted to go to sleep when it is left in command mode.
    fn must_be_put_to_sleep(&self) -> bool {
        false
    }

    /// It can pause for a download, and go on afterwards with the same deployment.
    fn can_pause(&self) -> bool {
        false
    }

    /// Before any break: whether it is in command mode. It must not disturb a measurement.
    fn is_awake(&mut self, line: &mut dyn Line) -> Result<bool>;

    /// Sends the break.
    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken>;

    /// After [`Woken::Confirm`]: the start for which it waits, if it does. An error if it cannot
    /// be told.
    fn waiting_for(&mut self, _line: &mut dyn Line) -> Result<Option<Time>> {
        Ok(None)
    }

    /// After [`Woken::Confirm`], if it [`Self::can_pause`].
    fn pause(&mut self, _line: &mut dyn Line) -> Result<()> {
        bail!("this instrument cannot pause")
    }

    /// After [`Self::pause`].
    fn resume(&mut self, _line: &mut dyn Line) -> Result<Deployed> {
        bail!("this instrument cannot pause")
    }

    /// After [`Woken::Confirm`]: ends the measurement for good.
    fn confirm_stop(&mut self, line: &mut dyn Line) -> Result<()>;

    /// Identity, configuration, battery and recorder; not the clock. Changes nothing.
    fn read_info(&mut self, line: &mut dyn Line) -> Result<InstrumentInfo>;

    fn read_clock(&mut self, line: &mut dyn Line) -> Result<Time>;

    /// Sends `time`, a whole second, at once.
    fn set_clock(&mut self, line: &mut dyn Line, time: Time) -> Result<()>;

    /// Starts a measurement that sends its data down the line, and says what that leaves:
    /// [`InstrumentState::Testing`], or [`InstrumentState::RecordedTest`] if it records too.
    fn start_test(&mut self, line: &mut dyn Line, info: &InstrumentInfo)
    -> Result<InstrumentState>;

    /// Starts the stored deployment, at `start` if its [`Scheduling`] can be sent. A refusal is an
    /// error, and leaves it in command mode.
    fn deploy(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        start: Option<Time>,
    ) -> Result<Deployed>;

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()>;

    /// The report of the maker's built-in tests; `None` where none is known.
    fn self_test(&mut self, _line: &mut dyn Line) -> Result<Option<Vec<TestLine>>> {
        Ok(None)
    }

    /// Lists the recorder's files, and copies those that `store` chooses.
    fn download(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        store: &mut dyn Store,
    ) -> Result<()>;

    /// Moves both ends to `rate` until the next break, where the instrument has such a command.
    fn change_baud(&mut self, _line: &mut dyn Line, _rate: u32) -> Result<()> {
        Ok(())
    }
}
