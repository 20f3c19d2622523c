//! Dissipation from the structure function along a beam (Wiles et al. 2006):
//! D(r) = C epsilon^(2/3) r^(2/3) + N.

use super::sampled::{Sampled, mean_of, standard_error};
use crate::model::profile::{Estimate, Reason};
use crate::model::settings::Profiler;

/// More add little, since they are so alike, and cost much where cells are small.
const MAX_SEPARATIONS: usize = 12;

/// The slope of D against r^(2/3) in each cell. `fluctuations` holds each usable cell's velocities
/// with their line removed, and the cells lie `spacing_m` apart along the beam.
pub fn slopes(
    fluctuations: &[Option<&[f32]>],
    spacing_m: f64,
    settings: &Profiler,
) -> Vec<Result<Sampled, Reason>> {
    let cells = fluctuations.len();
    let first = settings.first_separation_cells.clamp(1, cells.max(1));
    let fewest = settings.min_separations.max(2);
    let within_reach = ((settings.max_separation_m / spacing_m) as usize).saturating_sub(first - 1);
    let count = within_reach.min(MAX_SEPARATIONS).max(fewest).min(cells);
    let between = |near: usize, far: usize| {
        let difference =
            mean_of(fluctuations[near]?, (*fluctuations.get(far)?)?, |a, b| (a - b) * (a - b));
        difference[0].is_finite().then_some(difference)
    };
    let by_separation: Vec<(usize, Vec<Option<Sampled>>)> = (first..first + count)
        .map(|apart| (apart, (0..cells).map(|near| between(near, near + apart)).collect()))
        .collect();
    let slope = |cell: usize| {
        // A pair is centred on the cell; an odd separation has two pairs, half a cell to each side.
        let centred = |(apart, pairs): &(usize, Vec<Option<Sampled>>)| {
            let [a, b] =
                [apart / 2, apart.div_ceil(2)].map(|back| pairs[cell.checked_sub(back)?]);
            Some(((*apart as f64 * spacing_m).powf(2.0 / 3.0), (a? + b?) / 2.0))
        };
        let points: Vec<(f64, Sampled)> = by_separation.iter().filter_map(centred).collect();
        if points.len() < fewest {
            return Err(Reason::TooFewSeparations);
        }
        let centre = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
        let spread: f64 = points.iter().map(|(x, _)| (x - centre).powi(2)).sum();
        Ok(points.iter().map(|(x, d)| d * ((x - centre) / spread)).sum())
    };
    (0..cells).map(slope).collect()
}

pub fn epsilon(slope: &Sampled, settings: &Profiler) -> Result<Estimate, Reason> {
    if slope[0] <= 0.0 {
        return Err(Reason::NegativeSlope);
    }
    let epsilon = (slope[0] / settings.structure_constant).powf(1.5);
    let share = 1.5 * standard_error(slope) / slope[0];
    let certain = share <= settings.max_epsilon_error;
    certain.then(|| Estimate::new(epsilon, share * epsilon)).ok_or(Reason::BelowNoise)
}

/// Of the mean slope. Leaving out the beams whose slope fell by chance would bias it upward.
pub fn epsilon_of_beams(
    slopes: &[Result<Sampled, Reason>],
    settings: &Profiler,
) -> Result<Estimate, Reason> {
    let known = slopes.iter().flatten();
    match known.clone().count() {
        0 => Err(Reason::commonest(slopes.iter().filter_map(|slope| slope.err()))
            .unwrap_or(Reason::NoData)),
        count => epsilon(&(known.sum::<Sampled>() / count as f64), settings),
    }
}
