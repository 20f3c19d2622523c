//! A port as a screen sees it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::instruments::dialogue::{Action, InstrumentState, Question};
use crate::model::Family;
use crate::model::time::duration_in_words;
use crate::monitor::Snapshot;

#[derive(Clone, Debug, Default)]
pub struct LiveState {
    pub link: LinkState,
    /// `None` over TCP, and until the rate is found.
    pub baud: Option<u32>,
    /// Over the last few seconds.
    pub bytes_per_s: f64,
    pub capture: PathBuf,
    pub capture_bytes: u64,
    /// Why bytes are not reaching the disk.
    pub capture_trouble: Option<String>,
    /// Needed for any action. A silent line does not show it: see [`LiveCommand::SetFamily`].
    pub family: Option<Family>,
    pub instrument: InstrumentState,
    /// As the dialogue read it that showed that state.
    pub serial: Option<String>,
    /// Of which instrument that is known and as at when, unless data keep it up to date.
    pub last_heard: Option<String>,
    /// No instrument has been heard for long enough that a cable could have been moved.
    pub has_paused: bool,
    /// What a saved checklist describes, where that is not the newest snapshot: one instrument
    /// alone, as it was when last in contact.
    pub sheet: Option<Arc<Snapshot>>,
    /// The action under way.
    pub action: Option<Action>,
    /// The steps and findings of the latest action, a line each, oldest first.
    pub progress: Vec<String>,
    /// How far a download has come, and the time left.
    pub download: Option<String>,
    /// Awaits [`LiveCommand::Answer`].
    pub question: Option<Question>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum LinkState {
    /// The port is open and nothing has arrived yet.
    #[default]
    Listening,
    /// Bytes arrive, but no good record yet. The rate being tried, if it is being searched for.
    Unrecognised(Option<u32>),
    Receiving,
    /// For this many seconds.
    Silent(f64),
    /// A dialogue has the line.
    Talking,
    /// With the reason. The port is tried again and again.
    Disconnected(String),
}

impl LinkState {
    /// For the top line.
    pub fn in_words(&self) -> String {
        match self {
            Self::Listening => "listening".into(),
            Self::Unrecognised(Some(baud)) => format!("trying {baud} baud"),
            Self::Unrecognised(None) => "no good records".into(),
            Self::Receiving => "receiving".into(),
            Self::Silent(seconds) => format!("silent for {}", duration_in_words(*seconds)),
            Self::Talking => "talking".into(),
            Self::Disconnected(_) => "reconnecting".into(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum LiveCommand {
    /// Sends nothing until the question that follows is answered yes.
    Act(Action),
    Answer(bool),
    /// Ends a download. What was copied is kept.
    Cancel,
    /// Names the instrument on a silent line.
    SetFamily(Family),
}
