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
    /// Where motion that the correction left was taken out of the turbulence; in the flow frame only.
    pub bridges: Vec<Bridge>,
    /// The fit behind `epsilon`; given in the flow frame only.
    pub fit: Option<InertialFit>,
}

/// The line that stands for one component's turbulence beneath a peak of residual motion.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Bridge {
    /// 0 for u, 1 for v and 2 for w.
    pub component: usize,
    /// At its two ends. It is straight on logarithmic axes.
    pub hz: [f64; 2],
    pub density: [f64; 2],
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
