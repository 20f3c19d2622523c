//! One instrument's records to snapshots.

use std::sync::Arc;
use std::time::Instant;

use super::contact::{ASSUMED_SETUP, Contact};
use super::pace::{Pace, Shown};
use super::points::points;
use super::rolling::{Rolling, wants};
use super::{Archive, Channel, Extent, Observer, ResumeState, Selection, ShipFeed, Snapshot};
use crate::analysis::pair::Live;
use crate::analysis::{ClockOffset, Comparison, Signals};
use crate::health::{self, HealthMonitor};
use crate::instruments::new_decoder;
use crate::instruments::{Decoder, driver};
use crate::methods::point::motion::settling_s;
use crate::model::{DecodeStats, NoCorrection, OutputFrame, Record, Settings};
use crate::pipeline::{Cutter, FIRST_SPECTRUM_S, Grain, Job, Platform, Wants, assumptions};

#[derive(Clone, Debug)]
pub enum MonitorCommand {
    Select(Selection),
    Show(Shown),
    Health(health::Command),
    /// The user's own words, for the event log.
    Note(String),
}

pub struct Monitor {
    source: String,
    pub(super) settings: Arc<Settings>,
    /// A live monitor decodes for itself and keeps its own archive; a replay's is given both.
    pub(super) decoder: Option<Decoder>,
    pub(super) contact: Contact,
    pub(super) observer: Observer,
    pub(super) cutter: Cutter,
    jobs: Vec<Job>,
    pub(super) archive: Arc<Archive>,
    /// This profiler's own bottom track, or the one that aids this Vector.
    pub(super) platform: Platform,
    ship_feed: Option<ShipFeed>,
    clock_offset: Option<(f64, String)>,
    comparisons: Vec<Arc<Comparison>>,
    selection: Option<Selection>,
    pub(super) rolling: Rolling,
    /// Data have arrived since the rolling results were worked out.
    outdated: bool,
    pace: Pace,
}

/// Only a whole record has a principal axis. The screens name the frame that is shown.
fn for_live(mut settings: Arc<Settings>) -> Arc<Settings> {
    let windows = &settings.windows;
    if windows.frame == Some(OutputFrame::Principal) && windows.principal_heading_deg.is_none() {
        Arc::make_mut(&mut settings).windows.frame = None;
    }
    settings
}

impl Monitor {
    /// For a live instrument. `source` is its port, as safe text.
    pub fn new(source: String, settings: Arc<Settings>) -> Self {
        let settings = for_live(settings);
        Self {
            decoder: Some(new_decoder(settings.profiler.series)),
            pace: Pace::new(true),
            ..Self::for_replay(source, settings)
        }
    }

    pub fn for_replay(source: String, settings: Arc<Settings>) -> Self {
        Self {
            source,
            decoder: None,
            contact: Contact::default(),
            observer: Observer::new(&settings),
            cutter: Cutter::new(Arc::clone(&settings), Grain::Live),
            archive: Arc::new(Archive::new(&settings)),
            settings,
            jobs: Vec::new(),
            comparisons: Vec::new(),
            platform: Platform::default(),
            ship_feed: None,
            clock_offset: None,
            selection: None,
            rolling: Rolling::default(),
            outdated: false,
            pace: Pace::new(false),
        }
    }

    /// The state at the end of a scan, with all that it kept in the archive.
    pub fn after_scan(source: String, scan: super::Scan) -> Snapshot {
        let summary = scan.batch.summary();
        let mut monitor = Self {
            observer: scan.observer,
            archive: scan.archive,
            rolling: scan.last,
            ..Self::for_replay(source, Arc::clone(scan.batch.settings()))
        };
        monitor.set_decode_stats(&summary.stats);
        // The clock may have stepped back, so the last record need not be the latest.
        let step_s = summary.rate_hz().map_or(1.0, f64::recip);
        Snapshot {
            now: scan.kept_span.map(|(_, last)| last.plus_seconds(step_s)),
            ..monitor.snapshot()
        }
    }

    /// For a live instrument. Its figures begin again, unless only its name has changed.
    pub fn change_settings(&mut self, settings: Arc<Settings>) {
        let before = std::mem::replace(&mut self.settings, for_live(settings));
        let settings = Arc::clone(&self.settings);
        if *settings == (Settings { name: settings.name.clone(), ..Settings::clone(&before) }) {
            return;
        }
        if settings.profiler.series != before.profiler.series {
            let decoder = new_decoder(settings.profiler.series);
            self.decoder = Some(decoder.rejoined(self.contact.fed_bytes));
        }
        self.archive = Arc::new(Archive::new(&settings));
        (self.cutter, self.rolling) = (Cutter::new(settings, Grain::Live), Rolling::default());
        if let Some(setup) = self.observer.summary().setup.clone() {
            self.cutter.push(Record::Setup(setup), &mut self.jobs);
        }
        self.pace.hurry();
    }

