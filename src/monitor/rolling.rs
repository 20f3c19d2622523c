//! The results of the latest minutes, worked out afresh as data arrive.

use std::sync::Arc;

use super::points::points;
use super::{Point, Selection};
use crate::model::profile::BeamSpectrum;
use crate::model::{
    NoCorrection, OutputFrame, Ping, PointWindow, Profile, ProfileWindow, Settings, Setup, Time,
};
use crate::pipeline::ChunkData;
use crate::pipeline::{Chunk, Wants, profiler};

/// See [`super::Snapshot`] for the fields.
#[derive(Clone, Debug)]
pub struct Rolling {
    pub uncorrected: Option<NoCorrection>,
    pub recent: Arc<Vec<Point>>,
    pub newest: Arc<Vec<Point>>,
    pub window: Option<Arc<PointWindow>>,
    pub pings: Arc<Vec<Ping>>,
    pub profiles: Arc<Vec<Profile>>,
    pub profile_window: Option<Arc<ProfileWindow>>,
    pub beam_spectrum: Result<Arc<BeamSpectrum>, String>,
}

impl Default for Rolling {
    fn default() -> Self {
        Self {
            uncorrected: None,
            recent: Arc::default(),
            newest: Arc::default(),
            window: None,
            pings: Arc::default(),
            profiles: Arc::default(),
            profile_window: None,
            beam_spectrum: Err("no pings yet".into()),
        }
    }
}

impl Rolling {
    /// The time of the last sample.
    pub fn end(&self) -> Option<Time> {
        self.newest.last().or(self.recent.last()).map(|point| point.time)
    }

    pub fn of(chunk: Chunk, selection: Selection, settings: &Settings) -> Self {
        let mut recent = Vec::with_capacity(chunk.samples().len() + chunk.pings().len());
        recent.extend(points(&chunk, Some(selection.cell)));
        let Selection { cell, beam } = selection;
        let beam_spectrum =
            profiler::beam_spectrum(chunk.pings(), &chunk.setup, settings, cell, beam);
        let beam_spectrum = beam_spectrum.map(Arc::new).map_err(|reason| reason.to_string());
        let shared = Self { recent: Arc::new(recent), beam_spectrum, ..Self::default() };
        match chunk.data {
            ChunkData::Point(mut point) => Self {
                uncorrected: point.uncorrected,
                window: point.windows.pop().map(Arc::new),
                ..shared
            },
            ChunkData::Profiler(mut own) => Self {
                profile_window: own.windows.pop().map(Arc::new),
                pings: Arc::new(own.pings),
                profiles: Arc::new(own.profiles),
                ..shared
            },
        }
    }
}

/// What the monitor needs of the pipeline. Traces are in the earth frame unless another is asked
/// for, since a frame that turns with each window would make them jump.
pub fn wants(setup: &Setup, settings: &Settings) -> Wants {
    let samples =
        if setup.family.is_profiler() { Some(OutputFrame::Earth) } else { settings.windows.frame };
    Wants { windows: true, samples }
}
