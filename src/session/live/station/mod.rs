//! One instrument on one port: its link, capture, monitor and log. It has no thread of its own,
//! so `live`, `record`, `check` and `instrument` each drive it at their own pace.

mod actions;
mod closing;
mod section;
mod watching;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use color_eyre::Result;

use super::alarm_command::AlarmCommand;
use super::conversation::Conversation;
use super::conversation::utc;
use super::download::DownloadOptions;
use super::file_names::FileNames;
use super::known::Known;
use super::log_file::LogFile;
use super::run_file::RunFiles;
use super::{Candidates, LinkState, LiveState, Placing};
use crate::health::{Level, LinkStatus, PortCommand};
use crate::instruments::dialogue::{Consent, Done, Failure};
use crate::link::{Address, Link, LinkChange, LinkCondition, News, OpenPort};
use crate::model::Family;
use crate::model::text::inert_path;
use crate::monitor::{Monitor, Snapshot};
use crate::session::remarks::SharedLog;
use crate::shell::shell_word;

/// Without a byte for this long the line is called silent; without a record, unrecognised.
const QUIET: Duration = Duration::from_secs(3);
const RATE_SPAN: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, Default)]
pub struct Wiring {
    /// Found by listening if not given.
    pub baud: Option<u32>,
    /// A dated file in the current folder if not given.
    pub capture: Option<PathBuf>,
    pub family: Option<Family>,
}

impl Wiring {
    pub fn open(&self, address: &Address) -> Result<OpenPort> {
        OpenPort::open(address, self.baud)
    }
}

struct Talk {
    conversation: Conversation,
    /// The dialogue is taking the bytes that arrive.
    has_line: bool,
    /// The verdict on a download is added to the steps.
    judges_download: bool,
}

pub struct Station {
    port: String,
    link: Link,
    condition: LinkCondition,
    /// Unless the user named the capture. An empty one is then removed.
    names: Option<FileNames>,
    /// The ship's NMEA, if its capture lies beside this one.
    pub ship: Option<Link>,
    placing: Placing,
    results: section::Results,
    alarm_command: Option<AlarmCommand>,
    shared_log: SharedLog,
    known: Known,
    log_file: LogFile,
    state: LiveState,
    /// Bytes received by each recent moment.
    counts: VecDeque<(Instant, u64)>,
    opened: Instant,
    /// When a byte that was not a reply last came, or listening began.
    last_heard: Instant,
    /// Samples have come since the baud rate was last searched for.
    may_search: bool,
    clock_ahead_s: Option<f64>,
    /// Consents for a test measurement, to be started if the line proves silent.
    wake_with: Option<Vec<Consent>>,
    talk: Option<Talk>,
    outcome: Option<Result<Done, Failure>>,
    runs: RunFiles,
    pub download: DownloadOptions,
    pub candidates: Candidates,
    downloaded: Vec<PathBuf>,
    /// Works out the verdict on the files that were downloaded from the monitor.
    judging: Option<JoinHandle<Vec<String>>>,
}

impl Station {
    /// Starts listening and capturing. Nothing is sent.
    pub fn start(open: OpenPort, wiring: &Wiring, placing: Placing) -> Result<Self> {
        let address = open.address.clone();
        let family = wiring.family.or(placing.expected_family());
        let mut names = FileNames::now();
        names.expected.clone_from(&placing.settings().name);
        let capture =
            wiring.capture.clone().unwrap_or_else(|| names.free(&placing.name_or(&address)));
        let link = Link::start(open, &capture)?;
        let (condition, now) = (link.wire.condition(), Instant::now());
        let monitor = Monitor::new(address.to_string(), Arc::clone(placing.settings()));
        let mut station = Self {
            port: address.to_string(),
            known: Known::new(monitor, family, link_status(&condition, now)),
            condition,
            link,
            names: wiring.capture.is_none().then_some(names),
            ship: None,
            placing,
            results: section::Results::default(),
            alarm_command: None,
            shared_log: SharedLog::beside(&capture),
            log_file: LogFile::beside(&capture),
            runs: RunFiles::beside(&capture),
            state: LiveState { capture, family, has_paused: true, ..LiveState::default() },
            counts: VecDeque::new(),
            opened: now,
            last_heard: now,
            may_search: false,
            clock_ahead_s: None,
            wake_with: None,
            talk: None,
            outcome: None,
            download: DownloadOptions::default(),
            candidates: Candidates::default(),
            downloaded: Vec::new(),
            judging: None,
        };
        let words = format!(
            "Listening to {}, capturing to {}",
            station.port,
            inert_path(&station.state.capture)
        );
        station.note_news(News { words, change: Some(LinkChange::Open) });
        if let Some(why) = station.condition.lost.clone() {
            let words = format!("Waiting for {}", station.port);
            station.note_news(News { words, change: Some(LinkChange::Lost(why)) });
        }
        // Those in a log that was there already are about an earlier capture.
        station.shared_log.read_on();
        Ok(station)
    }