    /// Of the mean horizontal velocity over the latest `seconds`; a profiler's in the chosen cell.
    pub fn mean_speed_m_s(&mut self, seconds: f64) -> Option<f64> {
        let (summary, cell) = (self.observer.summary(), self.selection().cell);
        let (from, setup) = (summary.end?.plus_seconds(-seconds), summary.setup.clone()?);
        let mut job = self.cutter.after(from).or_else(|| self.cutter.latest())?;
        job.aid_with(&self.platform);
        let is_profiler = setup.family.is_profiler();
        let samples = is_profiler.then_some(OutputFrame::Earth);
        let chunk = job.run(Wants { windows: is_profiler, samples });
        let mut means = [Extent::EMPTY; 2];
        for point in points(&chunk, Some(cell)).filter(|point| point.time >= from) {
            (0..2).for_each(|axis| means[axis].add(point.get(Channel::Corrected(axis))));
        }
        Some(f64::from(means[0].mean().hypot(means[1].mean()))).filter(|speed| speed.is_finite())
    }

    pub fn follow_ship(&mut self, feed: ShipFeed) {
        self.ship_feed = Some(feed);
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        if let Some((level, words)) = self.ship_feed.as_mut().and_then(ShipFeed::poll) {
            self.observer.health.note(level, &words);
        }
        self.contact.fed_bytes += bytes.len() as u64;
        self.decode(|decoder, records| decoder.feed(bytes, records));
    }

    /// The bytes break off here, as when the port is lost or the instrument is stopped.
    pub fn end_stream(&mut self) {
        self.decode(Decoder::finish);
    }

    fn decode(&mut self, step: impl FnOnce(&mut Decoder, &mut Vec<Record>)) {
        let Some(decoder) = &mut self.decoder else { return };
        let mut records = Vec::new();
        step(decoder, &mut records);
        records.into_iter().for_each(|record| self.observe(record));
    }

    pub fn observe(&mut self, mut record: Record) {
        if let (Some(feed), Record::Ping(ping)) = (&mut self.ship_feed, &mut record) {
            feed.add_to(ping);
        }
        let assumed = match &record {
            Record::Setup(setup) => self.heed_setup(setup),
            _ => None,
        };
        if let Some(gap) = self.observer.observe(&record).filter(|_| self.decoder.is_some()) {
            Arc::make_mut(&mut self.archive).add_gap(gap);
        }
        if let Some(assumed) = assumed {
            self.observer.state.summary.setup = Some(Arc::clone(&assumed));
            record = Record::Setup(assumed);
        }
        self.platform.observe(&record);
        match &record {
            Record::Ping(ping) => {
                self.platform
                    .forget_before(ping.time.plus_seconds(-Self::run_in_s(&self.settings)));
                (self.outdated, self.contact.samples) = (true, self.contact.samples + 1);
            }
            Record::Sample(_) => {
                (self.outdated, self.contact.samples) = (true, self.contact.samples + 1)
            }
            _ => {}
        }
        self.cutter.push(record, &mut self.jobs);
        while let Some(mut job) = self.jobs.pop() {
            let keeps_archive = self.decoder.is_some() && !self.pace.is_unwatched;
            if let Some(setup) = self.observer.summary().setup.as_ref().filter(|_| keeps_archive) {
                job.aid_with(&self.platform);
                Arc::make_mut(&mut self.archive).add(job.run(wants(setup, &self.settings)));
            }
        }
    }

    /// How far back the records that decide a snapshot reach.
    pub fn run_in_s(settings: &Settings) -> f64 {
        settings.windows.length_s + 2.0 * Cutter::margin_s(settings) + 10.0
    }

    /// Forgets the records so far, and goes on from another place in a recording.
    pub fn resume(&mut self, state: ResumeState) {
        self.cutter = Cutter::new(Arc::clone(&self.settings), Grain::Live);
        (self.platform, self.rolling) = (Platform::default(), Rolling::default());
        if let Some(setup) = state.summary.setup.clone().map(Record::Setup) {
            self.platform.observe(&setup);
            self.cutter.push(setup, &mut self.jobs);
        }
        self.observer = Observer::resume(&self.settings, state);
        self.pace.hurry();
    }

    pub fn set_archive(&mut self, archive: Arc<Archive>) {
        self.archive = archive;
    }

    pub fn set_decode_stats(&mut self, stats: &DecodeStats) {
        self.observer.state.summary.stats.clone_from(stats);
    }

    /// Seconds that put this instrument on the first one's clock, and how that was found.
    pub fn set_clock_offset(&mut self, offset: Option<(f64, String)>) {
        self.clock_offset = offset;
    }

