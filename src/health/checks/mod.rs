//! The checklist: one small rule for each item, and the verdict that follows from them.

mod acoustics;
mod evidence;
mod expected;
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
use crate::model::finding::{Advice, Cause, Finding, pass};
use crate::model::settings::Aim;
use crate::model::text::{counted, inert};
use evidence::Evidence;

/// `None` where the item does not apply to this instrument or source, or while `data` blocks.
type Rule = fn(&Evidence) -> Option<Finding>;

/// It is given what the deck's rule makes of the same evidence.
type RecoveryRule = fn(&Evidence, Option<Finding>) -> Option<Finding>;

/// For an item that applies only to a recovery, or where the instrument has a rule of its own.
const NO_DECK_RULE: Rule = |_| None;

const DATA: &str = "data";
const CORRELATION: &str = "correlation";
const RECORDING: &str = "recording";

/// No advice tells the crew to deploy an instrument that is NO-GO.
pub const DEPLOY_LATER: &str = "Deploy it once the verdict is GO.";

#[derive(Clone, Copy)]
struct Item {
    name: &'static str,
    /// On deck, unknown stands in the way of GO.
    required: bool,
    /// Its warning is said again once the instrument has been deployed.
    is_repeated: bool,
    /// An item about a part that the instrument lacks is left out.
    applies: fn(&InstrumentView) -> bool,
    deck: Rule,
    recovery: RecoveryRule,
}

const fn item(name: &'static str, deck: Rule) -> Item {
    Item {
        name,
        required: false,
        is_repeated: false,
        applies: |_| true,
        deck,
        recovery: |_, on_deck| on_deck,
    }
}

impl Item {
    const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    const fn repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }

    const fn only(self, applies: fn(&InstrumentView) -> bool) -> Self {
        Self { applies, ..self }
    }

    const fn after(self, recovery: RecoveryRule) -> Self {
        Self { recovery, ..self }
    }
}

fn is_self_contained(view: &InstrumentView) -> bool {
    !view.family().is_some_and(|family| family.is_cabled())
}

#[rustfmt::skip]
const ITEMS: &[Item] = &[
    item(DATA, line::data).required(),
    item("dialogue", line::dialogue).required(),
    item("self-test", line::self_test),
    item("duration", recovery::never_in_water).after(recovery::duration),
    item("velocities", recovery::frozen).after(recovery::velocities),
    item("intact", line::intact).required(),
    item("line-speed", line::speed),
    item("set-up", expected::set_up).required(),
    item("imu", NO_DECK_RULE).required(),
    item("coordinates", setup::coordinates).required(),
    item("rate", setup::rate).required().after(recovery::at_most_warn),
    item("sampling", setup::sampling),
    item("velocity-range", setup::velocity_range).after(recovery::at_most_warn),
    item("sound-speed", setup::sound_speed),
    item("beam-matrix", NO_DECK_RULE),
    item("amplitude", acoustics::amplitude).required().after(recovery::amplitude),
    item("noise", NO_DECK_RULE).after(recovery::for_the_deck),
    item(CORRELATION, acoustics::correlation).after(recovery::correlation),
    item("probe-check", NO_DECK_RULE).after(recovery::for_the_deck),
    item("gravity", sensors::gravity).after(recovery::for_the_deck),
    item("gyro", sensors::gyro).after(recovery::for_the_deck),
    item("magnetic", sensors::magnetic).after(recovery::for_the_deck),
    item("pressure", sensors::pressure).only(|view| view.sensors().pressure).after(recovery::pressure),
    item("tilt", NO_DECK_RULE).only(|view| view.sensors().compass).after(recovery::tilt),
    item("errors", sensors::errors).required().only(|view| view.status.is_some() || is_self_contained(view)).after(recovery::errors),
    item("clock", readiness::clock).required().repeated().only(|view| view.sensors().clock),
    item("start-time", readiness::start_time).repeated().only(|view| view.sensors().clock).after(recovery::for_the_deck),
    item("wrap", readiness::wrap).after(recovery::wrap),
    item("geometry", readiness::geometry).required().after(recovery::geometry),
    item("voltage", readiness::voltage).repeated().only(is_self_contained).after(recovery::voltage),
    item("battery", |it| readiness::budget(it.battery, it)).required().only(is_self_contained).after(recovery::battery),
    item("memory", |it| readiness::budget(it.memory, it)).required().only(is_self_contained).after(recovery::memory),
    item(RECORDING, readiness::recording).only(is_self_contained),
];

