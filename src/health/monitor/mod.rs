//! Follows one instrument's records, and answers with a report.

mod carry_on;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::alarms::Alarms;
use super::beams::EchoQuality;
use super::bench_tests::{BenchTests, Movement};
use super::instrument_view::InstrumentView;
use super::log::Log;
use super::second_stats::{Losses, SecondStats};
use super::{
    Command, DialogueResults, Grade, Level, LinkStatus, Medium, Report, budget, checks, qartod,
};
use crate::instruments::driver;
use crate::methods::point::head_position::HeadFit;
use crate::methods::water;
use crate::model::time::duration_in_words;
use crate::model::{
    AnyWindow, Damage, DecodeStats, PointWindow, Record, Settings, Setup, Status, Time,
};

/// The gauges show the mean of this many seconds.
const GAUGE_SPAN_S: u32 = 3;
/// Entries that a kind of event gets in the log before it is only counted.
const LISTED: usize = 5;

/// What a watch has counted since the start of the record.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    losses: Losses,
    sampled_s: f64,
}

#[derive(Clone, Debug)]
pub struct HealthMonitor {
    view: InstrumentView,
    log: Log,
    alarms: Alarms,
    bench: BenchTests,
    /// By item: the reason, and the grade that was accepted.
    acknowledged: BTreeMap<String, (String, Grade)>,
    /// The times that the open digest takes.
    second: std::ops::Range<Time>,
    /// Counts only if samples carry on after it: an instrument's replies are not records either.
    suspect_damage: Vec<Damage>,
    /// A dialogue or a header explains a gap or stray bytes before the next sample.
    interrupted: bool,
    /// The faults in the latest status.
    faults: Vec<String>,
    /// As last logged.
    medium: Medium,
}

impl HealthMonitor {
    pub fn new(settings: Arc<Settings>) -> Self {
        Self {
            alarms: Alarms::new(&settings.limits),
            view: InstrumentView::new(settings),
            log: Log::default(),
            bench: BenchTests::default(),
            acknowledged: BTreeMap::new(),
            second: Time::MIN..Time::MIN,
            suspect_damage: Vec::new(),
            interrupted: true,
            faults: Vec::new(),
            medium: Medium::Unknown,
        }
    }

    pub fn totals(&self) -> Totals {
        let mut losses = self.view.recent.losses_ever;
        losses.add(self.view.recent.open.losses());
        Totals { losses, sampled_s: self.view.sampled_s() }
    }

    /// For a watch that joins a record midway, so that earlier damage is not forgotten.
    pub fn count_from(&mut self, earlier: Totals) {
        self.view.recent.losses_ever = earlier.losses;
        self.view.sampled_before_s = earlier.sampled_s;
    }

    #[inline]
    pub fn observe(&mut self, record: &Record) {
        match record {
            Record::Sample(sample) => {
                self.step_to(sample.time, sample.lost_before);
                let view = &mut self.view;
                view.recent.open.add_sample(sample);
                if let Some(setup) = &view.setup {
                    view.recent.open.add_echo(Some(water::sample_has_echo(
                        sample,
                        setup,
                        &view.settings,
                    )));
                    view.timeline.observe(sample, setup, &view.settings);
                }
                if let Some(imu) = &sample.imu {
                    self.view.imu = Some(imu.kind);
                }
                if self.bench.is_running() {
                    self.bench.observe(Movement::of_sample(sample), &self.view, &mut self.log);
                }
            }
            Record::Ping(ping) => {
                self.step_to(ping.time, ping.lost_before);
                let view = &mut self.view;
                view.recent.open.add_ping(ping, view.settings.limits.near_cells);
                view.recent.open.add_echo(water::ping_has_echo(ping, &view.settings));
                if let Some(setup) = &view.setup {
                    view.timeline.observe(&**ping, setup, &view.settings);
                }
                if !self.view.layout.as_ref().is_some_and(|old| Arc::ptr_eq(old, &ping.layout)) {
                    self.view.layout = Some(Arc::clone(&ping.layout));
                }
                if self.bench.is_running() {
                    self.bench.observe(Movement::of_ping(ping), &self.view, &mut self.log);
                }
            }
            Record::Status(status) => self.observe_status(status),
            Record::Setup(setup) => self.observe_setup(setup),
            Record::BurstStart(header) => {
                self.view.sampling.announce_burst(header.time, header.samples);
                self.view.header = Some(*header);
                self.suspect_damage.clear();
            }
            Record::ProbeCheck(check) => self.view.probe_check = Some(Arc::clone(check)),
            Record::Damage(damage) => self.observe_damage(damage),
        }
    }

