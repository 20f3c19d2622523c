//! What a record shows to have happened to the battery, the recorder and the bursts.

use super::{SHORTEST_DEPLOYMENT_S, Volts};
use crate::health::known::Known;
use crate::model::Supply;
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;

/// A recorder keeps a little for itself.
const FULL_FRACTION: f64 = 0.98;

pub fn to_battery(known: &Known) -> Vec<String> {
    let mut marks = known.history.marks().iter().filter(|mark| mark.volts.is_finite());
    let mut found = Vec::new();
    if let (Some(first), Some(last)) = (marks.next(), marks.next_back()) {
        let name = match known.supply() {
            Some(Supply::TransmitVolts(_)) => "Transmit voltage",
            _ => "Voltage",
        };
        let span = duration_in_words(last.time.seconds_since(first.time));
        found
            .push(format!("{name} went from {:.1} to {:.1} V in {span}.", first.volts, last.volts));
    }
    let early = early_by(known);
    match (died(known), &early) {
        (Some(death), Some(early)) => found.push(format!("{death}, {early}.")),
        (Some(death), None) => found.push(format!("{death}.")),
        (None, Some(early)) => {
            found.push(format!("The data end {early}; the voltage does not show why."))
        }
        (None, None) => {}
    }
    let bursts = known.cadence.bursts;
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

pub fn to_memory(known: &Known, free_bytes: Option<f64>) -> Vec<String> {
    let Some(last) = known.history.last() else { return Vec::new() };
    let (bytes, span) = (last.bytes as f64, duration_in_words(known.history.span_s()));
    let mut found = vec![format!("{} in {span}.", bytes_in_words(bytes))];
    if known.finished && free_bytes.is_some_and(|free| bytes >= FULL_FRACTION * free) {
        let early = early_by(known).map_or(String::new(), |early| format!(", {early}"));
        found.push(format!("The recorder filled at {}{early}.", last.time.date_and_time()));
    }
    found
}

fn died(known: &Known) -> Option<String> {
    let Some(Supply::BatteryVolts(volts)) = known.supply() else { return None };
    let spent = Volts::of(known.family()?, &known.settings).is_spent(volts.into());
    let end = known.cadence.last_sample?.date_and_time();
    (known.finished && spent)
        .then(|| format!("The battery died: the data end at {end} on {volts:.1} V"))
}

/// A short bench recording is not a deployment that ended early.
fn early_by(known: &Known) -> Option<String> {
    let early_s = super::recovery(known)?.seconds_since(known.cadence.last_sample?);
    let deployed = known.finished && known.history.span_s() >= SHORTEST_DEPLOYMENT_S;
    (deployed && early_s > SHORTEST_DEPLOYMENT_S + known.cadence.longest_pause_s())
        .then(|| format!("{} before the planned recovery", duration_in_words(early_s)))
}
