//! The variances and stresses of the turbulence alone: levelled, without waves, residual motion
//! and Doppler noise.

use nalgebra::Vector3;

use super::level::{Level, Tensor, summed};
use super::waves::WaveBand;
use crate::methods::{Components, PAIRS};
use crate::model::{Spectra, TurbulentMoments};
use crate::signal::stats::{centred_ramp, mean_pairs, remove_line};

/// A Hann window this long passes nothing from 0.05 Hz, where waves begin.
const SMOOTHING_S: f64 = 40.0;
const SMOOTHED_STEP_S: f64 = 2.0;

/// The covariance of the motion that is slower than any wave, about its trend.
pub struct SlowMotion(Tensor);

impl SlowMotion {
    pub fn new(velocity: &Components, rate_hz: f64) -> Self {
        let half = ((SMOOTHING_S * rate_hz / 2.0) as usize).max(1);
        let hann = |n: usize| (std::f32::consts::PI * n as f32 / (2 * half) as f32).sin().powi(2);
        let window: Vec<f32> = (0..=2 * half).map(hann).collect();
        let step = ((SMOOTHED_STEP_S * rate_hz) as usize).max(1);
        let smoothed = velocity.each_ref().map(|values| {
            let around = |at: usize| {
                let values = &values[at.saturating_sub(half)..values.len().min(at + half + 1)];
                let window = &window[half.saturating_sub(at)..];
                let weight = mean_pairs(values, window, |value, weight| 0.0 * value + weight);
                (mean_pairs(values, window, |value, weight| value * weight) / weight) as f32
            };
            let mut smoothed: Vec<f32> = (0..values.len()).step_by(step).map(around).collect();
            let ramp = centred_ramp(smoothed.len());
            remove_line(&mut smoothed, &ramp);
            smoothed
        });
        Self(Tensor::from_fn(|i, j| mean_pairs(&smoothed[i], &smoothed[j], |a, b| a * b)))
    }

    /// The standard error of the mean vertical velocity over a window of this length.
    pub fn up_error_m_s(&self, length_s: f64) -> f64 {
        (self.0[(2, 2)] * SMOOTHING_S / 1.5 / length_s).sqrt()
    }

    /// The share of the energy at this frequency that the smoothing keeps.
    fn share(hz: f64) -> f64 {
        let cycles = hz * SMOOTHING_S + 1e-9;
        let phase = std::f64::consts::PI * cycles;
        (phase.sin() / phase / (1.0 - cycles * cycles)).powi(2)
    }
}

/// The levelled covariance without any waves. Waves and sway can hold many times the turbulence's
/// variance, so it is added up from the spectra in which they are found: a difference of two
/// estimates would be mostly their errors.
pub fn from_spectra(
    spectra: &Spectra,
    slow: &SlowMotion,
    level: &Level,
    waves: Option<&WaveBand>,
) -> Tensor {
    let step_hz = spectra.frequency[0];
    let faster = |bin: usize| 1.0 - SlowMotion::share(spectra.frequency[bin]);
    let count = spectra.frequency.len();
    let unsmoothed = spectra.frequency.partition_point(|hz| hz * SMOOTHING_S < 4.0);
    let gap = waves.map_or(unsmoothed..unsmoothed, |waves| waves.bins.clone());
    let below: Tensor = (0..gap.start).map(|bin| summed(spectra, bin..bin + 1) * faster(bin)).sum();
    let outside = level.tensor(slow.0 + (below + summed(spectra, gap.end..count)) * step_hz);
    let Some(waves) = waves else { return outside };
    let mut all = outside + waves.turbulence * step_hz;
    // Waves spread in direction leave much uv that is not coherent with pressure.
    all[(0, 1)] =
        outside[(0, 1)] * (all[(0, 0)] * all[(1, 1)] / (outside[(0, 0)] * outside[(1, 1)])).sqrt();
    all[(1, 0)] = all[(0, 1)];
    all
}

/// The levelled covariance of the Doppler noise, from its floors in (m/s)2/Hz. On a tilted head the
/// noise has stresses too, which show where the turbulence is isotropic and has none.
pub fn noise(spectra: &Spectra, level: &Level, floors: [f64; 3]) -> Tensor {
    let bins = spectra.frequency.len();
    let top = level.tensor(summed(spectra, bins / 2..bins)) / (bins - bins / 2) as f64;
    let mut density = Tensor::from_diagonal(&Vector3::from(floors));
    for (i, j) in PAIRS {
        let most = (floors[i] * floors[j]).sqrt();
        density[(i, j)] = top[(i, j)].min(most).max(-most);
        density[(j, i)] = density[(i, j)];
    }
    density * spectra.frequency[bins - 1]
}

pub fn moments(covariance: Tensor) -> TurbulentMoments {
    let variance = [0, 1, 2].map(|i| covariance[(i, i)].max(0.0));
    TurbulentMoments {
        variance,
        stress: PAIRS.map(|pair| covariance[pair]),
        tke: variance.iter().sum::<f64>() / 2.0,
    }
}
