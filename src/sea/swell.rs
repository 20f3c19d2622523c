//! Random linear waves, spread in period and direction, at one point beneath them.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::noise::generator;
use super::{Site, Waves};
use crate::methods::profiler::linear_waves::Wave;
use crate::model::GRAVITY_M_S2;

const COMPONENTS: usize = 200;
const SPREAD_DEG: f64 = 20.0;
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

struct Component {
    rad_s: f64,
    phase: f64,
    /// Under a crest, and a quarter of a period before it.
    forward_m_s: Vector3<f64>,
    upward_m_s: Vector3<f64>,
    pressure_m: f64,
}

#[derive(Default)]
pub struct Swell(Vec<Component>);

impl Swell {
    /// With a JONSWAP spectrum (Hasselmann et al. 1973).
    pub fn new(site: &Site, waves: &Waves, height_m: f64) -> Self {
        let mut random = generator([site.seed, WAVE_SEED, 0]);
        let of_peak =
            |n: usize| 0.6 + 2.4 * (n as f64 + random.random::<f64>()) / COMPONENTS as f64;
        let frequencies: Vec<f64> = (0..COMPONENTS).map(of_peak).collect();
        let shape = |x: f64| {
            x.powi(-5)
                * (-1.25 / x.powi(4)).exp()
                * 3.3_f64.powf((-((x - 1.0) / 0.08).powi(2) / 2.0).exp())
        };
        let whole: f64 = frequencies.iter().copied().map(shape).sum();
        let component = |&of_peak: &f64| {
            let spread: f64 = random.sample(StandardNormal);
            let (left, along) = (site.direction_deg - waves.toward_deg + SPREAD_DEG * spread)
                .to_radians()
                .sin_cos();
            let period_s = waves.peak_period_s / of_peak;
            let wave = Wave::new(period_s, site.depth_m + height_m, site.speed_m_s * along)?;
            let amplitude_m = waves.height_m / 4.0 * (2.0 * shape(of_peak) / whole).sqrt();
            let [forward, upward] = wave.orbit_m_s(site.depth_m).map(|speed| speed * amplitude_m);
            Some(Component {
                rad_s: TAU / period_s,
                phase: TAU * random.random::<f64>(),
                forward_m_s: Vector3::new(along, left, 0.0) * forward,
                upward_m_s: Vector3::z() * upward,
                pressure_m: forward * wave.intrinsic_rad_s / (GRAVITY_M_S2 * wave.wavenumber_rad_m),
            })
        };
        Self(frequencies.iter().filter_map(component).collect())
    }

    pub fn at(&self, seconds: f64) -> Orbit {
        let mut orbit = Orbit::default();
        for wave in &self.0 {
            let (sin, cos) = (wave.rad_s * seconds + wave.phase).sin_cos();
            orbit.velocity_m_s += wave.forward_m_s * cos - wave.upward_m_s * sin;
            orbit.displacement_m += (wave.forward_m_s * sin + wave.upward_m_s * cos) / wave.rad_s;
            orbit.pressure_m += wave.pressure_m * cos;
        }
        orbit
    }
}
