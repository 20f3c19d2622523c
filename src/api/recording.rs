//! Opening a recording.

use std::path::Path;

use super::{Records, Settings, Windows};
use crate::error::Error;
use crate::{model, pipeline};

/// A file of one instrument, recognised by its content.
#[derive(Clone, Debug)]
pub struct Recording(pipeline::Recording);

/// What an instrument says of itself. `None` means that the file does not say.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instrument {
    /// As in the JSON of `eddytop info`, such as `vector` or `sentinel_v`.
    pub family: &'static str,
    /// The maker and model, such as `Nortek Signature1000`.
    pub model: String,
    /// The serial number.
    pub serial: Option<String>,
    /// It gives pings along its beams, and not samples at one point.
    pub is_profiler: bool,
    /// The sampling rate that was set.
    pub rate_hz: Option<f64>,
    /// The axes of the stored velocities: `beam`, `instrument`, `ship` or `earth`. A Vectrino's four
    /// beams are given as `instrument`.
    pub frame: Option<&'static str>,
    /// A simulator made the data.
    pub simulated: bool,
}

impl Recording {
    /// Reads as far as the first sample.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        pipeline::Recording::open(path.as_ref(), None).map(Self)
    }

    /// The instrument, as it was set up at the first sample.
    pub fn instrument(&self) -> Instrument {
        let setup = &self.0.setup;
        Instrument {
            family: setup.family.id,
            model: setup.model.clone(),
            serial: setup.serial.clone(),
            is_profiler: setup.family.is_profiler(),
            rate_hz: setup.nominal_rate_hz,
            frame: setup.frame.map(|_| setup.recorded_frame(&model::Settings::default()).name()),
            simulated: setup.simulated,
        }
    }

    /// Every record as it was stored, in bounded memory. Of the settings, only `profiler.series`
    /// and the clock's drift and offset apply.
    pub fn records(&self, settings: &Settings) -> Result<Records, Error> {
        let (recording, settings) = self.with(settings)?;
        recording.source(&settings).map(Records::new)
    }

    /// The figures of each window, as `eddytop process` gives them, in bounded memory.
    pub fn process(&self, settings: &Settings) -> Result<Windows, Error> {
        let (recording, settings) = self.with(settings)?;
        pipeline::Batch::open(&recording, &settings, pipeline::Wants::WINDOWS).map(Windows::new)
    }

    fn with(&self, settings: &Settings) -> Result<(pipeline::Recording, model::Settings), Error> {
        let early = settings.before_open()?;
        let mut recording = match early.profiler.series {
            None => self.0.clone(),
            series => pipeline::Recording::open(&self.0.paths[0], series)?,
        };
        recording.clock_offset_s = early.analysis.clock_offset_s.unwrap_or(0.0);
        settings.resolve(&recording).map(|settings| (recording, settings))
    }
}
