//! Talking to an instrument. Each family supplies the single exchanges; `procedure` decides which
//! are sent, and asks the user first. No exchange erases a recorder or rewrites a configuration.

mod action;
mod info;
mod line;
mod procedure;
#[cfg(test)]
mod scripted;

pub use action::{Action, Consent, Question};
pub use info::{InstrumentInfo, InstrumentState};
pub use line::{Line, contains};
pub use procedure::{Done, Operator, Request, perform};
#[cfg(test)]
pub use scripted::Scripted;

use color_eyre::Result;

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

/// One family's exchanges. After `wake`, each needs command mode. An error is a sentence.
pub trait Dialogue: Send {
    /// The break alone ends a measurement, with no confirmation step.
    fn break_stops_measuring(&self) -> bool;

    /// Sends the break.
    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken>;

    /// After [`Woken::Confirm`]: ends the measurement for good.
    fn confirm_stop(&mut self, line: &mut dyn Line) -> Result<()>;

    /// Identity, configuration, battery and recorder; not the clock. Changes nothing.
    fn read_info(&mut self, line: &mut dyn Line) -> Result<InstrumentInfo>;

    fn read_clock(&mut self, line: &mut dyn Line) -> Result<Time>;

    /// Sends `time`, a whole second, at once.
    fn set_clock(&mut self, line: &mut dyn Line, time: Time) -> Result<()>;

    /// Starts a measurement that sends its data down the line, and says what that leaves:
    /// [`InstrumentState::Testing`], unless this family cannot measure without recording.
    fn start_test(&mut self, line: &mut dyn Line, info: &InstrumentInfo)
    -> Result<InstrumentState>;

    /// Starts the stored deployment. A refusal is an error, and leaves it in command mode.
    fn deploy(&mut self, line: &mut dyn Line, info: &InstrumentInfo) -> Result<Deployed>;

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()>;
}
