//! Where the instrument is and how the water moves, at any moment.
//!
//! Only the pose is modelled. Velocity, acceleration and rotation rate are its derivatives, so the
//! IMU and the head disagree only as much as the site asks.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Rotation3, Vector3};

use super::flow::{Flow, Water};
use super::noise::Noise;
use super::pose::{Pose, ease};
use super::{Place, Site, hand_moves};
use crate::model::frame::earth_to_heading;
use crate::model::sample::IMU_POSITION_M;
use crate::model::{GRAVITY_M_S2, Mat3, Vec3};

/// Half the span of the differences.
const STEP_S: f64 = 0.004;
const DRIFT_HZ: f64 = 0.02;
const SINKING_M_S: f64 = 0.5;
/// A mooring leans about 20 degrees at 2 m/s (Kilcher et al. 2016).
const LEAN_AT_1_M_S_DEG: f64 = 5.0;
const STEEPEST_LEAN_DEG: f64 = 35.0;
/// Of the sway along the flow, across it and upward.
const SWAY_SHARES: [f64; 3] = [0.4, 1.0, 0.15];
const TOP_MOTION_HZ: f64 = 4.0;

const SWAY_SEED: u64 = 1;
const ROCKING_SEED: u64 = 2;

/// What a perfect instrument would find. Vectors are east, north, up unless they say otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub place: Place,
    pub water_m_s: Vec3,
    /// The turbulence alone: along the site's direction, to its left, and up.
    #[cfg(test)]
    pub eddy_m_s: Vec3,
    pub head_m_s: Vec3,
    /// Of the IMU, and so of the platform that carries it.
    #[cfg(test)]
    pub platform_m_s: Vec3,
    /// As pressure shows it, waves included.
    pub depth_m: f64,
    pub to_earth: Mat3,
    /// In body axes, gravity included.
    pub acceleration_m_s2: Vec3,
    /// In body axes.
    pub rotation_rad_s: Vec3,
}

pub struct Mooring {
    site: Site,
    flow: Flow,
    sway_m: Noise,
    rocking_deg: Noise,
    flow_to_earth: Matrix3<f64>,
}

impl Mooring {
    pub fn new(site: Site) -> Self {
        let sway = resonance(site.sway_hz, 2.5);
        let sway_m_s = Matrix3::from_diagonal(&SWAY_SHARES.into()) * site.sway_m_s;
        let rocking = resonance(1.5 * site.sway_hz, 1.0);
        let rocking_deg = Matrix3::from_diagonal(&[3.0, 1.0, 1.0].into()) * site.yaw_deg / 3.0;
        let motion = |seed, root: &dyn Fn(f64) -> Matrix3<f64>| {
            Noise::new([site.seed, seed], TOP_MOTION_HZ, root)
        };
        Self {
            flow: Flow::new(&site),
            sway_m: motion(SWAY_SEED, &|hz| sway_m_s * sway(hz) / (TAU * hz)),
            rocking_deg: motion(ROCKING_SEED, &|hz| rocking_deg * rocking(hz)),
            flow_to_earth: earth_to_heading(site.direction_deg).transpose().cast(),
            site,
        }
    }

    /// `seconds` is the true time since the site's start.
    pub fn at(&mut self, seconds: f64) -> Truth {
        let poses = [-STEP_S, 0.0, STEP_S].map(|step| self.pose(seconds + step));
        let [turned_before, to_earth, turned_after] = poses.each_ref().map(|pose| self.turn(pose));
        let [before, now, after] = poses;
        let platform = (after.position_m - before.position_m) / (2.0 * STEP_S);
        let acceleration =
            (after.position_m - 2.0 * now.position_m + before.position_m) / (STEP_S * STEP_S);
        let turning = (turned_after - turned_before) / (2.0 * STEP_S);
        let spin = to_earth.tr_mul(&turning);
        let lever_m = Vector3::from(self.site.head_position_m) - Vector3::from(IMU_POSITION_M);
        let head_m_s = platform + turning * lever_m;
        let [head_in_flow_m, head_in_flow_m_s] = [now.position_m + to_earth * lever_m, head_m_s]
            .map(|it| self.flow_to_earth.tr_mul(&it));
        let water = match now.place {
            Place::Mooring => self.flow.at(seconds, head_in_flow_m, head_in_flow_m_s),
            _ => Water::default(),
        };
        Truth {
            place: now.place,
            water_m_s: (self.flow_to_earth * water.velocity_m_s).cast(),
            #[cfg(test)]
            eddy_m_s: water.eddy_m_s.cast(),
            head_m_s: head_m_s.cast(),
            #[cfg(test)]
            platform_m_s: platform.cast(),
            depth_m: (water.pressure_m - now.position_m.z).max(0.0),
            to_earth: to_earth.cast(),
            acceleration_m_s2: to_earth
                .tr_mul(
                    &(acceleration * (1.0 - self.site.missed_sway) + GRAVITY_M_S2 * Vector3::z()),
                )
                .cast(),
            rotation_rad_s: Vector3::new(spin[(2, 1)], spin[(0, 2)], spin[(1, 0)]).cast(),
        }
    }

    fn turn(&self, pose: &Pose) -> Matrix3<f64> {
        let [heading, pitch, roll] = pose.angles_deg.into();
        let roll = roll + if self.site.z_down { 180.0 } else { 0.0 };
        let [x, y, z] = [roll, -pitch, 90.0 - heading].map(f64::to_radians);
        Rotation3::from_euler_angles(x, y, z).into_inner()
    }

    fn pose(&mut self, seconds: f64) -> Pose {
        let site = &self.site;
        if site.place != Place::Mooring {
            return hand_moves::pose(&site.moves, site.place, seconds);
        }
        let sunk = |since_s: f64| ease((seconds - since_s) * SINKING_M_S / site.depth_m);
        let down = site.deployed_after_s.map_or(1.0, sunk)
            * (1.0 - site.recovered_after_s.map_or(0.0, sunk));
        let afloat = ease(10.0 * down);
        let tide = site.tide(seconds);
        let lean_deg = LEAN_AT_1_M_S_DEG * (tide * site.speed_m_s).powi(2);
        // The vane keeps X upstream, and swings round at slack water.
        let heading_deg = site.direction_deg + 180.0 * ease(0.5 + 5.0 * tide);
        let lively = afloat * (0.3 + 0.7 * tide * tide);
        let mut position_m = self.flow_to_earth * self.sway_m.at(seconds) * lively;
        if site.drift_m_s > 0.0 {
            let (sin, cos) = (TAU * DRIFT_HZ * seconds).sin_cos();
            position_m += Vector3::new(sin, cos, 0.0) * afloat * site.drift_m_s / (TAU * DRIFT_HZ);
        }
        position_m.z -= down * (site.depth_m - site.above_m);
        let steady = Vector3::new(heading_deg, afloat * lean_deg.min(STEEPEST_LEAN_DEG), 0.0);
        Pose {
            position_m,
            angles_deg: steady + self.rocking_deg.at(seconds) * lively,
            place: if down > 0.0 { Place::Mooring } else { Place::Deck },
        }
    }
}

/// The root of a spectrum of unit variance that peaks at one frequency.
fn resonance(peak_hz: f64, sharpness: f64) -> impl Fn(f64) -> f64 {
    // A head that is held still has no frequency of sway.
    let peak_hz = peak_hz.max(1e-3);
    let area_hz = TAU / 8.0 * peak_hz / sharpness;
    move |hz| 1.0 / (1.0 + (sharpness * (hz / peak_hz - peak_hz / hz)).powi(2)) / area_hz.sqrt()
}
