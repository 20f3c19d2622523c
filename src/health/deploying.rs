//! The checks that `deploy` can make, before it starts an instrument and after.

use std::sync::Arc;

use super::monitor::HealthMonitor;
use super::{Check, Checklist, DialogueResults, Grade, LinkStatus, Mode};
use crate::model::finding::Cause;
use crate::model::{DecodeStats, Record, Settings, Setup, Time};

/// These need no data.
const BEFORE: [&str; 4] = ["voltage", "battery", "memory", "start-time"];
const AFTER: [&str; 5] = ["voltage", "battery", "memory", "amplitude", "errors"];
/// Of these, a warning is worth saying too.
const WITH_WARNINGS: [&str; 3] = ["voltage", "clock", "start-time"];

/// The items that fail on what a dialogue has read.
pub fn faults_before_start(
    settings: &Arc<Settings>,
    setup: &Setup,
    readings: DialogueResults,
    utc: Time,
) -> Vec<Check> {
    let mut health = HealthMonitor::new(Arc::clone(settings));
    health.observe_link(LinkStatus { utc, local: utc, ..LinkStatus::default() });
    health.observe(&Record::Setup(Arc::new(setup.clone())));
    health.observe_readings(DialogueResults { mode: Some(Mode::Stopped), ..readings });
    let checks = health.report(&DecodeStats::default()).checklist.checks.into_iter();
    checks.filter(|check| check.status == Grade::Fail && BEFORE.contains(&check.name)).collect()
}

/// The items that the crew must hear of, although the instrument has started.
pub fn faults_after_start(checklist: &Checklist) -> impl Iterator<Item = &Check> {
    checklist.checks.iter().filter(|check| match check.status {
        _ if check.acknowledged.is_some() => false,
        Grade::Fail | Grade::Warn if WITH_WARNINGS.contains(&check.name) => {
            check.cause != Cause::StartIsPast
        }
        Grade::Unknown => check.name == "battery" && check.cause == Cause::ShortOfPlan,
        status => status == Grade::Fail && AFTER.contains(&check.name),
    })
}
