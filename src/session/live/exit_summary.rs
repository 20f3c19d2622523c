//! What the user is told on leaving.

use std::path::Path;

use crate::instruments::dialogue::InstrumentState;
use crate::link::Disk;
use crate::model::text::{bytes_in_words, inert};

pub fn shown(path: &Path) -> String {
    inert(&path.display().to_string())
}

pub fn capture(path: &Path, disk: &Disk) -> Vec<String> {
    let mut lines =
        vec![format!("Captured {} in {}", bytes_in_words(disk.written_bytes as f64), shown(path))];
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

pub fn instrument(port: &str, state: InstrumentState) -> Vec<String> {
    let words = format!("{port}: {}", state.in_words());
    match state {
        InstrumentState::Uncertain | InstrumentState::Interrupted => loudly(&words),
        _ if state.records() == Some(false) => loudly(&format!(
            "{words} Before it goes in the water, deploy it: eddytop instrument {port} deploy"
        )),
        _ => vec![words],
    }
}

/// A clause to a line, between rules.
fn loudly(words: &str) -> Vec<String> {
    let rule = "!".repeat(78);
    let clauses = words.split_inclusive(". ").flat_map(|sentence| sentence.split_inclusive(": "));
    let lines = clauses.map(|clause| format!("  {}", clause.trim_end()));
    [rule.clone()].into_iter().chain(lines).chain([rule]).collect()
}
