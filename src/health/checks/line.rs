//! Data arrive, whole, over a line that can carry them.

use super::Evidence;
use crate::health::{Grade, Mode, plan};
use crate::model::Sampling;
use crate::model::finding::{Finding, fail, graded, pass, unknown, warn};
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;

pub(super) fn data(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let link = view.live.as_ref().map(|live| &live.link);
    if let Some(why) = link.and_then(|link| link.lost.as_ref()) {
        return fail(format!("link lost: {why}"), "Plug the cable or adapter back in.");
    }
    if evidence.recent.samples == 0 {
        return no_samples(evidence);
    }
    if let Some(silent_s) = view.unexplained_silence_s() {
        let stopped = format!("velocities stopped {} ago", duration_in_words(silent_s));
        return fail(stopped, "Check the cable and the battery.");
    }
    let (noun, sampled_s) = (if view.is_point() { "sample" } else { "ping" }, view.sampled_s());
    let samples = view.recent.losses_ever.samples + u64::from(view.recent.open.samples);
    let seen = format!("{} in {}", counted(samples, noun), duration_in_words(sampled_s));
    match sampled_s < view.limits().min_data_s {
        true => unknown(seen, "Too little to judge: listen for longer (--seconds)."),
        false => pass(seen),
    }
}

fn no_samples(evidence: &Evidence) -> Option<Finding> {
    let (view, bytes) = (evidence.view, evidence.stats.bytes);
    let (measured, advice) = match view.readings.mode {
        _ if view.live.is_none() => ("no velocities".into(), "Record some data first."),
        _ if view.readings.failure.is_some() => {
            ("no velocities".into(), "Put the dialogue right first.")
        }
        Some(Mode::Measuring | Mode::Deployed) => (
            "it is deployed, and sends nothing".into(),
            "Check it before deploying it. To test it now, end its deployment (--stop-deployment).",
        ),
        Some(Mode::Stopped | Mode::PoweredDown) if view.setup.is_some() => {
            ("it answers, but sent no velocities".into(), "Start a test measurement.")
        }
        _ if bytes > 0 && view.setup.is_none() => (
            format!("{} arrived, but no good record", bytes_in_words(bytes as f64)),
            "Check the baud rate (--baud), the connectors, and RS-232 against RS-422.",
        ),
        _ => (
            "no velocities have arrived".into(),
            "Check cable and power. If it is idle, give --wake, which can end a running deployment.",
        ),
    };
    fail(measured, advice)
}

pub(super) fn dialogue(evidence: &Evidence) -> Option<Finding> {
    let readings = &evidence.view.readings;
    match &readings.failure {
        Some(why) => fail(why, "Check the cable and the baud rate, then try the maker's software."),
        None => readings.mode.and_then(|_| pass("the instrument answers")),
    }
}

pub(super) fn intact(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    // A cable that has been reseated gets a new chance; a recording is judged whole.
    let mut losses = if view.live.is_some() { view.recent.losses } else { view.recent.losses_ever };
    losses.add(view.recent.open.losses());
    if losses.fraction() == 0.0 {
        return pass("nothing lost or damaged").filter(|_| losses.samples > 0);
    }
    let measured = format!(
        "{:.2} % lost: {}, {}",
        100.0 * losses.fraction(),
        counted(losses.lost, "sample"),
        counted(losses.damaged, "damaged place")
    );
    let many = losses.fraction() > view.limits().max_lost_fraction;
    let advice =
        "Reseat the connectors, keep the cable from power lines, and check the line speed.";
    graded(if many { Grade::Fail } else { Grade::Warn }, measured, advice)
}

pub(super) fn speed(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let (link, rate_hz) = (&view.live.as_ref()?.link, view.rate_hz()?);
    let bytes_per_s = match view.is_point() {
        true => {
            plan::bytes_per_s(&Sampling { imu: view.imu, ..Sampling::new(view.family()?, rate_hz) })
        }
        // Pings that a slow line has dropped need room too.
        false => view.sampling.bytes_per_s()? * (rate_hz * view.sampling.step_s()).max(1.0),
    };
    let needed = bytes_per_s * plan::LINE_BITS_PER_BYTE;
    let Some(baud) = link.baud else {
        return unknown(
            format!("needs {needed:.0} baud"),
            "Check any serial leg of this link by hand.",
        );
    };
    let share = needed / f64::from(baud);
    let measured = format!("needs {:.0} % of {baud} baud", 100.0 * share);
    let advice = match plan::baud_for(bytes_per_s, &view.settings) {
        Some(enough) => {
            format!("Set {enough} baud with the maker's software, or sample more slowly.")
        }
        None => "Use Ethernet, or sample more slowly.".into(),
    };
    match share {
        1.0.. => fail(measured, advice),
        _ if share > view.limits().max_line_fraction => warn(measured, advice),
        _ => pass(measured),
    }
}