    /// Takes in what has happened since the last call. A few times a second is enough.
    pub fn poll(&mut self) {
        self.follow_talk();
        let bytes = if self.has_line() { self.link.wire.take_bytes() } else { Vec::new() };
        let before = std::mem::replace(&mut self.condition, self.link.wire.condition());
        if !bytes.is_empty() {
            self.last_heard = self.condition.last_byte;
        }
        self.link.wire.take_news().into_iter().for_each(|news| self.note_news(news));
        self.take_in(&bytes, before.reopenings != self.condition.reopenings);
        self.log_file.copy_new(&self.known.snapshot.health.events);
        self.update_state();
        self.remember_result();
        self.heed_remarks();
        self.call_for_help();
        if self.may_search && self.known.is_noisy() {
            self.may_search = false;
            self.link.wire.search_again();
        }
        self.wake_if_silent();
    }

    /// Good records came at the last poll, and bytes still arrive and reach the disk.
    pub fn is_steady(&self) -> bool {
        let now = self.link.wire.condition();
        self.state.link == LinkState::Receiving
            && self.clock_ahead_s.is_some()
            && now.lost.is_none()
            && now.disk.error().is_none()
            && now.last_byte.elapsed() < Duration::from_secs(1)
    }

    pub fn snapshot(&self) -> &Arc<Snapshot> {
        &self.known.snapshot
    }

    /// For a verdict on the present: the newest snapshot, with this instrument's events alone.
    pub fn present(&self) -> Arc<Snapshot> {
        self.known.present()
    }

    pub fn state(&self) -> &LiveState {
        &self.state
    }

    pub fn monitor_mut(&mut self) -> &mut Monitor {
        &mut self.known.monitor
    }

    /// The lines added to the event log since the last call.
    pub fn take_log(&mut self) -> Vec<String> {
        self.log_file.take_fresh()
    }

    /// Every byte received so far has reached the disk.
    pub fn capture_is_whole(&self) -> bool {
        self.condition.disk.written_bytes == self.condition.received_bytes
    }

    /// How far ahead of this computer a sample was, if one came in the last poll.
    pub(super) fn clock_ahead_s(&self) -> Option<f64> {
        self.clock_ahead_s
    }

    fn note(&mut self, level: Level, words: &str) {
        let health = self.known.monitor.health_mut();
        health.note(level, words);
        self.log_file.add(health.latest_event(), level, words, None);
    }

    fn note_news(&mut self, News { words, change }: News) {
        let health = self.known.monitor.health_mut();
        match &change {
            Some(LinkChange::Lost(why)) => health.note(Level::Info, &format!("{words}: {why}")),
            _ => health.note(Level::Info, &words),
        }
        self.log_file.add(health.latest_event(), Level::Info, &words, change.as_ref());
    }

