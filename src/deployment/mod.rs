//! A deployment: one instrument, set up one way, in one place, from its launch to its recovery.
//!
//! The command line, Python and the library all begin with [`Options`], which opens files as
//! deployments.

pub mod clock_offset;
mod joining;
mod mooring;
mod open;
mod options;
mod planned;

#[cfg(feature = "app")]
pub use joining::DEPLOYMENTS_APART_S;
pub use mooring::{Mooring, is_mooring_file};
pub use open::Opened;
pub use options::Options;

use crate::error::Result;
use crate::model::{OutputFrame, Settings};
use crate::pipeline::{Batch, Recording, Wants};
use clock_offset::ClockOffset;

#[derive(Clone, Debug)]
pub struct Deployment {
    /// Its files. Among several instruments, their times are on the first one's clock.
    pub recording: Recording,
    /// Its own, resolved for its instrument.
    pub settings: Settings,
    /// `None` for the first instrument.
    pub clock_offset: Option<ClockOffset>,
    /// The profiler whose bottom track supplies this Vector's slow motion.
    pub aided_by: Option<Recording>,
}

impl Deployment {
    pub fn new(recording: Recording, settings: Settings) -> Self {
        let settings = settings.resolved_for(&recording.setup);
        Self { recording, settings, clock_offset: None, aided_by: None }
    }

    /// That of its section in a mooring's file, or else of its first file.
    pub fn name(&self) -> String {
        self.settings.name.clone().unwrap_or_else(|| self.recording.name())
    }

    /// Both are deployments of one instrument.
    pub fn shares_instrument_with(&self, other: &Self) -> bool {
        self.recording.is_of_same_instrument(&other.recording)
    }

    /// As chosen, or else the earth's, or without a compass the instrument's.
    pub fn sample_frame(&self) -> OutputFrame {
        let has_north =
            self.recording.setup.sensors.compass || self.settings.geometry.attitude_deg.is_some();
        let usual = if has_north { OutputFrame::Earth } else { OutputFrame::Instrument };
        self.settings.windows.frame.unwrap_or(usual)
    }

    pub fn batch(&self, wants: Wants) -> Result<Batch> {
        let batch = Batch::open(&self.recording, &self.settings, wants)?;
        match &self.aided_by {
            Some(profiler) => batch.aided_by(profiler),
            None => Ok(batch),
        }
    }

    /// How it was joined to the others.
    pub fn sentences(&self) -> Vec<String> {
        let aid = |profiler: &Recording| {
            format!(
                "Bottom track from {} supplies the slow motion, where it has a lock.",
                profiler.name()
            )
        };
        self.clock_offset
            .iter()
            .map(ClockOffset::sentence)
            .chain(self.aided_by.iter().map(aid))
            .collect()
    }
}
