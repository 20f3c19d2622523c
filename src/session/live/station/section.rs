//! A station in a mooring: taking the settings of its instrument's section, and remembering its result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Station;
use crate::health::{Checklist, Level, Verdict};
use crate::instruments::dialogue::InstrumentState;
use crate::model::{Settings, Time};
use crate::monitor::Snapshot;
use crate::output::mooring_sheet::EarlierSheet;
use crate::session::live::mooring::{RememberedState, state_word};

/// A result that has changed is saved within the first, and one that has not within the second.
const SAVE_AFTER: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(300));

/// What a station has yet to tell the deck's memory.
#[derive(Default)]
pub(super) struct Results {
    /// A screen shows its verdict, so that counts as a result.
    pub are_shown: bool,
    newest: Option<Seen>,
    saved: Option<(Seen, Instant)>,
    has_failed: bool,
}

#[derive(Clone)]
struct Seen {
    section: usize,
    snapshot: Arc<Snapshot>,
    state: InstrumentState,
    heard_utc: Time,
}

impl Seen {
    fn gist(&self) -> (usize, Verdict, &str, InstrumentState) {
        let checklist = &self.snapshot.health.checklist;
        (self.section, checklist.verdict, &checklist.summary, self.state)
    }
}

impl Station {
    /// Why the instrument on the line has no section, if the deployment file has sections.
    pub fn why_no_section(&self) -> Option<&str> {
        let has_serial = self.snapshot().setup().is_some_and(|setup| setup.serial.is_some());
        self.placing.stray.as_deref().filter(|_| has_serial)
    }

    pub(super) fn follow_section(&mut self) {
        if !self.placing.has_sections() {
            return;
        }
        let (snapshot, stray) = (Arc::clone(self.snapshot()), self.placing.stray.clone());
        if let Some(settings) = self.placing.follow(snapshot.setup(), &snapshot.health.settings) {
            if let Some(name) = settings.name.as_ref() {
                self.note(Level::Info, &format!("This is {name}, so its settings apply"));
            }
            // The figures take nothing that was typed in.
            let own = Settings {
                name: settings.name.clone(),
                ..Settings::clone(self.placing.settings())
            };
            self.known.monitor.change_settings(Arc::new(own));
            self.known.monitor.health_mut().change_settings(Arc::new(settings));
            self.known.take_snapshot();
        }
        if let Some(why) = self.placing.stray.clone().filter(|why| stray.as_ref() != Some(why)) {
            self.note(Level::Warning, &why);
        }
    }

    /// During a dialogue it is not sure who answers, so its end is waited for.
    pub(super) fn remember_result(&mut self) {
        if !self.placing.has_sections() || self.talk.is_some() {
            return;
        }
        let facts = self.known.facts();
        let section = self.snapshot().setup().and_then(|setup| self.placing.sure_section(setup));
        let seen = section.filter(|_| facts.heard != Time::default()).map(|section| Seen {
            section,
            snapshot: self.known.present(),
            state: facts.state,
            heard_utc: facts.heard,
        });
        let section_of = |seen: &Option<Seen>| seen.as_ref().map(|it| it.section);
        if section_of(&seen) != section_of(&self.results.newest) {
            self.save_result(None);
        }
        let is_due = seen.as_ref().is_some_and(|new| {
            self.results.saved.as_ref().is_none_or(|(old, when)| {
                let has_changed = old.gist() != new.gist();
                let has_gone_quiet = old.heard_utc != new.heard_utc && self.known.has_paused();
                when.elapsed()
                    >= if has_changed || has_gone_quiet { SAVE_AFTER.0 } else { SAVE_AFTER.1 }
            })
        });
        self.results.newest = seen;
        if is_due {
            self.save_result(None);
        }
    }

    /// `judged` is the verdict of a command that has no screen.
    pub(super) fn save_result(&mut self, judged: Option<&Checklist>) {
        let Some(seen) = self.results.newest.clone() else { return };
        let Seen { section, heard_utc, state, .. } = seen;
        let sheet = (self.results.are_shown || judged.is_some())
            .then(|| EarlierSheet::of(&seen.snapshot, judged, heard_utc));
        let state = state_word(state).map(|word| RememberedState {
            word: word.into(),
            records: state.records(),
            heard_utc,
        });
        self.results.saved = Some((seen, Instant::now()));
        if (sheet.is_some() || state.is_some())
            && let Err(why) = self.placing.remember(section, sheet, state)
            && !std::mem::replace(&mut self.results.has_failed, true)
        {
            self.note(Level::Warning, &format!("Results are forgotten when eddytop ends: {why}"));
        }
    }
}