    /// The rolling window about once a second, or each settled window when reading ahead.
    pub fn observe_window(&mut self, window: &PointWindow) {
        self.alarms.judge_window(window, &self.view, &mut self.log);
    }

    /// Each settled window of a recording, once.
    pub fn count_window(&mut self, window: AnyWindow) {
        self.view.water.add_window(window);
    }

    pub fn observe_link(&mut self, facts: LinkStatus) {
        self.view.observe_link(facts);
        self.alarms.judge_link(&self.view, &mut self.log);
    }

    pub fn observe_readings(&mut self, readings: DialogueResults) {
        self.interrupted |= readings.mode.is_some();
        self.view.observe_readings(readings);
        self.alarms.judge_mode(&self.view, &mut self.log);
    }

    /// Adds an entry to the event log.
    pub fn note(&mut self, level: Level, words: &str) {
        self.log.add(self.view.now(), level, words);
    }

    pub fn command(&mut self, command: Command) {
        match command {
            Command::AcknowledgeAlarms => {
                for words in self.alarms.acknowledge() {
                    self.note(Level::Info, &format!("alarm acknowledged: {words}"));
                }
            }
            Command::Acknowledge { item, reason } => {
                let mut checklist = self.report(&DecodeStats::default()).checklist;
                match checklist.acknowledge(&item, &reason) {
                    Ok(grade) => {
                        let words = format!("{item} ({}) acknowledged: {reason}", grade.name());
                        self.note(Level::Info, &words);
                        self.acknowledged.insert(item, (reason, grade));
                    }
                    Err(why) => self.note(Level::Info, &why),
                }
            }
            Command::Withdraw { item } => {
                if self.acknowledged.remove(&item).is_some() {
                    self.note(Level::Info, &format!("acknowledgement of {item} withdrawn"));
                }
            }
            Command::Plan(settings) => {
                self.view.settings = settings;
                self.note(Level::Info, "the plan was typed in");
            }
            Command::StartBench(kind) => self.bench.start(kind),
            Command::StopBench => self.bench.stop(),
        }
    }

    /// Lets a fit to a whole recording stand for the swing test.
    pub fn adopt_head_fit(&mut self, fit: &HeadFit) {
        self.bench.adopt_head_fit(fit, &self.view);
    }

    /// A recording has been read to its end, so its last record is where the data stopped.
    pub fn finish(&mut self) {
        self.close_second(self.second.end);
        self.view.finished = true;
    }

    /// After a seek, and after the records just before `until`: takes the log, latched alarms and
    /// budget history of a watch that read the whole record, as they stood then.
    pub fn adopt_past(&mut self, whole: &Self, until: Time) {
        if whole.view.latest() < Some(until) && !whole.view.finished {
            // It has not read that far, so this watch knows the present better.
            return self.view.history.precede_with(&whole.view.history);
        }
        self.log = whole.log.until(until);
        self.alarms.adopt_past(&whole.alarms, until);
        self.view.history.precede_with(&whole.view.history);
        self.view.sampling.bursts = self.view.history.bursts_before(&whole.view.history);
        self.view.finished = whole.view.finished && whole.view.latest() <= Some(until);
        self.adopt_whole_record(whole);
        if self.view.header.is_none() && whole.view.sampling.burst_plan().is_none() {
            // A continuous record measures its noise and checks its probe once, at the start.
            self.view.header = whole.view.header;
            self.view.probe_check.clone_from(&whole.view.probe_check);
        }
    }

