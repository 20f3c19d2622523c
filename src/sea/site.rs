//! Everything that can be chosen about the sea and the instrument in it, and what that sea really
//! does at a height above the bed and seconds after the start.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix3;

use super::{Move, Place};

/// uu, vv, ww, uv, uw, vw at the dissipation that follows; production then about equals it.
const USUAL_STRESSES: [f64; 6] = [0.025, 0.014, 0.008, 0.002, -0.003, 0.0012];
const USUAL_EPSILON: f64 = 5e-5;
/// Some turbulence outlives slack water.
const LEAST_LIVELINESS: f64 = 0.1;
const TIDAL_AMPLITUDE_M: f64 = 1.0;
/// The share of a storm's wave height that is left in a calm.
const CALM: f64 = 0.05;

/// The default is an instrument held still in still water.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub seed: u64,
    /// The mean current, at the head or at a column's mid-depth; with a tide, its peak.
    pub speed_m_s: f64,
    /// The heading toward which it flows at the start.
    pub direction_deg: f64,
    /// W/kg at that speed.
    pub epsilon: f64,
    pub tide_period_h: Option<f64>,
    /// Of the instrument.
    pub depth_m: f64,
    /// Of the head above the bed. With it a point's turbulence is a three-dimensional field of that
    /// scale.
    pub height_m: Option<f64>,
    /// They need a height.
    pub waves: Waves,

    /// A column's uu, vv, ww, uv, uw and vw; empty for a tensor that suits the dissipation.
    pub stresses: Vec<f64>,
    /// The share by which they are larger at the bed, and smaller at the surface.
    pub decay: f64,
    /// The speed of a profiler's platform across the current.
    pub boat_m_s: f64,

    /// A point instrument averages over the time between samples, and over its volume.
    pub interval_s: f64,
    pub sampling_volume_m: f64,
    /// Root mean square, of vortices shed at 2 Hz.
    pub wake_m_s: f64,
    pub place: Place,
    /// Above the instrument of the same seed, in the same flow.
    pub above_m: f64,
    /// Root mean square, across the flow.
    pub sway_m_s: f64,
    pub sway_hz: f64,
    /// The share of the platform's acceleration that the IMU does not report.
    pub missed_sway: f64,
    /// Root mean square.
    pub yaw_deg: f64,
    /// Round a circle, too slowly for an IMU.
    pub drift_m_s: f64,
    pub deployed_after_s: Option<f64>,
    pub recovered_after_s: Option<f64>,
    /// Made by hand, on deck or in the bucket.
    pub moves: Vec<Move>,
    /// In body axes.
    pub head_position_m: [f64; 3],
    /// The body's Z axis points down.
    pub z_down: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Waves {
    /// Significant; with storms, its peak.
    pub height_m: f64,
    pub peak_period_s: f64,
    pub toward_deg: f64,
    pub storm_period_h: Option<f64>,
}

impl Site {
    fn tidal_phase(&self, seconds: f64) -> f64 {
        self.tide_period_h.map_or(0.0, |hours| TAU * seconds / (3600.0 * hours))
    }

    /// The current as a share of its peak; negative on the ebb.
    pub fn tide(&self, seconds: f64) -> f64 {
        self.tidal_phase(seconds).cos()
    }

    /// How far the current has carried the water.
    pub fn run_m(&self, seconds: f64) -> f64 {
        let tidal = |hours: f64| 3600.0 * hours / TAU * self.tidal_phase(seconds).sin();
        self.speed_m_s * self.tide_period_h.map_or(seconds, tidal)
    }

    pub fn head_height_m(&self) -> f64 {
        self.height_m.unwrap_or(0.0)
    }

    pub fn water_depth_m(&self, seconds: f64) -> f64 {
        self.depth_m + self.head_height_m() + TIDAL_AMPLITUDE_M * self.tidal_phase(seconds).sin()
    }

    /// From -1 at the bed to 1 at the surface.
    fn above_mid_depth(&self, height_m: f64) -> f64 {
        2.0 * (height_m / (self.depth_m + self.head_height_m())).clamp(0.0, 1.0) - 1.0
    }

    /// At the peak of the tide.
    pub fn current_m_s(&self, height_m: f64) -> f64 {
        self.speed_m_s * (1.0 + self.above_mid_depth(height_m)).powf(1.0 / 7.0)
    }

    /// The eddies' speed as a share of that at the peak of the tide.
    pub fn liveliness(&self, seconds: f64) -> f64 {
        self.tide(seconds).abs().max(LEAST_LIVELINESS)
    }

    /// The stresses as a share of those at mid-depth.
    pub fn stress_share(&self, height_m: f64) -> f64 {
        1.0 - self.decay * self.above_mid_depth(height_m)
    }

    /// At mid-depth and the peak of the tide, along the flow, to its left and up.
    pub fn stress_tensor(&self) -> Matrix3<f64> {
        let usual =
            USUAL_STRESSES.map(|stress| stress * (self.epsilon / USUAL_EPSILON).powf(2.0 / 3.0));
        let [uu, vv, ww, uv, uw, vw] = self.stresses.as_slice().try_into().unwrap_or(usual);
        Matrix3::new(uu, uv, uw, uv, vv, vw, uw, vw, ww)
    }

    pub fn significant_height_m(&self, seconds: f64) -> f64 {
        let storm =
            |hours: f64| CALM + (1.0 - CALM) * (PI * seconds / (3600.0 * hours)).sin().powi(8);
        self.waves.height_m * self.waves.storm_period_h.map_or(1.0, storm)
    }
}
