//! Freeing the port, and telling the user what the instrument was left doing.

use super::{Station, port_command};
use crate::health::{Check, Checklist, Verdict};
use crate::instruments::dialogue::{ClearedStart, InstrumentState};
use crate::link::{Link, LinkChange, News};
use crate::model::text::inert_path;
use crate::session::live::exit_summary::{self, NextStep};

impl Station {
    /// What an instrument that this station deployed has since shown to be wrong.
    pub fn faults_since_deployed(&self) -> Vec<&Check> {
        self.known.faults_since_deployed()
    }

    /// As [`Self::close`]. A checklist on which the crew has seen an item fail counts as its verdict.
    pub fn close_monitor(self) -> Vec<String> {
        let checklist = self.snapshot().health.checklist.clone();
        let has_failed = checklist.faults_before_start(false).next().is_some();
        self.close(has_failed.then_some(&checklist))
    }

    /// Frees the port, and returns what to tell the user. No command to deploy follows a NO-GO.
    pub fn close(mut self, judged: Option<&Checklist>) -> Vec<String> {
        self.abandon_talk();
        self.wake_with = None;
        self.link.close();
        self.poll();
        self.save_result(judged);
        self.alarm_command.iter_mut().for_each(|command| command.close());
        self.log_alarm_command();
        if self.known.is_sending() {
            let last = self.known.take_unclaimed();
            self.save_run(&last);
        }
        self.log_file.copy_repeats(&self.known.snapshot.health.events);
        let state = self.state.instrument;
        let words = format!("Closed {}. {}", self.port, state.in_words());
        self.note_news(News { words, change: Some(LinkChange::Closed) });
        let next = match judged.filter(|checklist| checklist.verdict == Verdict::NoGo) {
            Some(checklist) => NextStep::MendFirst(checklist.summary.clone()),
            None if !self.known.facts().refused_for.is_empty() => NextStep::HeedCautions,
            None => NextStep::Deploy(self.deploy_command()),
        };
        self.ship.iter().for_each(Link::close);
        let mut lines = self.account_for_files();
        lines.extend(
            self.ship
                .as_ref()
                .map(|link| exit_summary::ship(&self.state.capture, &link.wire.condition().disk)),
        );
        for parted in &self.known.parted {
            let mut cautions = Vec::from_iter(parted.facts.cleared.map(ClearedStart::in_words));
            cautions.extend(parted.faults.iter().map(Check::in_words));
            lines.extend(exit_summary::parted(&parted.in_words(), parted.facts.state, &cautions));
        }
        lines.extend(exit_summary::instrument(&self.port, state, &self.cautions(), next));
        lines
    }

    fn deploy_command(&self) -> String {
        let facts = self.known.facts();
        let planned = self.snapshot().health.settings.deployment.start;
        let start = planned.or(facts.cleared.and_then(ClearedStart::time));
        port_command(&self.condition).deploy(facts.family, facts.state.into(), start)
    }

    fn cautions(&self) -> Vec<String> {
        let facts = self.known.facts();
        let mut cautions = Vec::from_iter(facts.cleared.map(ClearedStart::in_words));
        cautions.extend(self.faults_since_deployed().into_iter().map(Check::in_words));
        cautions.extend(facts.refused_for.iter().cloned());
        let read_battery =
            self.snapshot().health.checklist.checks.iter().any(|check| check.name == "voltage")
                || facts.info.as_ref().is_some_and(|info| info.supply_alarm.is_some());
        if facts.has_deployed && !read_battery {
            cautions.push("Its battery could not be read.".into());
        }
        cautions
    }

    fn account_for_files(&mut self) -> Vec<String> {
        if let Some(names) = self.names.as_ref().filter(|_| self.condition.received_bytes > 0) {
            self.follow_capture(names.rename(&self.state.capture, self.placing.mooring_name()));
        }
        let capture = &self.state.capture;
        if self.names.is_some() && self.condition.received_bytes == 0 {
            let untouched = self.state.instrument == InstrumentState::Untouched;
            let _ = std::fs::remove_file(capture);
            let _ = self.log_file.path.as_ref().filter(|_| untouched).map(std::fs::remove_file);
            return vec![format!("Nothing arrived on {}, so there is no capture", self.port)];
        }
        let mut lines = exit_summary::capture(capture, &self.condition.disk);
        lines.extend(
            self.log_file.path.iter().map(|path| format!("Event log: {}", inert_path(path))),
        );
        lines.extend(
            self.runs
                .paths
                .iter()
                .map(|path| format!("For DOLfYN and the maker's software: {}", inert_path(path))),
        );
        lines
    }
}
