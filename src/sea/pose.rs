//! Where an instrument is at one moment.

use clap::ValueEnum;
use nalgebra::Vector3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Place {
    /// In the current
    #[default]
    Mooring,
    /// In air
    Deck,
    /// With its head in still water
    Bucket,
}

pub(super) struct Pose {
    /// Of the IMU, with the surface at zero.
    pub position_m: Vector3<f64>,
    /// Heading, pitch and roll.
    pub angles_deg: Vector3<f64>,
    pub place: Place,
}

/// From 0 to 1 as `share` goes so, with no jump in speed or acceleration.
pub(super) fn ease(share: f64) -> f64 {
    let x = share.clamp(0.0, 1.0);
    x * x * x * (10.0 + x * (6.0 * x - 15.0))
}
