//! Dissipation from the structure function along a beam. The papers fit two terms (Wiles et al.
//! 2006). A third takes up the waves' orbits and the bend toward large eddies (Scannell et al. 2017):
//! D(r) = N + C epsilon^(2/3) r^(2/3) + A r^2.
//! Neighbouring cells overlap and share part of their noise, which is put back into D at one cell.

use super::sampled::{Fluctuations, Sampled, Steps, standard_error};
use crate::model::profile::{Estimate, Reason};
use crate::model::settings::Profiler;

/// More add little, since they are so alike, and cost much where cells are small.
const MAX_SEPARATIONS: usize = 12;

/// Two cells that share their noise with no others have at most this correlation.
const MAX_NOISE_CORRELATION: f64 = 0.5;
/// The correlation changes with range, so it is a mean over this many cells to each side.
const POOLED_CELLS: usize = 4;
/// Where the noise changes by a larger ratio from cell to cell, as beside the head or a boundary, it
/// says nothing of the correlation.
const MAX_NOISE_STEP: f64 = 1.5;
/// The white part of D may exceed what the spectra's floors give by this ratio, and still be noise.
const FLOOR_TOLERANCE: f64 = 1.25;

/// The error rests on eight blocks, and chance often makes it small in just the cells that pass the
/// test of it. This is Student's 95 % point for them over the normal one.
const FEW_BLOCKS: f64 = 2.365 / 1.96;

/// The coefficient of r^(2/3), or why there is none.
pub type Slope = Result<Sampled, Reason>;

#[derive(Clone, Copy)]
pub struct Slopes {
    pub three_term: Slope,
    pub paper: Slope,
}

impl Slopes {
    pub fn missing(reason: Reason) -> Self {
        Self { three_term: Err(reason), paper: Err(reason) }
    }

    /// Leaving out the slopes that fell by chance would bias the mean upward.
    pub fn mean(all: &[Self]) -> Self {
        let mean = |of: fn(&Self) -> Slope| match all.iter().flat_map(of).count() {
            0 => Err(Reason::commonest(all.iter().filter_map(|slopes| of(slopes).err()))
                .unwrap_or(Reason::NoData)),
            count => Ok(all.iter().flat_map(of).sum::<Sampled>() / count as f64),
        };
        Self { three_term: mean(|slopes| slopes.three_term), paper: mean(|slopes| slopes.paper) }
    }
}

