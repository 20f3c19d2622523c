//! What the user is told on leaving.

use std::path::Path;

use crate::instruments::dialogue::InstrumentState;
use crate::link::{Capture, Disk};
use crate::model::text::{bytes_in_words, inert_path};

pub fn capture(path: &Path, disk: &Disk) -> Vec<String> {
    let mut lines = vec![format!(
        "Captured {} in {}",
        bytes_in_words(disk.written_bytes as f64),
        inert_path(path)
    )];
    let missing = disk.waiting_bytes + disk.lost_bytes;
    if missing > 0 {
        let why = disk.error().unwrap_or("the disk was full for a time");
        lines.extend(loudly(&format!(
            "The capture is INCOMPLETE: it lacks {}, because {why}.",
            bytes_in_words(missing as f64)
        )));
    }
    lines
}

/// Of the NMEA that lies `beside` an instrument's capture.
pub fn ship(beside: &Path, disk: &Disk) -> String {
    let trouble = disk.error().map_or(String::new(), |error| format!(", and then: {error}"));
    let path = inert_path(&Capture::of_ship(beside));
    format!("The ship's NMEA: {} bytes in {path}{trouble}", disk.written_bytes)
}

/// What the user must do before the instrument goes in the water.
pub enum NextStep {
    Deploy(String),
    /// The summary of a checklist that is NO-GO.
    MendFirst(String),
    /// The cautions name the faults for which it was not deployed.
    HeedCautions,
}

/// `cautions` are whole sentences.
pub fn instrument(
    port: &str,
    state: InstrumentState,
    cautions: &[String],
    next: NextStep,
) -> Vec<String> {
    let words =
        [format!("{port}: {}", state.in_words())].into_iter().chain(cautions.iter().cloned());
    let words = words.collect::<Vec<_>>().join(" ");
    let is_stopped = state.records() == Some(false) || state == InstrumentState::Uncertain;
    match next {
        NextStep::Deploy(command) if is_stopped => {
            loudly(&format!("{words} Before it goes in the water, deploy it: {command}"))
        }
        NextStep::MendFirst(summary) if is_stopped => {
            loudly(&format!("{words} It is NO-GO ({summary}). Correct that, and check it again."))
        }
        NextStep::HeedCautions => loudly(&format!("{words} It was not deployed.")),
        _ if state == InstrumentState::Interrupted || !cautions.is_empty() => loudly(&words),
        _ => vec![words],
    }
}

/// For an instrument that was spoken to, and is no longer on the line. All are whole sentences.
pub fn parted(last_heard: &str, state: InstrumentState, cautions: &[String]) -> Vec<String> {
    let words = [&[last_heard.to_owned()], cautions].concat().join(" ");
    match state.records() {
        Some(true) if cautions.is_empty() => vec![words],
        Some(true) => loudly(&words),
        _ => loudly(&format!("{words} It must be deployed before it goes in the water.")),
    }
}

/// A sentence to a line, or a clause if that is too long, between rules.
fn loudly(words: &str) -> Vec<String> {
    let rule = "!".repeat(78);
    let parts = |sentence: &str| if sentence.len() > rule.len() - 2 { ": " } else { "\n" };
    let clauses =
        words.split_inclusive(". ").flat_map(|sentence| sentence.split_inclusive(parts(sentence)));
    let lines = clauses.map(|clause| format!("  {}", clause.trim_end()));
    [rule.clone()].into_iter().chain(lines).chain([rule.clone()]).collect()
}
