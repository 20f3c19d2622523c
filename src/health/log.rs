//! The event log: bounded, with repeats counted rather than listed.

use std::collections::VecDeque;

use serde::Serialize;

use crate::model::Time;
use crate::model::text::inert;

const EVENTS_KEPT: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Info,
    Warning,
    Alarm,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Event {
    /// Rises by one with each new entry, from 1. A repeat raises `count` instead.
    pub sequence: u64,
    /// On the instrument's clock; the computer's UTC until that is known.
    pub time: Option<Time>,
    /// Of the latest repeat.
    pub latest: Option<Time>,
    pub level: Level,
    /// Inert text.
    pub words: String,
    pub count: u64,
}

impl Event {
    /// The words, with the count if there were repeats.
    pub fn in_words(&self) -> String {
        match (self.count, self.latest) {
            (1, _) => self.words.clone(),
            (count, Some(latest)) => {
                format!("{} ({count} times, latest {})", self.words, latest.time_of_day())
            }
            (count, None) => format!("{} ({count} times)", self.words),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    pub events: VecDeque<Event>,
    issued: u64,
}

impl Log {
    pub fn add(&mut self, time: Option<Time>, level: Level, words: &str) {
        if self.events.len() == EVENTS_KEPT {
            self.events.pop_front();
        }
        self.issued += 1;
        let (sequence, words) = (self.issued, inert(words));
        self.events.push_back(Event { sequence, time, latest: time, level, words, count: 1 });
    }
}
