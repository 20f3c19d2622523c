//! Heading, pitch and roll of many samples at once. The library's arc tangent would take a quarter
//! of an export's time, because the compiler cannot apply it to several values together.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use crate::model::{Attitude, Mat3};

/// As [`Attitude::from_matrix`], to a ten-thousandth of a degree.
pub fn attitudes(turns: impl ExactSizeIterator<Item = Option<Mat3>>) -> Vec<Option<Attitude>> {
    let mut elements = [(); 5].map(|()| Vec::with_capacity(turns.len()));
    for turn in turns {
        let used = turn.map_or([f32::NAN; 5], |m| [m.m11, m.m21, m.m31, m.m32, m.m33]);
        elements.iter_mut().zip(used).for_each(|(all, element)| all.push(element));
    }
    let [east, north, x_up, y_up, z_up] = &elements;
    let headings = angles_deg(east, north, |east, north| [east, north]);
    let pitches =
        angles_deg(x_up, x_up, |sine, _| [sine, ((1.0 - sine) * (1.0 + sine)).max(0.0).sqrt()]);
    let rolls = angles_deg(y_up, z_up, |y, z| [if z < 0.0 { -y } else { y }, z.abs()]);
    let attitude = |i: usize| Attitude {
        heading_deg: headings[i] + if headings[i] < 0.0 { 360.0 } else { 0.0 },
        pitch_deg: pitches[i],
        roll_deg: rolls[i],
        z_down: z_up[i] < 0.0,
    };
    (0..z_up.len()).map(|i| (!z_up[i].is_nan()).then(|| attitude(i))).collect()
}

/// `sides` gives the opposite and the adjacent side.
fn angles_deg(a: &[f32], b: &[f32], sides: impl Fn(f32, f32) -> [f32; 2]) -> Vec<f32> {
    a.iter().zip(b).map(|(&a, &b)| arc_tangent(sides(a, b)).to_degrees()).collect()
}

/// With no branch. The polynomial is that of Moshier's Cephes library, for up to 22.5 degrees.
#[inline(always)]
fn arc_tangent([y, x]: [f32; 2]) -> f32 {
    let is_steep = y.abs() > x.abs();
    let (small, large) = if is_steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    let is_wide = small > 0.414_213_57 * large;
    let (above, below) = if is_wide { (small - large, small + large) } else { (small, large) };
    let ratio = above / (below + f32::MIN_POSITIVE);
    let square = ratio * ratio;
    let terms =
        ((0.080_537_446 * square - 0.138_776_85) * square + 0.199_777_11) * square - 0.333_329_5;
    let angle = terms * square * ratio + ratio + if is_wide { FRAC_PI_4 } else { 0.0 };
    let angle = if is_steep { FRAC_PI_2 - angle } else { angle };
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_the_angles_from_which_the_matrices_were_made() {
        let pose = |n: u16| Attitude {
            heading_deg: 0.5 + f32::from(n % 359),
            pitch_deg: f32::from(n % 161) - 80.0,
            roll_deg: f32::from(n % 177) - 88.0,
            z_down: n % 2 == 1,
        };
        let found = attitudes((0..3000).map(|n| (n > 0).then(|| pose(n).to_matrix())));
        assert_eq!(found[0], None);
        for (found, given) in found.into_iter().flatten().zip((1..).map(pose)) {
            let errors = [
                found.heading_deg - given.heading_deg,
                found.pitch_deg - given.pitch_deg,
                found.roll_deg - given.roll_deg,
            ];
            assert!(
                errors.iter().all(|deg| deg.abs() < 1e-4) && found.z_down == given.z_down,
                "{found:?} {given:?}"
            );
        }
    }
}
