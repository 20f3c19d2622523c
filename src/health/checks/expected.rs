//! The instrument holds the set-up of the maker's plan file.

use super::Evidence;
use crate::health::Grade;
use crate::instruments::driver;
use crate::model::finding::{Finding, configuration_not_seen, fail, graded, pass, unknown};
use crate::model::planned::{Plan, Role, Value, named};
use crate::model::text::counted;

/// Of the values that were not compared, only so many are named.
const MOST_NAMED: usize = 12;

pub(super) fn set_up(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let (file, setup) = (view.settings.plan_file.as_ref()?, view.setup.as_ref()?);
    let Some(plan) = file.plan_for(setup, view.live.is_none()) else {
        return fail(
            format!(
                "the plan file is for {}, and this is a {}",
                file.instruments_in_words(),
                setup.model
            ),
            "Give the plan file of this instrument.",
        );
    };
    let mut stored = view.stored();
    let interval_s = view.sampling.rate_hz().map(f64::recip);
    stored.extend(interval_s.and_then(|s| driver(setup.family).shown_by_interval(setup, plan, s)));
    let comparison = Comparison::of(plan, &stored);
    let mut measured = comparison.in_words();
    let plans = Vec::from_iter(file.of_family(setup.family));
    if let Some(at) =
        plans.iter().position(|&it| std::ptr::eq(it, plan)).filter(|_| plans.len() > 1)
    {
        measured += &format!("; deployment {} of the file's {}", at + 1, plans.len());
    }
    if let Some(percent) = plan.battery_percent.filter(|&percent| percent > 100.0) {
        measured += &format!("; the plan needs {percent} % of its battery");
    }
    let advice = match view.is_recovered() {
        true => "It was not set up as this file says. Check that the file is this deployment's.",
        false => "Send the plan to it with the maker's software, or give the right plan file.",
    };
    let has_setting = comparison.agreed.iter().any(|value| value.role == Role::Setting);
    match comparison.differing.iter().map(|(_, stored)| stored.role != Role::Inferred).max() {
        Some(is_sure) => graded(if is_sure { Grade::Fail } else { Grade::Warn }, measured, advice),
        None if !setup.configured && view.readings.stored.is_none() => {
            configuration_not_seen(view.can_be_asked())
        }
        None if has_setting => pass(measured),
        None => unknown(measured, "No setting could be compared. Look in the maker's software."),
    }
}

#[derive(Default)]
struct Comparison<'a> {
    /// As stored.
    agreed: Vec<&'a Value>,
    /// As planned and as stored.
    differing: Vec<(&'a Value, &'a Value)>,
    not_compared: Vec<&'a str>,
}

impl<'a> Comparison<'a> {
    fn of(plan: &'a Plan, stored: &'a [Value]) -> Self {
        let mut comparison = Self::default();
        for planned in &plan.values {
            match named(stored, &planned.name) {
                Some(stored) if planned.agrees_with(stored) => comparison.agreed.push(stored),
                Some(stored) => comparison.differing.push((planned, stored)),
                None => comparison.not_compared.push(&planned.name),
            }
        }
        comparison
    }

    fn in_words(&self) -> String {
        let difference = |(planned, stored): &(&Value, &Value)| {
            format!("{}: {} planned, {} stored", planned.name, planned.text, stored.in_words())
        };
        let mut parts = Vec::from_iter(self.differing.iter().map(difference));
        parts.push(format!("{} as planned", counted(self.agreed.len() as u64, "value")));
        if let count @ 1.. = self.not_compared.len() {
            let names = self.not_compared[..count.min(MOST_NAMED)].join(", ");
            let more = if count > MOST_NAMED { " and others" } else { "" };
            parts.push(format!("{count} not compared: {names}{more}"));
        }
        parts.join("; ")
    }
}
