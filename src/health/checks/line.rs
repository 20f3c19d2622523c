//! Data arrive, whole, over a line that can carry them.

use super::Evidence;
use crate::health::{Grade, Mode, plan};
use crate::model::Sampling;
use crate::model::finding::{
    Advice, Cause, Finding, Remedy, because, fail, graded, pass, unknown, warn, worst,
};
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;

/// More than any dialogue or cut-off record.
const FILLER_BYTES: u64 = 1 << 16;

pub(super) fn data(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let link = view.live.as_ref().map(|live| &live.link);
    if let Some(why) = link.and_then(|link| link.lost.as_ref()) {
        return fail(format!("link lost: {why}"), "Plug the cable or adapter back in.");
    }
    let has_sent = view.sampling.last_sample.is_some();
    if let Some(silent_s) = view.unexplained_silence_s().filter(|_| has_sent) {
        let stopped = match view.live {
            Some(_) => format!("velocities stopped {} ago", duration_in_words(silent_s)),
            None => {
                format!("velocities stop {} before the record ends", duration_in_words(silent_s))
            }
        };
        return fail(stopped, "Check the cable and the battery.");
    }
    if evidence.recent.samples == 0 {
        return because(Cause::NoData, no_samples(evidence));
    }
    let (noun, sampled_s) = (if view.is_point() { "sample" } else { "ping" }, view.sampled_s());
    let samples = view.recent.losses_ever.samples + u64::from(view.recent.open.samples);
    let seen = format!("{} in {}", counted(samples, noun), duration_in_words(sampled_s));
    // One average is a whole measurement.
    let is_average =
        view.sensors().averages || view.layout.as_ref().is_some_and(|it| !it.has_single_pings());
    let is_on_port = view.live.is_some();
    match sampled_s < view.limits().min_data_s
        && !(is_average && (is_on_port || view.is_recovered()))
    {
        true if let Some(interval_s) = view.seldom_interval_s().filter(|_| is_on_port) => {
            pass(format!(
                "{}; it reports every {}",
                counted(samples, noun),
                duration_in_words(interval_s)
            ))
        }
        true if view.live.is_none() => {
            unknown(seen, "There are too few data to judge. Record for longer.")
        }
        true => unknown(seen, listen_for_longer(evidence)),
        false => pass(seen),
    }
}

/// Long enough for three samples, where they come seldom.
fn listen_for_longer(evidence: &Evidence) -> Advice {
    match evidence.view.rate_hz().map(f64::recip).filter(|&step_s| step_s >= 5.0) {
        Some(step_s) => Advice::new(
            format!("It sends every {}:", duration_in_words(step_s)),
            [Remedy::ListenLonger(Some((3.0 * step_s).round() as u32))],
        ),
        None => Advice::new("There are too few data to judge:", [Remedy::ListenLonger(None)]),
    }
}

fn no_samples(evidence: &Evidence) -> Option<Finding> {
    let (view, bytes) = (evidence.view, evidence.stats.bytes);
    let is_slow = view.rate_hz().is_some_and(|rate_hz| rate_hz <= 0.2);
    let (measured, advice): (String, Advice) = match view.readings.mode {
        _ if view.live.is_none() => ("no velocities".into(), "Record some data first.".into()),
        _ if view.readings.failure.is_some() => ("no velocities".into(), "First correct the item named dialogue.".into()),
        _ if view.records_only() => (
            "it is set to record and send nothing, so its beams and sensors are not tried".into(),
            Advice::new("Turn its line output on with the maker's software, or", [Remedy::Accept(super::DATA)]),
        ),
        _ if let Some(interval_s) = view.seldom_interval_s().filter(|_| view.may_go_without_data()) => (
            format!("it reports every {} and has not yet, so its beams and sensors are not tried", duration_in_words(interval_s)),
            Advice::new("Wait for its first report, or", [Remedy::Accept(super::DATA)]),
        ),
        Some(Mode::Measuring) => (
            "it is deployed, and sends nothing".into(),
            Advice::new("To test it now, end its deployment:", [Remedy::Wake { stops: true }]),
        ),
        Some(Mode::Deployed) if view.coming_start().is_some() => {
            ("it waits for its start, and sends nothing".into(), "Check it before it is deployed.".into())
        }
        Some(_) if is_slow => ("no velocities yet".into(), listen_for_longer(evidence)),
        Some(Mode::Deployed | Mode::Testing) => {
            ("it was started, and has sent no velocities".into(), "If none come, check its set-up with the maker's software.".into())
        }
        Some(Mode::Stopped | Mode::PoweredDown) if view.setup.is_some() => (
            "it answers, but sent no velocities".into(),
            "Start a test measurement. If it sends none then, check its set-up with the maker's software.".into(),
        ),
        _ if bytes > 0 && view.setup.is_none() => (
            format!("{} arrived, but no good record", bytes_in_words(bytes as f64)),
            "Check the baud rate (--baud), the connectors, and RS-232 against RS-422.".into(),
        ),
        _ if !view.has_commands() => ("no velocities have arrived".into(), "Check cable and power, and that it is measuring.".into()),
        _ => (
            "no velocities have arrived".into(),
            Advice::new("Check cable and power. Waking it can end a running deployment, but if it is idle,", [Remedy::Wake { stops: false }]),
        ),
    };
    fail(measured, advice)
}

