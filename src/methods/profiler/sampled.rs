//! Means that carry their own sampling error, by the method of batch means.

use nalgebra::SVector;

use crate::model::profile::Estimate;

const BLOCKS: usize = 8;
const MIN_BLOCKS: usize = 4;
const LANES: usize = 8;

/// A mean over the whole window, and then the same over each eighth of it. Sums and multiples of
/// such means keep their correlations, and so their standard errors.
pub type Sampled = SVector<f64, { BLOCKS + 1 }>;

/// The mean of `term(a[i], b[i])` where it is not NaN.
#[inline]
pub fn mean_of(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> Sampled {
    let mut means = Sampled::zeros();
    let (mut total, mut known) = (0.0, 0.0);
    for block in 0..BLOCKS {
        let range = block * a.len() / BLOCKS..(block + 1) * a.len() / BLOCKS;
        let (sum, count) = sum_and_count(&a[range.clone()], &b[range], &term);
        means[block + 1] = sum / count;
        (total, known) = (total + sum, known + count);
    }
    means[0] = total / known;
    means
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
    (sums.iter().sum::<f32>().into(), counts.iter().sum::<f32>().into())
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
