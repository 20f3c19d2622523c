//! A sheared current with turbulence of known dissipation, in which production equals dissipation.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};

use super::Site;
use super::noise::Noise;

/// Kolmogorov's constant along the flow and across it, kept apart from the estimator's own.
const KOLMOGOROV: [f64; 3] = [0.5, 2.0 / 3.0, 2.0 / 3.0];
/// Below these the spectra of u, v and w level off, which gives an intensity of about 10 %.
const LARGEST_EDDY_HZ: [f64; 3] = [0.012, 0.03, 0.05];
/// Of u with w in the largest eddies.
const STRESS_CORRELATION: f64 = -0.6;
/// Two heights share exp(-this f dz / U) of their amplitude.
const COHERENCE_DECAY: f64 = 1.5;

const SHARED_SEED: u64 = 0;

pub struct Flow {
    peak_m_s: f64,
    peak_epsilon: f64,
    tide_period_s: Option<f64>,
    above_m: f64,
    shared: Noise,
    /// The eddies that the Vector below does not see.
    own: Option<Noise>,
    /// -u'w' of the unscaled noise.
    unit_stress: f64,
}

impl Flow {
    pub fn new(site: &Site) -> Self {
        let top_hz = 0.5 / site.interval_s;
        let decay_s = COHERENCE_DECAY * site.above_m / site.speed_m_s.max(0.1);
        let shared_part = |hz: f64| (-decay_s * hz).exp();
        let shared =
            Noise::new([site.seed, SHARED_SEED], top_hz, |hz| eddies(hz) * shared_part(hz));
        let own = (site.above_m > 0.0).then(|| {
            let root = |hz| eddies(hz) * (1.0 - shared_part(hz).powi(2)).sqrt();
            Noise::new([site.seed, site.above_m.to_bits()], top_hz, root)
        });
        let unit_stress = -own.iter().chain([&shared]).map(|n| n.covariance()[(0, 2)]).sum::<f64>();
        Self {
            peak_m_s: site.speed_m_s,
            peak_epsilon: site.epsilon,
            tide_period_s: site.tide_period_h.map(|hours| 3600.0 * hours),
            above_m: site.above_m,
            shared,
            own,
            unit_stress,
        }
    }

    /// The current as a share of its peak; negative on the opposite tide.
    pub fn tide(&self, seconds: f64) -> f64 {
        self.tide_period_s.map_or(1.0, |period_s| (TAU * seconds / period_s).cos())
    }

    /// In m/s along the site's direction, to its left, and up.
    pub fn at(&mut self, seconds: f64) -> Vector3<f64> {
        let tide = self.tide(seconds);
        let epsilon = self.peak_epsilon * tide.abs().powi(3);
        let scale_at = |speed_m_s: f64| (epsilon * speed_m_s / TAU).cbrt();
        let mut speed_m_s = self.peak_m_s * tide.abs();
        let mut eddy = self.shared.at(seconds);
        if let Some(own) = &mut self.own {
            let stress = self.unit_stress * scale_at(speed_m_s).powi(2);
            speed_m_s += if stress > 0.0 { self.above_m * epsilon / stress } else { 0.0 };
            eddy += own.at(seconds);
        }
        let [u, v, w] = (eddy * scale_at(speed_m_s)).into();
        let sign = tide.signum();
        Vector3::new(sign * (speed_m_s + u), sign * v, w)
    }
}

/// The root of the spectra alpha f^(-5/3), whose uw co-spectrum falls as f^(-7/3).
fn eddies(hz: f64) -> Matrix3<f64> {
    let [u, v, w] = [0, 1, 2].map(|i| {
        (KOLMOGOROV[i] * (hz.powi(4) + LARGEST_EDDY_HZ[i].powi(4)).powf(-5.0 / 12.0)).sqrt()
    });
    let shared = STRESS_CORRELATION / (1.0 + (hz / LARGEST_EDDY_HZ[2]).powi(2)).cbrt();
    Matrix3::new(u, 0.0, 0.0, 0.0, v, 0.0, w * shared, 0.0, w * (1.0 - shared * shared).sqrt())
}
