//! What a record shows to have happened to the battery, the recorder and the bursts.

use super::{SHORTEST_DEPLOYMENT_S, Volts};
use crate::health::instrument_view::InstrumentView;
use crate::model::Supply;
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;

/// A recorder keeps a little for itself.
const FULL_FRACTION: f64 = 0.98;

pub fn to_battery(view: &InstrumentView) -> Vec<String> {
    let mut marks = view.history.marks().iter().filter(|mark| mark.volts.is_finite());
    let mut found = Vec::new();
    if let (Some(first), Some(last)) = (marks.next(), marks.next_back()) {
        let name = match view.supply() {
            Some(Supply::TransmitVolts(_)) => "Transmit voltage",
            _ => "Voltage",
        };
        let span = duration_in_words(last.time.seconds_since(first.time));
        found
            .push(format!("{name} went from {:.1} to {:.1} V in {span}.", first.volts, last.volts));
    }
    let early = early_by(view);
    match (battery_died(view), &early) {
        (Some(death), Some(early)) => found.push(format!("{death}, {early}.")),
        (Some(death), None) => found.push(format!("{death}.")),
        (None, Some(early)) => {
            found.push(format!("The data end {early}; the voltage does not show why."))
        }
        (None, None) => {}
    }
    let bursts = view.sampling.bursts;
    if let Some(first) = bursts.first_short {
        found.push(format!(
            "{} of {} fell short, from {}; the shortest had {:.0} % of its samples.",
            bursts.short,
            counted(bursts.count.into(), "burst"),
            first.date_and_time(),
            100.0 * bursts.shortest_fraction
        ));
    } else if bursts.count > 0 {
        found.push(format!("{} ended, none short.", counted(bursts.count.into(), "burst")));
    }
    found
}

pub fn to_memory(view: &InstrumentView, free_bytes: Option<f64>) -> Vec<String> {
    let Some(last) = view.history.last() else { return Vec::new() };
    let (bytes, span) = (last.bytes as f64, duration_in_words(view.history.span_s()));
    let mut found = vec![format!("{} in {span}.", bytes_in_words(bytes))];
    if recorder_filled(view, free_bytes) {
        let early = early_by(view).map_or(String::new(), |early| format!(", {early}"));
        found.push(format!("The recorder filled at {}{early}.", last.time.date_and_time()));
    }
    found
}

pub fn battery_died(view: &InstrumentView) -> Option<String> {
    let Some(Supply::BatteryVolts(volts)) = view.supply() else { return None };
    let spent = Volts::of(view.family()?, &view.settings).is_spent(volts.into());
    let end = view.sampling.last_sample?.date_and_time();
    (view.finished && spent)
        .then(|| format!("The battery died: the data end at {end} on {volts:.1} V"))
}

/// A short bench recording is not a deployment that ended early.
fn early_by(view: &InstrumentView) -> Option<String> {
    let early_s = super::recovery(view)?.seconds_since(view.sampling.last_sample?);
    let deployed = view.finished && view.history.span_s() >= SHORTEST_DEPLOYMENT_S;
    (deployed && early_s > SHORTEST_DEPLOYMENT_S + view.sampling.longest_pause_s())
        .then(|| format!("{} before the planned recovery", duration_in_words(early_s)))
}

pub fn recorder_filled(view: &InstrumentView, free_bytes: Option<f64>) -> bool {
    let written = view.history.last().zip(free_bytes);
    view.finished && written.is_some_and(|(last, free)| last.bytes as f64 >= FULL_FRACTION * free)
}
