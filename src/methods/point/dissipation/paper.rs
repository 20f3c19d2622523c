//! Dissipation as the source papers compute it: S(f) = alpha epsilon^(2/3) (U / 2 pi)^(2/3) f^(-5/3).

use std::f64::consts::TAU;

use crate::model::Spectra;
use crate::model::settings::Turbulence;

pub const INERTIAL_SLOPE: f64 = -5.0 / 3.0;
/// Kolmogorov's constant along the flow and across it.
const ALPHA: [f64; 3] = [0.5, 2.0 / 3.0, 2.0 / 3.0];

/// `level` is S f^(5/3) / alpha.
pub fn epsilon_from_level(level: f64, speed_m_s: f64) -> f64 {
    TAU / speed_m_s * level.powf(1.5)
}

/// As Kilcher et al. (2017): one mean over the unmasked bins of fixed bands, with no noise.
pub fn epsilon_paper(spectra: &Spectra, speed_m_s: f64, limits: &Turbulence) -> Option<f64> {
    let (mut sum, mut count) = (0.0, 0.0);
    let bands = [limits.horizontal_band_hz, limits.horizontal_band_hz, limits.vertical_band_hz];
    for (i, [low, high]) in bands.into_iter().enumerate() {
        let in_band =
            spectra.frequency.iter().enumerate().filter(|(_, hz)| (low..=high).contains(hz));
        for (bin, hz) in in_band.filter(|&(bin, _)| !spectra.masked[i][bin]) {
            sum += f64::from(spectra.corrected[i][bin]) * hz.powf(-INERTIAL_SLOPE) / ALPHA[i];
            count += 1.0;
        }
    }
    Some(epsilon_from_level(sum / count, speed_m_s)).filter(|epsilon| epsilon.is_finite())
}
