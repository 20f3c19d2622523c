//! The settled results of a whole record, in bounded memory.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::points::{cell_rows, points};
use super::{CellChannel, Channel, History};
use crate::model::{ProfileWindow, Spectra, Time, Window};
use crate::pipeline::{Chunk, Gap};
use crate::signal::bands::log_bands;

/// Extents in each history: 16 bytes each.
const HISTORY_VALUES: usize = 4096 * Channel::COUNT;
const CELL_HISTORY_VALUES: usize = 600_000;
const WINDOWS_KEPT: usize = 2048;
const PROFILE_WINDOWS_KEPT: usize = 256;
const GAPS_KEPT: usize = 4096;
const MASK_BANDS_PER_DECADE: f64 = 16.0;

/// In a replay it runs ahead of the position: show only what is before `Snapshot::now`, except on
/// the timeline and in whole-record views.
#[derive(Clone, Debug)]
pub struct Archive {
    pub(super) history: History,
    pub(super) cells: History,
    /// Without their spectra. A very long record keeps every second, fourth, ... window.
    pub windows: Vec<Arc<Window>>,
    pub profile_windows: Vec<Arc<ProfileWindow>>,
    /// One for each of `windows` that had a motion correction.
    pub masks: Vec<Arc<MaskColumn>>,
    /// The first gaps.
    pub gaps: Vec<Gap>,
    windows_seen: usize,
}

impl Default for Archive {
    fn default() -> Self {
        Self {
            history: History::new(HISTORY_VALUES),
            cells: History::new(CELL_HISTORY_VALUES),
            windows: Vec::new(),
            profile_windows: Vec::new(),
            masks: Vec::new(),
            gaps: Vec::new(),
            windows_seen: 0,
        }
    }
}

impl Archive {
    pub fn add(&mut self, chunk: Chunk) {
        let timed = points(&chunk, None).map(|point| (point.time, point));
        self.history.extend(timed, Channel::COUNT, |point, row| row.copy_from_slice(&point.values));
        if let Some(first) = chunk.pings.first() {
            let pings = chunk.pings.iter().zip(&chunk.profiles).map(|pair| (pair.0.time, pair));
            let channels = CellChannel::COUNT * first.layout.cells.count;
            self.cells
                .extend(pings, channels, |(ping, profile), row| cell_rows(ping, profile, row));
        }
        for mut window in chunk.windows {
            let spectra = window.spectra.take().filter(|_| window.uncorrected.is_none());
            let mask = spectra.map(|spectra| MaskColumn::new(&window, &spectra));
            if keep_evenly(&mut self.windows, window, &mut self.windows_seen, WINDOWS_KEPT) {
                self.masks.extend(mask.map(Arc::new));
            }
        }
        if self.masks.len() > self.windows.len() {
            let kept: BTreeSet<Time> = self.windows.iter().map(|window| window.start).collect();
            self.masks.retain(|mask| kept.contains(&mask.start));
        }
        for mut window in chunk.profile_windows {
            window.spectra = None;
            keep_evenly(
                &mut self.profile_windows,
                window,
                &mut self.windows_seen,
                PROFILE_WINDOWS_KEPT,
            );
        }
    }

    pub fn add_gap(&mut self, gap: Gap) {
        if self.gaps.len() < GAPS_KEPT {
            self.gaps.push(gap);
        }
    }
}

/// Keeps every item until there are `limit`, then every second, then every fourth, and so on.
/// Returns whether this one was kept.
fn keep_evenly<T>(kept: &mut Vec<Arc<T>>, item: T, seen: &mut usize, limit: usize) -> bool {
    let index = std::mem::replace(seen, *seen + 1);
    let stride = (index / limit + 1).next_power_of_two();
    if !index.is_multiple_of(stride) {
        return false;
    }
    if kept.len() >= limit {
        *kept = kept.drain(..).step_by(2).collect();
    }
    kept.push(Arc::new(item));
    true
}

/// S_h / S of one window in log-spaced bands, for the time-frequency view.
#[derive(Clone, Debug, PartialEq)]
pub struct MaskColumn {
    pub start: Time,
    pub end: Time,
    /// One more than there are bands.
    pub edges_hz: Vec<f32>,
    /// Per component, then band: the largest ratio in the band.
    pub ratio: [Vec<f32>; 3],
}

impl MaskColumn {
    pub fn new(window: &Window, spectra: &Spectra) -> Self {
        let bands = log_bands(spectra.frequency.len(), MASK_BANDS_PER_DECADE);
        let step_hz = spectra.frequency.first().copied().unwrap_or(f64::NAN);
        let edges = bands.iter().map(|band| band.start).chain([spectra.frequency.len()]);
        let ratio = [0, 1, 2].map(|i| {
            let at = |bin: usize| spectra.head[i][bin] / spectra.corrected[i][bin];
            bands.iter().map(|band| band.clone().map(at).fold(f32::NAN, f32::max)).collect()
        });
        let edges_hz = edges.map(|bin| ((bin as f64 + 0.5) * step_hz) as f32).collect();
        Self { start: window.start, end: window.end, edges_hz, ratio }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_is_thinned_evenly() {
        let (mut kept, mut seen) = (Vec::new(), 0);
        for item in 0..100 {
            keep_evenly(&mut kept, item, &mut seen, 8);
        }
        assert!(kept.iter().map(|item| **item).eq((0..100).step_by(16)));
    }
}
