//! What the deck has learned of each instrument, kept in `NAME.deck.json` beside the mooring's file.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use color_eyre::eyre::{Result, eyre};
use serde::{Deserialize, Serialize};

use crate::health::Mode;
use crate::instruments::dialogue::InstrumentState;
use crate::model::Time;
use crate::model::text::{inert, inert_path};
use crate::output::file::write_file;
use crate::output::mooring_sheet::EarlierSheet;

#[derive(Default)]
pub struct Memory {
    path: Option<PathBuf>,
    stored: Stored,
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    /// By the section's name.
    eddytop_deck: BTreeMap<String, Arc<Remembered>>,
}

/// Its texts come from a file, and are not yet safe to print.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Remembered {
    /// As its section had it.
    pub serial_given: Option<String>,
    /// Those of the mooring's file, by which the sheet was judged.
    pub settings: String,
    pub sheet: Option<EarlierSheet>,
    pub state: Option<RememberedState>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RememberedState {
    pub word: String,
    /// `None` if that was not known.
    pub records: Option<bool>,
    pub heard_utc: Time,
}

impl RememberedState {
    pub fn in_words(&self) -> String {
        let warning = if self.records == Some(false) { ", and NOT DEPLOYED" } else { "" };
        let (time, word) = (self.heard_utc.date_and_time(), inert(&self.word));
        format!("At {time} UTC its state was: {word}{warning}.")
    }
}

impl Remembered {
    pub fn heard_utc(&self) -> Option<Time> {
        self.sheet.as_ref().map(|it| it.heard_utc).max(self.state.as_ref().map(|it| it.heard_utc))
    }
}

/// `None` unless a dialogue has tried to show it.
pub fn state_word(state: InstrumentState) -> Option<&'static str> {
    match state.into() {
        Some(Mode::Deployed) => Some("deployed"),
        Some(Mode::Testing) => Some("testing"),
        Some(Mode::Stopped) => Some("stopped"),
        Some(Mode::PoweredDown) => Some("asleep"),
        Some(Mode::Measuring) => Some("running"),
        None => (state == InstrumentState::Uncertain).then_some("unknown"),
    }
}

impl Memory {
    pub fn beside(mooring_file: Option<&Path>) -> Self {
        let path = mooring_file.map(|file| file.with_extension("deck.json"));
        Self { stored: path.as_deref().and_then(|it| read(it).ok()).unwrap_or_default(), path }
    }

    pub fn of(&self, name: &str) -> Option<Arc<Remembered>> {
        self.stored.eddytop_deck.get(name).cloned()
    }

    /// It is remembered until the end of this run even if it cannot be saved.
    pub fn change(&mut self, name: &str, change: impl FnOnce(&mut Remembered)) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        // Another eddytop, on another port, may have added to it.
        let on_disk = read(path).map(|stored| {
            for (name, theirs) in stored.eddytop_deck {
                let ours = self.stored.eddytop_deck.entry(name).or_default();
                if theirs.heard_utc() > ours.heard_utc() {
                    *ours = theirs;
                }
            }
        });
        change(Arc::make_mut(self.stored.eddytop_deck.entry(name.into()).or_default()));
        on_disk?;
        write_file(path, &serde_json::to_vec_pretty(&self.stored)?, true, &[])
    }
}

/// A file that is not one of these is an error, so that it is never replaced.
fn read(path: &Path) -> Result<Stored> {
    match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Stored::default()),
        Err(error) => Err(eyre!("cannot read {}: {error}", inert_path(path))),
        Ok(bytes) => serde_json::from_slice(&bytes)
            .map_err(|_| eyre!("{} holds something else. Move it away", inert_path(path))),
    }
}
