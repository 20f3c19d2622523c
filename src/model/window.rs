//! Turbulence figures of one window of Vector samples. A figure that cannot be given is NaN or
//! `None`, which JSON shows as `null`. Serialised names are part of `process --json`.

use serde::Serialize;

use super::{NoCorrection, OutputFrame, Time};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PointWindow {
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
    pub imu_interpolated: usize,
    pub pressure_dbar: f64,
    pub tilt_deg: f64,
    /// Why there are no figures, if there are none.
    pub refused: Option<String>,
    /// Why the velocities are not motion-corrected, if they are not.
    pub uncorrected: Option<NoCorrection>,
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
    /// W/kg, as Kilcher et al. compute it.
    pub epsilon_paper: Option<f64>,
    /// W/kg, fitted together with the noise floor.
    pub epsilon: Option<f64>,
    /// Its 95 % interval, which is also given where it is too wide for `epsilon`.
    pub epsilon_interval: Option<[f64; 2]>,
    /// Why `epsilon` is missing, if it is.
    pub epsilon_reason: Option<String>,
    /// Of the inertial range, fitted freely; -5/3 in theory.
    pub slope: Option<f64>,
    /// Per flow-frame component, (m/s)2/Hz.
    pub noise_floor: [f64; 3],
    /// Per flow-frame component, m/s.
    pub doppler_noise: [f64; 3],
    pub intensity: Option<f64>,
    pub intensity_corrected: Option<f64>,
    /// Mean coherent TKE, m2/s2.
    pub coherent_tke: f64,
    /// Root mean square of the head's own speed, m/s.
    pub head_speed: Option<f64>,
    /// Corrected over measured energy at 0.1-1 Hz.
    pub energy_ratio: Option<f64>,
    /// The correction adds energy, so the head's position or rotation is probably wrong.
    pub wrong_geometry: bool,
    pub masked_bins: usize,
    pub added_bins: usize,
    /// Dropped where windows are kept for long.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spectra: Option<Box<Spectra>>,
}

impl PointWindow {
    /// The middle of an interval that is too wide for `epsilon`. It is shown after a `~`.
    pub fn rough_epsilon(&self) -> Option<f64> {
        let [low, high] = self.epsilon_interval.filter(|_| self.epsilon.is_none())?;
        Some((low * high).sqrt())
    }

    /// A fit too uncertain to stand alone still counts in a mean over many windows.
    pub fn fitted_epsilon(&self) -> Option<f64> {
        self.epsilon.or(self.rough_epsilon())
    }
}

/// One-sided densities in (m/s)2/Hz, without 0 Hz. Each array is per component, then frequency.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Spectra {
    pub frequency: Vec<f64>,
    pub measured: [Vec<f32>; 3],
    /// The same as `measured` where there is no correction.
    pub corrected: [Vec<f32>; 3],
    /// NaN where there is no correction.
    pub head: [Vec<f32>; 3],
    /// The head moves so much that what is left cannot be trusted: S_h / S > 3.
    pub masked: [Vec<bool>; 3],
    /// The correction added energy: S / S_measured > 3.
    pub added: [Vec<bool>; 3],
    /// uv, uw, vw of the corrected velocity.
    pub cospectra: [Vec<f32>; 3],
    pub segments: usize,
    pub segment_s: f64,
    /// Motion slower than this stays in the result; `None` with bottom track or no correction.
    pub motion_cutoff_hz: Option<f64>,
    /// The fit behind `epsilon`; given in the flow frame only.
    pub fit: Option<InertialFit>,
}

/// S(f) = level f^(-5/3) + noise_floor, per component, over the band that was fitted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct InertialFit {
    pub level: [f64; 3],
    pub noise_floor: [f64; 3],
    pub band_hz: [f64; 2],
}