    fn take_in(&mut self, bytes: &[u8], was_reopened: bool) {
        let bytes = if self.talk.is_none() { self.runs.data_in(bytes) } else { bytes.into() };
        let link = link_status(&self.condition, self.last_heard);
        let heard = self.known.hear(&bytes, link, was_reopened);
        self.follow_section();
        if let Some(names) = &mut self.names {
            names.hear(&self.known.snapshot);
            if let Some(path) = names.disown(&self.state.capture, &self.condition.address.stem()) {
                self.note(Level::Info, &format!("The capture is now {}", inert_path(&path)));
                self.follow_capture(path);
            }
        }
        if heard.was_broken {
            self.runs.end();
            self.state.progress.retain(|_| self.talk.is_some());
            // Its question was about the instrument that was there.
            self.talk.iter().for_each(|talk| talk.conversation.abandon());
        }
        self.clock_ahead_s = None;
        if !heard.claimed.is_empty() {
            let arrived = utc().plus_seconds(-self.condition.last_byte.elapsed().as_secs_f64());
            self.clock_ahead_s = self.snapshot().now.map(|newest| newest.seconds_since(arrived));
            self.may_search = true;
            self.save_run(&heard.claimed);
        }
    }

    /// It has been renamed, and its log with it if that could be done.
    fn follow_capture(&mut self, path: PathBuf) {
        let log = Some(path.with_added_extension("log")).filter(|log| log.exists());
        (self.state.capture, self.log_file.path) = (path, log.or(self.log_file.path.take()));
    }

    fn save_run(&mut self, bytes: &[u8]) {
        if let Some(names) = &self.names {
            self.runs.capture = names.of(&self.snapshot().name());
        }
        let facts = self.known.facts();
        let configuration = facts.info.as_ref().map_or(&[][..], |info| &info.configuration);
        if let Some((level, words)) = self.runs.write(bytes, facts.family, configuration) {
            self.note(level, &words);
        }
    }

    fn update_state(&mut self) {
        let LinkCondition { received_bytes, baud, disk, address, .. } = &self.condition;
        self.port = address.to_string();
        let now = Instant::now();
        self.counts.retain(|&(then, _)| now - then <= RATE_SPAN);
        self.counts.push_back((now, *received_bytes));
        let (then, bytes_then) = self.counts[0];
        let (link, facts, state) = (self.link_state(), self.known.facts(), &mut self.state);
        state.bytes_per_s =
            (received_bytes - bytes_then) as f64 / (now - then).as_secs_f64().max(0.5);
        (state.link, state.baud, state.capture_bytes) = (link, baud.known(), disk.written_bytes);
        state.capture_trouble = disk.error().map(str::to_owned);
        state.serial = facts.info.as_ref().and_then(|info| Some(info.serial()?.to_owned()));
        state.has_paused = self.known.has_paused();
        (state.instrument, state.family) = (facts.state, facts.family);
        (state.last_heard, state.sheet) = (self.known.last_heard_in_words(), self.known.sheet());
    }

    fn link_state(&self) -> LinkState {
        let LinkCondition { received_bytes, last_byte, lost, baud, .. } = &self.condition;
        let silent = last_byte.elapsed();
        // One record of a profiler can take many seconds on a slow line.
        let last_sample = self.known.facts().last_sample;
        let has_records =
            last_sample.is_some_and(|then| utc().seconds_since(then) < 5.0 * QUIET.as_secs_f64());
        match lost {
            Some(reason) => LinkState::Disconnected(reason.clone()),
            None if !self.has_line() => LinkState::Talking,
            None if silent >= QUIET => LinkState::Silent(silent.as_secs_f64()),
            None if has_records => LinkState::Receiving,
            None if *received_bytes == 0 || self.outcome.is_some() && last_sample.is_none() => {
                LinkState::Listening
            }
            None => LinkState::Unrecognised(baud.trying()),
        }
    }
}

fn port_command(condition: &LinkCondition) -> PortCommand {
    PortCommand { port: shell_word(&condition.address.to_string()), baud: condition.baud.known() }
}

/// A byte that was not a reply came at `last_heard`.
fn link_status(condition: &LinkCondition, last_heard: Instant) -> LinkStatus {
    LinkStatus {
        utc: utc(),
        local: chrono::Local::now().naive_local().into(),
        silent_s: last_heard.elapsed().as_secs_f64(),
        lost: condition.lost.clone(),
        baud: condition.baud.known(),
        is_raw_tcp: condition.address.is_raw_tcp(),
        capture_error: condition.disk.error().map(str::to_owned),
        disk_free_bytes: condition.disk.free_bytes,
        command: Some(port_command(condition)),
    }
}
