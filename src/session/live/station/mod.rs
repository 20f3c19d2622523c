//! One instrument on one port: its link, capture, monitor and log. It has no thread of its own,
//! so `live`, `record`, `check` and `instrument` each drive it at their own pace.

mod actions;
mod closing;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use color_eyre::Result;

use super::conversation::Conversation;
use super::conversation::utc;
use super::download::DownloadOptions;
use super::exit_summary::shown;
use super::log_file::LogFile;
use super::run_file::{self, Opening};
use super::{LinkState, LiveState};
use crate::health::{Level, LinkStatus, PortCommand};
use crate::instruments::dialogue::{ClearedStart, Consent, Done, InstrumentInfo};
use crate::link::{Address, Capture, Link, LinkCondition, OpenPort};
use crate::model::{Family, Settings};
use crate::monitor::{Monitor, Snapshot};
use crate::shell::shell_word;

/// Without a byte for this long the line is called silent; without a record, unrecognised.
const QUIET: Duration = Duration::from_secs(3);
/// With this much noise and no sample for this long, the baud rate is searched for again.
const NOISE_TO_SEARCH: (u64, Duration) = (200, Duration::from_secs(4));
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
    /// The configuration that it read, for the monitor.
    configuration: Vec<u8>,
    /// The verdict on a download is added to the steps.
    judges_download: bool,
}

pub struct Station {
    port: String,
    link: Link,
    condition: LinkCondition,
    /// The user did not name the capture, so an empty one is removed.
    capture_is_ours: bool,
    monitor: Monitor,
    snapshot: Arc<Snapshot>,
    log_file: LogFile,
    state: LiveState,
    /// Bytes received by each recent moment.
    counts: VecDeque<(Instant, u64)>,
    opened: Instant,
    /// When a byte that was not a reply last came, or listening began.
    last_heard: Instant,
    /// When a sample last came, if one has since the last dialogue.
    last_sample: Option<Instant>,
    clock_ahead_s: Option<f64>,
    /// Consents for a test measurement, to be started if the line proves silent.
    wake_with: Option<Vec<Consent>>,
    talk: Option<Talk>,
    /// The measurement now running is a test that this station started.
    own_test: bool,
    info: Option<InstrumentInfo>,
    outcome: Option<Result<Done, String>>,
    opening: Option<Opening>,
    run: Option<Capture>,
    run_paths: Vec<PathBuf>,
    /// The bytes skipped by the latest sample, until a search for the rate has been asked for.
    skipped_at_sample: Option<u64>,
    /// A scheduled start that has not been put back.
    cleared: Option<ClearedStart>,
    /// The last action deployed it.
    has_deployed: bool,
    /// The faults for which the user declined to deploy it.
    refused_for: Option<String>,
    pub download: DownloadOptions,
    downloaded: Vec<PathBuf>,
    /// Works out the verdict on the files that were downloaded from the monitor.
    judging: Option<JoinHandle<Vec<String>>>,
}

impl Station {
    /// Starts listening and capturing. Nothing is sent.
    pub fn start(open: OpenPort, wiring: &Wiring, settings: Arc<Settings>) -> Result<Self> {
        let address = open.address.clone();
        let capture = wiring.capture.clone().unwrap_or_else(|| dated_name(&address));
        let link = Link::start(open, &capture)?;
        let mut monitor = Monitor::new(address.to_string(), settings);
        let mut station = Self {
            port: address.to_string(),
            condition: link.wire.condition(),
            link,
            capture_is_ours: wiring.capture.is_none(),
            snapshot: Arc::new(monitor.snapshot()),
            monitor,
            log_file: LogFile::beside(&capture),
            state: LiveState { capture, family: wiring.family, ..LiveState::default() },
            counts: VecDeque::new(),
            opened: Instant::now(),
            last_heard: Instant::now(),
            last_sample: None,
            clock_ahead_s: None,
            wake_with: None,
            talk: None,
            own_test: false,
            info: None,
            outcome: None,
            opening: None,
            run: None,
            run_paths: Vec::new(),
            skipped_at_sample: None,
            cleared: None,
            has_deployed: false,
            refused_for: None,
            download: DownloadOptions::default(),
            downloaded: Vec::new(),
            judging: None,
        };
        station.watch_link();
        let words = format!(
            "Listening to {}, capturing to {}",
            station.port,
            shown(&station.state.capture)
        );
        station.note(Level::Info, &words);
        Ok(station)
    }

    /// Takes in what has happened since the last call. A few times a second is enough.
    pub fn poll(&mut self) {
        self.follow_talk();
        let bytes = if self.has_line() { self.link.wire.take_bytes() } else { Vec::new() };
        self.condition = self.link.wire.condition();
        if !bytes.is_empty() {
            self.last_heard = self.condition.last_byte;
        }
        self.watch_link();
        self.take_in(&bytes);
        self.take_snapshot();
        self.state.link = self.link_state();
        self.search_if_noisy();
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
        &self.snapshot
    }

    pub fn state(&self) -> &LiveState {
        &self.state
    }

    pub fn monitor_mut(&mut self) -> &mut Monitor {
        &mut self.monitor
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
        self.log_file.add(level, words);
        self.monitor.health_mut().note(level, words);
    }

