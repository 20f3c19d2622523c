//! The spans of time that the screens can show.

use crate::model::time::duration_in_words;
use crate::tui::Scene;

const SPANS_S: [f64; 16] = [
    2.0,
    5.0,
    10.0,
    30.0,
    60.0,
    120.0,
    300.0,
    600.0,
    1800.0,
    3600.0,
    10_800.0,
    43_200.0,
    86_400.0,
    259_200.0,
    864_000.0,
    f64::INFINITY,
];
const USUAL_S: f64 = 60.0;
const FEWEST_SAMPLES: f64 = 60.0;

/// A minute, unless the samples are sparse.
pub fn to_suit(scene: &Scene) -> f64 {
    let sparse_s = scene.snapshot.summary.rate_hz().map_or(0.0, |hz| 0.9 * FEWEST_SAMPLES / hz);
    let wanted_s = USUAL_S.max(sparse_s);
    SPANS_S.into_iter().find(|&span_s| span_s >= wanted_s).unwrap_or(f64::INFINITY)
}

/// The next span in or out. Spans longer than the record so far are all the whole record.
pub fn step(scene: &Scene, outward: bool) -> f64 {
    let (from, to) = Scene { span_s: f64::INFINITY, ..*scene }.span();
    let mut useful = SPANS_S.into_iter().filter(|&s| s < to.seconds_since(from).max(2.0 * USUAL_S));
    match outward {
        true => useful.find(|&span_s| span_s > scene.span_s).unwrap_or(f64::INFINITY),
        false => useful.rfind(|&span_s| span_s < scene.span_s).unwrap_or(SPANS_S[0]),
    }
}

pub fn in_words(span_s: f64) -> String {
    match span_s.is_finite() {
        true => format!("showing the latest {}", duration_in_words(span_s)),
        false => "showing the whole record so far".into(),
    }
}
