//! The rules for a record that has been in the water: did the deployment work?
//!
//! They judge all the time in the water, and ask for nothing that only a next deployment needs.

use super::evidence::Evidence;
use crate::health::Grade;
use crate::health::budget::{self, DAY_S};
use crate::health::instrument_view::InstrumentView;
use crate::health::time_in_water::Tally;
use crate::model::finding::{Finding, fail, graded, pass, unknown, warn};
use crate::model::time::duration_in_words;

/// Of the planned time: with less than the first there is a warning, and with less than the second a failure.
const COVERED_SHARE: (f64, f64) = (0.95, 0.8);
/// Of the time in the water: a fault that lasts longer than the first warns, and the second fails.
const DEAD_BEAM_SHARE: (f64, f64) = (0.01, 0.1);
const FAULT_BIT_SHARE: f64 = 0.1;
const POOR_SHARE: (f64, f64) = (0.1, 0.9);

/// `on_deck` is what the deck's rule makes of the same evidence.
pub(super) fn judge(name: &str, on_deck: Option<Finding>, evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let at_most_warn =
        |Finding(grade, measured, advice)| Finding(grade.min(Grade::Warn), measured, advice);
    match name {
        "duration" => duration(view),
        "amplitude" => {
            [dead_beam(view), on_deck].into_iter().flatten().max_by_key(|finding| finding.0)
        }
        "correlation" => on_deck.and_then(|_| correlation(evidence)),
        "tilt" => tilt(evidence),
        "errors" => errors(view).or(on_deck),
        "battery" => battery(evidence),
        "memory" => memory(evidence),
        "voltage" => on_deck.and_then(|_| voltage(view)),
        "pressure" => on_deck.and_then(|_| {
            pass(format!("{:.1} dbar on average in the water", evidence.echoes.pressure_dbar))
        }),
        "start-time" | "gravity" | "gyro" | "noise" | "probe-check" | "magnetic" => {
            match on_deck? {
                Finding(Grade::Unknown, measured, _) => {
                    unknown(measured, "Only a check on deck can show this.")
                }
                finding => Some(at_most_warn(finding)),
            }
        }
        // Its data are there, whatever was expected of them.
        "rate" | "velocity-range" => on_deck.map(at_most_warn),
        _ => on_deck,
    }
}

fn percent_and_since(view: &InstrumentView, tally: Tally) -> String {
    let since = tally.first.map(|first| format!(", first at {}", first.date_and_time()));
    format!(
        "{:.0} % of the time in the water{}",
        100.0 * view.water.share(tally),
        since.unwrap_or_default()
    )
}

/// The share of the planned time that the record covers in the water, and the planned time.
fn coverage(view: &InstrumentView) -> Option<(f64, f64)> {
    let (plan, water) = (&view.settings.deployment, &view.water);
    let (first, last) = water.wet.first.zip(water.last_wet).filter(|_| view.finished)?;
    let start = plan.start.unwrap_or(first);
    let end = plan.recovery.or(plan.days.map(|days| start.plus_seconds(days * DAY_S)))?;
    let outside_s = match view.steps_back {
        Some(_) => 0.0,
        None => start.seconds_since(first).max(0.0) + last.seconds_since(end).max(0.0),
    };
    // The last burst stands for its whole interval.
    let covered_s = (water.covered_s + view.sampling.longest_pause_s().min(water.covered_s)
        - outside_s)
        .max(0.0);
    let planned_s = end.seconds_since(start);
    Some((if planned_s > 0.0 { covered_s / planned_s } else { 0.0 }, planned_s))
}

/// It stopped before it was recovered, or before the planned time was over.
fn ended_early(view: &InstrumentView) -> bool {
    coverage(view).map_or(view.finished && view.water.is_wet, |(share, _)| share < COVERED_SHARE.0)
}

fn duration(view: &InstrumentView) -> Option<Finding> {
    let (first, last) = view.water.wet.first.zip(view.water.last_wet)?;
    let covered = duration_in_words(view.water.covered_s);
    let measured =
        format!("{covered} in the water, {} to {}", first.date_and_time(), last.date_and_time());
    let (whole, enough) = COVERED_SHARE;
    let gaps_s = last.seconds_since(first) - view.water.covered_s;
    match coverage(view) {
        Some((_, ..=0.0)) => fail(
            measured,
            "The record begins after the end of the plan. Check the plan's dates and the instrument's clock.",
        ),
        Some((share, _)) if share >= whole => pass(measured + ", as planned"),
        Some((share, planned_s)) => graded(
            if share < enough { Grade::Fail } else { Grade::Warn },
            format!(
                "{measured}: {:.0} % of the {} planned",
                (100.0 * share).floor(),
                duration_in_words(planned_s)
            ),
            "Look for further files on the recorder before it is erased. The battery and memory items may show the cause.",
        ),
        None if ended_early(view) => warn(
            measured + "; it ends under water",
            "It stopped before it was recovered, or this is only a part. Look for further files.",
        ),
        None if gaps_s > (1.0 - enough) * last.seconds_since(first) => warn(
            format!("{measured}, with {} of gaps or air", duration_in_words(gaps_s)),
            "The event log lists the gaps.",
        ),
        None => pass(measured),
    }
}

