//! Filling holes in evenly spaced series.

use std::ops::Range;

use nalgebra::{Matrix4, Vector4};

/// Good values used on each side of a short hole.
const NEIGHBOURS: usize = 6;

/// The stretches in which `marked` is true.
pub fn stretches(marked: &[bool]) -> impl Iterator<Item = Range<usize>> + '_ {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + first_true(&marked[at..])?;
        at = marked[start..]
            .iter()
            .position(|&is| !is)
            .map_or(marked.len(), |length| start + length);
        Some(start..at)
    })
}

/// Marks are rare, so whole blocks are tested at once.
fn first_true(marked: &[bool]) -> Option<usize> {
    let clear =
        marked.as_chunks::<32>().0.iter().take_while(|block| **block == [false; 32]).count();
    marked[32 * clear..].iter().position(|&is| is).map(|i| 32 * clear + i)
}

/// Fills a hole in each series with a least-squares cubic through the good values around it.
/// With too few on either side, where a cubic would fly off, it uses [`fill_straight`].
pub fn fill_cubic<const N: usize>(series: &mut [Vec<f32>; N], bad: &[bool], hole: Range<usize>) {
    let wanted = NEIGHBOURS.max(hole.len());
    let reach = 4 * wanted;
    let before =
        (hole.start.saturating_sub(reach)..hole.start).rev().filter(|&i| !bad[i]).take(wanted);
    let after = (hole.end..bad.len().min(hole.end + reach)).filter(|&i| !bad[i]).take(wanted);
    if before.clone().nth(2).is_none() || after.clone().nth(2).is_none() {
        return fill_straight(series, hole);
    }
    let centre = (hole.start + hole.end - 1) as f64 / 2.0;
    let per_step = 1.0 / wanted as f64;
    let powers = |i: usize| {
        let x = (i as f64 - centre) * per_step;
        Vector4::new(1.0, x, x * x, x * x * x)
    };
    let mut normal = Matrix4::zeros();
    let mut moments = [Vector4::zeros(); N];
    for i in before.chain(after) {
        let row = powers(i);
        normal += row * row.transpose();
        for (moment, values) in moments.iter_mut().zip(series.iter()) {
            *moment += row * f64::from(values[i]);
        }
    }
    let Some(inverse) = normal.try_inverse() else { return fill_straight(series, hole) };
    for (values, moment) in series.iter_mut().zip(moments) {
        let cubic = inverse * moment;
        hole.clone().for_each(|i| values[i] = cubic.dot(&powers(i)) as f32);
    }
}

/// Joins the values on the two sides of a hole; at an end it repeats the one that there is.
pub fn fill_straight<const N: usize>(series: &mut [Vec<f32>; N], hole: Range<usize>) {
    for values in series {
        let before = hole.start.checked_sub(1).map(|i| values[i]);
        let after = values.get(hole.end).copied();
        let (from, to) =
            (before.or(after).unwrap_or(f32::NAN), after.or(before).unwrap_or(f32::NAN));
        let step = (to - from) / (hole.len() + 1) as f32;
        for (steps, value) in (1..).zip(&mut values[hole.clone()]) {
            *value = from + step * steps as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_restored_past_other_holes() {
        let truth: Vec<f32> =
            (0..80).map(|i| (i as f32 / 40.0 - 1.0).powi(3) + i as f32 / 80.0).collect();
        let bad: Vec<bool> = (0..80).map(|i| matches!(i, 40..44 | 46)).collect();
        let mut series =
            [truth.iter().zip(&bad).map(|(&x, &bad)| if bad { 9.0 } else { x }).collect()];
        assert_eq!(stretches(&bad).collect::<Vec<_>>(), [40..44, 46..47]);
        stretches(&bad).for_each(|hole| fill_cubic(&mut series, &bad, hole));
        assert!(series[0].iter().zip(&truth).all(|(a, b)| (a - b).abs() < 1e-5));
    }

    #[test]
    fn a_hole_at_an_end_repeats_its_neighbour() {
        let mut series = [vec![9.0, 9.0, 1.0, 2.0, 4.0, 8.0]];
        fill_cubic(&mut series, &[true, true, false, false, false, false], 0..2);
        assert_eq!(series[0][..3], [1.0; 3]);
    }
}
