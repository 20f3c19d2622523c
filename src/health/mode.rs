//! What an instrument is doing.

use crate::instruments::dialogue::InstrumentState;

/// What the instrument is doing, as far as a dialogue has established.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Awake and not measuring.
    Stopped,
    /// Measuring for a test, and not deployed.
    Testing,
    /// Found measuring; whether it records is not known.
    Measuring,
    /// Deployed: recording, or waiting for its start time.
    Deployed,
    PoweredDown,
}

impl From<InstrumentState> for Option<Mode> {
    fn from(state: InstrumentState) -> Self {
        match state {
            InstrumentState::Untouched
            | InstrumentState::OutOfTouch
            | InstrumentState::Uncertain => None,
            InstrumentState::Interrupted | InstrumentState::Resumed => Some(Mode::Measuring),
            InstrumentState::Idle => Some(Mode::Stopped),
            InstrumentState::Testing | InstrumentState::RecordedTest => Some(Mode::Testing),
            InstrumentState::PoweredDown => Some(Mode::PoweredDown),
            InstrumentState::Waiting(_) | InstrumentState::Recording => Some(Mode::Deployed),
        }
    }
}
