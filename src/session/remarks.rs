//! Notes and acknowledgements in a capture's event log, by which its viewers tell each other.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::live::log_line;
use crate::health::{self, Event, Level};
use crate::link::LinkChange;
use crate::model::Time;
use crate::model::text::inert;
use crate::monitor::{Monitor, MonitorCommand, Snapshot};

/// No inert text holds a tab, so nothing that an instrument says can pass for it.
const MARK: &str = "\tremark=";
const REMARKS_KEPT: usize = 200;
const LONGEST_LINE_BYTES: u64 = 16_384;
/// Two viewers of one capture differ by less than this in their newest record.
const LAG_S: f64 = 3.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remark {
    /// They stand in the line itself.
    #[serde(skip)]
    pub words: String,
    /// On the instrument's clock.
    time: Option<Time>,
    /// Of the newest record that its author had seen. It stands still while no data come.
    newest: Option<Time>,
    /// The kinds of alarm that it acknowledges.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    alarms: Vec<String>,
}

impl Remark {
    /// Gives the monitor a command. Returns the entries that this added to its log for others to
    /// see, with their numbers.
    pub fn obey(monitor: &mut Monitor, command: MonitorCommand) -> Vec<(u64, Self)> {
        use health::Command::{Acknowledge, AcknowledgeAlarms, Withdraw};
        let is_for_alarms = match &command {
            MonitorCommand::Health(AcknowledgeAlarms) => true,
            MonitorCommand::Note(_)
            | MonitorCommand::Health(Acknowledge { .. } | Withdraw { .. }) => false,
            _ => {
                monitor.command(command);
                return Vec::new();
            }
        };
        let (before, latched) =
            (monitor.health_mut().latest_event(), monitor.health_mut().latched());
        monitor.command(command);
        let Snapshot { now: newest, health, .. } = monitor.snapshot();
        let mut open = latched.iter().filter(|(_, alarm)| is_for_alarms && !alarm.acknowledged);
        let remark = |Event { sequence, time, words, .. }| {
            let alarms = open.next().map(|(kind, _)| kind.to_string()).into_iter().collect();
            (sequence, Self { words, time, newest, alarms })
        };
        health.events.into_iter().filter(|event| event.sequence > before).map(remark).collect()
    }

    /// Ends its line of the log.
    pub fn mark(&self) -> String {
        format!("{MARK}{}", serde_json::to_string(self).unwrap_or_default())
    }

    fn marked_in(line: &str) -> Option<Self> {
        let (said, mark) = line.split_once(MARK)?;
        let words = inert(said.split_once("Z info ")?.1.trim_start());
        Some(Self { words, ..serde_json::from_str(mark).ok()? })
    }

    pub fn is_among(&self, events: &[Event]) -> bool {
        let millisecond = |time: Option<Time>| time.map(|it| it.micros().div_euclid(1000));
        events
            .iter()
            .any(|it| it.words == self.words && millisecond(it.time) == millisecond(self.time))
    }

    fn was_made_by(&self, now: Option<Time>) -> bool {
        self.newest <= now.map(|now| now.plus_seconds(LAG_S))
    }

    /// It holds for an alarm that was raised before it was made, and for an outage that has lasted
    /// since. `now` is the time of the monitor's newest record.
    pub fn acknowledge_in(&self, monitor: &mut Monitor, now: Option<Time>) {
        if self.alarms.is_empty() || !self.was_made_by(now) {
            return;
        }
        let is_same_outage = now <= self.newest.map(|newest| newest.plus_seconds(LAG_S));
        monitor.health_mut().acknowledge_where(|kind, alarm| {
            self.alarms.iter().any(|it| it == kind) && (is_same_outage || alarm.since <= self.time)
        });
    }
}

/// Reads the log beside a capture as it grows. It stays open, so the capture may be renamed.
pub struct SharedLog {
    path: PathBuf,
    reader: Option<BufReader<File>>,
    line: Vec<u8>,
    /// The latest is last.
    pub remarks: Vec<Remark>,
    /// Whoever made the capture has closed it.
    pub has_ended: bool,
}

impl SharedLog {
    pub fn beside(capture: &Path) -> Self {
        let path = capture.with_added_extension("log");
        Self { path, reader: None, line: Vec::new(), remarks: Vec::new(), has_ended: false }
    }

    /// Returns the remarks that were added since the last call.
    pub fn read_on(&mut self) -> &[Remark] {
        if self.reader.is_none() && self.path.is_file() {
            self.reader = File::open(&self.path).ok().map(BufReader::new);
        }
        let mut new = 0;
        while let Some(reader) = &mut self.reader
            && reader
                .take(LONGEST_LINE_BYTES)
                .read_until(b'\n', &mut self.line)
                .is_ok_and(|n| n > 0)
        {
            if self.line.ends_with(b"\n") || self.line.len() as u64 >= LONGEST_LINE_BYTES {
                let line = String::from_utf8_lossy(&self.line).trim_end().to_owned();
                self.line.clear();
                if let Some(remark) = Remark::marked_in(&line) {
                    self.remarks.push(remark);
                    self.remarks.drain(..self.remarks.len().saturating_sub(REMARKS_KEPT));
                    new += 1;
                } else if let Some(change) = LinkChange::marked_in(&line) {
                    self.has_ended = change == LinkChange::Closed;
                }
            }
        }
        &self.remarks[self.remarks.len().saturating_sub(new)..]
    }

    /// Never makes a log. One write, so that the line is not mixed with another writer's.
    pub fn add(&self, remark: &Remark) -> io::Result<()> {
        let line = log_line(Level::Info, &remark.words) + &remark.mark() + "\n";
        OpenOptions::new().append(true).open(&self.path)?.write_all(line.as_bytes())
    }

    /// A replay's log is made anew at each seek, so the remarks are added to each snapshot.
    pub fn show_in(&self, snapshot: &mut Snapshot) {
        let events = &mut snapshot.health.events;
        for remark in self.remarks.iter().filter(|it| it.was_made_by(snapshot.now)) {
            if !remark.is_among(events) {
                let Remark { time, ref words, .. } = *remark;
                let at = events.iter().rposition(|it| it.time <= time).map_or(0, |at| at + 1);
                let (level, words) = (Level::Info, words.clone());
                events
                    .insert(at, Event { sequence: 0, time, latest: time, level, words, count: 1 });
            }
        }
    }
}
