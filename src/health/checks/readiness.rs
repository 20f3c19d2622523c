//! It will start on time, keep the time, and record until it is recovered.

use super::Evidence;
use crate::health::budget::Volts;
use crate::health::{BenchKind, Budget, Grade, Mode};
use crate::instruments::dialogue::Action;
use crate::model::Supply;
use crate::model::finding::{
    Advice, Cause, Finding, Remedy, because, configuration_not_seen, fail, graded, pass, unknown,
    warn,
};
use crate::model::settings::Chemistry;
use crate::model::settings::Origin;
use crate::model::text::counted;
use crate::model::time::DAY_S;
use crate::model::time::duration_in_words;

/// A start that nobody has confirmed may cost this share of the planned time.
const MOST_WAITING_SHARE: f64 = 0.1;
/// More than this share of a new pack's voltage comes from a power supply.
const POWER_SUPPLY_SHARE: f64 = 1.15;

fn use_a_meter(why: &str) -> Advice {
    Advice::give(format!("{why}Measure the pack with a meter, and"), "battery.measured_volts")
}

/// A recording has no computer clock to compare with, so only its own steps show.
fn clock_in_recording(evidence: &Evidence) -> Option<Finding> {
    let advice = "Later times are wrong. Read its clock before it is set or loses power, and look for a break in the power.";
    match (evidence.view.steps_back, evidence.stats.bad_clocks) {
        (Some((from, to)), _) => {
            let count = evidence.stats.clock_steps_back.max(1);
            let (from, to, times) =
                (from.date_and_time(), to.date_and_time(), counted(count, "time"));
            warn(format!("the clock stepped back {times}, first from {from} to {to}"), advice)
        }
        (None, 0) => None,
        (None, count) => warn(
            format!("{} with an impossible time", counted(count, "record")),
            "Set the clock, and have its backup battery checked.",
        ),
    }
}

