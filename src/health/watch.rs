//! Keeps what the checks, alarms and budgets need to know of one instrument.

use std::sync::Arc;

use super::log::Log;
use super::{Command, Level, LinkFacts, Readings, Report};
use crate::model::{Record, Settings, Tally, Time, Window};

#[derive(Clone, Debug)]
pub struct Watch {
    settings: Arc<Settings>,
    log: Log,
}

impl Watch {
    pub fn new(settings: Arc<Settings>) -> Self {
        Self { settings, log: Log::default() }
    }

    pub fn observe(&mut self, _record: &Record) {}

    /// The rolling window about once a second, or each settled window when reading ahead.
    pub fn observe_window(&mut self, _window: &Window) {}

    pub fn observe_link(&mut self, _facts: LinkFacts) {}

    pub fn observe_readings(&mut self, _readings: Readings) {}

    /// Adds an entry to the event log.
    pub fn note(&mut self, level: Level, words: &str) {
        self.log.add(None, level, words);
    }

    pub fn command(&mut self, _command: Command) {}

    /// After a seek: takes the log, latched alarms and budget history of a watch that read the
    /// whole record, as they stood at `until`.
    pub fn adopt_past(&mut self, _whole: &Self, _until: Time) {}

    /// When alarms were raised, in order.
    pub fn alarm_times(&self) -> Vec<Time> {
        Vec::new()
    }

    pub fn report(&self, _tally: &Tally) -> Report {
        Report { events: self.log.events.iter().cloned().collect(), ..Report::default() }
    }
}