    pub fn set_comparisons(&mut self, comparisons: Vec<Arc<Comparison>>) {
        self.comparisons = comparisons;
    }

    /// Compares live instruments by their latest minutes. This takes as long as a refresh of each.
    /// `offsets` holds one for each, kept from call to call, and is given those that are found.
    pub fn compare(monitors: &mut [&mut Self], offsets: &mut [Option<ClockOffset>]) {
        let signals_of = |monitor: &mut &mut Self| {
            let chunk = monitor.cutter.latest().map(|job| job.run(Signals::WANTS));
            chunk.map(|chunk| Signals::of(&chunk, &monitor.settings)).unwrap_or_default()
        };
        let signals: Vec<Signals> = monitors.iter_mut().map(signals_of).collect();
        let instruments: Vec<Live> = monitors
            .iter()
            .zip(&signals)
            .map(|(monitor, signals)| {
                let setup = monitor.observer.state.summary.setup.as_deref();
                Live { name: &monitor.source, setup, settings: &monitor.settings, signals }
            })
            .collect();
        let comparisons: Vec<_> =
            Live::compare(&instruments, offsets).into_iter().map(Arc::new).collect();
        monitors.iter_mut().for_each(|monitor| monitor.set_comparisons(comparisons.clone()));
    }

    /// A profiler's latest bottom track.
    pub fn platform(&self) -> &Platform {
        &self.platform
    }

    /// Gives a Vector the bottom track of a profiler on its platform, on the Vector's clock.
    pub fn aid_with(&mut self, platform: Platform) {
        self.platform = platform;
    }

    pub fn health_mut(&mut self) -> &mut HealthMonitor {
        &mut self.observer.health
    }

    pub fn command(&mut self, command: MonitorCommand) {
        match command {
            MonitorCommand::Select(selection) => {
                (self.selection, self.outdated) = (Some(selection), true);
                self.pace.hurry();
            }
            MonitorCommand::Show(shown) => {
                self.pace.shown = shown;
                if shown.samples || shown.figures {
                    self.pace.hurry();
                }
            }
            MonitorCommand::Health(command) => self.observer.health.command(command),
            MonitorCommand::Note(text) => {
                self.observer.health.note(health::Level::Info, &format!("note: {text}"))
            }
        }
    }

    /// For a capture with no screen: only the alarms are kept up.
    pub fn leave_unwatched(&mut self) {
        (self.pace.shown, self.pace.is_unwatched) = (Shown::NOTHING, true);
    }

    pub fn shown(&self) -> Shown {
        self.pace.shown
    }

    /// A replay is live while it follows the end of a capture.
    pub fn set_live(&mut self, is_live: bool) {
        if std::mem::replace(&mut self.pace.is_live, is_live) != is_live {
            self.pace.hurry();
        }
    }

    /// A later snapshot would show more, even with no more records.
    pub fn is_outdated(&self) -> bool {
        self.outdated
    }

    /// Cheap enough to call several times a second: the rolling results keep their own pace.
    pub fn snapshot(&mut self) -> Snapshot {
        if self.outdated && self.pace.is_due(Instant::now()) {
            self.refresh_with(self.pace.wants_figures(Instant::now()));
        } else if self.outdated && self.pace.shown.samples && self.can_extend() {
            self.extend();
        }
        if let Some(decoder) = &self.decoder {
            let stats = &mut self.observer.state.summary.stats;
            stats.clone_from(decoder.stats());
            stats.skipped_bytes = decoder.skipped_bytes();
        }
        let ResumeState { summary, burst, probe_check, to_earth, .. } = self.observer.state.clone();
        let (settings, rolling, setup) =
            (&self.settings, self.rolling.clone(), summary.setup.as_deref());
        let recent_span = rolling.recent.first().map(|point| point.time).zip(rolling.end());
        let is_point = setup.is_some_and(|setup| setup.family.is_point());
        let corrects = is_point && rolling.uncorrected.is_none();
        let filled_s = recent_span.map_or(0.0, |(first, last)| last.seconds_since(first));
        let has_spectra =
            rolling.window.as_ref().is_some_and(|window| window.detail.spectra.is_some());
        let mut assumptions = setup
            .map_or_else(Vec::new, |setup| assumptions(setup, summary.imu.is_some(), settings));
        assumptions.extend(self.contact.assumed.as_ref().map(|_| ASSUMED_SETUP.into()));
        Snapshot {
            source: self.source.clone(),
            settings: Arc::clone(settings),
            assumptions,
            refusal: self
                .decoder
                .as_ref()
                .and_then(Decoder::refusal)
                .map(crate::advice::explain_refusal),
            clock_offset: self.clock_offset.clone(),
            // System records may go on after the velocity stops.
            now: summary.end.max(summary.last_status.map(|status| status.time)),
            conditions: setup
                .zip(summary.last_status)
                .map_or_else(Vec::new, |(setup, status)| driver(setup.family).conditions(&status)),
            burst,
            probe_check,
            to_earth,
            axes: self.axes(),
            uncorrected: rolling.uncorrected,
            recent: rolling.recent,
            newest: rolling.newest,
            provisional_from: recent_span
                .filter(|_| corrects)
                .map(|(_, last)| last.plus_seconds(-settling_s(&settings.motion))),
            rolling: rolling.window,
            spectra_in_s: Some(FIRST_SPECTRUM_S - filled_s)
                .filter(|&wait_s| is_point && !has_spectra && wait_s > 0.0),
            selection: self.selection(),
            pings: rolling.pings,
            profiles: rolling.profiles,
            rolling_profile: rolling.profile_window,
            beam_spectrum: rolling.beam_spectrum,
            archive: Arc::clone(&self.archive),
            comparisons: self.comparisons.clone(),
            health: self.observer.health.report(&summary.stats),
            summary,
        }
    }