    /// At the end of a record: takes what only a watch of all of it can know, for the verdict.
    pub fn adopt_whole_record(&mut self, whole: &Self) {
        let (view, whole) = (&mut self.view, &whole.view);
        if view.finished && whole.finished {
            (view.water, view.faults) = (whole.water.clone(), whole.faults.clone());
            (view.statuses, view.steps_back) = (whole.statuses, whole.steps_back);
            view.timeline = whole.timeline.clone();
        }
    }

    /// When alarms were raised, in order.
    pub fn alarm_times(&self) -> Vec<Time> {
        self.alarms.times()
    }

    pub fn report(&self, stats: &DecodeStats) -> Report {
        let view = &self.view;
        let latest = view.recent.latest(GAUGE_SPAN_S);
        let echoes = EchoQuality::of(&latest, view);
        let beams = echoes.gauges(view);
        let (battery, memory) = (budget::battery(view), budget::memory(view));
        let bench = self.bench.tests(view);
        let mut checklist = checks::checklist(view, stats, [&battery, &memory], &bench);
        for (item, (reason, accepted)) in &self.acknowledged {
            // What has become worse since must be looked at again.
            if checklist.checks.iter().any(|c| c.name == item && c.status <= *accepted) {
                let _ = checklist.acknowledge(item, reason);
            }
        }
        Report {
            alarms: self.alarms.shown(),
            rings: self.alarms.rings,
            events: self.log.events(),
            medium: echoes.medium,
            clock_ahead_s: view.clock_ahead_of_utc_s().map(|(ahead_s, _)| ahead_s),
            qartod: qartod::tests(view, &latest, echoes.medium, &beams, &checklist),
            beams,
            checklist,
            bench,
            battery,
            memory,
            stored: view.stored(),
            settings: Arc::clone(&view.settings),
        }
    }

    #[inline]
    fn step_to(&mut self, time: Time, lost: u8) {
        if !self.second.contains(&time) {
            self.close_second(time);
        }
        let gap_s = self.view.sampling.step_to(time, lost);
        if gap_s.is_some() || lost > 0 || self.interrupted || !self.suspect_damage.is_empty() {
            self.note_losses(time, gap_s, lost);
        }
    }

    #[cold]
    fn note_losses(&mut self, time: Time, gap_s: Option<f64>, lost: u8) {
        let damage = std::mem::take(&mut self.suspect_damage);
        if std::mem::take(&mut self.interrupted) {
            return;
        }
        let mut count = |topic, listed, words: &dyn Fn() -> String| {
            self.log.count(((topic, 0), listed), Some(time), Level::Warning, words);
        };
        for place in &damage {
            count("damage", 1, &|| format!("damaged bytes skipped at byte {}", place.offset));
        }
        if lost > 0 {
            count("lost", 1, &|| "the sample counter jumped: samples lost".into());
        }
        match gap_s {
            Some(gap_s) if gap_s > 0.0 => {
                self.view.water.leave_out(gap_s);
                count("gap", LISTED, &|| format!("gap of {}", duration_in_words(gap_s)));
            }
            Some(gap_s) => {
                count("step", LISTED, &|| {
                    format!("the clock stepped back by {}", duration_in_words(-gap_s))
                });
                self.view.steps_back.get_or_insert((time.plus_seconds(-gap_s), time));
            }
            None => {}
        }
        self.view.recent.open.lost += u32::from(lost);
        self.view.recent.open.damaged += damage.len() as u32;
    }

    fn close_second(&mut self, next: Time) {
        let start =
            std::mem::replace(&mut self.second, next..Time::from_micros(next.micros() + 1_000_000))
                .start;
        if self.view.recent.open.samples == 0 {
            return;
        }
        let second = self.view.recent.close(self.view.settings.limits.check_span_s);
        let echoes = EchoQuality::of(&second, &self.view);
        let (medium, seconds) = self.view.recent.steady;
        let steady_s = if medium == echoes.medium { seconds.saturating_add(1) } else { 1 };
        self.view.recent.steady = (echoes.medium, steady_s);
        self.count_time_in_water(&second, &echoes, start, next);
        let (view, log) = (&self.view, &mut self.log);
        self.alarms.judge_second(&second, &echoes, view, log);
        self.bench.observe_second(&second, &echoes, view, log);
        let lasting = steady_s >= view.limits().alarm_clear_s || self.medium == Medium::Unknown;
        if lasting && echoes.medium != self.medium && echoes.medium != Medium::Unknown {
            self.medium = echoes.medium;
            let words = if self.medium == Medium::Air { "in air: no echo" } else { "in water" };
            let topic = ("medium", self.medium as usize);
            log.count((topic, LISTED), view.latest(), Level::Info, || words.into());
        }
    }

