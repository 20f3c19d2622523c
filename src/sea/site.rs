//! Everything that can be chosen about the flow at one point, and the mooring in it.

use super::{Move, Place};

#[derive(Clone, Debug)]
pub struct Site {
    pub seed: u64,
    /// Between samples.
    pub interval_s: f64,
    /// The mean current; with a tide, its peak.
    pub speed_m_s: f64,
    /// The heading toward which it flows at the start.
    pub direction_deg: f64,
    /// W/kg at that speed.
    pub epsilon: f64,
    pub tide_period_h: Option<f64>,
    /// Above the bed. With it the turbulence is a three-dimensional field of that scale.
    pub height_m: Option<f64>,
    /// They need a height.
    pub waves: Option<Waves>,
    /// Root mean square, of vortices shed at 2 Hz.
    pub wake_m_s: f64,
    /// The instrument averages over this, and over the interval.
    pub sampling_volume_m: f64,
    pub place: Place,
    /// Of the instrument.
    pub depth_m: f64,
    /// Above the instrument of the same seed, in the same flow.
    pub above_m: f64,
    /// Root mean square, across the flow.
    pub sway_m_s: f64,
    pub sway_hz: f64,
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

#[derive(Clone, Copy, Debug)]
pub struct Waves {
    /// Significant.
    pub height_m: f64,
    pub peak_period_s: f64,
    pub toward_deg: f64,
}
