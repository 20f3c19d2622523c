//! Random linear waves, at a point beneath them or along a beam.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rustfft::num_complex::Complex64;

use super::Site;
use super::noise::generator;
use crate::methods::profiler::linear_waves::Wave;
use crate::model::GRAVITY_M_S2;

const BROAD_TRAINS: usize = 200;
const SPREAD_DEG: f64 = 20.0;
/// Every cell of every beam sums these, so they are few.
const NARROW_TRAINS: [(f64, f64); 5] =
    [(0.86, 0.1), (0.93, 0.24), (1.0, 0.32), (1.08, 0.24), (1.15, 0.1)];
const WAVE_SEED: u64 = 5;

/// Vectors are along the current, to its left, and up.
#[derive(Clone, Copy, Default)]
pub struct Orbit {
    pub velocity_m_s: Vector3<f64>,
    /// How far the waves have carried the water.
    pub displacement_m: Vector3<f64>,
    /// As a height of water.
    pub pressure_m: f64,
}

struct Train {
    rad_s: f64,
    phase: f64,
    /// For a significant height of one metre.
    amplitude_m: f64,
    travel: Vector3<f64>,
    /// `None` while the current stops it.
    wave: Option<Wave>,
    /// The horizontal and vertical speeds at the instrument, for an amplitude of one metre.
    at_head_m_s: [f64; 2],
}

#[derive(Default)]
pub struct Swell(Vec<Train>);

impl Swell {
    /// With a JONSWAP spectrum (Hasselmann et al. 1973), and spread in direction.
    pub fn broad(site: &Site) -> Self {
        let mut random = generator([site.seed, WAVE_SEED, 0]);
        let train = |n: usize| {
            let x = 0.6 + 2.4 * (n as f64 + random.random::<f64>()) / BROAD_TRAINS as f64;
            let peak = 3.3_f64.powf((-((x - 1.0) / 0.08).powi(2) / 2.0).exp());
            (x, x.powi(-5) * (-1.25 / x.powi(4)).exp() * peak)
        };
        let spectrum = Vec::from_iter((0..BROAD_TRAINS).map(train));
        let mut swell = Self::new(site, &spectrum, || {
            (SPREAD_DEG * random.sample::<f64, _>(StandardNormal), TAU * random.random::<f64>())
        });
        swell.follow(site, 0.0, site.speed_m_s);
        swell
    }

    /// A few trains near the peak, which all travel one way.
    pub fn narrow(site: &Site, random: &mut ChaCha8Rng) -> Self {
        Self::new(site, &NARROW_TRAINS, || (0.0, -random.random_range(0.0..TAU)))
    }

    /// `spectrum` holds each train's frequency over the peak's, and its weight in the variance.
    /// `draw` gives its departure from the mean direction, and its phase.
    fn new(site: &Site, spectrum: &[(f64, f64)], mut draw: impl FnMut() -> (f64, f64)) -> Self {
        let whole: f64 = spectrum.iter().map(|(_, weight)| weight).sum();
        let train = |&(of_peak, weight): &(f64, f64)| {
            let (off_deg, phase) = draw();
            let (left, along) =
                (site.direction_deg - site.waves.toward_deg + off_deg).to_radians().sin_cos();
            Train {
                rad_s: TAU * of_peak / site.waves.peak_period_s,
                phase,
                // The significant height is four standard deviations of the surface.
                amplitude_m: (2.0 * weight / whole).sqrt() / 4.0,
                travel: Vector3::new(along, left, 0.0),
                wave: None,
                at_head_m_s: [0.0; 2],
            }
        };
        Self(spectrum.iter().map(train).collect())
    }

    /// Follows the tide's depth and current.
    pub fn follow(&mut self, site: &Site, seconds: f64, current_m_s: f64) {
        for train in &mut self.0 {
            let (period_s, depth_m) = (TAU / train.rad_s, site.water_depth_m(seconds));
            train.wave = Wave::new(period_s, depth_m, current_m_s * train.travel.x);
            train.at_head_m_s = train.wave.map_or([0.0; 2], |wave| wave.orbit_m_s(site.depth_m));
        }
    }

    /// Each train's amplitude and phase above the instrument.
    pub fn surface(&self, site: &Site, seconds: f64) -> impl Iterator<Item = Complex64> {
        let height_m = site.significant_height_m(seconds);
        self.0.iter().map(move |train| {
            Complex64::from_polar(height_m * train.amplitude_m, train.rad_s * seconds + train.phase)
        })
    }

    /// What a beam reads of each train's surface, at a place whose Z is measured from the surface.
    pub fn response(&self, place_m: Vector3<f64>, direction: Vector3<f64>) -> Vec<Complex64> {
        let response = |Train { wave, travel, .. }: &Train| {
            let [along, up] = wave.as_ref()?.orbit_m_s((-place_m.z).max(0.0));
            let lag = Complex64::cis(-wave.as_ref()?.wavenumber_rad_m * travel.dot(&place_m));
            Some(Complex64::new(along * travel.dot(&direction), up * direction.z) * lag)
        };
        self.0.iter().map(|train| response(train).unwrap_or_default()).collect()
    }

    pub fn at_head(&self, site: &Site, seconds: f64) -> Orbit {
        let mut orbit = Orbit::default();
        for (train, Complex64 { re, im }) in self.0.iter().zip(self.surface(site, seconds)) {
            let (Some(wave), [along, up]) = (train.wave, train.at_head_m_s) else { continue };
            let (forward, upward) = (train.travel * along, Vector3::z() * up);
            orbit.velocity_m_s += forward * re - upward * im;
            orbit.displacement_m += (forward * im + upward * re) / train.rad_s;
            orbit.pressure_m +=
                re * along * wave.intrinsic_rad_s / (GRAVITY_M_S2 * wave.wavenumber_rad_m);
        }
        orbit
    }
}
