//! The rules for a record that has been in the water: did the deployment work?
//!
//! They judge all the time in the water, and ask for nothing that only a next deployment needs.

use super::evidence::Evidence;
use crate::health::Grade;
use crate::health::budget;
use crate::health::instrument_view::InstrumentView;
use crate::health::time_in_water::Tally;
use crate::model::Time;
use crate::model::finding::{
    Advice, Cause, Finding, because, fail, graded, pass, unknown, warn, worst,
};
use crate::model::text::counted;
use crate::model::time::duration_in_words;
use crate::model::timeline::Span;

/// Of the planned time: with less than the first there is a warning, and with less than the second a failure.
const COVERED_SHARE: (f64, f64) = (0.95, 0.8);
/// Of the time in the water: a fault that lasts longer than the first warns, and the second fails.
const DEAD_BEAM_SHARE: (f64, f64) = (0.01, 0.1);
const FAULT_BIT_SHARE: f64 = 0.1;
const POOR_SHARE: (f64, f64) = (0.1, 0.9);
const FROZEN_SHARE: f64 = 0.1;

/// Its data are there, whatever was expected of them.
pub(super) fn at_most_warn(_: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    on_deck.map(|found| Finding { grade: found.grade.min(Grade::Warn), ..found })
}

/// An item that needs the instrument at rest, or at its start.
pub(super) fn for_the_deck(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    match on_deck? {
        Finding { grade: Grade::Unknown, measured, .. } => {
            unknown(measured, "Only a check on deck can show this.")
        }
        found => at_most_warn(evidence, Some(found)),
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
    let (plan, water) = (view.settings.plan_as_given(), &view.water);
    let Span { from: first, to: last } = view.timeline.in_water().filter(|_| view.finished)?;
    let (start, end) = (plan.start.unwrap_or(first), plan.recovery_after(first)?);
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

/// The deck's rule: a record that should hold a deployment by now holds only time in air.
pub(super) fn never_in_water(evidence: &Evidence) -> Option<Finding> {
    let (view, plan) = (evidence.view, evidence.view.settings.plan_as_given());
    let recorded =
        view.timeline.spans().recorded.filter(|_| view.live.is_none() && view.finished)?;
    let recovery = plan.recovery_after(recorded.from)?;
    // A plan that gives only its length may be for a deployment that is still to come.
    let today = plan.recovery.or(plan.start).map(|_| Time::from(chrono::Utc::now().naive_utc()));
    (recorded.from < recovery && Some(recovery) <= today.max(Some(recorded.to))).then_some(())?;
    let [end, recovery] = [recorded.to, recovery].map(Time::date_and_time);
    because(
        Cause::NoUsableVelocity,
        fail(
            format!(
                "never in the water: the record ends at {end}, and the planned recovery at {recovery} has passed"
            ),
            "Look for further files on the recorder before it is erased. If this was only a test, correct the plan's dates.",
        ),
    )
}

pub(super) fn duration(evidence: &Evidence, _: Option<Finding>) -> Option<Finding> {
    let view = evidence.view;
    let Span { from: first, to: last } = view.timeline.in_water()?;
    let covered = duration_in_words(view.water.covered_s);
    let measured =
        format!("{covered} in the water, {} to {}", first.date_and_time(), last.date_and_time());
    let (whole, enough) = COVERED_SHARE;
    let gaps_s = view.water.gaps_s;
    let found = match coverage(view) {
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
        None if gaps_s > (1.0 - enough) * (view.water.covered_s + gaps_s) => warn(
            format!("{measured}, with {} of gaps", duration_in_words(gaps_s)),
            "The event log lists the gaps.",
        ),
        // On a boat or in a flume, it is stopped before it leaves the water.
        None if ended_early(view) && evidence.echoes.submerged => unknown(
            measured + "; it ends under water",
            "It stopped before it was recovered, or this is only a part. Look for further files.",
        ),
        None => pass(measured),
    };
    because(Cause::PartIsLost, found)
}

/// The deck's rule too.
pub(super) fn frozen(evidence: &Evidence) -> Option<Finding> {
    let (span, share) = evidence.view.timeline.frozen()?;
    graded(
        if share > FROZEN_SHARE { Grade::Fail } else { Grade::Warn },
        format!(
            "they never changed for {:.0} % of the time in the water, first at {}",
            100.0 * share,
            span.from.date_and_time()
        ),
        "Noise alone would change them, so they are not measurements. Have the instrument serviced.",
    )
}

pub(super) fn velocities(evidence: &Evidence, frozen: Option<Finding>) -> Option<Finding> {
    let (view, (some, most)) = (evidence.view, POOR_SHARE);
    let windows = view.water.judged_windows();
    let lost = windows.all - windows.usable;
    let why =
        windows.why_not.map_or(String::new(), |why| format!("; the last that was not: {why}"));
    let measured =
        format!("{} of {} in the water usable", windows.usable, counted(windows.all, "window"));
    let advice = "eddytop process gives the reason for each window.";
    let usable = match lost as f64 / windows.all as f64 {
        _ if windows.all == 0 => None,
        _ if windows.usable == 0 => because(Cause::NoUsableVelocity, fail(measured + &why, advice)),
        share if share > most => fail(measured + &why, advice),
        // One of a few may be the launch or the recovery.
        share if share > some && (lost > 1 || share >= 0.5) => {
            because(Cause::PartIsLost, warn(measured + &why, advice))
        }
        _ => pass(measured),
    };
    worst([usable, frozen])
}

pub(super) fn amplitude(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    worst([dead_beam(evidence.view), on_deck])
}

pub(super) fn pressure(evidence: &Evidence, _: Option<Finding>) -> Option<Finding> {
    let dbar = Some(evidence.echoes.pressure_dbar).filter(|dbar| dbar.is_finite())?;
    match evidence.view.timeline.pressure_at_limit() {
        Some((span, dbar)) => warn(
            format!(
                "it stood at {dbar:.1} dbar, the end of its range, from {}",
                span.from.date_and_time()
            ),
            "It is not used for the depth, the surface or a separation. Check the sensor's rating and calibration.",
        ),
        None => pass(format!("{dbar:.1} dbar on average in the water")),
    }
}

pub(super) fn wrap(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    let view = evidence.view;
    match on_deck? {
        Finding { grade: Grade::Warn, .. }
            if !budget::recorder_filled(view, budget::free_bytes(view)) =>
        {
            pass("on, but this record did not fill the recorder")
        }
        found => Some(found),
    }
}

pub(super) fn geometry(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    let windows = evidence.view.water.judged_windows();
    let measured = format!(
        "the motion correction adds energy in {} of {}",
        windows.wrongly_corrected,
        counted(windows.all, "window")
    );
    let advice = Advice::give(
        "The head's position or rotation is probably wrong. Measure them, and",
        "geometry.head_position_m",
    );
    let is_wrong = windows.wrongly_corrected as f64 > POOR_SHARE.0 * windows.all as f64;
    worst([on_deck, warn(measured, advice).filter(|_| is_wrong)])
}

pub(super) fn correlated_well(view: &InstrumentView) -> bool {
    let water = &view.water;
    view.sensors().correlation
        && water.dead.iter().chain([&water.poor_echo]).all(|&it| water.share(it) <= POOR_SHARE.0)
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

pub(super) fn correlation(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    on_deck?;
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

pub(super) fn tilt(evidence: &Evidence, _: Option<Finding>) -> Option<Finding> {
    let (view, mean_deg) =
        (evidence.view, Some(evidence.recent.tilt_deg()).filter(|deg| deg.is_finite())?);
    let (tilted, limit_deg) = (view.water.tilted, view.limits().max_tilt_deg);
    let measured = format!("over {limit_deg:.0} deg for {}", percent_and_since(view, tilted));
    let advice = "Unless it was mounted so, the mooring was blown down or the frame toppled.";
    match view.water.share(tilted) {
        share if share <= POOR_SHARE.0 => pass(format!("{mean_deg:.0} deg on average")),
        _ if view.imu.is_some() => {
            pass(format!("{mean_deg:.0} deg on average, which the IMU allows for"))
        }
        _ if view.is_mounted_at(mean_deg) => unknown(
            format!("{mean_deg:.0} deg from the start"),
            "It is right if the head was mounted to look sideways.",
        ),
        // A point instrument measures at any angle, and a head that was never upright may be mounted so.
        0.5.. if !view.is_point() && tilted.first > view.water.wet.first => fail(measured, advice),
        _ => warn(measured, advice),
    }
}

pub(super) fn errors(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    let view = evidence.view;
    let (all, faulty) = view.statuses;
    let names: Vec<&str> = view.faults.iter().map(|(words, _)| words.as_str()).collect();
    let is_lasting = faulty > 1 && faulty as f64 > FAULT_BIT_SHARE * all as f64;
    graded(
        if is_lasting { Grade::Fail } else { Grade::Warn },
        format!("{}, in {faulty} of {all} status records", names.join(", ")),
        "The event log says when. Have it serviced before the next deployment.",
    )
    .filter(|_| faulty > 0)
    .or(on_deck)
}

pub(super) fn voltage(evidence: &Evidence, on_deck: Option<Finding>) -> Option<Finding> {
    let view = on_deck.and(Some(evidence.view))?;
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

pub(super) fn battery(evidence: &Evidence, _: Option<Finding>) -> Option<Finding> {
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

pub(super) fn memory(evidence: &Evidence, _: Option<Finding>) -> Option<Finding> {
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