/// For each cell. `fluctuations` holds each cell's velocities with their line removed, and the
/// cells lie `spacing_m` apart along the beam. `noise` holds the variance of each one's noise, or NaN.
pub fn slopes(
    fluctuations: &[Result<&Fluctuations, Reason>],
    noise: &[f64],
    spacing_m: f64,
    settings: &Profiler,
) -> Vec<Slopes> {
    let cells = fluctuations.len();
    let first = settings.first_separation_cells.clamp(1, cells.max(1));
    let fewest = settings.min_separations.max(2);
    let within_reach =
        ((settings.max_separation_m / spacing_m) as usize).min(MAX_SEPARATIONS + first - 1);
    let [paper_count, three_term_count] = [within_reach, settings.three_term_cells]
        .map(|last| last.saturating_sub(first - 1).max(fewest).min(cells));
    let between = |near: usize, far: usize| {
        let difference =
            fluctuations[near].ok()?.mean_square_difference(fluctuations.get(far)?.ok()?);
        difference[0].is_finite().then_some(difference)
    };
    let separation = |apart: usize| {
        (
            apart,
            (apart as f64 * spacing_m).powf(2.0 / 3.0),
            Vec::from_iter((0..cells).map(|near| between(near, near + apart))),
        )
    };
    let separations: Vec<_> =
        (first..first + paper_count.max(three_term_count)).map(separation).collect();
    let rises = if first == 1 { white_rises(fluctuations, noise) } else { Vec::new() };
    let of_cell = |cell: usize| {
        // A pair is centred on the cell; an odd separation has two pairs, half a cell to each side.
        let centred = |(apart, x, pairs): &(usize, f64, Vec<Option<Sampled>>)| {
            let [a, b] =
                [apart / 2, apart.div_ceil(2)].map(|back| pairs[cell.checked_sub(back)?]);
            Some((*x, (a? + b?) / 2.0))
        };
        let mut all: Vec<(f64, Sampled)> = separations.iter().filter_map(centred).collect();
        let fit = |all: &[(f64, Sampled)], count: usize, terms: usize| {
            fluctuations[cell]?;
            let furthest = separations[count - 1].1;
            let points = &all[..all.partition_point(|&(x, _)| x <= furthest)];
            if points.len() < fewest.max(terms) {
                return Err(Reason::TooFewSeparations);
            }
            Ok(slope(points, terms == 3))
        };
        let paper = fit(&all, paper_count, 2);
        if let Some(((x, nearest), correlation)) =
            all.first_mut().zip(noise_correlation(&rises, cell))
            && *x == separations[0].1
        {
            let around = [noise[cell - 1], noise[cell], noise[cell], noise[cell + 1]];
            let known = around.into_iter().filter(|variance| variance.is_finite());
            *nearest +=
                correlation * (2.0 * known.clone().sum::<f64>() / known.count().max(1) as f64);
        }
        Slopes { three_term: fit(&all, three_term_count, 3), paper }
    };
    (0..cells).map(of_cell).collect()
}

/// For each cell, the rise in the white part of D from one cell to two, and from two to four, as
/// shares of the noise in D. Shared noise makes only the first.
fn white_rises(
    fluctuations: &[Result<&Fluctuations, Reason>],
    noise: &[f64],
) -> Vec<Option<[Sampled; 2]>> {
    let with_variance = |series: &Result<&Fluctuations, Reason>| {
        let steps = Steps::new(series.ok()?);
        Some((steps.white_covariance(&steps), steps))
    };
    let cells = Vec::from_iter(fluctuations.iter().map(with_variance));
    let white = |near: usize, far: usize| -> Option<Sampled> {
        let (near, far) = (cells[near].as_ref()?, cells.get(far)?.as_ref()?);
        Some(near.0 + far.0 - near.1.white_covariance(&far.1) * 2.0)
    };
    let adjacent = Vec::from_iter((0..noise.len()).map(|cell| white(cell, cell + 1)));
    let is_even = |pair: &[Option<Sampled>]| {
        pair[0].zip(pair[1]).is_some_and(|(a, b)| a[0].max(b[0]) < MAX_NOISE_STEP * a[0].min(b[0]))
    };
    let rises = |cell: usize| {
        let around = adjacent.get(cell.checked_sub(2)?..cell + 2)?;
        (around.windows(2).all(is_even) && noise[cell] > 0.0).then_some(())?;
        let one = (around[1]? + around[2]?) / 2.0;
        let (two, four) = (white(cell - 1, cell + 1)?, white(cell - 2, cell + 2)?);
        // In fast flow small eddies are new in every ping too, and their share is no noise.
        let whole = (2.0 * noise[cell]).max(two[0] / FLOOR_TOLERANCE);
        (one + two + four).sum().is_finite().then(|| [two - one, four - two].map(|it| it / whole))
    };
    (0..noise.len()).map(rises).collect()
}

/// Between neighbouring cells: the first rise, less what the second shows to be turbulence.
fn noise_correlation(rises: &[Option<[Sampled; 2]>], cell: usize) -> Option<Sampled> {
    /// The first rise over the second, where D goes as r^(2/3).
    const RISE_RATIO: f64 = 0.63;
    let around = rises.iter().take(cell + POOLED_CELLS + 1);
    let known = around.skip(cell.saturating_sub(POOLED_CELLS)).flatten();
    let [first, second] = [0, 1].map(|i| {
        known.clone().map(|rises| rises[i]).sum::<Sampled>() / known.clone().count() as f64
    });
    let correlation = if second[0] > 0.0 { first - second * RISE_RATIO } else { first };
    let impossible = correlation[0] - correlation[0].clamp(0.0, MAX_NOISE_CORRELATION);
    impossible.is_finite().then(|| correlation.add_scalar(-impossible))
}