pub fn item_names() -> impl Iterator<Item = &'static str> {
    items().into_iter().map(|item| item.name)
}

/// [`ITEMS`], and then the items that only some instrument has.
fn items() -> Vec<Item> {
    let mut items = ITEMS.to_vec();
    for &(name, _) in DRIVERS.iter().flat_map(|driver| driver.checks()) {
        if items.iter().all(|item| item.name != name) {
            items.push(item(name, NO_DECK_RULE));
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
    let check = |&Item { name, required, deck, recovery, .. }: &Item| {
        let on_deck = match own_rules.iter().find(|own| own.0 == name) {
            Some((_, own)) => own(&evidence.observed()?),
            None => deck(&evidence),
        };
        let finding = if judged == Judged::Deck { on_deck } else { recovery(&evidence, on_deck) }?;
        let Finding { grade, measured, advice, cause } = unless_harmless(finding, &evidence)?;
        Some(Check {
            name,
            status: grade,
            measured: inert(&measured),
            advice: Advice { words: inert(&advice.words), ..advice },
            cause,
            // Nothing can be learned afterwards that the record does not hold.
            required: required && (judged == Judged::Deck || name == DATA),
            acknowledged: None,
            is_essential: name == DATA && !(view.may_go_without_data() && cause == Cause::NoData),
        })
    };
    let checks = items().iter().filter(|item| (item.applies)(view)).filter_map(check).collect();
    let mut list = Checklist { judged, checks, ..Default::default() };
    list.decide();
    list
}

/// A doubt that does not bear on this deployment is no warning.
fn unless_harmless(finding: Finding, evidence: &Evidence) -> Option<Finding> {
    let (view, measured) = (evidence.view, &finding.measured);
    match finding.cause {
        Cause::NotForTurbulence if view.aim() == Aim::Currents => {
            pass(format!("{measured}: right for currents"))
        }
        Cause::WeakEcho if view.is_recovered() && recovery::correlated_well(view) => {
            pass(format!("{measured}; but the beams correlated well"))
        }
        _ => Some(finding),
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
    /// What `deploy` puts to the crew. That no data came counts only if it `was_tested`.
    pub fn faults_before_start(&self, was_tested: bool) -> impl Iterator<Item = &Check> {
        let fails = |check: &&Check| check.status == Grade::Fail && check.blocks();
        self.checks.iter().filter(fails).filter(move |it| was_tested || it.cause != Cause::NoData)
    }

    /// What the crew must hear of, although the instrument has started.
    pub fn faults_after_start(&self) -> impl Iterator<Item = &Check> {
        let is_repeated = |name| ITEMS.iter().any(|item| item.name == name && item.is_repeated);
        self.checks.iter().filter(move |check| match (check.status, check.cause) {
            _ if check.acknowledged.is_some() => false,
            (_, Cause::NoData | Cause::StartIsPast) | (Grade::Pass, _) => false,
            (Grade::Fail, _) => true,
            (Grade::Warn, _) => is_repeated(check.name),
            (Grade::Unknown, cause) => cause == Cause::ShortOfPlan,
        })
    }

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

    /// Call it after the last acknowledgement.
    pub fn withhold_deployment(&mut self) {
        let is_no_go = self.verdict == Verdict::NoGo;
        for check in self
            .checks
            .iter_mut()
            .filter(|check| is_no_go && check.name == RECORDING && check.status == Grade::Warn)
        {
            check.advice = DEPLOY_LATER.into();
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
mod recovery_tests;
#[cfg(test)]
mod tests;