    /// Works out the rolling results now.
    #[cfg(any(test, feature = "internals"))]
    pub fn refresh(&mut self) {
        self.refresh_with(true);
    }

    fn refresh_with(&mut self, figures: bool) {
        let began = Instant::now();
        self.outdated = false;
        let Some((mut job, setup)) =
            self.cutter.latest().zip(self.observer.state.summary.setup.as_ref())
        else {
            return;
        };
        // A profiler's samples take their reference from the window.
        let windows = figures || setup.family.is_profiler();
        job.aid_with(&self.platform);
        let chunk = job.run(Wants { windows, ..wants(setup, &self.settings) });
        let earlier = std::mem::take(&mut self.rolling).window;
        self.rolling = Rolling::of(chunk, self.selection(), &self.settings);
        match &self.rolling.window {
            Some(window) => self.observer.health.observe_window(window),
            None if !windows => (self.rolling.window, self.outdated) = (earlier, true),
            None => {}
        }
        self.pace.refreshed(began, windows, self.can_extend());
        let filled_s = self.rolling.window.as_ref().map(|it| it.end.seconds_since(it.start));
        if let Some(filled_s) = filled_s.filter(|&s| s < 0.9 * self.settings.windows.length_s) {
            self.pace.judge_within(filled_s.max(0.0) / 2.0);
        }
    }

    /// Not in the frame of the flow, which only a whole window gives.
    fn can_extend(&self) -> bool {
        let is_point =
            self.observer.summary().setup.as_ref().is_some_and(|it| it.family.is_point());
        self.pace.is_live && is_point && self.settings.windows.frame != Some(OutputFrame::Flow)
    }

    /// Adds the samples that have come since, at a small part of the cost of a refresh.
    pub(super) fn extend(&mut self) {
        let shown_to = self.rolling.end();
        if shown_to == self.observer.summary().end {
            return;
        }
        let Some(mut job) = shown_to.and_then(|time| self.cutter.after(time)) else {
            // A new run has begun.
            return self.refresh_with(true);
        };
        job.aid_with(&self.platform);
        let chunk = job.run(Wants { windows: false, samples: self.settings.windows.frame });
        Arc::make_mut(&mut self.rolling.newest).extend(points(&chunk, None));
    }

    /// Until the user chooses: a cell near the head, where the echo is good, and the vertical beam.
    fn selection(&self) -> Selection {
        let profiler =
            self.observer.state.summary.setup.as_ref().and_then(|setup| setup.profiler.as_ref());
        let Some((layout, vertical)) =
            profiler.and_then(|p| Some((p.layout.as_ref()?, p.vertical_beam)))
        else {
            return self.selection.unwrap_or_default();
        };
        let cells = layout.cells.count;
        let chosen = self
            .selection
            .unwrap_or(Selection { cell: (cells / 4).min(4), beam: if vertical { 4 } else { 0 } });
        let beams = || layout.beams_on().chain(vertical.then_some(4));
        Selection {
            cell: chosen.cell.min(cells.saturating_sub(1)),
            beam: beams().find(|&beam| beam >= chosen.beam).or(beams().last()).unwrap_or(0),
        }
    }

    fn axes(&self) -> [&'static str; 3] {
        let Some(setup) = &self.observer.summary().setup else {
            return OutputFrame::Earth.axes(None);
        };
        let no_earth = self.rolling.uncorrected.is_some_and(NoCorrection::blocks_earth_frame);
        let unasked = if no_earth { OutputFrame::Recorded } else { OutputFrame::Earth };
        wants(setup, &self.settings)
            .samples
            .unwrap_or(unasked)
            .axes(Some(setup.recorded_frame(&self.settings)))
    }
}
