//! Coordinate frames and orientation.

use nalgebra::{Matrix3, Vector3};
use serde::Serialize;

use super::settings::{Choice, choices};

/// Single precision holds more than any instrument measures, in half the memory.
pub type Vec3 = Vector3<f32>;
pub type Mat3 = Matrix3<f32>;

/// The frame in which an instrument stores its velocities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Frame {
    Beam,
    Instrument,
    Ship,
    Earth,
}

impl Frame {
    pub fn name(self) -> &'static str {
        match self {
            Self::Beam => "beam",
            Self::Instrument => "instrument",
            Self::Ship => "ship",
            Self::Earth => "earth",
        }
    }
}

choices! {
    /// The frame in which the user wants velocities.
    OutputFrame;
    /// Exactly what is stored
    Recorded = "recorded",
    /// Along each beam
    Beam = "beam",
    /// The instrument's X, Y, Z
    Instrument = "instrument",
    /// Starboard, forward, up (Teledyne profilers)
    Ship = "ship",
    /// East, north, up
    Earth = "earth",
    /// Along each window's mean flow, to its left, up
    Flow = "flow",
    /// Along one fixed heading, to its left, up
    Principal = "principal",
}

impl OutputFrame {
    /// Short names of the first three components, given the frame that was recorded.
    pub fn axes(self, recorded: Option<Frame>) -> [&'static str; 3] {
        match (self, recorded) {
            (Self::Beam, _) | (Self::Recorded, Some(Frame::Beam)) => ["b1", "b2", "b3"],
            (Self::Instrument, _) | (Self::Recorded, Some(Frame::Instrument)) => ["X", "Y", "Z"],
            (Self::Ship, _) | (Self::Recorded, Some(Frame::Ship)) => ["stbd", "fwd", "up"],
            (Self::Earth, _) | (Self::Recorded, Some(Frame::Earth)) => ["east", "north", "up"],
            (Self::Recorded, None) => ["v1", "v2", "v3"],
            (Self::Flow | Self::Principal, _) => ["u", "v", "w"],
        }
    }
}

/// Heading, pitch and roll. Pitch and roll are near 0 when level, whichever way up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Attitude {
    pub heading_deg: f32,
    pub pitch_deg: f32,
    pub roll_deg: f32,
    /// The instrument's Z axis points down.
    pub z_down: bool,
}

impl Attitude {
    /// The heading and tilt are so alike that the instrument did not turn over between the two.
    pub fn is_near(self, other: Self) -> bool {
        let angles_deg = |it: Self| [it.heading_deg, it.pitch_deg, it.roll_deg];
        let near = |(a, b): (f32, f32)| ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs() < 10.0;
        angles_deg(self).into_iter().zip(angles_deg(other)).all(near)
    }

    /// From a matrix that turns instrument axes to east, north, up. Heading is that of X.
    pub fn from_matrix(to_earth: &Mat3) -> Self {
        let z_down = to_earth[(2, 2)] < 0.0;
        let flip = if z_down { -1.0 } else { 1.0 };
        let heading = to_earth[(0, 0)].atan2(to_earth[(1, 0)]);
        Self {
            heading_deg: heading.to_degrees().rem_euclid(360.0),
            pitch_deg: to_earth[(2, 0)].clamp(-1.0, 1.0).asin().to_degrees(),
            roll_deg: (flip * to_earth[(2, 1)]).atan2(flip * to_earth[(2, 2)]).to_degrees(),
            z_down,
        }
    }

    /// Nortek's convention, the inverse of [`Self::from_matrix`].
    pub fn to_matrix(self) -> Mat3 {
        let (sh, ch) = self.heading_deg.to_radians().sin_cos();
        let (sp, cp) = self.pitch_deg.to_radians().sin_cos();
        let roll_deg = self.roll_deg + if self.z_down { 180.0 } else { 0.0 };
        let (sr, cr) = roll_deg.to_radians().sin_cos();
        Mat3::from_rows(&[
            [sh * cp, -sh * sp * sr - ch * cr, -sh * sp * cr + ch * sr].into(),
            [ch * cp, -ch * sp * sr + sh * cr, -ch * sp * cr - sh * sr].into(),
            [sp, cp * sr, cp * cr].into(),
        ])
    }

    /// The angle between the instrument's axis and the vertical.
    pub fn tilt_deg(self) -> f32 {
        (self.pitch_deg.to_radians().cos() * self.roll_deg.to_radians().cos()).acos().to_degrees()
    }
}

/// Turns magnetic east, north, up to true, for a declination east of north.
pub fn magnetic_to_true(declination_deg: f64) -> Mat3 {
    earth_to_heading(90.0 - declination_deg)
}

/// Turns east, north, up to (along a compass heading, to its left, up).
pub fn earth_to_heading(heading_deg: f64) -> Mat3 {
    let (sin, cos) = (90.0 - heading_deg).to_radians().sin_cos();
    Matrix3::new(cos, sin, 0.0, -sin, cos, 0.0, 0.0, 0.0, 1.0).cast()
}

/// The compass heading, 0 to 360 degrees, toward which a horizontal vector points.
pub fn heading_deg(east: f64, north: f64) -> f64 {
    east.atan2(north).to_degrees().rem_euclid(360.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn attitude_survives_its_matrix_either_way_up() {
        for z_down in [false, true] {
            let given = Attitude { heading_deg: 300.0, pitch_deg: -12.0, roll_deg: 31.0, z_down };
            let found = Attitude::from_matrix(&given.to_matrix());
            assert_eq!(found.z_down, z_down);
            assert!((found.heading_deg - 300.0).abs() < 1e-3);
            assert!((found.pitch_deg + 12.0).abs() < 1e-3 && (found.roll_deg - 31.0).abs() < 1e-3);
        }
    }

    #[test]
    fn easterly_declination_turns_magnetic_north_to_the_east() {
        let north = magnetic_to_true(17.0) * Vec3::y();
        assert!((heading_deg(north.x.into(), north.y.into()) - 17.0).abs() < 1e-4);
    }

    #[test]
    fn west_lies_to_the_left_of_north() {
        assert!((earth_to_heading(0.0) * -Vec3::x() - Vec3::y()).norm() < 1e-6);
    }
}
