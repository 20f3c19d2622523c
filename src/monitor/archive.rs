//! The settled results of a whole record, in bounded memory.

use std::sync::Arc;

use super::History;
use crate::model::{ProfileWindow, Time, Window};
use crate::pipeline::Gap;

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
    pub gaps: Vec<Gap>,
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
