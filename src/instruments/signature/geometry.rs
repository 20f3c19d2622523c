//! The beams of a Signature's head. A beam's velocity is positive away from the transducer.

use nalgebra::Matrix4;

use crate::model::ping::{Cells, Layout};
use crate::model::{Frame, Vec3};

/// Of the Signature1000 and 500.
pub const USUAL_BEAM_ANGLE_DEG: f32 = 25.0;
/// From X toward Y, for beams 1 to 4.
pub const AZIMUTHS_DEG: [f32; 4] = [0.0, -90.0, 180.0, 90.0];

/// Single pings of the usual head.
pub fn layout(cells: Cells, frame: Frame, beam_angle_deg: f32) -> Layout {
    let (sin, cos) = beam_angle_deg.to_radians().sin_cos();
    let (across, along) = (0.5 / sin, 0.5 / cos);
    let beams = [
        Vec3::new(sin, 0.0, cos),
        Vec3::new(0.0, -sin, cos),
        Vec3::new(-sin, 0.0, cos),
        Vec3::new(0.0, sin, cos),
    ];
    let matrix = Matrix4::from_rows(&[
        [across, 0.0, -across, 0.0].into(),
        [0.0, -across, 0.0, across].into(),
        [along / 2.0; 4].into(),
        [along, -along, along, -along].into(),
    ]);
    Layout {
        two_verticals: true,
        db_per_count: Some(0.5),
        ..Layout::new(cells, frame, beam_angle_deg, &beams, matrix)
    }
}
