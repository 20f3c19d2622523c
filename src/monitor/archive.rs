//! The settled results of a whole record, in bounded memory.

use std::sync::Arc;

use super::points::{cell_rows, points};
use super::{CellChannel, Channel, History, Track};
use crate::analysis::{Thinned, WholeRecord};
use crate::model::{AnyWindow, PointWindow, ProfileWindow, Settings, Spectra, Time};
use crate::pipeline::ChunkData;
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
    pub windows: Thinned<Arc<PointWindow>, WINDOWS_KEPT>,
    pub profile_windows: Thinned<Arc<ProfileWindow>, PROFILE_WINDOWS_KEPT>,
    /// Of the windows that had a motion correction, thinned likewise.
    pub masks: Thinned<Arc<MaskColumn>, WINDOWS_KEPT>,
    /// The first gaps.
    pub gaps: Vec<Gap>,
    pub whole: WholeRecord,
    pub(super) track: Track,
    /// The most that a ping has had.
    most_cells: usize,
}

impl Archive {
    pub fn new(settings: &Settings) -> Self {
        Self {
            history: History::new(HISTORY_VALUES),
            cells: History::new(CELL_HISTORY_VALUES),
            windows: Thinned::default(),
            profile_windows: Thinned::default(),
            masks: Thinned::default(),
            gaps: Vec::new(),
            whole: WholeRecord::new(settings),
            track: Track::default(),
            most_cells: 0,
        }
    }

    pub fn any_windows(&self) -> impl Iterator<Item = AnyWindow<'_>> {
        let of_pings = self.profile_windows.iter().map(|window| AnyWindow::Profile(window));
        self.windows.iter().map(|window| AnyWindow::Point(window)).chain(of_pings)
    }

    pub fn add(&mut self, chunk: Chunk) {
        self.whole.add(&chunk);
        let timed = points(&chunk, None).map(|point| (point.time, point));
        self.history.extend(timed, Channel::COUNT, |point, row| row.copy_from_slice(&point.values));
        if let Some(cells) = chunk.pings().iter().map(|ping| ping.layout.cells.count).max() {
            self.most_cells = self.most_cells.max(cells);
            self.track.extend(chunk.pings().iter().zip(chunk.profiles()));
            let pings = chunk.pings().iter().zip(chunk.profiles()).map(|pair| (pair.0.time, pair));
            let channels = CellChannel::COUNT * self.most_cells;
            self.cells
                .extend(pings, channels, |(ping, profile), row| cell_rows(ping, profile, row));
        }
        match chunk.data {
            ChunkData::Point(point) => {
                for mut window in point.windows {
                    if let Some(spectra) =
                        window.detail.spectra.take().filter(|_| window.detail.uncorrected.is_none())
                    {
                        self.masks.push(Arc::new(MaskColumn::new(&window, &spectra)));
                    }
                    self.windows.push(Arc::new(window));
                }
            }
            ChunkData::Profiler(profiler) => {
                for mut window in profiler.windows {
                    window.detail.spectra = None;
                    self.profile_windows.push(Arc::new(window));
                }
            }
        }
    }

    pub fn add_gap(&mut self, gap: Gap) {
        if self.gaps.len() < GAPS_KEPT {
            self.gaps.push(gap);
        }
    }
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
    pub fn new(window: &PointWindow, spectra: &Spectra) -> Self {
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
