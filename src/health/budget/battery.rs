//! The battery: by its voltage trend where that tells something, else by counting energy.

use super::charge::Charge;
use super::{Endurance, Energy, PowerDraw, Volts, Wording, cannot_tell, events, judge};
use crate::health::instrument_view::InstrumentView;
use crate::health::{Budget, Grade, plan};
use crate::model::finding::{Advice, Remedy};
use crate::model::settings::Chemistry;
use crate::model::{Family, Supply, Time};
use crate::signal::stats::FittedLine;

/// Three steps of the reported voltage: a smaller fall may be rounding or temperature.
const CLEAR_FALL_VOLTS: f64 = 0.3;

/// Asks only for what was not given.
fn wording(view: &InstrumentView) -> Wording {
    let battery = &view.settings.battery;
    let missing = [
        (battery.packs.is_none(), "battery.packs"),
        (battery.pack_wh.is_none(), "battery.pack_wh"),
        (battery.wh_per_day.is_none() && battery.sampling_w.is_none(), "battery.wh_per_day"),
    ];
    let missing = Vec::from_iter(
        missing.into_iter().filter_map(|(is_missing, key)| is_missing.then_some(key)),
    );
    let more =
        if battery.chemistry == Some(Chemistry::Lithium) { "more" } else { "more or lithium" };
    Wording {
        end: "empty",
        to_confirm: match missing[..] {
            [] => "Check the packs and the figures that were given.".into(),
            _ => Advice::new(
                "From the pack's label and the maker's planner,",
                [Remedy::Give(missing)],
            ),
        },
        to_stretch: format!(
            "Fit {more} packs, recover earlier, or sample in bursts: see eddytop plan."
        )
        .into(),
    }
}

pub fn battery(view: &InstrumentView) -> Budget {
    let mut budget = battery_outlook(view);
    let measured = view.history.marks().iter().filter(|mark| mark.volts.is_finite());
    budget.measured = measured.map(|mark| (mark.time, mark.volts)).collect();
    budget.happened = events::to_battery(view);
    super::unless_recovered(budget, view)
}

/// Without the measurements and what happened.
pub fn battery_outlook(view: &InstrumentView) -> Budget {
    let (reading, quantity) = match view.supply() {
        Some(Supply::BatteryVolts(volts)) => (format!("{volts:.1} V"), "battery voltage"),
        Some(Supply::TransmitVolts(volts)) => {
            (format!("{volts:.0} V transmit"), "transmit voltage")
        }
        None => (String::new(), "battery voltage"),
    };
    let recovery = super::recovery(view);
    let mut budget = Budget { reading, quantity, recovery, ..Budget::default() };
    let Some(family) = view.family() else {
        cannot_tell(&mut budget, "no data yet", "Get data flowing first.");
        return budget;
    };
    let (charge, mut is_counted) = (Charge::of(view), false);
    let endurance = by_voltage(&mut budget, view, family).or_else(|why| {
        is_counted = true;
        let endurance = by_energy(&mut budget, view, family, charge.as_ref());
        budget.basis.push(why);
        endurance.ok_or(())
    });
    budget.share_left = budget.left.last().map(|&(_, share)| share);
    if let Ok(endurance) = endurance {
        judge(&mut budget, endurance, view, &wording(view));
        let needed_s = budget
            .recovery
            .zip(budget.forecast)
            .map(|(end, forecast)| end.seconds_since(forecast.from));
        // A low voltage is named only where it is the cause, so that new packs would do.
        if let Some((charge, needed_s)) = charge.zip(needed_s).filter(|_| !budget.advice.is_empty())
        {
            let as_new_s = endurance.seconds / charge.share;
            if endurance.range_s()[0] < needed_s
                && (!is_counted && endurance.seconds < 1.0 || is_counted && as_new_s >= needed_s)
            {
                budget.advice = charge.advice;
            } else if is_counted && budget.status == Grade::Warn && charge.assumed {
                budget.advice = format!("Enough, although {}.", charge.words).into();
            }
        }
    }
    budget
}

