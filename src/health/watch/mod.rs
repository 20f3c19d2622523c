//! Follows one instrument's records, and answers with a report.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::alarms::Alarms;
use super::beams::Echoes;
use super::bench::{Bench, Motion};
use super::digest::Losses;
use super::known::Known;
use super::log::Log;
use super::{Command, Grade, Level, LinkFacts, Medium, Readings, Report, budget, checks, qartod};
use crate::instrument;
use crate::model::time::duration_in_words;
use crate::model::{Damage, Record, Settings, Setup, Status, Tally, Time, Window};
use crate::turbulence::head_position::HeadFit;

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
pub struct Watch {
    known: Known,
    log: Log,
    alarms: Alarms,
    bench: Bench,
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

impl Watch {
    pub fn new(settings: Arc<Settings>) -> Self {
        Self {
            alarms: Alarms::new(&settings.limits),
            known: Known::new(settings),
            log: Log::default(),
            bench: Bench::default(),
            acknowledged: BTreeMap::new(),
            second: Time::MIN..Time::MIN,
            suspect_damage: Vec::new(),
            interrupted: true,
            faults: Vec::new(),
            medium: Medium::Unknown,
        }
    }

    pub fn totals(&self) -> Totals {
        let mut losses = self.known.recent.losses_ever;
        losses.add(self.known.recent.open.losses());
        Totals { losses, sampled_s: self.known.sampled_s() }
    }

    /// For a watch that joins a record midway, so that earlier damage is not forgotten.
    pub fn count_from(&mut self, earlier: Totals) {
        self.known.recent.losses_ever = earlier.losses;
        self.known.sampled_before_s = earlier.sampled_s;
    }

    #[inline]
    pub fn observe(&mut self, record: &Record) {
        match record {
            Record::Sample(sample) => {
                self.step_to(sample.time, sample.lost_before);
                self.known.recent.open.add_sample(sample);
                if let Some(imu) = &sample.imu {
                    self.known.imu = Some(imu.kind);
                }
                if self.bench.is_running() {
                    self.bench.observe(Motion::of_sample(sample), &self.known, &mut self.log);
                }
            }
            Record::Ping(ping) => {
                self.step_to(ping.time, 0);
                self.known.recent.open.add_ping(ping, self.known.settings.limits.near_cells);
                if !self.known.layout.as_ref().is_some_and(|old| Arc::ptr_eq(old, &ping.layout)) {
                    self.known.layout = Some(Arc::clone(&ping.layout));
                }
                if self.bench.is_running() {
                    self.bench.observe(Motion::of_ping(ping), &self.known, &mut self.log);
                }
            }
            Record::Status(status) => self.observe_status(status),
            Record::Setup(setup) => self.observe_setup(setup),
            Record::BurstStart(header) => {
                self.known.cadence.announce_burst(header.time, header.samples);
                self.known.header = Some(*header);
                self.suspect_damage.clear();
            }
            Record::ProbeCheck(check) => self.known.probe_check = Some(Arc::clone(check)),
            Record::Damage(damage) => self.observe_damage(damage),
        }
    }

    /// The rolling window about once a second, or each settled window when reading ahead.
    pub fn observe_window(&mut self, window: &Window) {
        self.alarms.judge_window(window, self.medium, &self.known, &mut self.log);
    }

    pub fn observe_link(&mut self, facts: LinkFacts) {
        self.known.observe_link(facts);
        self.alarms.judge_link(&self.known, &mut self.log);
    }

    pub fn observe_readings(&mut self, readings: Readings) {
        self.interrupted |= readings.mode.is_some();
        self.known.observe_readings(readings);
        self.alarms.judge_mode(&self.known, &mut self.log);
    }

    /// Adds an entry to the event log.
    pub fn note(&mut self, level: Level, words: &str) {
        self.log.add(self.known.now(), level, words);
    }

