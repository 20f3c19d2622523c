//! The beams and axes of a Teledyne head, after the maker's booklet "ADCP Coordinate
//! Transformation". Z points from the water toward the head, and so does a positive beam velocity.

use nalgebra::Matrix4;

use crate::model::ping::{Cells, CorrelationScale, Layout};
use crate::model::{Attitude, Frame, Mat3, Vec3};

/// Single pings of a convex head.
pub fn layout(cells: Cells, frame: Frame, beam_angle_deg: f32) -> Layout {
    let (sin, cos) = beam_angle_deg.to_radians().sin_cos();
    let (across, error) = (0.5 / sin, 0.5 / sin / std::f32::consts::SQRT_2);
    let beams = [
        Vec3::new(sin, 0.0, cos),
        Vec3::new(-sin, 0.0, cos),
        Vec3::new(0.0, -sin, cos),
        Vec3::new(0.0, sin, cos),
    ];
    let matrix = Matrix4::from_rows(&[
        [across, -across, 0.0, 0.0].into(),
        [0.0, 0.0, -across, across].into(),
        [0.25 / cos; 4].into(),
        [error, error, -error, -error].into(),
    ]);
    Layout {
        axis: -Vec3::z(),
        to_sensor_axes: Mat3::new(0.0, 1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 1.0),
        correlation_scale: CorrelationScale::Counts,
        ..Layout::new(cells, frame, beam_angle_deg, &beams, matrix)
    }
}

/// The beams of a concave head cross, so each leans the other way.
pub fn make_concave(layout: &mut Layout) {
    layout.beam_to_instrument.fixed_rows_mut::<2>(0).neg_mut();
    for direction in &mut layout.beam_directions {
        direction.fixed_rows_mut::<2>(0).neg_mut();
    }
}

/// Instrument axes to east, north, up. Heading is beam 3's, and `z_down` means facing up.
pub fn to_earth(attitude: Attitude) -> Mat3 {
    turned(&levelling(attitude, true), attitude.heading_deg)
}

/// Undoes roll and then pitch. The built-in sensor hangs free, so its pitch depends on the roll.
#[inline]
pub fn levelling(attitude: Attitude, built_in_sensor: bool) -> Mat3 {
    let (mut sp, mut cp) = attitude.pitch_deg.to_radians().sin_cos();
    let (mut sr, mut cr) = attitude.roll_deg.to_radians().sin_cos();
    if built_in_sensor {
        let length = ((sp * cr).powi(2) + cp.powi(2)).sqrt();
        (sp, cp) = (sp * cr / length, cp / length);
    }
    if attitude.z_down {
        (sr, cr) = (-sr, -cr);
    }
    Mat3::new(cr, 0.0, sr, sp * sr, cp, -sp * cr, -cp * sr, sp, cp * cr)
}

/// Follows `levelled` with a turn that takes its forward axis to a compass heading.
#[inline]
pub fn turned(levelled: &Mat3, heading_deg: f32) -> Mat3 {
    if heading_deg == 0.0 {
        return *levelled;
    }
    let (sin, cos) = heading_deg.to_radians().sin_cos();
    Mat3::new(cos, sin, 0.0, -sin, cos, 0.0, 0.0, 0.0, 1.0) * levelled
}
