//! A profiler's figures.

pub mod budget;
pub mod maps;
pub mod plots;
pub mod track;
pub mod waves;

use crate::model::ProfileWindow;
use crate::model::profile::{Quantity, Reason};
use crate::monitor::Snapshot;
use crate::plot::spec::Plot;

pub fn boundary_name(window: &ProfileWindow) -> &'static str {
    if window.detail.looks_up { "surface" } else { "bed" }
}

/// The settled windows up to now, or the rolling one while there are none.
pub fn windows_so_far<'a>(
    snapshot: &'a Snapshot,
    rolling: &'a ProfileWindow,
) -> Vec<&'a ProfileWindow> {
    let settled = snapshot.archive.profile_windows.iter().map(|window| &**window);
    let windows: Vec<_> = settled.filter(|window| window.end <= rolling.end).collect();
    if windows.is_empty() { vec![rolling] } else { windows }
}

/// Has a plot say why the first of its quantities is missing.
fn or_why(plot: Plot, window: &ProfileWindow, quantity: Quantity) -> Plot {
    plot.or_say(window.why_missing(quantity).unwrap_or(Reason::NoData).words())
}
