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
    pub fn apply<const N: usize>(&self, sets: &[impl AsRef<[f32]>; MAX_SLANTED]) -> [Vec<f32>; N] {
        let length = sets[0].as_ref().len();
        std::array::from_fn(|row| {
            let term = |set: usize| {
                self.0[row][set]
                    .iter()
                    .zip(sets[set].as_ref())
                    .map(|(weight, value)| weight * value)
            };
            let mut used = (0..MAX_SLANTED).filter(|&set| !self.0[row][set].is_empty());
            if used.clone().count() == MAX_SLANTED {
                return term(0)
                    .zip(term(1))
                    .zip(term(2))
                    .zip(term(3))
                    .map(|(((a, b), c), d)| a + b + c + d)
                    .collect();
            }
            let mut out: Vec<f32> =
                used.next().map_or_else(|| vec![f32::NAN; length], |set| term(set).collect());
            used.for_each(|set| out.iter_mut().zip(term(set)).for_each(|(out, term)| *out += term));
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

/// Supplies a lone missing beam from the other three: it is the one that leaves no error velocity.
pub fn supply_fourth_beam([a, b, c, d]: &mut Sets, layout: &Layout) {
    let weights: [f32; MAX_SLANTED] = layout.beam_to_instrument.row(3).transpose().into();
    for (((a, b), c), d) in
        a.chunks_mut(32).zip(b.chunks_mut(32)).zip(c.chunks_mut(32)).zip(d.chunks_mut(32))
    {
        if !a
            .iter()
            .zip(&*b)
            .zip(&*c)
            .zip(&*d)
            .fold(false, |any, (((a, b), c), d)| any | (a + b + c + d).is_nan())
        {
            continue;
        }
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            let terms = [*a * weights[0], *b * weights[1], *c * weights[2], *d * weights[3]];
            let own = |value: f32, others: f32, weight: f32| {
                if value.is_nan() { others * -weight.recip() } else { value }
            };
            let (front, back) = (terms[0] + terms[1], terms[2] + terms[3]);
            (*a, *b) = (own(*a, terms[1] + back, weights[0]), own(*b, terms[0] + back, weights[1]));
            (*c, *d) =
                (own(*c, front + terms[3], weights[2]), own(*d, front + terms[2], weights[3]));
        }
    }
}
