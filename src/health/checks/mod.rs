//! The checklist: one small rule for each item, and the verdict that follows from them.

mod acoustics;
mod line;
mod readiness;
mod sensors;
mod setup;

use super::beams::EchoQuality;
use super::instrument_view::InstrumentView;
use super::second_stats::SecondStats;
use super::{BenchKind, BenchTest, Budget, Check, Checklist, Grade, Verdict};
use crate::model::DecodeStats;
use crate::model::text::{counted, inert};

/// What the rules judge.
struct Evidence<'a> {
    view: &'a InstrumentView,
    stats: &'a DecodeStats,
    recent: SecondStats,
    echoes: EchoQuality,
    battery: &'a Budget,
    memory: &'a Budget,
    bench: &'a [BenchTest],
}

impl Evidence<'_> {
    /// The grade and first finding of a bench test that has been done.
    fn bench(&self, kind: BenchKind) -> Option<(Grade, &str)> {
        let test = self.bench.iter().find(|t| t.kind == kind && t.status != Grade::Unknown)?;
        Some((test.status, test.findings.first()?))
    }
}

/// A grade, what was measured, and what to do.
struct Finding(Grade, String, String);

fn graded(grade: Grade, measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    Some(Finding(grade, measured.into(), advice.into()))
}

fn pass(measured: impl Into<String>) -> Option<Finding> {
    graded(Grade::Pass, measured, "")
}

fn warn(measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    graded(Grade::Warn, measured, advice)
}

fn fail(measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    graded(Grade::Fail, measured, advice)
}

fn unknown(measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    graded(Grade::Unknown, measured, advice)
}

/// For what only the instrument's configuration could tell.
fn unread(view: &InstrumentView) -> Option<Finding> {
    let advice = match view.live {
        Some(_) => "Stop it and give --wake to read the configuration.",
        None => "The recording lacks the configuration; look in the maker's software.",
    };
    unknown("configuration not seen", advice)
}

/// `None` where the item does not apply to this instrument or source, or while `data` blocks.
type Rule = fn(&Evidence) -> Option<Finding>;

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
    ("imu", REQUIRED, setup::imu),
    ("coordinates", REQUIRED, setup::coordinates),
    ("rate", REQUIRED, setup::rate),
    ("sampling", ADVISORY, setup::sampling),
    ("velocity-range", ADVISORY, setup::velocity_range),
    ("sound-speed", ADVISORY, setup::sound_speed),
    ("beam-matrix", ADVISORY, setup::beam_matrix),
    ("amplitude", REQUIRED, acoustics::amplitude),
    ("noise", ADVISORY, acoustics::noise),
    (CORRELATION, ADVISORY, acoustics::correlation),
    ("probe-check", ADVISORY, acoustics::probe_check),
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
    ITEMS.iter().map(|&(name, ..)| name)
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
    let check = |&(name, required, rule): &(&'static str, bool, Rule)| {
        let Finding(status, measured, advice) = rule(&evidence)?;
        let (measured, advice) = (inert(&measured), inert(&advice));
        Some(Check { name, status, measured, advice, required, acknowledged: None })
    };
    let mut list =
        Checklist { checks: ITEMS.iter().filter_map(check).collect(), ..Default::default() };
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
