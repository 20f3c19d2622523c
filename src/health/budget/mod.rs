//! Battery and memory burn-down: what is left, when it runs out, and whether that is too soon.

mod battery;
mod charge;
mod events;
mod history;
mod memory;
mod pack;

pub use battery::{battery, battery_outlook};
pub use events::{battery_died, recorder_filled};
pub use history::BudgetHistory;
pub use memory::{free_bytes, memory, memory_outlook};
pub use pack::{Energy, PowerDraw, Volts};

use super::instrument_view::InstrumentView;
use super::{Budget, Forecast, Grade};
use crate::model::Time;
use crate::model::finding::{Advice, Cause, Remedy};
use crate::model::time::DAY_S;

/// Longer endurances are not told apart.
const LONGEST_S: f64 = 3650.0 * DAY_S;
/// No deployment is shorter, so this fails even with no recovery date.
const SHORTEST_DEPLOYMENT_S: f64 = 3600.0;

/// How long something lasts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Endurance {
    pub seconds: f64,
    pub uncertainty_fraction: f64,
    /// It rests on a default, and so can neither pass nor fail.
    pub assumed: bool,
}

impl Endurance {
    pub fn range_s(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|side| self.seconds * (1.0 + side * self.uncertainty_fraction).max(0.0))
    }

    /// Too little on assumed figures is not a fault, but it is no GO either.
    pub fn grade(&self, needed_s: Option<f64>) -> Grade {
        let short = self.seconds < needed_s.unwrap_or(SHORTEST_DEPLOYMENT_S);
        match needed_s {
            _ if short && !self.assumed => Grade::Fail,
            Some(needed_s) if !short && (self.assumed || self.range_s()[0] < needed_s) => {
                Grade::Warn
            }
            Some(_) if !short => Grade::Pass,
            _ => Grade::Unknown,
        }
    }

    /// `lasts 11.0 d (8.8 to 13.2), 10.0 d needed`.
    pub fn in_words(&self, needed_s: Option<f64>) -> String {
        let [least, most] = self.range_s().map(|seconds| seconds / DAY_S);
        let lasts = match self.seconds {
            LONGEST_S.. => "lasts over 10 years".to_owned(),
            DAY_S.. => format!("lasts {:.1} d ({least:.1} to {most:.1})", self.seconds / DAY_S),
            ..1.0 => "nothing left".to_owned(),
            _ => format!("lasts {}", roughly(self.seconds)),
        };
        let needed = needed_s.map_or(String::new(), |s| format!(", {} needed", roughly(s)));
        format!("{lasts}{needed}{}", if self.assumed { "; assumed" } else { "" })
    }
}

/// What differs between the wording of the two budgets.
struct Wording {
    /// `empty` or `full`.
    end: &'static str,
    to_confirm: Advice,
    to_stretch: Advice,
}

/// When the drain began or will begin. An instrument whose start time has passed starts at once.
fn drain_start(view: &InstrumentView) -> Option<Time> {
    let seen = view.history.first().map(|mark| mark.time).or(view.now())?;
    view.coming_start()
        .or(view.start_to_send())
        .or(Some(view.settings.deployment.start.map_or(seen, |s| s.min(seen))))
}

fn recovery(view: &InstrumentView) -> Option<Time> {
    view.settings.deployment.recovery_after(drain_start(view)?)
}

/// Fills in the forecast, grade and words of something that lasts this long from now, or from a
/// start that is still to come.
fn judge(budget: &mut Budget, endurance: Endurance, view: &InstrumentView, wording: &Wording) {
    budget.assumed = endurance.assumed;
    let Some(from) = view.now().max(drain_start(view)) else { return };
    let after = |seconds: f64| from.plus_seconds(seconds.min(LONGEST_S));
    let (empty, [earliest, latest]) = (after(endurance.seconds), endurance.range_s().map(after));
    budget.forecast = Some(Forecast { from, empty, earliest, latest });
    budget.outlook = match endurance.seconds {
        LONGEST_S.. => format!("{} in over 10 years", wording.end),
        ..1.0 => format!("{} now", wording.end),
        seconds => {
            let about = if endurance.assumed { "~" } else { "" };
            let date = empty.calendar().format("%Y-%m-%d %H:%M");
            format!("{} in {about}{}, {date}", wording.end, roughly(seconds))
        }
    };
    let needed_s = budget.recovery.map(|recovery| recovery.seconds_since(from));
    if needed_s.is_some_and(|needed_s| needed_s <= 0.0) {
        return judge_past_recovery(budget, view);
    }
    budget.status = endurance.grade(needed_s);
    budget.endurance = endurance.in_words(needed_s);
    let confirm = |doubt: &str| {
        let Advice { words, remedies } = wording.to_confirm.clone();
        Advice::new(format!("{doubt} {words}").trim_end(), remedies)
    };
    budget.advice = match (budget.status, needed_s) {
        (Grade::Pass, _) => Advice::default(),
        (Grade::Fail, _) => wording.to_stretch.clone(),
        (_, None) => Advice::new(
            "It needs the planned recovery:",
            ["deployment.days", "deployment.recovery"].map(|key| Remedy::Give(vec![key])),
        ),
        (Grade::Unknown, _) => {
            budget.cause = Cause::ShortOfPlan;
            confirm("It will not last, but that rests on assumed values.")
        }
        _ if endurance.assumed => confirm("Enough, on assumed figures."),
        _ => "It should just last, but may run out before recovery.".into(),
    };
}

/// A deployment that is over has no forecast. The checklist says what became of it.
fn unless_recovered(budget: Budget, view: &InstrumentView) -> Budget {
    if !(view.finished && view.is_recovered()) {
        return budget;
    }
    let Budget {
        reading, quantity, measured, left, share_left, assumed, recovery, happened, ..
    } = budget;
    let [outlook, endurance] = ["recovered: no forecast"; 2].map(String::from);
    let kept =
        Budget { reading, quantity, measured, left, share_left, assumed, ..Budget::default() };
    Budget { recovery, happened, outlook, endurance, ..kept }
}

fn judge_past_recovery(budget: &mut Budget, view: &InstrumentView) {
    let began = view.history.first().map(|mark| mark.time);
    if began.is_some() && began < budget.recovery {
        (budget.status, budget.endurance) = (Grade::Pass, "lasted to the planned recovery".into());
    } else {
        budget.endurance = "the planned recovery is already past".into();
        budget.advice = Advice::give("Correct the instrument's clock, or", "deployment.recovery");
    }
}

/// One unit only: `40 min`, `18 h`, `3.3 d`, `412 d`.
fn roughly(seconds: f64) -> String {
    match seconds / DAY_S {
        days @ 100.0.. => format!("{days:.0} d"),
        days @ 1.0.. => format!("{days:.1} d"),
        _ if seconds >= 7200.0 => format!("{:.0} h", seconds / 3600.0),
        _ => format!("{:.0} min", seconds / 60.0),
    }
}

/// Says why there is no forecast.
fn cannot_tell(budget: &mut Budget, why: &str, advice: impl Into<Advice>) {
    (budget.outlook, budget.endurance, budget.advice) = (why.into(), why.into(), advice.into());
}

#[cfg(test)]
mod tests;