pub(super) fn dialogue(evidence: &Evidence) -> Option<Finding> {
    let readings = &evidence.view.readings;
    match &readings.failure {
        Some(failure) => fail(&failure.cause, format!("{}.", failure.remedy)),
        None => readings.mode.and_then(|_| pass("the instrument answers")),
    }
}

pub(super) fn self_test(evidence: &Evidence) -> Option<Finding> {
    match &evidence.view.readings.failed_tests.as_ref()?[..] {
        [] => pass("the built-in tests pass"),
        failed => fail(
            failed.join("; "),
            "Repeat it with the face in water. If it fails there, it needs service.",
        ),
    }
}

/// Long stretches that hold no record, such as a recorder's filler.
fn filler(evidence: &Evidence) -> Option<Finding> {
    let stats = evidence.stats;
    let long = stats
        .damage
        .iter()
        .filter(|place| place.bytes >= FILLER_BYTES && place.offset > 0 && !place.at_end);
    let bytes = long.clone().map(|place| place.bytes).sum::<u64>() as f64;
    let first = long.clone().next()?;
    let share = bytes / stats.bytes as f64;
    let measured = format!(
        "{} hold no record, {:.0} % of the file, from byte {}",
        bytes_in_words(bytes),
        100.0 * share,
        first.offset
    );
    // At the end, it need not have taken the place of any data.
    let is_only_at_end = first.offset + first.bytes == stats.bytes;
    let is_loss = share > evidence.view.limits().max_lost_fraction && !is_only_at_end;
    graded(
        if is_loss { Grade::Fail } else { Grade::Warn },
        measured,
        "The file is damaged. Download it again before the recorder is erased.",
    )
}

pub(super) fn intact(evidence: &Evidence) -> Option<Finding> {
    let in_file = filler(evidence).filter(|_| evidence.view.live.is_none());
    let cut_short = evidence
        .stats
        .file_faults
        .first()
        .and_then(|fault| warn(fault.trim_end_matches('.'), "Copy the file again."));
    worst([cut_short, in_file, losses(evidence)])
}

fn losses(evidence: &Evidence) -> Option<Finding> {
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
        counted(losses.lost, if view.is_point() { "sample" } else { "ping" }),
        counted(losses.damaged, "damaged place")
    );
    let many = losses.fraction() > view.limits().max_lost_fraction;
    let advice = match view.live.as_ref().map(|live| &live.link) {
        None => {
            "If it is a download, download it again before the recorder is erased. If it is a capture, reseat the connectors."
        }
        Some(link) if link.is_raw_tcp => {
            "If a serial server is in Telnet mode, name it telnet://HOST:PORT. Otherwise check its line speed and cable."
        }
        Some(_) => {
            "Reseat the connectors, keep the cable from power lines, and check the line speed."
        }
    };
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
            "If a part of this link is a serial line, check its baud rate yourself.",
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
