//! It will start on time, keep the time, and record until it is recovered.

use super::Evidence;
use crate::health::budget::Volts;
use crate::health::{BenchKind, Budget, Grade, Mode};
use crate::model::Supply;
use crate::model::finding::{Finding, configuration_not_seen, fail, graded, pass, unknown, warn};
use crate::model::settings::Origin;
use crate::model::time::duration_in_words;

/// A recording has no computer clock to compare with.
pub(super) fn clock(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let link = &view.live.as_ref()?.link;
    view.setup.as_ref()?;
    let Some((of_utc_s, slack_s)) = view.clock_ahead_of_utc_s() else {
        return unknown("not read", "Listen for longer, or give --wake to read it.");
    };
    let of_local_s = of_utc_s - link.local.seconds_since(link.utc).round();
    let (ahead_s, zone) = if of_local_s.abs() < of_utc_s.abs() {
        (of_local_s, "local time")
    } else {
        (of_utc_s, "UTC")
    };
    let measured = match ahead_s {
        -1.0..=1.0 => format!("within 1 s of this computer's {zone}"),
        0.0.. => format!("{} ahead of this computer's {zone}", duration_in_words(ahead_s)),
        _ => format!("{} behind this computer's {zone}", duration_in_words(-ahead_s)),
    };
    let advice = "If the computer is right: eddytop instrument PORT set-clock";
    match if ahead_s < 0.0 { -ahead_s - slack_s } else { ahead_s } {
        error_s if error_s > limits.fail_clock_error_s => fail(measured, advice),
        error_s if error_s > limits.warn_clock_error_s => warn(measured, advice),
        _ => pass(measured),
    }
}

pub(super) fn start_time(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let (plan, now) = (&view.settings.deployment, view.now()?);
    let Some(start) = view.setup.as_ref()?.start_time else {
        return configuration_not_seen(view.live.is_some())
            .filter(|_| view.family().is_some_and(|family| family.stores_start_and_wrap));
    };
    let (date, wait_s) = (start.date_and_time(), start.seconds_since(now));
    let correct = "Correct the start time in the maker's software.";
    if wait_s <= 0.0 {
        let waits_for_start = view.is_idle() || view.readings.mode == Some(Mode::Testing);
        let advice = "It will probably start as soon as it is deployed: confirm that it does.";
        return if waits_for_start { warn(date + ", already past", advice) } else { pass(date) };
    }
    let measured = format!("{date}, in {}", duration_in_words(wait_s));
    match plan.start.map(|planned| start.seconds_since(planned)) {
        _ if plan.recovery.is_some_and(|recovery| start >= recovery) => {
            fail(measured + ", after recovery", correct)
        }
        Some(s) if s > limits.max_start_error_s => fail(measured + ", later than planned", correct),
        Some(s) if -s > limits.max_start_error_s => {
            warn(measured + ", earlier than planned", correct)
        }
        None if wait_s > limits.max_start_wait_h * 3600.0 => {
            warn(measured, "If so long a wait is meant, confirm it with --start.")
        }
        _ => pass(measured),
    }
}

pub(super) fn wrap(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    match view.setup.as_ref()?.wraps {
        Some(false) => pass("off: a full recorder stops"),
        Some(true) => warn(
            "on: a full recorder overwrites its oldest data",
            "Download what is on it first, or turn wrap mode off.",
        ),
        None => configuration_not_seen(view.live.is_some())
            .filter(|_| view.family().is_some_and(|family| family.stores_start_and_wrap)),
    }
}

pub(super) fn geometry(evidence: &Evidence) -> Option<Finding> {
    let settings = &evidence.view.settings;
    evidence.view.imu.filter(|_| settings.motion.correct)?;
    let ([x, y, z], origin) = (settings.geometry.head_position_m, settings.head_position_origin());
    let measured = format!("head at {x},{y},{z} m ({})", origin.name());
    match (origin, evidence.bench(BenchKind::Swing)) {
        (Origin::Assumed, _) => unknown(
            "head position not given",
            "Measure it and give --head-position=X,Y,Z; a fixed stem is 0,0,-0.21.",
        ),
        (_, Some((Grade::Warn, _))) => warn(
            measured + "; the data disagree",
            "Measure it again, minding the signs and the head's rotation.",
        ),
        _ => pass(measured),
    }
}

pub(super) fn voltage(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    if view.readings.supply_alarm == Some(true) {
        return fail("it woke with a low-supply alarm", "Fit a new battery.");
    }
    let volts = match view.supply()? {
        Supply::BatteryVolts(volts) => f64::from(volts),
        Supply::TransmitVolts(volts) => {
            let measured = format!("{volts:.0} V transmit voltage, not the battery's");
            return unknown(measured, "Measure the pack with a meter.");
        }
    };
    let (range, measured) = (Volts::of(view.family()?, &view.settings), format!("{volts:.1} V"));
    match (range.empty, range.full) {
        (Some(empty), _) if range.is_spent(volts) => {
            let (grade, about) =
                if range.empty_assumed { (Grade::Warn, "about ") } else { (Grade::Fail, "") };
            graded(grade, format!("{measured}; it needs {about}{empty} V"), "Fit a new battery.")
        }
        (_, Some(full)) if volts < full - view.limits().used_margin_volts => warn(
            format!("{measured}; a new pack gives about {full} V"),
            "The pack seems used, but the forecast takes it as new: replace it.",
        ),
        _ => pass(measured),
    }
}

pub(super) fn budget(budget: &Budget, evidence: &Evidence) -> Option<Finding> {
    let says_something = evidence.recent.samples > 0 || budget.status != Grade::Unknown;
    graded(budget.status, &budget.endurance, &budget.advice).filter(|_| says_something)
}

pub(super) fn recording(evidence: &Evidence) -> Option<Finding> {
    let readings = &evidence.view.readings;
    evidence.view.live.as_ref()?;
    let deploy = "Before it goes over the side: eddytop instrument PORT deploy";
    let make_sure = "Make sure that it was deployed, and not started for a test.";
    match readings.mode {
        _ if readings.recorder_on == Some(false) => fail(
            "NOT RECORDING: the recorder is off",
            "Turn the recorder on in the maker's software.",
        ),
        Some(Mode::Deployed) => pass("deployed"),
        Some(Mode::Testing) => warn("NOT RECORDING: a test measurement", deploy),
        Some(Mode::Stopped) => warn("NOT RECORDING: stopped", deploy),
        Some(Mode::PoweredDown) => warn("NOT RECORDING: powered down", deploy),
        Some(Mode::Measuring) => unknown("already measuring, and left so", make_sure),
        None => unknown("listening cannot tell", make_sure),
    }
}