pub(super) fn clock(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    if let Some((time, count)) = evidence.stats.clock_stopped {
        let readings = counted(count, if view.is_point() { "sample" } else { "ping" });
        return fail(
            format!("the clock stopped at {}, for {readings}", time.date_and_time()),
            "Their times are counted on at the sampling rate, and may be wrong. Have the clock serviced.",
        );
    }
    let Some(link) = view.live.as_ref().map(|live| &live.link) else {
        return clock_in_recording(evidence);
    };
    view.setup.as_ref()?;
    let Some((of_utc_s, slack_s)) = view.clock_ahead_of_utc_s() else {
        return unknown("not read", Advice::new("", [Remedy::ListenLonger(None)]));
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
    let advice = view.advise("If the computer is right:", Action::SetClock);
    match if ahead_s < 0.0 { -ahead_s - slack_s } else { ahead_s } {
        error_s if error_s > limits.fail_clock_error_s => fail(measured, advice),
        error_s if error_s > limits.warn_clock_error_s => warn(measured, advice),
        _ => pass(measured),
    }
}

pub(super) fn start_time(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let (plan, now) = (&view.settings.deployment, view.now()?);
    if let Some(start) = view.start_to_send() {
        let start = start.date_and_time();
        let is_early = view.readings.mode == Some(Mode::Deployed) && view.is_sending();
        return match is_early {
            true => warn(
                format!("it is recording already, before the planned {start}"),
                view.advise("To make it wait:", Action::Deploy),
            ),
            false if view.readings.mode == Some(Mode::Deployed) => pass(start),
            false => pass(format!("{start}, to be sent when it is deployed")),
        };
    }
    let Some(start) = view.setup.as_ref()?.start_time else {
        return configuration_not_seen(view.can_be_asked())
            .filter(|_| view.family().is_some_and(|family| family.stores_start_and_wrap));
    };
    let (date, wait_s) = (start.date_and_time(), start.seconds_since(now));
    let correct = "Correct the start time in the maker's software.";
    if wait_s <= 0.0 {
        let waits_for_start = view.is_idle() || view.readings.mode == Some(Mode::Testing);
        let advice = "It will probably start as soon as it is deployed: confirm that it does.";
        return if waits_for_start {
            because(Cause::StartIsPast, warn(date + ", already past", advice))
        } else {
            pass(date)
        };
    }
    let measured = format!("{date}, in {}", duration_in_words(wait_s));
    let planned_s = plan
        .recovery
        .map(|recovery| recovery.seconds_since(now))
        .or(plan.days.map(|days| days * DAY_S));
    let is_too_late = planned_s.is_some_and(|planned_s| {
        wait_s >= planned_s
            || wait_s > (limits.max_start_wait_h * 3600.0).max(MOST_WAITING_SHARE * planned_s)
    });
    const IF_MEANT: &str = "If so long a wait is meant,";
    let confirm = [Remedy::Set("deployment.start", date.replace(' ', "T"))];
    match plan.start.map(|planned| start.seconds_since(planned)) {
        _ if plan.recovery.is_some_and(|recovery| start >= recovery) => {
            fail(measured + ", after recovery", correct)
        }
        Some(s) if s > limits.max_start_error_s => fail(measured + ", later than planned", correct),
        Some(s) if -s > limits.max_start_error_s => {
            warn(measured + ", earlier than planned", correct)
        }
        None if is_too_late => fail(
            format!("{measured}; the plan is {} long", duration_in_words(planned_s.unwrap_or(0.0))),
            Advice::new(format!("{correct} {IF_MEANT}"), confirm),
        ),
        None if wait_s > limits.max_start_wait_h * 3600.0 => {
            warn(measured, Advice::new(IF_MEANT, confirm))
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
        None => configuration_not_seen(view.can_be_asked())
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
            Advice::give("A fixed stem is 0,0,-0.21. Measure it, and", "geometry.head_position_m"),
        ),
        (_, Some((Grade::Warn, _))) => warn(
            measured + "; the data disagree",
            "Measure it again, and check the signs and the head's rotation.",
        ),
        _ => pass(measured),
    }
}

pub(super) fn voltage(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    if view.readings.supply_alarm == Some(true) {
        return fail("it woke with a low-supply alarm", "Fit a new battery.");
    }
    let (battery, family) = (&view.settings.battery, view.family()?);
    let (volts, source) = match (battery.measured_volts, view.supply()) {
        (Some(volts), _) => (volts, " by meter"),
        (None, Some(Supply::BatteryVolts(volts))) => (f64::from(volts), ""),
        (None, Some(Supply::TransmitVolts(volts))) => {
            return unknown(
                format!("{volts:.0} V transmit voltage, not the battery's"),
                use_a_meter(""),
            );
        }
        (None, None) => {
            return unknown("not read", use_a_meter("")).filter(|_| view.may_go_without_data());
        }
    };
    let (range, measured) = (Volts::of(family, &view.settings), format!("{volts:.1} V{source}"));
    let highest = battery.full_volts.or((family.power.full_volts)(Some(Chemistry::Alkaline)));
    match (range.empty, range.full) {
        (Some(empty), _) if range.is_spent(volts) => {
            let about = if range.empty_assumed { "about " } else { "" };
            let grade =
                if range.empty_assumed && volts >= empty { Grade::Warn } else { Grade::Fail };
            graded(
                grade,
                format!("{measured}, too low: it needs {about}{empty} V"),
                "Fit a new battery.",
            )
        }
        (_, Some(full)) if volts < full - view.limits().used_margin_volts => warn(
            format!("{measured}; a new pack gives about {full} V"),
            "The pack seems used. Fit a new one, unless that is meant.",
        ),
        _ if source.is_empty() && highest.is_some_and(|full| volts > POWER_SUPPLY_SHARE * full) => {
            warn(
                format!("{measured}, more than the usual pack gives"),
                use_a_meter(
                    "A power supply seems to be connected. It hides the pack's voltage until you unplug it. ",
                ),
            )
        }
        _ => pass(measured),
    }
}

pub(super) fn budget(budget: &Budget, evidence: &Evidence) -> Option<Finding> {
    let says_something = evidence.recent.samples > 0
        || evidence.view.may_go_without_data()
        || budget.status == Grade::Fail;
    because(budget.cause, graded(budget.status, &budget.endurance, budget.advice.clone()))
        .filter(|_| says_something)
}

pub(super) fn recording(evidence: &Evidence) -> Option<Finding> {
    let readings = &evidence.view.readings;
    evidence.view.live.as_ref()?;
    let deploy = evidence.view.advise("Before it goes over the side:", Action::Deploy);
    let make_sure = "Make sure that it was deployed, and not started for a test.";
    match readings.mode {
        _ if readings.recorder_on == Some(false) => fail(
            "NOT RECORDING: the recorder is off",
            "Turn the recorder on in the maker's software.",
        ),
        Some(Mode::Deployed) => pass("deployed"),
        Some(Mode::Testing) => {
            warn(format!("{}: a test measurement", evidence.view.not_deployed_label()), deploy)
        }
        Some(Mode::Stopped) => warn("NOT RECORDING: stopped", deploy),
        Some(Mode::PoweredDown) => warn("NOT RECORDING: powered down", deploy),
        Some(Mode::Measuring) => unknown("already measuring, and left so", make_sure),
        None => unknown("listening cannot tell", make_sure),
    }
}
