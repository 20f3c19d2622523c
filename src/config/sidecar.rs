//! The settings files beside a recording: eddytop's own, DOLfYN's `.userdata.json`, and `.orient`.

use std::path::{Path, PathBuf};

use crate::error::{Result, bad_setting};
use serde_json::{Map, Value};

use super::entry::Entry;
use super::text::{folded, line_at, nearest, shortened};

const POSITION: &str = "geometry.head_position_m";
const ROTATION: &str = "geometry.head_rotation";
const DECLINATION: &str = "geometry.declination_deg";

/// Older names first, so that the newer win.
const USERDATA_KEYS: [(&str, &str); 6] = [
    ("body2head_vec", POSITION),
    ("body2head_rotmat", ROTATION),
    ("inst2head_vec", POSITION),
    ("inst2head_rotmat", ROTATION),
    ("declination", DECLINATION),
    ("motion accel_filtfreq Hz", "motion.cutoff_hz"),
];
const ORIENT_KEYS: [(&str, &str); 3] =
    [("VEC", POSITION), ("ROTMAT", ROTATION), ("DECLINATION", DECLINATION)];

/// Weakest first.
pub const ENDINGS: [&str; 3] = ["orient", "userdata.json", "eddytop.toml"];

/// The sidecars of a recording, weakest first.
pub fn beside(recording: &Path) -> Vec<PathBuf> {
    let is_gzip = recording.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    let recording = if is_gzip { &recording.with_extension("") } else { recording };
    let named = |ending: &str| {
        let upper = ending.to_uppercase();
        let names = [ending, &upper].map(|ending| recording.with_extension(ending));
        names
            .into_iter()
            .chain([recording.with_added_extension(ending)])
            .find(|path| path.is_file())
    };
    ENDINGS.into_iter().filter_map(named).collect()
}

/// Keys that mean nothing here are DOLfYN's business, unless they are a slip away from one that does.
pub fn userdata_entries(text: &str, name: &str) -> Result<Vec<Entry>> {
    let typed: Map<String, Value> = serde_json::from_str(text).map_err(|error| {
        bad_setting!(
            "{name}: {error}. It must be JSON, such as {{\"inst2head_vec\": [0.48, -0.07, -0.27]}}"
        )
    })?;
    let place = |key: &str| {
        format!("{name} line {}", line_at(text, text.find(&format!("\"{key}\"")).unwrap_or(0)))
    };
    for key in typed.keys() {
        let slips =
            |(known, _): &(&str, &str)| strsim::damerau_levenshtein(&folded(key), &folded(known));
        if let Some(meant) = USERDATA_KEYS.iter().min_by_key(|known| slips(known))
            && slips(meant) == 1
        {
            return Err(bad_setting!(
                "{}: there is no key {}. Did you mean {}?",
                place(key),
                shortened(key),
                meant.0
            ));
        }
    }
    let entry = |(known, setting): (&str, &str)| {
        let (key, value) = typed.iter().find(|(key, _)| folded(key) == folded(known))?;
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let given = !value.is_null();
        given.then(|| Entry { value: value.clone(), ..Entry::of_text(setting, &text, place(key)) })
    };
    Ok(USERDATA_KEYS.into_iter().filter_map(entry).collect())
}

/// Python's assignments of numbers and lists. The text is never run.
pub fn orient_entries(text: &str, name: &str) -> Result<Vec<Entry>> {
    let mut assignments: Vec<(usize, &str, String)> = Vec::new();
    for (row, line) in text.lines().enumerate() {
        let line = line.split('#').next().unwrap_or_default().trim();
        match (line.split_once('='), assignments.last_mut()) {
            (Some((key, value)), _) => assignments.push((row + 1, key.trim(), value.into())),
            (None, Some((_, _, value))) => value.extend([" ", line]),
            // A title, or an import.
            (None, None) => {}
        }
    }
    if assignments.is_empty() {
        return Err(bad_setting!(
            "{name} sets nothing. It needs lines such as VEC = [0.48, -0.07, -0.27]"
        ));
    }
    let entry = |(line, key, value): (usize, &str, String)| {
        let place = format!("{name} line {line}");
        let Some((_, setting)) = ORIENT_KEYS.iter().find(|(known, _)| folded(known) == folded(key))
        else {
            let meant = nearest(key, ORIENT_KEYS.map(|(known, _)| known));
            let meant = meant.unwrap_or("VEC, ROTMAT or DECLINATION");
            return Err(bad_setting!(
                "{place}: there is no key {}. Did you mean {meant}?",
                shortened(key)
            ));
        };
        let value = ["numpy.array", "np.array", "array"]
            .iter()
            .fold(value.replace('\\', " "), |value, call| value.replace(call, ""));
        Ok(Entry::of_text(setting, value.trim_matches([' ', '\t', ';', '"', '\'']), place))
    };
    assignments.into_iter().map(entry).collect()
}
