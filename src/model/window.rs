//! What the windows of every instrument hold. A figure that cannot be given is NaN or `None`, which
//! JSON shows as `null`. Serialised names are part of `process --json`.

use std::ops::Range;

use serde::{Serialize, Serializer};

use super::{OutputFrame, Stage, Time};

/// `Detail` holds what only a point instrument, or only a profiler, gives. `Why` is the reason for
/// a missing figure. A profiler's figures here are means over the cells that have one.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Window<Detail, Why> {
    pub start: Time,
    pub end: Time,
    pub samples: usize,
    /// Measured.
    pub rate_hz: f64,
    /// The frame of `variance`, `stress` and the spectra.
    pub frame: OutputFrame,
    /// Share of the samples that were rejected or lost.
    pub bad_fraction: f64,
    pub spikes: usize,
    pub pressure_dbar: f64,
    pub tilt_deg: f64,
    /// Why there are no figures, if there are none.
    pub refused: Option<Why>,
    /// Of the mean horizontal velocity, m/s.
    pub speed: f64,
    /// Toward which the water flows.
    pub direction_deg: f64,
    pub mean_enu: [f64; 3],
    /// uu, vv, ww in m2/s2.
    pub variance: [f64; 3],
    /// uv, uw, vw in m2/s2.
    pub stress: [f64; 3],
    pub tke: f64,
    /// W/kg, as the source papers compute it.
    pub epsilon_paper: Option<f64>,
    /// W/kg, fitted together with the noise floor.
    pub epsilon: Option<f64>,
    /// Why `epsilon` is missing, if it is.
    pub epsilon_reason: Option<Why>,
    pub intensity: Option<f64>,
    pub intensity_corrected: Option<f64>,
    /// Each doubt about the figures.
    pub flags: Vec<WindowFlag>,
    /// Its flags show it in the outputs.
    #[serde(skip)]
    pub stage: Stage,
    #[serde(flatten)]
    pub detail: Detail,
}

impl<Detail, Why> Window<Detail, Why> {
    /// The flags' words, with a space between them.
    pub fn flag_words(&self) -> String {
        Vec::from_iter(self.flags.iter().map(|flag| flag.word)).join(" ")
    }

    /// Keeps what describes the window, and no figure but those in `detail`.
    pub fn withhold(&mut self, why: Why, detail: Detail)
    where
        Why: Copy,
    {
        let Self {
            start,
            end,
            samples,
            rate_hz,
            frame,
            bad_fraction,
            spikes,
            pressure_dbar,
            tilt_deg,
            ..
        } = *self;
        let (refused, epsilon_reason) = (Some(why), Some(why));
        let flags = std::mem::take(&mut self.flags);
        let blank = Self { flags, ..Self::new(start..end, samples, rate_hz, frame, detail) };
        *self = Self {
            bad_fraction,
            spikes,
            pressure_dbar,
            tilt_deg,
            refused,
            epsilon_reason,
            ..blank
        };
    }

    /// With no figures yet.
    pub fn new(
        Range { start, end }: Range<Time>,
        samples: usize,
        rate_hz: f64,
        frame: OutputFrame,
        detail: Detail,
    ) -> Self {
        Self {
            start,
            end,
            samples,
            rate_hz,
            frame,
            bad_fraction: f64::NAN,
            spikes: 0,
            pressure_dbar: f64::NAN,
            tilt_deg: f64::NAN,
            refused: None,
            speed: f64::NAN,
            direction_deg: f64::NAN,
            mean_enu: [f64::NAN; 3],
            variance: [f64::NAN; 3],
            stress: [f64::NAN; 3],
            tke: f64::NAN,
            epsilon_paper: None,
            epsilon: None,
            epsilon_reason: None,
            intensity: None,
            intensity_corrected: None,
            flags: Vec::new(),
            stage: Stage::InPlace,
            detail,
        }
    }
}

/// A doubt about a window's figures. Each is a constant beside the code that raises it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WindowFlag {
    /// In the `flags` of every output, such as `phase-wrap`.
    pub word: &'static str,
    /// What it means and what mends it. It follows the words "in 3 of 12 windows".
    pub warning: &'static str,
}

impl Serialize for WindowFlag {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.word)
    }
}
