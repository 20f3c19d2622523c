//! Each beam works, as far as air or water lets that be seen.

use super::Evidence;
use crate::health::{BenchKind, Grade, Medium};
use crate::model::finding::{Cause, Finding, because, fail, graded, pass, unknown, warn};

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
    if let dead @ [_, ..] = &echoes.many_dead_beams(view)[..] {
        let dead: Vec<String> = dead.iter().map(usize::to_string).collect();
        return fail(format!("nothing on beam {}: {counts}", dead.join(" and ")), CLEAR_THE_BEAM);
    }
    match (echoes.medium, echoes.snr_db.filter(|_| echoes.medium == Medium::Water)) {
        (_, Some(snr)) => {
            let ((beam, lowest_db), limits) = (snr.lowest()?, view.limits());
            let measured = format!("{counts}, SNR {}", snr.in_words("dB"));
            let advice =
                format!("Beam {beam} is faint: wipe off bubbles, or the water is too clear.");
            match lowest_db {
                db if db < limits.fail_snr_db => fail(measured, advice),
                db if db < limits.min_snr_db => because(Cause::WeakEcho, warn(measured, advice)),
                _ => pass(measured),
            }
        }
        (Medium::Air, None) => pass(format!("{counts}, in air")),
        (_, None) => pass(counts),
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
