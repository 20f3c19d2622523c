//! What is gathered from the records themselves, before any window is complete.

use std::sync::Arc;

use crate::health::{HealthMonitor, Totals};
use crate::model::{BurstStart, Mat3, ProbeCheck, Record, Settings};
use crate::pipeline::{Gap, Summary};

/// The part of it that is small enough to keep at many places in a recording, to resume from.
#[derive(Clone, Debug)]
pub struct ResumeState {
    pub summary: Summary,
    pub burst: Option<BurstStart>,
    pub probe_check: Option<Arc<ProbeCheck>>,
    pub to_earth: Option<Mat3>,
    /// Set by [`Observer::here`].
    totals: Totals,
}

#[derive(Clone, Debug)]
pub struct Observer {
    /// Its totals are out of date, so other folders take [`Self::here`].
    pub(super) state: ResumeState,
    pub health: HealthMonitor,
}

impl Observer {
    pub fn new(settings: &Arc<Settings>) -> Self {
        let state = ResumeState {
            summary: Summary::new(settings),
            burst: None,
            probe_check: None,
            to_earth: None,
            totals: Totals::default(),
        };
        Self { state, health: HealthMonitor::new(Arc::clone(settings)) }
    }

    pub fn summary(&self) -> &Summary {
        &self.state.summary
    }

    pub fn here(&self) -> ResumeState {
        ResumeState { totals: self.health.totals(), ..self.state.clone() }
    }

    /// Goes on from a place, with a watch that knows only what was announced before it.
    pub fn resume(settings: &Arc<Settings>, state: ResumeState) -> Self {
        let mut health = HealthMonitor::new(Arc::clone(settings));
        let announced = [
            state.summary.setup.clone().map(Record::Setup),
            state.burst.map(Record::BurstStart),
            state.probe_check.clone().map(Record::ProbeCheck),
        ];
        announced.iter().flatten().for_each(|record| health.observe(record));
        health.count_from(state.totals);
        Self { state, health }
    }

    /// Returns the gap that this record ends, if it ends one.
    #[inline]
    pub fn observe(&mut self, record: &Record) -> Option<Gap> {
        let state = &mut self.state;
        let gaps = state.summary.gap_count;
        state.summary.observe(record);
        self.health.observe(record);
        match record {
            Record::Sample(sample) => state.to_earth = sample.to_earth.or(state.to_earth),
            Record::Ping(ping) => state.to_earth = Some(ping.to_earth),
            Record::BurstStart(burst) => state.burst = Some(*burst),
            Record::ProbeCheck(check) => state.probe_check = Some(Arc::clone(check)),
            Record::Setup(_) | Record::Status(_) | Record::Damage(_) => {}
        }
        state.summary.latest_gap.filter(|_| state.summary.gap_count > gaps)
    }
}
