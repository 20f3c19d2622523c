//! The water's velocity along each beam, in each cell's own place.

use color_eyre::eyre::{Result, eyre};
use nalgebra::{Matrix3, Vector3};
use rand_chacha::ChaCha8Rng;
use rustfft::num_complex::Complex64;

use super::eddies::{Large, Small, small_variance};
use crate::model::Mat3;
use crate::model::frame::earth_to_heading;
use crate::model::ping::Layout;
use crate::sea::Site;
use crate::sea::swell::Swell;

/// The filters and waves follow the tide in steps of this length.
const REFRESH_S: f64 = 300.0;

pub struct Beams {
    pub beams: Vec<Beam>,
    large: Large,
    swell: Swell,
    flow_to_earth: Matrix3<f64>,
    refreshed_s: Option<f64>,
}

pub struct Beam {
    /// In east, north, up: the beam reads this dotted with the water's velocity.
    direction: Vector3<f64>,
    /// How far it rises for each metre of range.
    pub rise: f64,
    cells: Vec<Cell>,
    small: Small,
}

struct Cell {
    /// From the bed under the instrument.
    place_m: Vector3<f64>,
    current_m_s: f64,
    /// The eddies' speed as a share of that at mid-depth.
    liveliness: f64,
    waves: Vec<Complex64>,
}

impl Beams {
    /// `to_earth` turns the head's axes to east, north, up. `beams` counts the vertical one too.
    pub fn new(
        site: &Site,
        layout: &Layout,
        beams: usize,
        to_earth: Mat3,
        rate_hz: u32,
        random: &mut ChaCha8Rng,
    ) -> Result<Self> {
        let small = small_variance(site.epsilon);
        let large = Large::new(site.stress_tensor() - Matrix3::identity() * small, random).ok_or_else(|| {
            eyre!("no flow has these --stresses at this --epsilon. Give variances well above {small:.2e} m2/s2, and smaller covariances")
        })?;

        let beam = |direction: &crate::model::Vec3| {
            let per_metre_of_range =
                (to_earth * direction / direction.dot(&layout.axis)).cast::<f64>();
            let cell = |cell: usize| {
                let place_m = per_metre_of_range * f64::from(layout.cells.range_m(cell))
                    + Vector3::z() * site.head_height_m();
                Cell {
                    place_m,
                    current_m_s: site.current_m_s(place_m.z),
                    liveliness: site.stress_share(place_m.z).sqrt(),
                    waves: Vec::new(),
                }
            };
            let spacing_m = per_metre_of_range.norm() * f64::from(layout.cells.size_m);
            Beam {
                direction: (to_earth * direction).cast(),
                rise: per_metre_of_range.z,
                cells: (0..layout.cells.count).map(cell).collect(),
                small: Small::new(layout.cells.count, spacing_m, rate_hz, random),
            }
        };
        Ok(Self {
            beams: layout.beam_directions[..beams].iter().map(beam).collect(),
            large,
            swell: Swell::narrow(site, random),
            flow_to_earth: earth_to_heading(site.direction_deg).transpose().cast(),
            refreshed_s: None,
        })
    }

    fn refresh(&mut self, site: &Site, seconds: f64) {
        self.refreshed_s = Some(seconds);
        self.swell.follow(site, seconds, site.tide(seconds) * site.current_m_s(f64::INFINITY));
        let (tide, surface_m) =
            (site.tide(seconds).abs(), Vector3::z() * site.water_depth_m(seconds));
        for beam in &mut self.beams {
            beam.small.advect(beam.cells.iter().map(|cell| tide * cell.current_m_s));
            for cell in beam.cells.iter_mut().filter(|cell| cell.place_m.z >= 0.0) {
                let [place_m, direction] = [cell.place_m - surface_m, beam.direction]
                    .map(|in_earth| self.flow_to_earth.tr_mul(&in_earth));
                cell.waves = self.swell.response(place_m, direction);
            }
        }
    }

    /// East, north, up.
    pub fn boat_m_s(&self, site: &Site) -> Vector3<f64> {
        self.flow_to_earth.column(1) * site.boat_m_s
    }

    /// The next ping, beam after beam, as seen from a platform that moves.
    pub fn ping(
        &mut self,
        site: &Site,
        seconds: f64,
        platform_m_s: Vector3<f64>,
        random: &mut ChaCha8Rng,
    ) -> Vec<f32> {
        let turns = site.tide_period_h.is_some();
        if self.refreshed_s.is_none_or(|then| turns && seconds - then >= REFRESH_S) {
            self.refresh(site, seconds);
        }
        let (tide, liveliness) = (site.tide(seconds), site.liveliness(seconds));
        // On the ebb the flow frame turns round, and the stresses with it.
        let reversed = Vector3::new(tide.signum(), tide.signum(), 1.0);
        let large =
            self.flow_to_earth * self.large.at(seconds).component_mul(&reversed) * liveliness;
        let small = small_variance(site.epsilon).sqrt() * liveliness;
        let waves = Vec::from_iter(self.swell.surface(site, seconds));
        let mut velocities =
            Vec::with_capacity(self.beams.iter().map(|beam| beam.cells.len()).sum());
        for beam in &mut self.beams {
            beam.small.step(random);
            let [current, large, platform] =
                [self.flow_to_earth.column(0) * tide, large, platform_m_s]
                    .map(|velocity| beam.direction.dot(&velocity));
            for (index, cell) in beam.cells.iter().enumerate() {
                let eddies = cell.liveliness * (large + small * beam.small.at(index));
                let orbits: f64 = cell
                    .waves
                    .iter()
                    .zip(&waves)
                    .map(|(response, wave)| (response * wave).re)
                    .sum();
                velocities.push((current * cell.current_m_s + eddies + orbits - platform) as f32);
            }
        }
        velocities
    }
}
