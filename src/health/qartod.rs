//! IOOS QARTOD flag values, for the checks that match one of its tests of current meters.

use super::instrument_view::InstrumentView;
use super::second_stats::SecondStats;
use super::{Beam, Checklist, Grade, Medium, Qartod, QartodTest};

pub fn tests(
    view: &InstrumentView,
    latest: &SecondStats,
    medium: Medium,
    beams: &[Beam],
    checklist: &Checklist,
) -> Vec<QartodTest> {
    let of_check = |name: &str| match checklist
        .checks
        .iter()
        .find(|check| check.name == name)
        .map(|check| check.status)
    {
        Some(Grade::Pass) => Qartod::Pass,
        Some(Grade::Warn) => Qartod::Suspect,
        Some(Grade::Fail) => Qartod::Fail,
        Some(Grade::Unknown) | None => Qartod::NotEvaluated,
    };
    let worst_beam = |flag: fn(&Beam) -> Option<Qartod>| {
        beams.iter().filter_map(flag).max_by_key(|&flag| flag as u8).unwrap_or(Qartod::NotEvaluated)
    };
    let tilt = match latest.tilt_deg() {
        deg if deg.is_nan() || medium == Medium::Air => Qartod::NotEvaluated,
        deg if deg > view.limits().max_tilt_deg => Qartod::Fail,
        _ => Qartod::Pass,
    };
    [
        ("battery power", of_check("voltage")),
        ("check sum", of_check("intact")),
        ("sensor tilt", tilt),
        ("speed of sound", of_check("sound-speed")),
        ("noise floor", of_check("noise")),
        ("signal strength", worst_beam(|beam| Some(beam.amplitude.flag))),
        ("signal to noise", worst_beam(|beam| beam.snr.map(|snr| snr.flag))),
        ("correlation", worst_beam(|beam| Some(beam.correlation.flag))),
    ]
    .into_iter()
    .map(|(test, flag)| QartodTest {
        test,
        flag: if latest.samples == 0 { Qartod::Missing } else { flag },
    })
    .collect()
}
