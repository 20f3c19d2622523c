//! Dissipation from the structure function along a beam. The papers fit two terms (Wiles et al.
//! 2006). A third takes up the waves' orbits and the bend toward large eddies (Scannell et al. 2017):
//! D(r) = N + C epsilon^(2/3) r^(2/3) + A r^2.

use super::sampled::{Fluctuations, Sampled, standard_error};
use crate::model::profile::{Estimate, Reason};
use crate::model::settings::Profiler;

/// More add little, since they are so alike, and cost much where cells are small.
const MAX_SEPARATIONS: usize = 12;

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
/// cells lie `spacing_m` apart along the beam.
pub fn slopes(
    fluctuations: &[Result<&Fluctuations, Reason>],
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
    let of_cell = |cell: usize| {
        // A pair is centred on the cell; an odd separation has two pairs, half a cell to each side.
        let centred = |(apart, x, pairs): &(usize, f64, Vec<Option<Sampled>>)| {
            let [a, b] =
                [apart / 2, apart.div_ceil(2)].map(|back| pairs[cell.checked_sub(back)?]);
            Some((*x, (a? + b?) / 2.0))
        };
        let all: Vec<(f64, Sampled)> = separations.iter().filter_map(centred).collect();
        let fit = |count: usize, terms: usize| {
            fluctuations[cell]?;
            let furthest = separations[count - 1].1;
            let points = &all[..all.partition_point(|&(x, _)| x <= furthest)];
            if points.len() < fewest.max(terms) {
                return Err(Reason::TooFewSeparations);
            }
            Ok(slope(points, terms == 3))
        };
        Slopes { three_term: fit(three_term_count, 3), paper: fit(paper_count, 2) }
    };
    (0..cells).map(of_cell).collect()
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
    certain.then(|| Estimate::new(epsilon, share * epsilon)).ok_or(Reason::BelowNoise)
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
    fn three_terms_find_the_slope_beneath_noise_and_waves_and_two_do_not() {
        let point = |r: f64| {
            (r.powf(2.0 / 3.0), Sampled::repeat(0.3 + 0.02 * r.powf(2.0 / 3.0) + 0.004 * r * r))
        };
        let points = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(point);
        assert!((slope(&points, true)[0] - 0.02).abs() < 1e-12);
        assert!(slope(&points, false)[0] > 0.07);
    }
}
