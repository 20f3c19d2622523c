//! The burn-down of the battery and of the recorder.

use crate::health::Budget;
use crate::model::Time;
use crate::plot::spec::{Axis, Ink, Place, Plot, Series, Stroke, time_value};

/// An end further off than this many times the wait for recovery runs off the plot.
const FURTHEST_PER_RECOVERY: f64 = 3.0;

/// The share that is left, so far and projected, with the planned recovery.
pub fn projection(name: &str, budget: &Budget) -> Plot {
    let so_far = budget.left.iter().map(|&(time, share)| [time_value(time), 100.0 * share]);
    let y = Axis::linear("", "%").between(0.0, 100.0);
    let mut plot =
        Plot::new(format!("{name} left"), Axis::time(), y).or_say(budget.outlook.as_str());
    if let Some((forecast, share)) = budget.forecast.zip(budget.share_left) {
        let wait_s = budget.recovery.map(|recovery| recovery.seconds_since(forecast.from));
        let furthest_s =
            wait_s.filter(|&s| s > 0.0).map_or(f64::INFINITY, |s| s * FURTHEST_PER_RECOVERY);
        let down_to = |end: Time| {
            let whole_s = end.seconds_since(forecast.from).max(1e-3);
            let point = |s: f64| {
                [time_value(forecast.from.plus_seconds(s)), 100.0 * share * (1.0 - s / whole_s)]
            };
            [point(0.0), point(whole_s.min(furthest_s))]
        };
        plot = plot
            .with(Series::stroked("range", Ink::Muted, Stroke::Dotted, down_to(forecast.earliest)))
            .with(Series::stroked("", Ink::Muted, Stroke::Dotted, down_to(forecast.latest)))
            .with(Series::dashed("projected", Ink::Fit, down_to(forecast.empty)));
    }
    if let Some(recovery) = budget.recovery.map(time_value) {
        let first = budget.left.first().map_or(recovery, |&(time, _)| time_value(time));
        // A little room beyond it keeps the marker off the frame.
        plot.x = plot.x.including(recovery + 0.05 * (recovery - first));
        plot = plot.marker("recovery", Ink::Accent, Place::X(recovery));
    }
    plot.with(Series::stroked("so far", Ink::Corrected, Stroke::Thick, so_far))
}

pub fn voltage(battery: &Budget) -> Plot {
    measurements(battery, "V", 1.0)
}

pub fn bytes(memory: &Budget) -> Plot {
    match memory.measured.last() {
        Some((_, ..1e6)) => measurements(memory, "kB", 1e3),
        _ => measurements(memory, "MB", 1e6),
    }
}

fn measurements(budget: &Budget, unit: &str, size: f64) -> Plot {
    let points = budget.measured.iter().map(|&(time, value)| [time_value(time), value / size]);
    let mut title = budget.quantity.to_owned();
    if let Some(first) = title.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    Plot::new(title, Axis::time(), Axis::linear("", unit))
        .with(Series::line("", Ink::Corrected, points))
        .or_say("nothing measured yet")
}
