//! The rolling spectra.

use super::profiler;
use crate::model::PointReason;
use crate::model::time::duration_in_words;
use crate::model::{PointWindow, Spectra};
use crate::monitor::Snapshot;
use crate::plot::spec::Plot;
use crate::plot::spec::spectrum::{Detail, axes, of_beam, of_component};

/// A Vector's rolling window, if it has spectra.
pub fn rolling(snapshot: &Snapshot) -> Option<(&PointWindow, &Spectra)> {
    let window = snapshot.rolling.as_deref()?;
    Some((window, window.detail.spectra.as_deref()?))
}

pub fn component_names(snapshot: &Snapshot) -> [&'static str; 3] {
    let recorded = snapshot.setup().and_then(|setup| setup.frame);
    snapshot.rolling.as_ref().map_or(["u", "v", "w"], |window| window.frame.axes(recorded))
}

/// The panel's title, and a plot for each of a Vector's components or one for a profiler's beam.
pub fn plots(snapshot: &Snapshot, detail: Detail) -> (String, Vec<Plot>) {
    if profiler::layout(snapshot).is_some() {
        let title = format!("Spectra: {}", profiler::beam_in_words(snapshot.selection.beam));
        let plot = match &snapshot.beam_spectrum {
            Ok(spectrum) => of_beam(&profiler::beam_in_words(spectrum.beam), spectrum, detail),
            Err(why) => axes("", &[], &[], &[]).or_say(why),
        };
        return (profiler::in_cell(&title, snapshot), vec![plot]);
    }
    let plots = match rolling(snapshot) {
        Some((window, spectra)) => (component_names(snapshot).into_iter().enumerate())
            .map(|(i, name)| {
                of_component(name, spectra, i, window.detail.uncorrected.is_none(), detail)
            })
            .collect(),
        None => vec![axes("", &[], &[], &[]).or_say(why_none(snapshot))],
    };
    ("Spectra".into(), plots)
}

pub fn why_none(snapshot: &Snapshot) -> String {
    let refused = snapshot.rolling.as_ref().and_then(|window| window.refused.as_ref());
    let averaged = snapshot.rolling.as_ref().and_then(|window| window.epsilon_reason)
        == Some(PointReason::Averages);
    match (snapshot.summary.end, snapshot.spectra_in_s, refused) {
        (None, ..) => "no data yet".into(),
        _ if averaged => format!("no spectra: {}", PointReason::Averages),
        (_, Some(wait_s), _) => format!("spectra in {}", duration_in_words(wait_s.ceil())),
        (_, _, Some(why)) => format!("no spectra: {why}"),
        _ => "no spectra: no stretch of samples is free of holes".into(),
    }
}
