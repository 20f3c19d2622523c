//! The checklist: one small rule for each item, and the verdict that follows from them.

mod acoustics;
mod evidence;
mod line;
mod readiness;
mod recovery;
mod sensors;
mod setup;

use super::beams::EchoQuality;
use super::instrument_view::InstrumentView;
use super::{BenchTest, Budget, Check, Checklist, Grade, Judged, Verdict};
use crate::instruments::{DRIVERS, driver};
use crate::model::DecodeStats;
use crate::model::finding::Finding;
use crate::model::text::{counted, inert};
use evidence::Evidence;

/// `None` where the item does not apply to this instrument or source, or while `data` blocks.
type Rule = fn(&Evidence) -> Option<Finding>;

/// For an item that applies only to a recovery, or where the instrument has a rule of its own.
const NO_DECK_RULE: Rule = |_| None;

const REQUIRED: bool = true;
const ADVISORY: bool = false;
const DATA: &str = "data";
const CORRELATION: &str = "correlation";
const RECORDING: &str = "recording";

const ITEMS: [(&str, bool, Rule); 31] = [
    (DATA, REQUIRED, line::data),
    ("dialogue", REQUIRED, line::dialogue),
    ("self-test", ADVISORY, line::self_test),
    ("duration", ADVISORY, NO_DECK_RULE),
    ("intact", REQUIRED, line::intact),
    ("line-speed", ADVISORY, line::speed),
    ("imu", REQUIRED, NO_DECK_RULE),
    ("coordinates", REQUIRED, setup::coordinates),
    ("rate", REQUIRED, setup::rate),
    ("sampling", ADVISORY, setup::sampling),
    ("velocity-range", ADVISORY, setup::velocity_range),
    ("sound-speed", ADVISORY, setup::sound_speed),
    ("beam-matrix", ADVISORY, NO_DECK_RULE),
    ("amplitude", REQUIRED, acoustics::amplitude),
    ("noise", ADVISORY, NO_DECK_RULE),
    (CORRELATION, ADVISORY, acoustics::correlation),
    ("probe-check", ADVISORY, NO_DECK_RULE),
    ("gravity", ADVISORY, sensors::gravity),
    ("gyro", ADVISORY, sensors::gyro),
    ("magnetic", ADVISORY, sensors::magnetic),
    ("pressure", ADVISORY, sensors::pressure),
    ("tilt", ADVISORY, NO_DECK_RULE),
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
            items.push((name, ADVISORY, NO_DECK_RULE));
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
    let judged = view.judged();
    let (recent, heard) = match judged {
        Judged::Recovery => (view.water.sum(), view.water.sum()),
        Judged::Deck => {
            // A mean of air and water would describe neither.
            let steady_s = view.recent.steady.1.max(view.limits().alarm_after_s);
            (view.recent.latest(view.limits().check_span_s), view.recent.latest(steady_s))
        }
    };
    let echoes = EchoQuality::of(&heard, view);
    let evidence = Evidence { view, stats, recent, echoes, battery, memory, bench };
    let own_rules = view.family().map_or(&[][..], |family| driver(family).checks());
    let check = |&(name, required, rule): &(&'static str, bool, Rule)| {
        let finding = match own_rules.iter().find(|own| own.0 == name) {
            _ if !applies(name, view) => None,
            Some((_, own)) => own(&evidence.observed()?),
            None => rule(&evidence),
        };
        let Finding(status, measured, advice) = match judged {
            Judged::Deck => finding,
            Judged::Recovery => {
                recovery::judge(name, finding, &evidence).filter(|_| applies(name, view))
            }
        }?;
        Some(Check {
            name,
            status,
            measured: inert(&measured),
            advice: inert(&advice),
            // Nothing can be learned afterwards that the record does not hold.
            required: required && (judged == Judged::Deck || name == DATA),
            acknowledged: None,
            is_essential: name == DATA && !view.records_only(),
        })
    };
    let checks = items().iter().filter_map(check).collect();
    let mut list = Checklist { judged, checks, ..Default::default() };
    list.decide();
    list
}

/// An item about a part that the instrument lacks is left out.
fn applies(name: &str, view: &InstrumentView) -> bool {
    let (sensors, is_cabled) =
        (view.sensors(), view.family().is_some_and(|family| family.is_cabled()));
    match name {
        "voltage" | "battery" | "memory" | RECORDING => !is_cabled,
        "clock" | "start-time" => sensors.clock,
        "pressure" => sensors.pressure,
        "tilt" => sensors.compass,
        "errors" => view.status.is_some() || !is_cabled,
        _ => true,
    }
}

impl Check {
    /// Why the crew cannot accept it as it stands, if they cannot.
    pub fn why_not_acknowledged(&self) -> Option<String> {
        let why = match self.status {
            Grade::Pass => "it passes",
            _ if self.is_essential => "without data there is no GO",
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

    /// No advice tells the crew to deploy an instrument that is NO-GO. Call it after the last
    /// acknowledgement.
    pub fn withhold_deployment(&mut self) {
        let is_no_go = self.verdict == Verdict::NoGo;
        for check in self
            .checks
            .iter_mut()
            .filter(|check| is_no_go && check.name == RECORDING && check.status == Grade::Warn)
        {
            check.advice = "Deploy it once the verdict is GO.".into();
        }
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
            let dry = names(&|c| {
                c.name == CORRELATION && c.status == Grade::Unknown && self.judged == Judged::Deck
            })
            .len();
            vec![
                (
                    usize::from(self.judged == Judged::Recovery),
                    "the record shows no failure".into(),
                ),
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