/// Or a sentence on why the voltage is not used.
fn by_voltage(
    budget: &mut Budget,
    view: &InstrumentView,
    family: Family,
) -> Result<Endurance, String> {
    let (battery, marks) = (&view.settings.battery, view.history.marks());
    let volts = Volts::of(family, &view.settings);
    let (Some(Supply::BatteryVolts(now_volts)), Some(empty_volts), [first, .., last]) =
        (view.supply(), volts.empty, marks)
    else {
        return Err(match family.power.reports_transmit_volts {
            true => "The transmit voltage falls with the battery's, but is not the same.",
            false => "There is no voltage trend yet.",
        }
        .into());
    };
    let share = |at_volts: f64| {
        let full_volts = volts.full.unwrap_or(0.0).max(first.volts).max(empty_volts + 1.0);
        ((at_volts - empty_volts) / (full_volts - empty_volts)).clamp(0.0, 1.0)
    };
    let span_s = view.history.span_s();
    let later_half = marks
        .iter()
        .map(|mark| (mark.time.seconds_since(last.time), mark.volts))
        .filter(move |(age_s, _)| *age_s >= -span_s / 2.0);
    let trend =
        FittedLine::fit(later_half).filter(|line| -line.slope * span_s / 2.0 >= CLEAR_FALL_VOLTS);
    let long_enough = span_s >= battery.min_trend_h * 3600.0;
    let flat = battery.chemistry == Some(Chemistry::Lithium);
    let (seconds, error_fraction, words) =
        match trend {
            Some(line) if long_enough && !flat => (
                (line.intercept - empty_volts).max(0.0) / -line.slope,
                2.0 * line.slope_error / -line.slope,
                format!(
                    "Projected from the voltage, falling {:.2} V a day",
                    -line.slope * super::DAY_S
                ),
            ),
            _ if volts.is_spent(now_volts.into()) => {
                (0.0, 0.0, "The voltage is at or close".to_owned())
            }
            _ if flat => return Err(
                "A lithium pack keeps its voltage until it is empty, so the voltage is not used."
                    .into(),
            ),
            _ if long_enough => return Err("The voltage is too flat to project.".into()),
            _ => {
                let hours = battery.min_trend_h;
                return Err(format!("A voltage trend needs {hours} h of record."));
            }
        };
    let label = if volts.empty_assumed { " (assumed)" } else { "" };
    budget.basis.push(format!("{words} to the cut-off of {empty_volts} V{label}."));
    let known_volts = marks.iter().filter(|mark| mark.volts.is_finite());
    budget.left = known_volts.map(|mark| (mark.time, share(mark.volts))).collect();
    // With only two points the error is NaN, which `max` passes over.
    let uncertainty_fraction = battery.uncertainty_fraction.hypot(error_fraction.max(0.0));
    Ok(Endurance { seconds, uncertainty_fraction, assumed: volts.empty_assumed })
}

fn by_energy(
    budget: &mut Budget,
    view: &InstrumentView,
    family: Family,
    charge: Option<&Charge>,
) -> Option<Endurance> {
    let settings = &view.settings;
    let duty = plan::duty(family, view.rate_hz(), view.sampling.burst_plan());
    let forecast_w = view.setup.as_ref().and_then(|s| s.profiler.as_ref()?.forecast_power_w);
    let Some(energy) = Energy::of(family, settings) else {
        cannot_tell(
            budget,
            "pack size not given",
            Advice::give("From the pack's label,", "battery.pack_wh"),
        );
        return None;
    };
    let Some(draw) = PowerDraw::of(family, view.rate_hz(), duty, forecast_w, settings) else {
        cannot_tell(budget, "consumption not given", wording(view).to_confirm);
        return None;
    };
    let (start, now) = super::drain_start(view).zip(view.now())?;
    let whole_s = energy.usable_wh * 3600.0 / draw.mean_w;
    let at_start = charge.map_or(1.0, |charge| charge.share);
    let share = |time: Time| (at_start - time.seconds_since(start) / whole_s).clamp(0.0, at_start);
    let times = view.history.marks().iter().map(|mark| mark.time).chain([now]);
    budget.left = times.map(|time| (time, share(time))).collect();
    budget.basis.push(format!("Packs: {}.", energy.words));
    budget.basis.push(format!("Load: {}.", draw.words));
    budget.basis.push(match charge {
        Some(charge) => format!("Energy counted from {}: {}.", start.date_and_time(), charge.words),
        None => format!("Energy counted from new packs at {}.", start.date_and_time()),
    });
    if share(now) <= 0.0 {
        budget.left.clear();
        cannot_tell(budget, "has outlasted the energy count", wording(view).to_confirm);
        if budget.recovery.is_some_and(|recovery| recovery <= now) {
            super::judge_past_recovery(budget, view);
        }
        return None;
    }
    let seconds = share(now) * whole_s;
    Some(Endurance {
        seconds,
        // The doubt is in the whole charge, however little of it is left.
        uncertainty_fraction: settings.battery.uncertainty_fraction * at_start * whole_s / seconds,
        assumed: energy.assumed || draw.assumed || charge.is_some_and(|charge| charge.assumed),
    })
}