    pub fn command(&mut self, command: Command) {
        match command {
            Command::AcknowledgeAlarms => {
                for words in self.alarms.acknowledge() {
                    self.note(Level::Info, &format!("alarm acknowledged: {words}"));
                }
            }
            Command::Acknowledge { item, reason } => {
                let mut checklist = self.report(&Tally::default()).checklist;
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
            Command::StartBench(kind) => self.bench.start(kind),
            Command::StopBench => self.bench.stop(),
        }
    }

    /// Lets a fit to a whole recording stand for the swing test.
    pub fn adopt_head_fit(&mut self, fit: &HeadFit) {
        self.bench.adopt_head_fit(fit, &self.known);
    }

    /// A recording has been read to its end, so its last record is where the data stopped.
    pub fn finish(&mut self) {
        self.known.finished = true;
    }

    /// After a seek, and after the records just before `until`: takes the log, latched alarms and
    /// budget history of a watch that read the whole record, as they stood then.
    pub fn adopt_past(&mut self, whole: &Self, until: Time) {
        if whole.known.latest() < Some(until) && !whole.known.finished {
            // It has not read that far, so this watch knows the present better.
            return self.known.history.precede_with(&whole.known.history);
        }
        self.log = whole.log.until(until);
        self.alarms.adopt_past(&whole.alarms, until);
        self.known.history.precede_with(&whole.known.history);
        self.known.cadence.bursts = self.known.history.bursts_before(&whole.known.history);
        self.known.finished = whole.known.finished && whole.known.latest() <= Some(until);
        if self.known.header.is_none() && whole.known.cadence.burst_plan().is_none() {
            // A continuous record measures its noise and checks its probe once, at the start.
            self.known.header = whole.known.header;
            self.known.probe_check.clone_from(&whole.known.probe_check);
        }
    }

    /// When alarms were raised, in order.
    pub fn alarm_times(&self) -> Vec<Time> {
        self.alarms.times()
    }

    pub fn report(&self, tally: &Tally) -> Report {
        let known = &self.known;
        let latest = known.recent.latest(GAUGE_SPAN_S);
        let echoes = Echoes::of(&latest, known);
        let beams = echoes.gauges(known);
        let (battery, memory) = (budget::battery(known), budget::memory(known));
        let bench = self.bench.tests(known);
        let mut checklist = checks::checklist(known, tally, [&battery, &memory], &bench);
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
            qartod: qartod::tests(known, &latest, echoes.medium, &beams, &checklist),
            beams,
            checklist,
            bench,
            battery,
            memory,
        }
    }

    #[inline]
    fn step_to(&mut self, time: Time, lost: u8) {
        if !self.second.contains(&time) {
            self.close_second(time);
        }
        let gap_s = self.known.cadence.step_to(time, lost);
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
                count("gap", LISTED, &|| format!("gap of {}", duration_in_words(gap_s)));
            }
            Some(gap_s) => count("step", LISTED, &|| {
                format!("the clock stepped back by {}", duration_in_words(-gap_s))
            }),
            None => {}
        }
        self.known.recent.open.lost += u32::from(lost);
        self.known.recent.open.damaged += damage.len() as u32;
    }

    fn close_second(&mut self, next: Time) {
        self.second = next..Time::from_micros(next.micros() + 1_000_000);
        if self.known.recent.open.samples == 0 {
            return;
        }
        let digest = self.known.recent.close(self.known.settings.limits.check_span_s);
        let echoes = Echoes::of(&digest, &self.known);
        let (medium, seconds) = self.known.recent.steady;
        let steady_s = if medium == echoes.medium { seconds.saturating_add(1) } else { 1 };
        self.known.recent.steady = (echoes.medium, steady_s);
        let (known, log) = (&self.known, &mut self.log);
        self.alarms.judge_second(&digest, &echoes, known, log);
        self.bench.observe_second(&digest, &echoes, known, log);
        let lasting = steady_s >= known.limits().alarm_clear_s || self.medium == Medium::Unknown;
        if lasting && echoes.medium != self.medium && echoes.medium != Medium::Unknown {
            self.medium = echoes.medium;
            let words = if self.medium == Medium::Air { "in air: no echo" } else { "in water" };
            let topic = ("medium", self.medium as usize);
            log.count((topic, LISTED), known.latest(), Level::Info, || words.into());
        }
    }

    fn observe_status(&mut self, status: &Status) {
        let known = &mut self.known;
        let bits = |status: &Status| (status.error_bits, status.status_bits);
        if known.status.as_ref().map(bits) != Some(bits(status))
            && let Some(family) = known.family()
        {
            let faults = instrument::conditions(family, status).into_iter().filter(|c| c.is_fault);
            self.faults = faults.map(|fault| fault.words).collect();
        }
        for fault in &self.faults {
            known.faults.retain(|(words, _)| words != fault);
            known.faults.truncate(LISTED);
            known.faults.insert(0, (fault.clone(), status.time));
        }
        known.status = Some(*status);
        known.cadence.observe_status(status);
        let marked = known.history.add(status, known.cadence.bursts);
        self.alarms.judge_status(&self.faults, known, &mut self.log);
        if marked {
            self.alarms.judge_budgets(known, &mut self.log);
        }
    }

    fn observe_setup(&mut self, setup: &Arc<Setup>) {
        if self.known.setup.as_ref() != Some(setup) {
            let serial = setup.serial.as_deref().map_or(String::new(), |s| format!(" {s}"));
            let words = match self.known.setup {
                Some(_) => format!("set-up read again: {}{serial}", setup.model),
                None => format!("found {}{serial}", setup.model),
            };
            self.log.count((("setup", 0), LISTED), self.known.now(), Level::Info, || words);
        }
        self.known.cadence.follow(setup);
        self.known.setup = Some(Arc::clone(setup));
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
