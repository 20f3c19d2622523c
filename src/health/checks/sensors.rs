//! The motion and pressure sensors read what they must, and the instrument reports no fault.

use std::sync::Arc;

use super::Evidence;
use crate::health::{BenchKind, Grade, Medium};
use crate::methods::water::is_atmosphere;
use crate::model::finding::{Advice, Finding, Remedy, fail, graded, pass, unknown, warn};
use crate::model::{GRAVITY_M_S2, Setup};

const PUT_IT_DOWN: &str = "Put it down on something firm for half a minute.";

fn is_moving(evidence: &Evidence) -> bool {
    evidence.recent.varying_rotation_rad_s() > evidence.view.limits().rest_rotation_rad_s
}

/// `None` for what this instrument does not measure.
fn measured(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

pub(super) fn gravity(evidence: &Evidence) -> Option<Finding> {
    let m_s2 = measured(evidence.recent.acceleration_m_s2())?;
    let error =
        (m_s2 / GRAVITY_M_S2 - 1.0).abs() / evidence.view.limits().max_gravity_error_fraction;
    let words = format!("{m_s2:.2} m/s2");
    let advice = "At rest it must read 9.81: have the accelerometers checked.";
    match error {
        ..=1.0 => pass(words),
        _ if is_moving(evidence) => unknown(words + ", while moving", PUT_IT_DOWN),
        // Only a Vector's velocities are corrected with its accelerometers.
        2.0.. if evidence.view.is_point() => fail(words, advice),
        _ => warn(words, advice),
    }
}

pub(super) fn gyro(evidence: &Evidence) -> Option<Finding> {
    let rad_s = measured(evidence.recent.steady_rotation_rad_s())?;
    let words = format!("bias {:.2} deg/s", rad_s.to_degrees());
    if is_moving(evidence) {
        unknown("not at rest", PUT_IT_DOWN)
    } else if rad_s > evidence.view.limits().max_gyro_bias_rad_s {
        warn(words, "Unless the ship is turning, restart it while it lies still.")
    } else {
        pass(words)
    }
}

pub(super) fn magnetic(evidence: &Evidence) -> Option<Finding> {
    let gauss = measured(evidence.recent.magnetic_gauss())?;
    let [least, most] = evidence.view.limits().magnetic_gauss;
    let advice = "Keep steel and magnets 2 m away. A steel deck has the same effect, so do the compass test ashore.";
    match evidence.bench(BenchKind::Turn) {
        Some((grade @ (Grade::Warn | Grade::Fail), found)) => graded(grade, found, advice),
        _ if (least..=most).contains(&gauss) => pass(format!("{gauss:.2} gauss")),
        _ => warn(format!("{gauss:.2} gauss; the Earth's is {least} to {most}"), advice),
    }
}

pub(super) fn pressure(evidence: &Evidence) -> Option<Finding> {
    let echoes = &evidence.echoes;
    let dbar = measured(echoes.pressure_dbar)?;
    let words = format!("{dbar:.2} dbar");
    let is_absolute =
        |setup: &Arc<Setup>| setup.sensors.pressure_is_absolute && is_atmosphere(dbar, setup);
    match echoes.medium {
        Medium::Air if evidence.view.setup.as_ref().is_some_and(is_absolute) => {
            pass(words + ": the air's, since no offset is set")
        }
        _ if dbar.abs() <= evidence.view.limits().max_deck_pressure_dbar => pass(words),
        Medium::Water => unknown(words + ", in water", "Its zero can only be checked on deck."),
        _ => warn(words, "On deck it should read about 0: set the offset in the maker's software."),
    }
}

pub(super) fn errors(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let Some(status) = view.status else {
        let missing =
            unknown("no status record yet", Advice::new("", [Remedy::ListenLonger(None)]));
        return missing.filter(|_| evidence.recent.samples > 0);
    };
    let since = status.time.plus_seconds(-f64::from(view.limits().check_span_s));
    let listed = |from| {
        let shown = view.faults.iter().filter(|(_, time)| Some(*time) >= from);
        shown.map(|(words, _)| words.as_str()).collect::<Vec<_>>().join(", ")
    };
    match (listed(Some(since)), listed(None)) {
        (_, ever) if ever.is_empty() => pass("no fault reported"),
        (lately, ever) if lately.is_empty() => {
            warn(format!("earlier: {ever}"), "It has cleared; the event log says when it happened.")
        }
        (lately, _) if view.statuses.1 == 1 && view.statuses.0 > 3 => {
            warn(format!("once: {lately}"), "One record showed it. Watch whether it comes again.")
        }
        (lately, _) => fail(lately, "Restart it. If the fault stays, it needs service."),
    }
}
