//! The water past the head. Far from the bed it is a sheared current with Gaussian turbulence, which
//! is quick to make and in which production equals dissipation. Near it, it is a field of eddies.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector3};

use super::eddies::Eddies;
use super::noise::Noise;
use super::swell::Swell;
use super::{Site, smoothing};

/// Kolmogorov's constant along the flow and across it, kept apart from the estimator's own.
const KOLMOGOROV: [f64; 3] = [0.491, 0.655, 0.655];
/// Below these the spectra of u, v and w level off, which gives an intensity of about 10 %.
const LARGEST_EDDY_HZ: [f64; 3] = [0.012, 0.03, 0.05];
/// Of u with w in the largest eddies.
const STRESS_CORRELATION: f64 = -0.6;
/// Two heights share exp(-this f dz / U) of their amplitude.
const COHERENCE_DECAY: f64 = 1.5;

const WAKE_HZ: f64 = 2.0;

const SHARED_SEED: u64 = 0;
const WAKE_SEED: u64 = 6;

/// In m/s along the site's direction, to its left, and up.
#[derive(Clone, Copy, Default)]
pub struct Water {
    pub velocity_m_s: Vector3<f64>,
    /// The turbulence alone.
    #[cfg(test)]
    pub eddy_m_s: Vector3<f64>,
    /// Of the waves, as a height of water.
    pub pressure_m: f64,
}

pub struct Flow {
    shared: Noise,
    /// The eddies that the Vector below does not see.
    own: Option<Noise>,
    /// -u'w' of the unscaled noise.
    unit_stress: f64,
    site: Site,
    /// A whole second, and the gain that mends the smoothing for the tide's speed in it.
    tide_gain: (f64, f64),
    field: Option<Eddies>,
    swell: Swell,
    wake: Option<Noise>,
}

impl Flow {
    pub fn new(site: &Site) -> Self {
        let top_hz = 0.5 / site.interval_s;
        let decay_s = COHERENCE_DECAY * site.above_m / site.speed_m_s.max(0.1);
        let shared_part = |hz: f64| (-decay_s * hz).exp();
        let eddies =
            |hz: f64| Matrix3::from_diagonal(&seen_share(site, hz).map(f64::sqrt)) * eddies(hz);
        let shared =
            Noise::new([site.seed, SHARED_SEED], top_hz, |hz| eddies(hz) * shared_part(hz));
        let own = (site.above_m > 0.0).then(|| {
            let root = |hz| eddies(hz) * (1.0 - shared_part(hz).powi(2)).sqrt();
            Noise::new([site.seed, site.above_m.to_bits()], top_hz, root)
        });
        let unit_stress = -own.iter().chain([&shared]).map(|n| n.covariance()[(0, 2)]).sum::<f64>();
        Self {
            shared,
            own,
            unit_stress,
            site: site.clone(),
            tide_gain: (f64::NAN, 1.0),
            field: site.height_m.map(|height_m| Eddies::new(site, height_m)),
            swell: if site.waves.height_m > 0.0 { Swell::broad(site) } else { Swell::default() },
            wake: (site.wake_m_s > 0.0).then(|| {
                let width_hz = WAKE_HZ / 10.0;
                let density =
                    |hz: f64| (-((hz - WAKE_HZ) / width_hz).powi(2)).exp() / (width_hz * PI.sqrt());
                Noise::new([site.seed, WAKE_SEED], top_hz, |hz| {
                    Matrix3::identity() * site.wake_m_s * density(hz).sqrt()
                })
            }),
        }
    }

    /// The head's place and velocity are in the same axes as the water's.
    pub fn at(&mut self, seconds: f64, head_m: Vector3<f64>, head_m_s: Vector3<f64>) -> Water {
        let (tide, orbit) = (self.site.tide(seconds), self.swell.at_head(&self.site, seconds));
        let carrier_m_s = Vector3::x() * self.site.speed_m_s * tide + orbit.velocity_m_s;
        let eddy_m_s = match &self.field {
            Some(field) => {
                let carried_m = Vector3::x() * self.site.run_m(seconds) + orbit.displacement_m;
                let mut eddy_m_s = field
                    .along(head_m - carried_m, (head_m_s - carrier_m_s) * self.site.interval_s)
                    * tide;
                eddy_m_s.z *= tide.signum();
                eddy_m_s
            }
            None => self.gaussian(seconds) - carrier_m_s,
        };
        let wake_m_s = self.wake.as_mut().map(|wake| wake.at(seconds)).unwrap_or_default();
        Water {
            velocity_m_s: carrier_m_s + eddy_m_s + wake_m_s,
            #[cfg(test)]
            eddy_m_s,
            pressure_m: orbit.pressure_m,
        }
    }

    /// The noise is shaped for the peak speed. Slower flow is smoothed more, which is made up for at
    /// an eighth of the sampling rate.
    fn tide_gain(&mut self, second: f64) -> f64 {
        if self.site.tide_period_h.is_some() && self.tide_gain.0 != second {
            let (tide, peak) = (self.site.tide(second).abs(), &self.site);
            let now = Site {
                speed_m_s: peak.speed_m_s * tide,
                epsilon: peak.epsilon * tide.powi(3),
                ..peak.clone()
            };
            let seen = |site: &Site| seen_share(site, 0.125 / site.interval_s).z;
            self.tide_gain = (second, (seen(&now) / seen(peak).max(1e-9)).sqrt());
        }
        self.tide_gain.1
    }

    /// With the current.
    fn gaussian(&mut self, seconds: f64) -> Vector3<f64> {
        let tide = self.site.tide(seconds);
        let epsilon = self.site.epsilon * tide.abs().powi(3);
        let scale_at = |speed_m_s: f64| (epsilon * speed_m_s / TAU).cbrt();
        let mut speed_m_s = self.site.speed_m_s * tide.abs();
        let mut eddy = self.shared.at(seconds);
        if let Some(own) = &mut self.own {
            let stress = self.unit_stress * scale_at(speed_m_s).powi(2);
            speed_m_s += if stress > 0.0 { self.site.above_m * epsilon / stress } else { 0.0 };
            eddy += own.at(seconds);
        }
        let [u, v, w] = (eddy * scale_at(speed_m_s) * self.tide_gain(seconds.floor())).into();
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

/// What the instrument makes of the -5/3 law at the site's peak speed, with its averaging and aliases.
fn seen_share(site: &Site, hz: f64) -> Vector3<f64> {
    let (mut along, mut across) = (0.0, 0.0);
    for true_hz in (-1..=1).map(|alias| (hz + f64::from(alias) / site.interval_s).abs()) {
        let phase = PI * true_hz * site.interval_s;
        let averaged = (phase.sin() / phase).powi(2) * (hz / true_hz).powf(5.0 / 3.0);
        // Eddies of every size from the one that is seen, in steps of equal weight.
        for ratio in EDDY_RATIOS.iter() {
            let kept = averaged * smoothing(site, TAU * true_hz * ratio / site.speed_m_s.max(0.01));
            along += kept * (1.0 - ratio.powi(-2)) * 11.0 / 6.0;
            across += kept * (1.0 + ratio.powi(-2)) * 11.0 / 16.0;
        }
    }
    Vector3::new(along, across, across) / EDDY_RATIOS.len() as f64
}

static EDDY_RATIOS: std::sync::LazyLock<[f64; 12]> =
    std::sync::LazyLock::new(|| std::array::from_fn(|i| ((i as f64 + 0.5) / 12.0).powf(-0.6)));