/// Of D against x = r^(2/3), by least squares: the weights are the part of x that the other terms
/// cannot give.
fn slope(points: &[(f64, Sampled)], with_square: bool) -> Sampled {
    let centred = |power: i32| {
        let mean = points.iter().map(|(x, _)| x.powi(power)).sum::<f64>() / points.len() as f64;
        points.iter().map(move |(x, _)| x.powi(power) - mean)
    };
    let (x, square) = (centred(1), centred(3));
    let shared = x.clone().zip(square.clone()).map(|(x, square)| x * square).sum::<f64>()
        / square.clone().map(|square| square * square).sum::<f64>();
    let weights =
        x.zip(square).map(|(x, square)| if with_square { x - shared * square } else { x });
    let spread: f64 = weights.clone().map(|weight| weight * weight).sum();
    points.iter().zip(weights).map(|((_, d), weight)| d * (weight / spread)).sum()
}

/// With its sampling error.
pub fn epsilon(slope: Slope, constant: f64, settings: &Profiler) -> Result<Estimate, Reason> {
    let slope = slope?;
    if slope[0] <= 0.0 {
        return Err(Reason::NegativeSlope);
    }
    let epsilon = (slope[0] / constant).powf(1.5);
    let share = 1.5 * standard_error(&slope) / slope[0];
    let certain = share <= settings.max_epsilon_error;
    certain.then(|| Estimate::new(epsilon, FEW_BLOCKS * share * epsilon)).ok_or(Reason::BelowNoise)
}

/// The three-term fit's own error, as a share. Cells of 2 m span eddies too large for its model,
/// and give about half of the dissipation.
pub fn method_error(cell_size_m: f32) -> f32 {
    (0.3 * cell_size_m).clamp(0.2, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eddies_that_are_new_in_every_ping_are_not_taken_for_shared_noise() {
        use rand::{RngExt, SeedableRng};
        let (cells, pings) = (12, 4000);
        let law = |i: usize, j: usize| 10.0 - (i.abs_diff(j) as f32).powf(2.0 / 3.0) / 2.0;
        let mixer = nalgebra::DMatrix::from_fn(cells, cells, law).cholesky().unwrap().l();
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let draws = nalgebra::DMatrix::from_fn(cells, pings, |_, _| {
            random.sample::<f32, _>(rand_distr::StandardNormal)
        });
        let (beam, ramp) = ((mixer * draws).transpose(), crate::signal::stats::centred_ramp(pings));
        let all =
            Vec::from_iter(beam.as_slice().chunks(pings).map(|it| Fluctuations::new(it, &ramp)));
        // Their spectra are white, so the floors hold all of the variance.
        let settings = crate::model::Settings::default().profiler;
        let found = slopes(&Vec::from_iter(all.iter().map(Ok)), &[10.0; 12], 1.0, &settings);
        let slope = Slopes::mean(&found[3..9]).three_term.unwrap()[0];
        assert!((slope - 1.0).abs() < 0.15, "{slope}");
    }

    #[test]
    fn three_terms_find_the_slope_beneath_noise_and_waves_and_two_do_not() {
        let point = |r: f64| {
            (r.powf(2.0 / 3.0), Sampled::repeat(0.3 + 0.02 * r.powf(2.0 / 3.0) + 0.004 * r * r))
        };
        let points = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(point);
        assert!((slope(&points, true)[0] - 0.02).abs() < 1e-12);
        assert!(slope(&points, false)[0] > 0.07);
    }
}
