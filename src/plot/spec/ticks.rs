//! Round values along an axis, with their labels.

use chrono::{Datelike, Timelike};

use super::axis::round_step;
use super::{Ruler, Scale};
use crate::model::Time;
use crate::model::time::DAY_S;

const CLOCK_STEPS_S: [f64; 21] = [
    1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0,
    10_800.0, 21_600.0, 43_200.0, DAY_S, 172_800.0, 432_000.0, 864_000.0,
];
const MONTH_STEPS: [i32; 9] = [1, 2, 3, 6, 12, 24, 60, 120, 600];

#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub value: f64,
    pub label: String,
}

impl Ruler {
    /// At most `most` ticks, from the least value up.
    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        let (low, high) = (self.from.min(self.to), self.from.max(self.to));
        if most == 0 || !(high - low).is_normal() {
            return Vec::new();
        }
        match self.scale {
            Scale::Linear => linear(low, high, most),
            Scale::Log => log(low, high, most),
            Scale::Time => clock(low, high, most).unwrap_or_else(|| months(low, high, most)),
        }
    }

    /// At the multiples of `step`, which on a log axis is in decades; none if more than `most`.
    pub fn ticks_every(&self, step: f64, most: usize) -> Vec<Tick> {
        let (low, high) = (self.from.min(self.to), self.from.max(self.to));
        let ticks = match self.scale {
            Scale::Log => decades(step, low, high, most),
            _ => numbers(step, low, high, most),
        };
        ticks.unwrap_or_default()
    }
}

/// `None` if there are more than `most`.
fn multiples(step: f64, low: f64, high: f64, most: usize) -> Option<Vec<f64>> {
    let (first, last) = ((low / step - 1e-6).ceil(), (high / step + 1e-6).floor());
    let count = last - first + 1.0;
    // Adding zero turns -0 into 0.
    (count <= most as f64)
        .then(|| (0..count as usize).map(|i| (first + i as f64) * step + 0.0).collect())
}

fn linear(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let finest = round_step((high - low) / (most + 1) as f64);
    let steps = std::iter::successors(Some(finest), |step| Some(round_step(step * 1.5)));
    steps.take(4).find_map(|step| numbers(step, low, high, most)).unwrap_or_default()
}

fn numbers(step: f64, low: f64, high: f64, most: usize) -> Option<Vec<Tick>> {
    let (largest, step_power) = (low.abs().max(high.abs()), (step.log10() + 1e-9).floor());
    let label = |value: f64| match value {
        0.0 => "0".into(),
        _ if (2e-3..1e5).contains(&largest) => {
            format!("{value:.*}", (-step_power).max(0.0) as usize)
        }
        _ => {
            let decimals = (value.abs().log10() + 1e-9).floor() - step_power;
            format!("{value:.*e}", decimals.clamp(0.0, 6.0) as usize)
        }
    };
    let values = multiples(step, low, high, most)?;
    Some(values.into_iter().map(|value| Tick { value, label: label(value) }).collect())
}

fn log(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let (first, last) = (low.log10(), high.log10());
    if last - first < 0.7 {
        return linear(low, high, most);
    }
    if (last - first) * 3.0 + 1.0 <= most as f64 && last - first <= 3.5 {
        let powers = (first.floor() as i32..=last.ceil() as i32).map(f64::from);
        let all = powers.flat_map(|power| [1.0, 2.0, 5.0].map(|it| log_tick(it, power, low, high)));
        let inside = all.filter(|tick| (low * 0.999..=high * 1.001).contains(&tick.value));
        return inside.take(most).collect();
    }
    (1..700).find_map(|step| decades(step.into(), low, high, most)).unwrap_or_default()
}

fn decades(step: f64, low: f64, high: f64, most: usize) -> Option<Vec<Tick>> {
    let powers = multiples(step, low.log10(), high.log10(), most)?;
    Some(powers.into_iter().map(|power| log_tick(1.0, power, low, high)).collect())
}

/// Written out in full if that is short for the whole axis.
fn log_tick(leading: f64, power: f64, low: f64, high: f64) -> Tick {
    let (value, decimals) = (leading * 10_f64.powf(power), (-power).max(0.0) as usize);
    let is_short = power == 0.0 || (low >= 0.002 && high <= 2e4);
    Tick {
        value,
        label: if is_short { format!("{value:.decimals$}") } else { format!("{value:.0e}") },
    }
}

fn clock(low: f64, high: f64, most: usize) -> Option<Vec<Tick>> {
    let fitting = |&step: &f64| Some((step, multiples(step, low, high, most)?));
    let (step, values) = CLOCK_STEPS_S.iter().find_map(fitting)?;
    let tick = |value| {
        let moment = Time::default().plus_seconds(value).calendar();
        let pattern = match moment.num_seconds_from_midnight() {
            _ if step < 60.0 => "%H:%M:%S",
            0 => "%-d %b",
            _ => "%H:%M",
        };
        Tick { value, label: moment.format(pattern).to_string() }
    };
    Some(values.into_iter().map(tick).collect())
}

fn months(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let [first, last] = [low, high].map(|value| {
        let moment = Time::default().plus_seconds(value).calendar();
        12 * moment.year() + moment.month0() as i32
    });
    let tick = |month: i32| {
        let start = Time::from_calendar(month / 12, month.rem_euclid(12) as u32 + 1, 1, 0, 0, 0)?;
        let label = start.calendar().format(if month % 12 == 0 { "%Y" } else { "1 %b" });
        Some(Tick { value: super::time_value(start), label: label.to_string() })
    };
    let fitting = |&step: &i32| multiples(step.into(), f64::from(first + 1), last.into(), most);
    let found = MONTH_STEPS.iter().find_map(fitting);
    found.into_iter().flatten().filter_map(|month| tick(month as i32)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::spec::time_value;

    fn labels(scale: Scale, from: f64, to: f64, most: usize) -> String {
        let ticks = Ruler { scale, from, to }.ticks(most);
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn numbers_are_round() {
        assert_eq!(labels(Scale::Linear, -0.7, 1.1, 5), "-0.5|0|0.5|1.0");
        assert_eq!(labels(Scale::Linear, 40.0, 0.0, 3), "0|20|40");
        assert_eq!(labels(Scale::Linear, 0.0, 4e-4, 3), "0|2e-4|4e-4");
        assert_eq!(labels(Scale::Log, 0.0156, 16.0, 5), "0.1|1|10");
        assert_eq!(labels(Scale::Log, 0.1, 2.0, 9), "0.1|0.2|0.5|1|2");
        assert_eq!(labels(Scale::Log, 1e-6, 1.0, 4), "1e-6|1e-4|1e-2|1");
    }

    #[test]
    fn times_fall_on_the_clock_and_the_calendar() {
        let start = time_value(Time::from_calendar(2012, 6, 12, 23, 58, 32).unwrap());
        let over = |seconds: f64| labels(Scale::Time, start, start + seconds, 4);
        assert_eq!(over(40.0), "23:58:40|23:58:50|23:59:00|23:59:10");
        assert_eq!(over(200.0), "23:59|13 Jun|00:01");
        assert_eq!(over(300.0 * DAY_S), "1 Jul|1 Oct|2013|1 Apr");
    }

    #[test]
    fn absurd_ranges_give_few_ticks() {
        for scale in [Scale::Linear, Scale::Log, Scale::Time] {
            for (from, to) in [(1e-300, 1e300), (1.0, 1.0), (f64::NAN, 1.0), (1.0, 1.0 + 1e-15)] {
                assert!(Ruler { scale, from, to }.ticks(7).len() <= 7);
            }
        }
    }
}