    fn count_time_in_water(
        &mut self,
        second: &SecondStats,
        echoes: &EchoQuality,
        start: Time,
        next: Time,
    ) {
        /// From one second to the next.
        const SWING_DEG: f64 = 1.0;
        let view = &mut self.view;
        let is_wet = |setup: &Arc<Setup>| {
            view.timeline.is_wet(echoes.pressure_dbar, second.has_echo(), setup, &view.settings)
        };
        view.water.add(second, view.setup.as_ref().and_then(is_wet) == Some(true), start, next);
        if !view.water.is_wet {
            return;
        }
        let dead = echoes.silent_beam(view).map(|(beam, _)| beam - 1);
        let (tilt_deg, limit_deg) = (second.tilt_deg(), view.limits().max_tilt_deg);
        let (water, is_steady) = (&mut view.water, !view.timeline.is_changing_depth());
        dead.into_iter().for_each(|beam| water.dead[beam].add_if(true, start));
        let is_poor = second.has_echo() == Some(false) || echoes.poorly_correlated().is_some();
        water.poor_echo.add_if(dead.is_none() && is_poor, start);
        let turned_deg = (tilt_deg - std::mem::replace(&mut water.latest_tilt_deg, tilt_deg)).abs();
        water.steady.add_if(is_steady, start);
        water.tilted.add_if(is_steady && tilt_deg > limit_deg, start);
        water.swinging.add_if(is_steady && turned_deg > SWING_DEG, start);
    }

    fn observe_status(&mut self, status: &Status) {
        let view = &mut self.view;
        let bits = |status: &Status| (status.error_bits, status.status_bits);
        if view.status.as_ref().map(bits) != Some(bits(status))
            && let Some(family) = view.family()
        {
            let faults = driver(family).conditions(status).into_iter().filter(|c| c.is_fault);
            self.faults = faults.map(|fault| fault.words).collect();
        }
        for fault in &self.faults {
            view.faults.retain(|(words, _)| words != fault);
            view.faults.truncate(LISTED);
            view.faults.insert(0, (fault.clone(), status.time));
        }
        view.status = Some(*status);
        view.statuses = (view.statuses.0 + 1, view.statuses.1 + u64::from(!self.faults.is_empty()));
        view.sampling.observe_status(status);
        let marked = view.history.add(status, view.sampling.bursts);
        self.alarms.judge_status(&self.faults, view, &mut self.log);
        if marked {
            self.alarms.judge_budgets(view, &mut self.log);
        }
    }

    fn observe_setup(&mut self, setup: &Arc<Setup>) {
        let setup = &self.with_plan_as_read(setup);
        if self.view.setup.as_ref() != Some(setup) {
            let serial = setup.serial.as_deref().map_or(String::new(), |s| format!(" {s}"));
            let words = match self.view.setup {
                Some(_) => format!("set-up read again: {}{serial}", setup.model),
                None => format!("found {}{serial}", setup.model),
            };
            self.log.count((("setup", 0), LISTED), self.view.now(), Level::Info, || words);
        }
        self.view.sampling.follow(setup);
        self.view.setup = Some(Arc::clone(setup));
        self.suspect_damage.clear();
    }

    fn observe_damage(&mut self, damage: &Damage) {
        const MOST_BETWEEN_SAMPLES: usize = 1000;
        if !damage.at_end
            && damage.after.is_some()
            && self.suspect_damage.len() < MOST_BETWEEN_SAMPLES
        {
            self.suspect_damage.push(*damage);
        }
    }
}

#[cfg(test)]
mod tests;
