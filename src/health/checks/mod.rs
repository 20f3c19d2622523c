//! The checklist: one small rule for each item, and the verdict that follows from them.

mod acoustics;
mod evidence;
mod line;
mod readiness;
mod sensors;
mod setup;

use super::beams::EchoQuality;
use super::instrument_view::InstrumentView;
use super::{BenchTest, Budget, Check, Checklist, Grade, Verdict};
use crate::instruments::{DRIVERS, driver};
use crate::model::DecodeStats;
use crate::model::finding::Finding;
use crate::model::text::{counted, inert};
use evidence::Evidence;

/// `None` where the item does not apply to this instrument or source, or while `data` blocks.
type Rule = fn(&Evidence) -> Option<Finding>;

/// For an item that applies only where the instrument has a rule of its own.
const OWN_RULE_ONLY: Rule = |_| None;

const REQUIRED: bool = true;
const ADVISORY: bool = false;
const DATA: &str = "data";
const CORRELATION: &str = "correlation";
const RECORDING: &str = "recording";

const ITEMS: [(&str, bool, Rule); 28] = [
    (DATA, REQUIRED, line::data),
    ("dialogue", REQUIRED, line::dialogue),
    ("intact", REQUIRED, line::intact),
    ("line-speed", ADVISORY, line::speed),
    ("imu", REQUIRED, OWN_RULE_ONLY),
    ("coordinates", REQUIRED, setup::coordinates),
    ("rate", REQUIRED, setup::rate),
    ("sampling", ADVISORY, setup::sampling),
    ("velocity-range", ADVISORY, setup::velocity_range),
    ("sound-speed", ADVISORY, setup::sound_speed),
    ("beam-matrix", ADVISORY, OWN_RULE_ONLY),
    ("amplitude", REQUIRED, acoustics::amplitude),
    ("noise", ADVISORY, OWN_RULE_ONLY),
    (CORRELATION, ADVISORY, acoustics::correlation),
    ("probe-check", ADVISORY, OWN_RULE_ONLY),
    ("gravity", ADVISORY, sensors::gravity),
    ("gyro", ADVISORY, sensors::gyro),
    ("magnetic", ADVISORY, sensors::magnetic),
    ("pressure", ADVISORY, sensors::pressure),
    ("errors", REQUIRED, sensors::errors),
    ("clock", REQUIRED, readiness::clock),
    ("start-time", ADVISORY, readiness::start_time),
    ("wrap", ADVISORY, readiness::wrap),
    ("geometry", REQUIRED, readiness::geometry),
    ("voltage", ADVISORY, readiness::voltage),
    ("battery", REQUIRED, |evidence| readiness::budget(evidence.battery, evidence)),
    ("memory", REQUIRED, |evidence| readiness::budget(evidence.memory, evidence)),
    (RECORDING, ADVISORY, readiness::recording),
];

pub fn item_names() -> impl Iterator<Item = &'static str> {
    items().into_iter().map(|(name, ..)| name)
}

/// [`ITEMS`], and then the items that only some instrument has.
fn items() -> Vec<(&'static str, bool, Rule)> {
    let mut items = ITEMS.to_vec();
    for &(name, _) in DRIVERS.iter().flat_map(|driver| driver.checks()) {
        if items.iter().all(|item| item.0 != name) {
            items.push((name, ADVISORY, OWN_RULE_ONLY));
        }
    }
    items
}

pub fn checklist(
    view: &InstrumentView,
    stats: &DecodeStats,
    [battery, memory]: [&Budget; 2],
    bench: &[BenchTest],
) -> Checklist {
    let recent = view.recent.latest(view.limits().check_span_s);
    // A mean of air and water would describe neither.
    let steady_s = view.recent.steady.1.max(view.limits().alarm_after_s);
    let echoes = EchoQuality::of(&view.recent.latest(steady_s), view);
    let evidence = Evidence { view, stats, recent, echoes, battery, memory, bench };
    let own_rules = view.family().map_or(&[][..], |family| driver(family).checks());
    let check = |&(name, required, rule): &(&'static str, bool, Rule)| {
        let Finding(status, measured, advice) = match own_rules.iter().find(|own| own.0 == name) {
            Some((_, own)) => own(&evidence.observed()?),
            None => rule(&evidence),
        }?;
        let (measured, advice) = (inert(&measured), inert(&advice));
        Some(Check { name, status, measured, advice, required, acknowledged: None })
    };
    let mut list =
        Checklist { checks: items().iter().filter_map(check).collect(), ..Default::default() };
    list.decide();
    list
}

impl Check {
    /// Why the crew cannot accept it as it stands, if they cannot.
    pub fn why_not_acknowledged(&self) -> Option<String> {
        let why = match self.status {
            Grade::Pass => "it passes",
            _ if self.name == DATA => "without data there is no GO",
            Grade::Unknown if self.required => "it must be known for a GO",
            _ => return None,
        };
        Some(format!("{} cannot be acknowledged: {why}", self.name))
    }
}

impl Checklist {
    /// Records the crew's reason for accepting an item, and returns the grade accepted.
    pub fn acknowledge(&mut self, item: &str, reason: &str) -> Result<Grade, String> {
        let Some(check) = self.checks.iter_mut().find(|check| check.name == item) else {
            return Err(format!("{item} cannot be acknowledged: it does not apply here"));
        };
        if let Some(why) = check.why_not_acknowledged() {
            return Err(why);
        }
        if reason.trim().is_empty() {
            return Err(format!("{item} cannot be acknowledged without a reason"));
        }
        check.acknowledged = Some(inert(reason.trim()));
        let grade = check.status;
        self.decide();
        Ok(grade)
    }

    fn decide(&mut self) {
        let names = |wanted: &dyn Fn(&Check) -> bool| -> Vec<&str> {
            self.checks.iter().filter(|check| wanted(check)).map(|check| check.name).collect()
        };
        let [failed, unknown] =
            [Grade::Fail, Grade::Unknown].map(|grade| names(&|c| c.blocks() && c.status == grade));
        let go = failed.is_empty() && unknown.is_empty();
        let open = |grade: Grade| names(&|c| c.status == grade && c.acknowledged.is_none()).len();
        let parts = if go {
            let accepted = names(&|check| check.acknowledged.is_some()).len();
            let idle = names(&|c| c.name == RECORDING && c.status > Grade::Unknown).len();
            let unsure = names(&|c| c.name == RECORDING && c.status == Grade::Unknown).len();
            let dry = names(&|c| c.name == CORRELATION && c.status == Grade::Unknown).len();
            vec![
                (idle, "but NOT RECORDING yet".into()),
                (unsure, "recording not confirmed".into()),
                (dry, "beams not tried in water".into()),
                (open(Grade::Warn), counted(open(Grade::Warn) as u64, "warning")),
                (open(Grade::Unknown), format!("{} not known", open(Grade::Unknown))),
                (accepted, format!("{accepted} acknowledged")),
                (open(Grade::Pass), format!("{} pass", open(Grade::Pass))),
            ]
        } else {
            vec![
                (failed.len(), format!("failed: {}", failed.join(", "))),
                (unknown.len(), format!("must be known: {}", unknown.join(", "))),
            ]
        };
        let said: Vec<String> = parts.into_iter().filter(|p| p.0 > 0).map(|p| p.1).collect();
        self.summary = said.join("; ");
        self.verdict = if go { Verdict::Go } else { Verdict::NoGo };
    }
}

#[cfg(test)]
mod tests;
