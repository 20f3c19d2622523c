//! Opening a recording.

use std::path::{Path, PathBuf};

use super::{Records, Samples, Settings, Windows};
use crate::deployment::Deployment;
use crate::error::{Error, bad_setting};
use crate::{model, pipeline};

/// A file of one instrument, or its consecutive files, recognised by their content.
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

    /// Joins the consecutive files of one instrument, in whatever order they are named. Files of
    /// two instruments, or with different sidecars, are an error.
    pub fn open_joined(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        deployment(&paths, &Settings::new()).map(|found| Self(found.recording))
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
        let found = deployment(&self.0.paths, settings)?;
        found.recording.source(&found.settings).map(Records::new)
    }

    /// Every sample or ping, cleaned, corrected and turned as `eddytop export` does, in bounded memory.
    pub fn samples(&self, settings: &Settings) -> Result<Samples, Error> {
        let found = deployment(&self.0.paths, settings)?;
        let frame = found.sample_frame();
        let batch = found.batch(pipeline::Wants { windows: false, samples: Some(frame) })?;
        Ok(Samples::new(batch, frame))
    }

    /// The figures of each window, as `eddytop process` gives them, in bounded memory.
    pub fn process(&self, settings: &Settings) -> Result<Windows, Error> {
        deployment(&self.0.paths, settings)?.batch(pipeline::Wants::WINDOWS).map(Windows::new)
    }
}

fn deployment(paths: &[PathBuf], settings: &Settings) -> Result<Deployment, Error> {
    settings.0.open_series(paths)?.all()?.pop().ok_or_else(|| bad_setting!("name a recording"))
}
