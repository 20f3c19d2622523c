//! Each beam works, as far as air or water lets that be seen.

use super::{Evidence, Finding, fail, graded, pass, unknown, warn};
use crate::health::instrument_view::InstrumentView;
use crate::health::{BenchKind, Grade, Medium};
use crate::signal::stats::median;

/// The transmit pulse's ringing is over by this step of a probe check.
const ECHO_FROM: usize = 60;
/// Steps that are averaged, so that one noisy step is no peak.
const SMOOTHING: usize = 5;
const CLEAR_THE_BEAM: &str = "Clear and clean that transducer, and check the probe's cable.";

pub(super) fn amplitude(evidence: &Evidence) -> Option<Finding> {
    let (view, echoes) = (evidence.view, &evidence.echoes);
    if evidence.recent.samples == 0 {
        return None;
    }
    let counts = echoes.amplitude_counts.in_words("counts");
    if echoes.amplitude_counts.lowest().is_none() {
        return unknown("not recorded", "Turn echo amplitude on, or a dead beam cannot be seen.");
    }
    if let Some((beam, deficit)) = echoes.dead_beam(view) {
        return fail(format!("beam {beam} is {deficit:.0} low: {counts}"), CLEAR_THE_BEAM);
    }
    match (echoes.medium, echoes.snr_db.filter(|_| echoes.medium == Medium::Water)) {
        (_, Some(snr)) => {
            let ((beam, lowest_db), limits) = (snr.lowest()?, view.limits());
            let measured = format!("{counts}, SNR {}", snr.in_words("dB"));
            let advice =
                format!("Beam {beam} is faint: wipe off bubbles, or the water is too clear.");
            match lowest_db {
                db if db < limits.fail_snr_db => fail(measured, advice),
                db if db < limits.min_snr_db => warn(measured, advice),
                _ => pass(measured),
            }
        }
        (Medium::Air, None) => pass(format!("{counts}, in air")),
        (_, None) => pass(counts),
    }
}

/// A Vector sends this only as it starts to measure.
fn missed_at_start(view: &InstrumentView) -> Option<Finding> {
    unknown("not seen", "It is sent as a measurement starts: listen from before that.")
        .filter(|_| view.is_vector())
}

pub(super) fn noise(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let Some(header) = view.header else { return missed_at_start(view) };
    let ([a, b, c], [least, most]) = (header.noise_counts, view.limits().noise_counts);
    let measured = format!("{a} {b} {c} counts");
    if header.noise_counts.iter().any(|&counts| f64::from(counts) < least) {
        warn(measured, "So little noise suggests a dead receiver: put the head in water.")
    } else if header.noise_counts.iter().any(|&counts| f64::from(counts) > most) {
        warn(measured, "Look for electrical noise: run on batteries, away from other sounders.")
    } else {
        pass(measured)
    }
}

pub(super) fn correlation(evidence: &Evidence) -> Option<Finding> {
    let echoes = &evidence.echoes;
    echoes.correlation_percent.lowest()?;
    let percent = echoes.correlation_percent.in_words("%");
    let floor = echoes.correlation_floor_percent;
    match (echoes.medium, evidence.bench(BenchKind::Bucket), echoes.poorly_correlated()) {
        (Medium::Air, Some((Grade::Pass, found)), _) => pass(format!("in water: {found}")),
        (Medium::Air, Some((grade, found)), _) => {
            graded(grade, format!("in water: {found}"), CLEAR_THE_BEAM)
        }
        (Medium::Air, None, _) => unknown(
            format!("{percent}, normal in air"),
            "Only water shows that the beams transmit: put the head in a bucket.",
        ),
        (Medium::Unknown, ..) => fail(
            format!("{percent}: no echo at {:.1} dbar", echoes.pressure_dbar),
            "In water, its velocities are noise. On deck, its pressure is wrong.",
        ),
        (Medium::Water, _, Some((beam, _))) => warn(
            format!("{percent}, under {floor:.0}"),
            format!(
                "Beam {beam}: move it away from walls and bubbles, and check the velocity range."
            ),
        ),
        (Medium::Water, _, None) => pass(percent),
    }
}

pub(super) fn probe_check(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let Some(check) = &view.probe_check else { return missed_at_start(view) };
    let from = ECHO_FROM.saturating_sub(check.first_index.into());
    let [Some(a), Some(b), Some(c)] =
        check.amplitude_counts.each_ref().map(|all| peak(all.get(from..)?))
    else {
        return unknown("too short to judge", "Run a probe check in the Vector software.");
    };
    let measured = format!("peaks of {:.0} {:.0} {:.0} counts", a.1, b.1, c.1);
    let shift = a.0.max(b.0).max(c.0) - a.0.min(b.0).min(c.0);
    let highest = a.1.max(b.1).max(c.1);
    let missing_below = limits.min_probe_peak_counts.min(highest / 2.0);
    match [a, b, c].iter().position(|&(_, height)| height < missing_below) {
        _ if highest < limits.min_probe_peak_counts => unknown(
            "no echo, as in air",
            "Start a measurement with the head in water to see the three peaks.",
        ),
        Some(beam) => fail(format!("none on beam {}: {measured}", beam + 1), CLEAR_THE_BEAM),
        None if shift > limits.max_probe_peak_shift => warn(
            format!("{measured}, {shift} steps apart"),
            "The peaks should coincide: look for a bent arm.",
        ),
        None => pass(measured + ", in line"),
    }
}

/// Where the highest stretch is, and its height over the floor.
fn peak(counts: &[u8]) -> Option<(usize, f64)> {
    let floor = median(counts.iter().map(|&count| f64::from(count)));
    let sums =
        counts.windows(SMOOTHING).map(|near| near.iter().map(|&c| u32::from(c)).sum::<u32>());
    let (at, sum) = sums.enumerate().max_by_key(|&(_, sum)| sum)?;
    Some((at, f64::from(sum) / SMOOTHING as f64 - floor))
}
