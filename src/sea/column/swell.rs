//! Surface waves: a narrow band of linear waves that all travel one way.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustfft::num_complex::Complex64;

use super::Site;
use crate::methods::profiler::linear_waves::Wave;

/// Each train's frequency as a share of the peak's, and its share of the variance.
const TRAINS: [(f64, f64); 5] = [(0.86, 0.1), (0.93, 0.24), (1.0, 0.32), (1.08, 0.24), (1.15, 0.1)];

/// One complex number for each train.
pub type Phasors = [Complex64; TRAINS.len()];

pub struct Swell {
    phases: [f64; TRAINS.len()],
    /// `None` for a train that the current stops.
    waves: [Option<Wave>; TRAINS.len()],
    travel: Vector3<f64>,
}

impl Swell {
    pub fn new(site: &Site, random: &mut ChaCha8Rng) -> Self {
        let (east, north) = site.wave_from_deg.to_radians().sin_cos();
        Self {
            phases: TRAINS.map(|_| random.random_range(0.0..TAU)),
            waves: TRAINS.map(|_| None),
            travel: -Vector3::new(east, north, 0.0),
        }
    }

    /// Follows the tide's depth and current.
    pub fn refresh(&mut self, site: &Site, seconds: f64) {
        let along = -(site.wave_from_deg - site.direction_deg).to_radians().cos();
        let current_m_s = along * site.tide(seconds) * site.current_m_s(site.depth_m);
        let depth_m = site.water_depth_m(seconds);
        self.waves =
            TRAINS.map(|(share, _)| Wave::new(site.wave_period_s / share, depth_m, current_m_s));
    }

    /// What a beam reads of each train, at a place whose Z is measured from the surface.
    pub fn response(&self, place_m: Vector3<f64>, direction: Vector3<f64>) -> Phasors {
        let response = |wave: Wave| {
            let [along, up] = wave.orbit_m_s((-place_m.z).max(0.0));
            let lag = Complex64::cis(wave.wavenumber_rad_m * self.travel.dot(&place_m));
            Complex64::new(along * self.travel.dot(&direction), -up * direction.z) * lag
        };
        self.waves.map(|wave| wave.map_or(Complex64::ZERO, response))
    }

    /// Each train's amplitude and phase above the instrument.
    pub fn at(&self, site: &Site, seconds: f64) -> Phasors {
        // The significant height is four standard deviations of the surface.
        let variance = (site.significant_height_m(seconds) / 4.0).powi(2);
        std::array::from_fn(|i| {
            let phase = self.phases[i] - TAU * TRAINS[i].0 * seconds / site.wave_period_s;
            Complex64::from_polar((2.0 * variance * TRAINS[i].1).sqrt(), phase)
        })
    }
}
