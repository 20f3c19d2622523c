//! What a site's sea really does, at a height above the bed and seconds after the start.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix3;

/// uu, vv, ww, uv, uw, vw at the dissipation that follows; production then about equals it.
const USUAL_STRESSES: [f64; 6] = [0.025, 0.014, 0.008, 0.002, -0.003, 0.0012];
const USUAL_EPSILON: f64 = 5e-5;
/// Some turbulence outlives slack water.
const LEAST_LIVELINESS: f64 = 0.1;
const TIDAL_AMPLITUDE_M: f64 = 1.0;
/// The head's distance from the bed or the surface.
const CLEARANCE_M: f64 = 1.0;
/// The share of a storm's wave height that is left in a calm.
const CALM: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Site {
    /// Of the water.
    pub depth_m: f64,
    /// At mid-depth; with a tide, its peak.
    pub speed_m_s: f64,
    /// The heading toward which it flows at the start.
    pub direction_deg: f64,
    /// W/kg at mid-depth and that speed.
    pub epsilon: f64,
    /// uu, vv, ww, uv, uw and vw there; empty for a tensor that suits the dissipation.
    pub stresses: Vec<f64>,
    /// The share by which the stresses are larger at the bed, and smaller at the surface.
    pub decay: f64,
    pub tide_period_h: Option<f64>,
    /// Significant; with storms, its peak.
    pub wave_height_m: f64,
    pub wave_period_s: f64,
    pub wave_from_deg: f64,
    pub storm_period_h: Option<f64>,
    /// The head is just under the surface, and not just above the bed.
    pub faces_down: bool,
    /// The speed of the platform across the current.
    pub boat_m_s: f64,
}

impl Site {
    fn tidal_phase(&self, seconds: f64) -> f64 {
        self.tide_period_h.map_or(0.0, |hours| TAU * seconds / (3600.0 * hours))
    }

    /// The current as a share of its peak; negative on the ebb.
    pub fn tide(&self, seconds: f64) -> f64 {
        self.tidal_phase(seconds).cos()
    }

    pub fn water_depth_m(&self, seconds: f64) -> f64 {
        self.depth_m + TIDAL_AMPLITUDE_M * self.tidal_phase(seconds).sin()
    }

    pub fn head_height_m(&self) -> f64 {
        if self.faces_down { self.depth_m - CLEARANCE_M } else { CLEARANCE_M }
    }

    /// At the peak of the tide.
    pub fn current_m_s(&self, height_m: f64) -> f64 {
        self.speed_m_s * (2.0 * height_m.clamp(0.0, self.depth_m) / self.depth_m).powf(1.0 / 7.0)
    }

    /// The eddies' speed as a share of that at the peak of the tide.
    pub fn liveliness(&self, seconds: f64) -> f64 {
        self.tide(seconds).abs().max(LEAST_LIVELINESS)
    }

    /// The stresses as a share of those at mid-depth.
    pub fn stress_share(&self, height_m: f64) -> f64 {
        1.0 + self.decay * (1.0 - 2.0 * (height_m / self.depth_m).clamp(0.0, 1.0))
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
        self.wave_height_m * self.storm_period_h.map_or(1.0, storm)
    }
}
