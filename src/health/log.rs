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

/// What a repeating entry is about: a kind of event, and which one of that kind.
pub type Topic = (&'static str, usize);

#[derive(Clone, Debug)]
struct LogEntry {
    event: Event,
    topic: Option<Topic>,
    /// The count at some of the repeats, so that a replay can show it as it stood.
    counts: Vec<(Time, u64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Log {
    entries: VecDeque<LogEntry>,
    issued: u64,
}

impl Log {
    pub fn add(&mut self, time: Option<Time>, level: Level, words: &str) {
        self.push(time, level, words, None);
    }

    /// Gives a topic up to `listed` entries, and counts any more on the last of them.
    pub fn count(
        &mut self,
        (topic, listed): (Topic, usize),
        time: Option<Time>,
        level: Level,
        words: impl FnOnce() -> String,
    ) {
        let mut on_topic = self.entries.iter_mut().filter(|entry| entry.topic == Some(topic));
        let Some(LogEntry { event, counts, .. }) = on_topic.nth(listed - 1) else {
            return self.push(time, level, &words(), Some(topic));
        };
        (event.count, event.latest) = (event.count + 1, time);
        let kept_last = counts.last().map_or(0, |&(_, count)| count);
        if event.count > kept_last + kept_last / 16 {
            counts.extend(time.map(|time| (time, event.count)));
        }
    }

    fn push(&mut self, time: Option<Time>, level: Level, words: &str, topic: Option<Topic>) {
        if self.entries.len() == EVENTS_KEPT {
            self.entries.pop_front();
        }
        self.issued += 1;
        let (sequence, words) = (self.issued, inert(words));
        let event = Event { sequence, time, latest: time, level, words, count: 1 };
        self.entries.push_back(LogEntry { event, topic, counts: Vec::new() });
    }

    /// The sequence number of the latest entry.
    pub fn issued(&self) -> u64 {
        self.issued
    }

    pub fn events(&self) -> Vec<Event> {
        self.entries.iter().map(|entry| entry.event.clone()).collect()
    }

    /// The log as it stood then. A count is the last one kept, with its own time.
    pub fn until(&self, until: Time) -> Self {
        let mut entries: Vec<LogEntry> =
            self.entries.iter().filter(|entry| entry.event.time <= Some(until)).cloned().collect();
        // Windows are judged well after their records when reading ahead.
        entries.sort_by_key(|entry| entry.event.time);
        for (sequence, LogEntry { event, counts, .. }) in (1..).zip(&mut entries) {
            event.sequence = sequence;
            if event.latest > Some(until) {
                counts.retain(|&(time, _)| time <= until);
                (event.latest, event.count) =
                    counts.last().map_or((event.time, 1), |&(time, count)| (Some(time), count));
            }
        }
        Self { issued: entries.len() as u64, entries: entries.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(second: u64) -> Time {
        Time::default().plus_seconds(second as f64)
    }

    #[test]
    fn thousands_of_faults_make_one_entry_that_can_be_wound_back() {
        let mut log = Log::default();
        for second in 1..=5000 {
            log.count((("damage", 0), 1), Some(at(second)), Level::Warning, || "damage".into());
        }
        assert_eq!(log.events().iter().map(|event| event.count).collect::<Vec<_>>(), [5000]);
        let then = &log.until(at(1000)).events()[0];
        assert!((940..=1000).contains(&then.count));
        assert_eq!(then.latest, Some(at(then.count)));
    }

    #[test]
    fn stays_bounded_and_inert_while_the_sequence_goes_on() {
        let mut log = Log::default();
        (0..2000).for_each(|second| log.add(Some(at(second)), Level::Info, "\x1b[2J"));
        let events = log.events();
        assert_eq!((events.len(), events[EVENTS_KEPT - 1].sequence), (EVENTS_KEPT, 2000));
        assert_eq!(events[0].words, "?[2J");
    }
}
