//! How the instrument stood during a window.

use nalgebra::{Matrix3, Vector3};

use crate::model::{Mat3, Ping};

/// With more tilt, a head looks neither up nor down.
pub const SIDEWAYS_DEG: f64 = 70.0;

pub struct Pose {
    /// The mean turn from instrument axes to true east, north, up.
    pub to_earth: Matrix3<f64>,
    pub tilt_deg: f64,
    /// Root mean square of the angle from the mean attitude, heading included.
    pub swing_deg: f64,
    pub looks_up: bool,
}

impl Pose {
    pub fn new(pings: &[Ping], to_true: &Mat3) -> Self {
        let (mut sum, mut squares, mut tilt, mut upward, mut count) =
            (Matrix3::<f64>::zeros(), 0.0, 0.0, 0.0, 0.0);
        for ping in pings.iter().filter(|ping| ping.to_earth.sum().is_finite()) {
            let turn: Matrix3<f64> = ping.to_earth.cast();
            sum += turn;
            squares += turn.norm_squared();
            tilt += (turn * ping.layout.axis.cast()).xy().norm().min(1.0).asin();
            upward += f64::from(u8::from(ping.looks_up()));
            count += 1.0;
        }
        let mean = sum / count;
        // A turn by a small angle moves a matrix by that angle times the root of two.
        let swing = ((squares / count - mean.norm_squared()).abs() / 2.0).sqrt();
        Self {
            to_earth: to_true.cast::<f64>() * nearest_rotation(&mean),
            tilt_deg: (tilt / count).to_degrees(),
            swing_deg: swing.to_degrees(),
            looks_up: 2.0 * upward >= count,
        }
    }

    /// The cells lie more beside than above one another, or it is not known how they lie.
    pub fn is_sideways(&self) -> bool {
        self.tilt_deg.is_nan() || self.tilt_deg > SIDEWAYS_DEG
    }

    /// The rise from one cell to the next; negative when looking down.
    pub fn rise_m(&self, cell_size_m: f32) -> f64 {
        let sign = if self.looks_up { 1.0 } else { -1.0 };
        sign * f64::from(cell_size_m) * self.tilt_deg.to_radians().cos()
    }
}

/// Keeps the direction of Z, on which the stresses depend most.
fn nearest_rotation(mean: &Matrix3<f64>) -> Matrix3<f64> {
    let z: Vector3<f64> = mean.column(2).normalize();
    let y = z.cross(&mean.column(0)).normalize();
    Matrix3::from_columns(&[y.cross(&z), y, z])
}
