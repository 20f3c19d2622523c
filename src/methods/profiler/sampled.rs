//! Means that carry their own sampling error, by the method of batch means.

use std::ops::Range;

use nalgebra::SVector;

use crate::model::profile::Estimate;
use crate::signal::stats::{finished, sum_pairs};

const BLOCKS: usize = 8;
const MIN_BLOCKS: usize = 4;
const LANES: usize = 8;

/// A mean over the whole window, and then the same over each eighth of it. Sums and multiples of
/// such means keep their correlations, and so their standard errors.
pub type Sampled = SVector<f64, { BLOCKS + 1 }>;

/// The mean of `term(a[i], b[i])` where it is not NaN.
#[inline]
pub fn mean_of(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> Sampled {
    by_blocks(a.len(), |range| sum_and_count(&a[range.clone()], &b[range], &term))
}

/// From the sum and the count of each block. Blocks hold whole lanes, unless they are very short.
#[inline]
fn by_blocks(length: usize, mut sum_and_count: impl FnMut(Range<usize>) -> (f64, f64)) -> Sampled {
    let step = if length >= 4 * BLOCKS * LANES { LANES } else { 1 };
    let edge = |block: usize| {
        if block == BLOCKS { length } else { (block * length / BLOCKS + step / 2) & !(step - 1) }
    };
    let (mut sums, mut counts) = (Sampled::zeros(), Sampled::zeros());
    for block in 0..BLOCKS {
        (sums[block + 1], counts[block + 1]) = sum_and_count(edge(block)..edge(block + 1));
    }
    (sums[0], counts[0]) = (sums.sum(), counts.sum());
    sums.component_div(&counts)
}

pub fn mean(values: &[f32]) -> Sampled {
    mean_of(values, values, |x, _| x)
}

#[inline]
fn sum_and_count(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> (f64, f64) {
    let ((a_whole, a_rest), (b_whole, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let (mut sums, mut counts) = ([0.0_f32; LANES], [0.0_f32; LANES]);
    let mut add = |lane: usize, value: f32| {
        sums[lane] += if value.is_nan() { 0.0 } else { value };
        counts[lane] += if value.is_nan() { 0.0 } else { 1.0 };
    };
    for (a, b) in a_whole.iter().zip(b_whole) {
        for lane in 0..LANES {
            add(lane, term(a[lane], b[lane]));
        }
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        add(0, term(a, b));
    }
    (sum_of_lanes(sums).into(), sum_of_lanes(counts).into())
}

/// NaN when too few blocks hold data.
pub fn standard_error(sampled: &Sampled) -> f64 {
    let blocks = sampled.iter().skip(1).filter(|mean| mean.is_finite());
    let count = blocks.clone().count();
    if count < MIN_BLOCKS {
        return f64::NAN;
    }
    let squares: f64 = blocks.map(|mean| (mean - sampled[0]).powi(2)).sum();
    (squares / (count * (count - 1)) as f64).sqrt()
}

pub fn estimate(sampled: &Sampled) -> Estimate {
    Estimate::new(sampled[0], standard_error(sampled))
}

pub fn count_known(values: &[f32]) -> usize {
    values.iter().map(|value| u32::from(!value.is_nan())).sum::<u32>() as usize
}

/// The places of the NaNs, which are usually few.
pub fn holes(values: &[f32]) -> Vec<usize> {
    let mut holes = Vec::new();
    for (chunk, values) in
        values.chunks(32).enumerate().filter(|(_, values)| count_known(values) < values.len())
    {
        holes.extend((0..values.len()).filter(|&i| values[i].is_nan()).map(|i| 32 * chunk + i));
    }
    holes
}

/// A series with its least-squares line removed, and NaN in its holes.
pub struct Fluctuations {
    pub values: Vec<f32>,
    holes: Vec<usize>,
}

impl Fluctuations {
    /// `ramp` holds each slot's distance from the middle.
    pub fn new(measured: &[f32], ramp: &[f32]) -> Self {
        let (holes, length) = (holes(measured), measured.len() as f64);
        let known = |value: f32| if value.is_nan() { 0.0 } else { value };
        let (y, xy) = (
            sum_pairs(measured, ramp, |y, _| known(y)),
            sum_pairs(measured, ramp, |y, x| known(y) * x),
        );
        let whole = (length, 0.0, length * (length * length - 1.0) / 12.0);
        let (n, x, xx) = holes
            .iter()
            .map(|&hole| f64::from(ramp[hole]))
            .fold(whole, |(n, x, xx), at| (n - 1.0, x - at, xx - at * at));
        let slope = (xy - x * y / n) / (xx - x * x / n);
        let (level, slope) = (((y - slope * x) / n) as f32, slope as f32);
        Self {
            values: measured.iter().zip(ramp).map(|(value, x)| value - level - slope * x).collect(),
            holes,
        }
    }

    pub fn known(&self) -> usize {
        self.values.len() - self.holes.len()
    }

    pub fn variance(&self) -> Sampled {
        self.mean_square(self, |value, _| value)
    }

    pub fn mean_square_difference(&self, other: &Self) -> Sampled {
        self.mean_square(other, |a, b| a - b)
    }

    /// As [`mean_of`], but quicker, since the holes are counted from their lists.
    #[inline]
    fn mean_square(&self, other: &Self, term: impl Fn(f32, f32) -> f32) -> Sampled {
        let (a, b) = (&self.values, &other.values);
        let mut holes = [self.holes.iter().peekable(), other.holes.iter().peekable()];
        by_blocks(a.len(), |range| {
            let square =
                |a, b| Some(term(a, b) * term(a, b)).filter(|&square| square > 0.0).unwrap_or(0.0);
            let mut count = range.len();
            while holes[0].next_if(|&&hole| hole < range.end).is_some() {
                count -= 1;
            }
            while let Some(&hole) = holes[1].next_if(|&&hole| hole < range.end) {
                count -= usize::from(!a[hole].is_nan());
            }
            (sum_in_lanes(&a[range.clone()], &b[range], square), count as f64)
        })
    }
}

/// The changes of a series from ping to ping, with zero beside its holes.
pub struct Steps {
    steps: Vec<f32>,
    /// For each step but the first and the last, the sum of the one before and the one after.
    around: Vec<f32>,
    known_share: f64,
}

impl Steps {
    pub fn new(Fluctuations { values, holes }: &Fluctuations) -> Self {
        let pairs = values.iter().zip(values.get(1..).unwrap_or_default());
        let mut steps = Vec::from_iter(pairs.map(|(value, next)| next - value));
        let mut lost = 0;
        for at in holes.iter().flat_map(|&hole| [hole.saturating_sub(1), hole]) {
            if let Some(step) = steps.get_mut(at).filter(|step| step.is_nan()) {
                (*step, lost) = (0.0, lost + 1);
            }
        }
        let pairs = steps.iter().zip(steps.get(2..).unwrap_or_default());
        let around = Vec::from_iter(pairs.map(|(before, after)| before + after));
        Self { known_share: 1.0 - f64::from(lost) / steps.len() as f64, steps, around }
    }

    /// The part of two series' covariance that is new in every ping. White noise makes each step
    /// undo half of the one before, while the steps of turbulence are nearly unrelated.
    pub fn white_covariance(&self, other: &Self) -> Sampled {
        let steps = self.steps.get(1..).unwrap_or_default();
        by_blocks(other.around.len(), |range| {
            let count = range.len() as f64 * self.known_share * other.known_share;
            (sum_in_lanes(&steps[range.clone()], &other.around[range], |a, b| a * b) / -2.0, count)
        })
    }
}

#[inline]
fn sum_in_lanes(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f64 {
    let ((a_whole, a_rest), (b_whole, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0_f32; LANES];
    for (a, b) in a_whole.iter().zip(b_whole) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    (sum_of_lanes(sums) + rest).into()
}

#[inline]
fn sum_of_lanes(lanes: [f32; LANES]) -> f32 {
    let lanes = finished(lanes);
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6]))
        + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}
#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, StandardNormal};

    use super::*;

    #[test]
    fn the_error_of_white_noise_falls_with_the_root_of_the_count() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut squares = 0.0;
        for _ in 0..200 {
            let mut values: Vec<f32> = StandardNormal.sample_iter(&mut random).take(401).collect();
            values[7] = f32::NAN;
            squares += standard_error(&mean(&values)).powi(2) / 200.0;
        }
        assert!((squares.sqrt() * 20.0 - 1.0).abs() < 0.07, "{squares}");
    }

    #[test]
    fn one_value_has_a_mean_and_no_error() {
        let one = estimate(&mean(&[2.0]));
        assert!(one.value == 2.0 && one.uncertainty.is_nan());
    }
}
