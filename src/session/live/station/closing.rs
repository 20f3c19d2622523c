//! Freeing the port, and telling the user what the instrument was left doing.

use super::Station;
use crate::health::{Check, Checklist, Grade, Level, Verdict, faults_after_start};
use crate::instruments::dialogue::{ClearedStart, InstrumentState};
use crate::session::live::exit_summary::{self, NextStep, shown};

impl Station {
    /// What an instrument that this station deployed has since shown to be wrong.
    pub fn faults_since_deployed(&self) -> Vec<&Check> {
        let is_deployed = self.has_deployed && self.state.instrument.records() == Some(true);
        faults_after_start(&self.snapshot.health.checklist).filter(|_| is_deployed).collect()
    }

    /// As [`Self::close`]. A checklist on which the crew has seen an item fail counts as its verdict.
    pub fn close_monitor(self) -> Vec<String> {
        let checklist = self.snapshot.health.checklist.clone();
        let has_failed = checklist
            .checks
            .iter()
            .any(|check| check.blocks() && check.status == Grade::Fail && check.name != "data");
        self.close(has_failed.then_some(&checklist))
    }

    /// Frees the port, and returns what to tell the user. No command to deploy follows a NO-GO.
    pub fn close(mut self, judged: Option<&Checklist>) -> Vec<String> {
        self.abandon_talk();
        self.wake_with = None;
        self.link.close();
        self.poll();
        self.log_file.copy_repeats(&self.snapshot.health.events);
        let state = self.state.instrument;
        self.log_file.add(Level::Info, &format!("Closed {}. {}", self.port, state.in_words()));
        let next = match judged.filter(|checklist| checklist.verdict == Verdict::NoGo) {
            Some(checklist) => NextStep::MendFirst(checklist.summary.clone()),
            None if self.refused_for.is_some() => NextStep::HeedCautions,
            None => NextStep::Deploy(self.deploy_command()),
        };
        let mut lines = self.account_for_files();
        lines.extend(exit_summary::instrument(&self.port, state, &self.cautions(), next));
        lines
    }

    fn deploy_command(&self) -> String {
        self.port_command().deploy(
            self.state.family,
            self.state.instrument.into(),
            self.wanted_start(),
        )
    }

    fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::from_iter(self.cleared.map(ClearedStart::in_words));
        cautions.extend(self.faults_since_deployed().into_iter().map(Check::in_words));
        cautions.extend(self.refused_for.iter().cloned());
        let read_battery =
            self.snapshot.health.checklist.checks.iter().any(|check| check.name == "voltage")
                || self.info.as_ref().is_some_and(|info| info.supply_alarm.is_some());
        if self.has_deployed && !read_battery {
            cautions.push("Its battery could not be read.".into());
        }
        cautions
    }

    fn account_for_files(&self) -> Vec<String> {
        let capture = &self.state.capture;
        if self.capture_is_ours && self.condition.received_bytes == 0 {
            let untouched = self.state.instrument == InstrumentState::Untouched;
            let _ = std::fs::remove_file(capture);
            let _ = self.log_file.path.as_ref().filter(|_| untouched).map(std::fs::remove_file);
            return vec![format!("Nothing arrived on {}, so there is no capture", self.port)];
        }
        let mut lines = exit_summary::capture(capture, &self.condition.disk);
        lines.extend(self.log_file.path.iter().map(|path| format!("Event log: {}", shown(path))));
        lines.extend(
            self.run_paths
                .iter()
                .map(|path| format!("For DOLfYN and the maker's software: {}", shown(path))),
        );
        lines
    }
}
