//! Turning a profiler's four data sets between beam, instrument, ship and earth frames.

use nalgebra::{Matrix4, Vector4};

use super::MAX_SLANTED;
use super::slots::Slots;
use crate::model::ping::{HeadingSource, Layout};
use crate::model::{Frame, Mat3, Ping, Vec3};

/// One cell's four data sets, slot by slot.
pub type Sets = [Vec<f32>; MAX_SLANTED];

/// A matrix for every slot, element by element, so that applying it vectorises. Elements that are
/// always zero are empty, which keeps a missing value out of the components that do not need it.
pub struct Turns([[Vec<f32>; MAX_SLANTED]; MAX_SLANTED]);

impl Turns {
    /// From the stored frame to another. Where that cannot be had, the results are NaN.
    pub fn new(pings: &[Ping], slots: &Slots, to: Frame, to_true: &Mat3) -> Self {
        let mut elements =
            [(); MAX_SLANTED].map(|()| [(); MAX_SLANTED].map(|()| vec![0.0; slots.count]));
        let has_heading = |ping: &Ping| ping.heading != HeadingSource::Missing;
        let needs_heading = to == Frame::Earth && pings.iter().any(has_heading);
        let mut ends = slots.of_ping.iter().skip(1).copied();
        for (ping, &slot) in pings.iter().zip(&slots.of_ping) {
            let matrix = stored_to(ping, to, to_true)
                .filter(|_| has_heading(ping) || !needs_heading)
                .unwrap_or(Matrix4::repeat(f32::NAN))
                .transpose();
            for slot in slot..ends.next().unwrap_or(slots.count) {
                elements
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(matrix.as_slice())
                    .for_each(|(values, &element)| values[slot] = element);
            }
        }
        for values in elements.iter_mut().flatten() {
            if values.iter().all(|&value| value == 0.0) {
                values.clear();
            }
        }
        Self(elements)
    }

    /// The first `N` components. One that depends on no data set is missing.
    pub fn apply<const N: usize>(&self, sets: &Sets) -> [Vec<f32>; N] {
        std::array::from_fn(|row| {
            let mut terms = self.0[row].iter().zip(sets).filter(|(weights, _)| !weights.is_empty());
            let Some((weights, values)) = terms.next() else {
                return vec![f32::NAN; sets[0].len()];
            };
            let mut out: Vec<f32> =
                weights.iter().zip(values).map(|(weight, value)| weight * value).collect();
            for (weights, values) in terms {
                for ((out, weight), value) in out.iter_mut().zip(weights).zip(values) {
                    *out += weight * value;
                }
            }
            out
        })
    }
}

/// Outside the beam frame the results are three components and an error velocity.
fn stored_to(ping: &Ping, to: Frame, to_true: &Mat3) -> Option<Matrix4<f32>> {
    let layout = &*ping.layout;
    let (from, to_vector) = match layout.frame {
        Frame::Beam if to == Frame::Beam => return Some(Matrix4::identity()),
        Frame::Beam if to == Frame::Earth => {
            let mut matrix = layout.beam_to_instrument;
            let turned = to_true * ping.to_earth * matrix.fixed_rows::<3>(0);
            matrix.fixed_rows_mut::<3>(0).copy_from(&turned);
            return Some(matrix);
        }
        Frame::Beam => (Frame::Instrument, layout.beam_to_instrument),
        stored if layout.two_verticals && layout.beams >= MAX_SLANTED => {
            (stored, merge_verticals(layout, instrument_to(ping, stored)?[(2, 2)]))
        }
        stored => (stored, Matrix4::identity()),
    };
    let turn = |to| {
        if to == from {
            return Some(Mat3::identity());
        }
        Some(instrument_to(ping, to)? * instrument_to(ping, from)?.transpose())
    };
    let turned = match to {
        Frame::Beam if layout.bin_mapped => return None,
        Frame::Beam => layout.instrument_to_beams()? * turn(Frame::Instrument)?.to_homogeneous(),
        Frame::Earth => (to_true * turn(to)?).to_homogeneous(),
        Frame::Instrument | Frame::Ship => turn(to)?.to_homogeneous(),
    };
    Some(turned * to_vector)
}

fn instrument_to(ping: &Ping, frame: Frame) -> Option<Mat3> {
    match frame {
        Frame::Beam | Frame::Instrument => Some(Mat3::identity()),
        Frame::Ship => ping.to_ship,
        Frame::Earth => Some(ping.to_earth),
    }
}

/// From a Signature's two verticals, one of beams 1 and 3 and one of 2 and 4, to their mean and
/// the error velocity. Their difference was shortened by `upright` when they were turned.
fn merge_verticals(layout: &Layout, upright: f32) -> Matrix4<f32> {
    let beams_of_a_unit_difference =
        Vector4::from_fn(|beam, _| layout.beam_directions[beam].z * [0.5, -0.5][beam % 2]);
    let upright = if upright.abs() > 0.0 { upright } else { 1.0 };
    let error = (layout.beam_to_instrument * beams_of_a_unit_difference).w / upright;
    let mut merge = Matrix4::identity();
    merge.fixed_view_mut::<2, 2>(2, 2).copy_from_slice(&[0.5, error, 0.5, -error]);
    merge
}

/// What the four data sets and the vertical beam read of a uniform velocity in the instrument's
/// own east, north, up.
pub fn as_stored(ping: &Ping, velocity_m_s: Vec3) -> [f32; MAX_SLANTED + 1] {
    let layout = &*ping.layout;
    let own = ping.to_earth.transpose() * velocity_m_s;
    let mut stored = layout.beam_directions.map(|direction| direction.dot(&own));
    if layout.frame != Frame::Beam {
        let turned = instrument_to(ping, layout.frame).map_or(own * f32::NAN, |turn| turn * own);
        let fourth = if layout.two_verticals { turned.z } else { 0.0 };
        stored[..MAX_SLANTED].copy_from_slice(&[turned.x, turned.y, turned.z, fourth]);
    }
    stored
}

/// Supplies a lone missing beam from the other three, as if the flow were the same in all four.
pub fn supply_fourth_beam(beams: &mut Sets, directions: &[Vec3; MAX_SLANTED + 1]) {
    for missing in 0..MAX_SLANTED {
        let others = [1, 2, 3].map(|step| (missing + step) % MAX_SLANTED);
        let Some(inverse) = Mat3::from_columns(&others.map(|i| directions[i])).try_inverse() else {
            continue;
        };
        let weights = inverse * directions[missing];
        let mut own = std::mem::take(&mut beams[missing]);
        let [a, b, c] = others.map(|i| &beams[i]);
        for (((own, a), b), c) in own.iter_mut().zip(a).zip(b).zip(c) {
            let supplied = weights.x * a + weights.y * b + weights.z * c;
            *own = if own.is_nan() { supplied } else { *own };
        }
        beams[missing] = own;
    }
}
