//! The spectra of one window.

use serde::Serialize;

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
    /// Where surface waves were found.
    pub wave_band_hz: Option<[f64; 2]>,
    /// The fit behind `epsilon`; given in the flow frame only.
    pub fit: Option<InertialFit>,
}

/// The fit, per component of the levelled flow frame.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct InertialFit {
    /// A perfect instrument would see S(f) = level f^(-5/3).
    pub level: [f64; 3],
    pub noise_floor: [f64; 3],
    pub band_hz: [f64; 2],
    /// Points across the band, and what this instrument should see at each, noise included.
    pub frequency: Vec<f64>,
    pub model: [Vec<f32>; 3],
    /// Of the highest peak that was left out.
    pub peak_hz: Option<f64>,
}