    fn port_command(&self) -> PortCommand {
        PortCommand {
            port: shell_word(&self.condition.address.to_string()),
            baud: self.condition.baud.known(),
        }
    }

    /// A power cut or a break can put an instrument at another rate.
    fn search_if_noisy(&mut self) {
        let (bytes, time) = NOISE_TO_SEARCH;
        let has_stopped =
            self.talk.is_none() && self.last_sample.is_some_and(|then| then.elapsed() > time);
        let skipped = self.snapshot.summary.stats.skipped_bytes;
        if self
            .skipped_at_sample
            .take_if(|before| has_stopped && skipped >= *before + bytes)
            .is_some()
        {
            self.link.wire.search_again();
        }
    }

    fn take_in(&mut self, bytes: &[u8]) {
        let Some(mut opening) = self.opening.take_if(|_| self.talk.is_none()) else {
            self.run.iter_mut().for_each(|run| run.write(bytes));
            return self.monitor.feed(bytes);
        };
        opening.add(bytes);
        match opening.data() {
            Some(data) => {
                self.begin_run_file();
                self.take_in(data);
            }
            None => self.opening = Some(opening),
        }
    }

    fn begin_run_file(&mut self) {
        if Capture::is_sink(&self.state.capture) {
            return;
        }
        match run_file::create(&self.state.capture, self.state.family) {
            Ok((path, mut run)) => {
                run.write(self.info.as_ref().map_or(&[], |info| &info.configuration));
                self.note(
                    Level::Info,
                    &format!("Saving this measurement also as {}", shown(&path)),
                );
                self.run = Some(run);
                self.run_paths.push(path);
            }
            Err(error) => self
                .note(Level::Warning, &format!("Only the capture holds this measurement: {error}")),
        }
    }

    fn watch_link(&mut self) {
        for words in self.link.wire.take_news() {
            self.note(Level::Info, &words);
        }
        let LinkCondition { received_bytes, last_byte, lost, baud, disk, address } =
            self.condition.clone();
        self.port = address.to_string();
        let command = Some(self.port_command());
        let now = Instant::now();
        self.counts.retain(|&(then, _)| now - then <= RATE_SPAN);
        self.counts.push_back((now, received_bytes));
        let (then, bytes_then) = self.counts[0];
        self.state.bytes_per_s =
            (received_bytes - bytes_then) as f64 / (now - then).as_secs_f64().max(0.5);
        (self.state.baud, self.state.capture_bytes) = (baud.known(), disk.written_bytes);
        self.state.capture_trouble = disk.error().map(str::to_owned);
        // After a silence the cable may lead to another instrument.
        self.own_test &=
            lost.is_none() && (self.last_sample.is_none() || last_byte.elapsed() < QUIET);
        self.monitor.health_mut().observe_link(LinkStatus {
            utc: utc(),
            local: chrono::Local::now().naive_local().into(),
            silent_s: self.last_heard.elapsed().as_secs_f64(),
            lost,
            baud: baud.known(),
            capture_error: disk.error().map(str::to_owned),
            disk_free_bytes: disk.free_bytes,
            command,
        });
    }

    fn take_snapshot(&mut self) {
        let samples_before = self.snapshot.summary.stats.samples;
        self.snapshot = Arc::new(self.monitor.snapshot());
        self.log_file.copy_new(&self.snapshot.health.events);
        self.state.family = self.snapshot.setup().map(|setup| setup.family).or(self.state.family);
        self.clock_ahead_s = None;
        if self.snapshot.summary.stats.samples > samples_before && self.has_line() {
            self.last_sample = Some(Instant::now());
            self.skipped_at_sample = Some(self.snapshot.summary.stats.skipped_bytes);
            let arrived = utc().plus_seconds(-self.condition.last_byte.elapsed().as_secs_f64());
            self.clock_ahead_s = self.snapshot.now.map(|newest| newest.seconds_since(arrived));
            self.saw_data();
        }
    }

    fn link_state(&self) -> LinkState {
        let LinkCondition { received_bytes, last_byte, lost, baud, .. } = &self.condition;
        let silent = last_byte.elapsed();
        // One record of a profiler can take many seconds on a slow line.
        let has_records = self.last_sample.is_some_and(|then| then.elapsed() < 5 * QUIET);
        match lost {
            Some(reason) => LinkState::Disconnected(reason.clone()),
            None if !self.has_line() => LinkState::Talking,
            None if silent >= QUIET => LinkState::Silent(silent.as_secs_f64()),
            None if has_records => LinkState::Receiving,
            None if *received_bytes == 0
                || self.outcome.is_some() && self.last_sample.is_none() =>
            {
                LinkState::Listening
            }
            None => LinkState::Unrecognised(baud.trying()),
        }
    }
}

fn dated_name(address: &Address) -> PathBuf {
    let stem = format!("eddytop-{}-{}", utc().calendar().format("%Y%m%dT%H%M%SZ"), address.stem());
    let numbered = (2..100).map(|number| format!("{stem}-{number}.raw"));
    let first = format!("{stem}.raw");
    let mut names = [first.clone()].into_iter().chain(numbered).map(PathBuf::from);
    names.find(|path| !path.exists()).unwrap_or(first.into())
}
