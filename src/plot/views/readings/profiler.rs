//! A profiler's chosen cell and beam, in words.

use crate::model::ping::Layout;
use crate::model::profile::{Reason, VERTICAL};
use crate::monitor::Snapshot;

/// `None` for a Vector.
pub fn layout(snapshot: &Snapshot) -> Option<&Layout> {
    snapshot.setup()?.profiler.as_ref()?.layout.as_deref()
}

/// Only a Vector's velocities are ever corrected for motion.
pub fn is_corrected(snapshot: &Snapshot) -> bool {
    snapshot.uncorrected.is_none() && layout(snapshot).is_none()
}

/// Of any instrument, from 0.
pub fn beams(snapshot: &Snapshot) -> Vec<usize> {
    let Some(layout) = layout(snapshot) else { return vec![0, 1, 2] };
    let profiler = snapshot.setup().and_then(|setup| setup.profiler.as_ref());
    let vertical = profiler.is_some_and(|profiler| profiler.vertical_beam);
    layout.beams_on().chain(vertical.then_some(VERTICAL)).collect()
}

pub fn cell_in_words(layout: &Layout, cell: usize) -> String {
    format!("cell {} ({:.1} m)", cell + 1, layout.cells.range_m(cell))
}

pub fn beam_in_words(beam: usize) -> String {
    format!("{}beam {}", if beam == VERTICAL { "vertical " } else { "" }, beam + 1)
}

/// A title, with the chosen cell where there are cells.
pub fn in_cell(title: &str, snapshot: &Snapshot) -> String {
    match layout(snapshot) {
        Some(layout) => format!("{title} in {}", cell_in_words(layout, snapshot.selection.cell)),
        None => title.into(),
    }
}

/// How it is known that the latest window holds only noise, if it does.
pub fn sign_of_noise(snapshot: &Snapshot) -> Option<&'static str> {
    let window = snapshot.rolling_profile.as_ref()?;
    [window.refused, window.detail.no_turbulence].into_iter().find_map(|reason| match reason? {
        Reason::OnlyNoise => Some("the echoes do not correlate: no flow or turbulence is measured"),
        Reason::FlatEcho => Some("the echo does not fade with range: no velocity here is flow"),
        _ => None,
    })
}
