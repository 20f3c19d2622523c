//! The event log as a text file beside the capture.

use std::collections::HashSet;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::conversation::utc;
use crate::health::{Event, Level};
use crate::link::{Capture, LinkChange};
use crate::model::text::inert;
use crate::session::remarks::Remark;

/// For a caller that never takes them.
const MAX_FRESH_LINES: usize = 200;

pub struct LogFile {
    /// `None` where there is no file: the events are still on the screen.
    pub path: Option<PathBuf>,
    file: Option<File>,
    /// The numbers of the entries that were written at once, and so are not to be copied.
    written: HashSet<u64>,
    copied_to: u64,
    fresh: Vec<String>,
}

impl LogFile {
    pub fn beside(capture: &Path) -> Self {
        let path = capture.with_added_extension("log");
        let open = || OpenOptions::new().append(true).create(true).open(&path).ok();
        let file = if Capture::is_sink(capture) { None } else { open() };
        Self {
            path: file.is_some().then_some(path),
            file,
            written: HashSet::new(),
            copied_to: 0,
            fresh: Vec::new(),
        }
    }

    /// Writes at once what is entry number `sequence` of the health watch's log.
    pub fn add(&mut self, sequence: u64, level: Level, words: &str, change: Option<&LinkChange>) {
        self.write(level, &(inert(words) + &change.map(LinkChange::mark).unwrap_or_default()));
        self.written.insert(sequence);
    }

    pub fn add_remark(&mut self, sequence: u64, remark: &Remark) {
        self.write(Level::Info, &(remark.words.clone() + &remark.mark()));
        self.written.insert(sequence);
    }

    /// For an entry that a viewer of the capture has written to the file.
    pub fn pass_over(&mut self, sequence: u64, words: &str) {
        self.keep_fresh(log_line(Level::Info, words));
        self.written.insert(sequence);
    }

    pub fn copy_new(&mut self, events: &[Event]) {
        for event in events {
            if event.sequence > self.copied_to && !self.written.contains(&event.sequence) {
                self.write(event.level, &event.in_words());
            }
        }
        self.copied_to = events.iter().map(|event| event.sequence).fold(self.copied_to, u64::max);
        self.written.retain(|&sequence| sequence > self.copied_to);
    }

    /// The final counts of the faults that came more than once.
    pub fn copy_repeats(&mut self, events: &[Event]) {
        for event in events.iter().filter(|event| event.count > 1 && event.level > Level::Info) {
            self.write(event.level, &event.in_words());
        }
    }

    /// The entries since the last call.
    pub fn take_fresh(&mut self) -> Vec<String> {
        std::mem::take(&mut self.fresh)
    }

    fn write(&mut self, level: Level, words: &str) {
        let line = log_line(level, words);
        // A full disk has its own alarm.
        let _ = self.file.as_mut().map(|file| file.write_all(format!("{line}\n").as_bytes()));
        self.keep_fresh(line);
    }

    fn keep_fresh(&mut self, line: String) {
        if self.fresh.len() < MAX_FRESH_LINES {
            self.fresh.push(line);
        }
    }
}

pub fn log_line(level: Level, words: &str) -> String {
    let label = match level {
        Level::Info => "info",
        Level::Warning => "warning",
        Level::Alarm => "ALARM",
    };
    format!("{}Z {label:<7} {words}", utc())
}
