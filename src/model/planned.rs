//! A set-up as named values: those that an instrument stores, and those of the maker's plan file.

use super::settings::Chemistry;
use super::text::inert;
use super::{BurstPlan, Family, Sampling, Setup, Time};

/// Names that mean the same for every maker.
pub const SERIAL: &str = "serial number";
pub const START: &str = "start";
pub const DEPLOYMENT_NAME: &str = "deployment name";

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// The same on both sides.
    pub name: String,
    pub text: String,
    /// What the text means. A date that can be read in two ways has two.
    numbers: Vec<f64>,
    /// How far rounding may have moved the number.
    slack: f64,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Setting,
    /// It says which instrument or deployment this is, and nothing of how it measures.
    Identity,
    /// Its place in the configuration is not documented, so it may warn but never fail.
    Inferred,
}

impl Value {
    pub fn words(name: &str, text: &str) -> Self {
        let (name, text) = (inert(name), inert(text.trim()));
        Self { name, text, numbers: Vec::new(), slack: 0.0, role: Role::Setting }
    }

    pub fn number(name: &str, number: f64) -> Self {
        Self::words(name, &((number * 1e3).round() / 1e3).to_string()).or_number(number)
    }

    /// Only the digits count, since makers pad and prefix them in several ways.
    pub fn serial(name: &str, text: &str) -> Self {
        let is_digit = |c: char| c.is_ascii_digit();
        let digits = text.split(|c| !is_digit(c)).find(|digits| !digits.is_empty());
        let numbers = Vec::from_iter(digits.and_then(|digits| digits.parse().ok()));
        let text = text.trim_end_matches(|c| !numbers.is_empty() && !is_digit(c));
        Self { numbers, ..Self::words(name, text) }.being(Role::Identity)
    }

    /// Any one of these. People leave the seconds out.
    pub fn start(readings: &[Time]) -> Self {
        let texts = Vec::from_iter(readings.iter().map(|time| time.date_and_time()));
        let numbers = readings.iter().map(|time| time.micros() as f64 / 1e6).collect();
        Self { numbers, ..Self::words(START, &texts.join(" or ")) }
            .within(59.0)
            .being(Role::Identity)
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: inert(name), ..self }
    }

    pub fn or_number(mut self, number: f64) -> Self {
        self.numbers.push(number);
        self
    }

    pub fn within(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    pub fn being(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub fn in_words(&self) -> String {
        self.text.clone() + if self.role == Role::Inferred { " (inferred)" } else { "" }
    }

    pub fn as_number(&self) -> Option<f64> {
        self.numbers.first().copied()
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        let slack = self.slack.max(other.slack) + 1e-9;
        let is_near = |own: &f64| other.numbers.iter().any(|number| (number - own).abs() <= slack);
        self.text.eq_ignore_ascii_case(&other.text) || self.numbers.iter().any(is_near)
    }
}

pub fn named<'a>(values: &'a [Value], name: &str) -> Option<&'a Value> {
    values.iter().find(|value| value.name == name)
}

/// One deployment, as planned for one family.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub family: Family,
    pub values: Vec<Value>,
    /// Where the file states enough for a forecast.
    pub sampling: Option<Sampling>,
    pub start: Option<Time>,
    pub days: Option<f64>,
    /// Of all the packs together.
    pub battery_wh: Option<f64>,
    pub chemistry: Option<Chemistry>,
    pub wh_per_day: Option<f64>,
    /// The share of a battery of unstated size that those days need.
    pub battery_percent: Option<f64>,
}

impl Plan {
    pub fn new(family: Family) -> Self {
        Self {
            family,
            values: Vec::new(),
            sampling: None,
            start: None,
            days: None,
            battery_wh: None,
            chemistry: None,
            wh_per_day: None,
            battery_percent: None,
        }
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        named(&self.values, name)?.as_number()
    }

    pub fn is_on(&self, name: &str) -> bool {
        named(&self.values, name)
            .is_some_and(|value| value.text == "on" || value.as_number() > Some(0.0))
    }

    /// `burst` is its samples and its interval. `None` for numbers that no instrument could follow.
    pub fn sampling_at(
        &self,
        rate_hz: f64,
        burst: Option<(f64, f64)>,
        cells: Option<f64>,
    ) -> Option<Sampling> {
        let cells = if self.family.is_point() {
            0.0
        } else {
            cells.filter(|n| (1.0..1024.0).contains(n))?
        };
        let pauses = |&(samples, interval_s): &(f64, f64)| {
            samples >= 1.0 && samples < rate_hz * interval_s && interval_s < 1e6
        };
        let burst = burst
            .filter(pauses)
            .map(|(samples, interval_s)| BurstPlan { samples: samples as u32, interval_s });
        let sampling =
            Sampling { burst, cells: cells as usize, ..Sampling::new(self.family, rate_hz) };
        (1e-6..=1e3).contains(&rate_hz).then_some(sampling)
    }

    /// A later value replaces an earlier one, as it does in the instrument.
    pub fn set(&mut self, value: Value) {
        match self.values.iter_mut().find(|earlier| earlier.name == value.name) {
            Some(earlier) => *earlier = value,
            None => self.values.push(value),
        }
    }
}

/// Every reading of one file. A log can hold several deployments, and a file can suit several families.
#[derive(Clone, Debug, PartialEq)]
pub struct PlanFile(pub Vec<Plan>);

impl PlanFile {
    pub fn of_family(&self, family: Family) -> impl Iterator<Item = &Plan> {
        self.0.iter().filter(move |plan| plan.family == family)
    }

    /// The last one for this serial number. A recording may be of an earlier one, which its start or
    /// its name then shows.
    pub fn plan_for(&self, setup: &Setup, is_recording: bool) -> Option<&Plan> {
        self.of_family(setup.family).max_by_key(|plan| {
            let agrees = |name| {
                let both = named(&plan.values, name).zip(named(&setup.stored, name));
                both.is_some_and(|(planned, stored)| planned.agrees_with(stored))
            };
            (agrees(SERIAL), [START, DEPLOYMENT_NAME].map(|name| is_recording && agrees(name)))
        })
    }

    /// Such as `a Nortek Signature`.
    pub fn instruments_in_words(&self) -> String {
        let mut names = Vec::from_iter(self.0.iter().map(|plan| plan.family.name));
        names.dedup();
        format!("a {}", super::text::one_of(&names))
    }
}