fn dead_beam(view: &InstrumentView) -> Option<Finding> {
    let (beam, &tally) = (1..).zip(&view.water.dead).max_by_key(|(_, tally)| tally.seconds)?;
    let (share, (some, much)) = (view.water.share(tally), DEAD_BEAM_SHARE);
    (share > some && tally.seconds >= view.limits().alarm_after_s.into()).then_some(())?;
    graded(
        if share > much { Grade::Fail } else { Grade::Warn },
        format!("beam {beam} was dead or blocked for {}", percent_and_since(view, tally)),
        "Its velocities are noise for that time. Inspect that transducer and its cable before anyone cleans them.",
    )
}

fn correlation(evidence: &Evidence) -> Option<Finding> {
    let (view, echoes) = (evidence.view, &evidence.echoes);
    let (poor, (some, most)) = (view.water.poor_echo, POOR_SHARE);
    let mean = echoes.correlation_percent.in_words("%");
    let measured = format!("{mean} on average; too low for {}", percent_and_since(view, poor));
    let advice = "Look for fouling, an obstacle, very clear water or too low a velocity range.";
    match view.water.share(poor) {
        share if share <= some => pass(mean + " on average"),
        share
            if share > most
                && echoes.correlation_percent.typical() < echoes.correlation_floor_percent =>
        {
            fail(measured, advice)
        }
        _ => warn(measured, advice),
    }
}

fn tilt(evidence: &Evidence) -> Option<Finding> {
    let (view, mean_deg) =
        (evidence.view, Some(evidence.recent.tilt_deg()).filter(|deg| deg.is_finite())?);
    let (tilted, limit_deg) = (view.water.tilted, view.limits().max_tilt_deg);
    let measured = format!("over {limit_deg:.0} deg for {}", percent_and_since(view, tilted));
    let advice = "Unless it was mounted so, the mooring was blown down or the frame toppled.";
    match view.water.share(tilted) {
        share if share <= POOR_SHARE.0 => pass(format!("{mean_deg:.0} deg on average")),
        // A point instrument measures at any angle, and a head that was never upright may be mounted so.
        0.5.. if !view.is_point() && tilted.first > view.water.wet.first => fail(measured, advice),
        _ => warn(measured, advice),
    }
}

fn errors(view: &InstrumentView) -> Option<Finding> {
    let (all, faulty) = view.statuses;
    let names: Vec<&str> = view.faults.iter().map(|(words, _)| words.as_str()).collect();
    let is_lasting = faulty > 1 && faulty as f64 > FAULT_BIT_SHARE * all as f64;
    graded(
        if is_lasting { Grade::Fail } else { Grade::Warn },
        format!("{}, in {faulty} of {all} status records", names.join(", ")),
        "The event log says when. Have it serviced before the next deployment.",
    )
    .filter(|_| faulty > 0)
}

fn voltage(view: &InstrumentView) -> Option<Finding> {
    let measured = format!("{:.1} V at the end", view.supply()?.volts());
    match budget::battery_died(view) {
        Some(_) => graded(stopped_grade(view), measured, "The battery is spent. Fit a new one."),
        None if view.family()?.power.reports_transmit_volts => unknown(
            measured + ": the transmit voltage, not the battery's",
            "Measure the pack with a meter.",
        ),
        None => pass(measured),
    }
}

/// A battery or a recorder that ran out is a failure only if that cost data.
fn stopped_grade(view: &InstrumentView) -> Grade {
    if ended_early(view) { Grade::Fail } else { Grade::Warn }
}

fn battery(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let advice = "Next time fit more packs, or sample less: see eddytop plan.";
    match (budget::battery_died(view), evidence.battery.happened.first()) {
        (Some(death), _) => graded(stopped_grade(view), death, advice),
        _ if view.sampling.bursts.short > 1 => {
            let short = evidence.battery.happened.last()?.trim_end_matches('.');
            warn(short, "A weak battery or a faulty recorder can cut bursts short.")
        }
        (None, Some(voltages)) if view.supply().is_some() => pass(voltages.trim_end_matches('.')),
        _ => unknown("no voltage was recorded", "Measure the pack with a meter."),
    }
}

fn memory(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let happened = evidence.memory.happened.last()?.trim_end_matches('.');
    match budget::recorder_filled(view, budget::free_bytes(view)) {
        true => graded(
            stopped_grade(view),
            happened,
            "Next time erase the recorder first, or sample less: see eddytop plan.",
        ),
        false => pass(happened),
    }
}
