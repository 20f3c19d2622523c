//! The separated wave energy set beside what linear theory makes of a buoy's sea state.

use nalgebra::DMatrix;
use serde::Serialize;

use super::Buoy;
use super::column::EnergyColumn;
use super::grid::Grid;
use crate::methods::profiler::linear_waves::Wave;
use crate::signal::stats::FittedLine;

const MIN_WINDOWS: usize = 3;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LinearCheck {
    /// Those with a sea state whose waves can run against the current.
    pub windows: usize,
    /// Equation 7 of the paper, which holds only the vertical part of the orbits.
    pub vertical: Agreement,
    pub whole: Agreement,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Agreement {
    /// Theory's energy at the top level for each window, m2/s2; NaN without a sea state.
    pub top: Vec<f64>,
    /// With the separated wave energy there.
    pub correlation: f64,
    /// The mean absolute difference over all levels, m2/s2.
    pub error: f64,
    /// That difference as a share of theory's energy, over the windows with waves.
    pub relative_error: f64,
}

impl LinearCheck {
    /// `wave_energy` is by window and then shared level. `None` if the buoy has too few of them.
    pub(super) fn new(
        grid: &Grid,
        wave_energy: &DMatrix<f64>,
        has_waves: &[bool],
        head_height_m: f64,
        buoy: &Buoy,
    ) -> Option<Self> {
        let waves: Vec<_> =
            grid.columns.iter().map(|column| wave_over(column, head_height_m, buoy)).collect();
        let windows = waves.iter().flatten().count();
        let agreement = |part: usize| {
            let theory = DMatrix::from_fn(waves.len(), grid.shared, |time, level| {
                waves[time].map_or(f64::NAN, |(wave, amplitude_m)| {
                    wave.energy(amplitude_m, grid.depth_m[level])[part]
                })
            });
            let known = (0..waves.len()).filter(|&time| waves[time].is_some());
            let difference = |time: usize| (theory.row(time) - wave_energy.row(time)).abs().mean();
            let wavy = known.clone().filter(|&time| has_waves[time]);
            Agreement {
                top: theory.column(0).iter().copied().collect(),
                correlation: correlation(
                    known.clone().map(|time| (theory[(time, 0)], wave_energy[(time, 0)])),
                ),
                error: known.map(difference).sum::<f64>() / windows as f64,
                relative_error: wavy.clone().map(difference).sum::<f64>()
                    / wavy.map(|time| theory.row(time).mean()).sum::<f64>(),
            }
        };
        (windows >= MIN_WINDOWS).then(|| Self {
            windows,
            vertical: agreement(0),
            whole: agreement(1),
        })
    }
}

/// With its amplitude, which the paper takes as half the significant height.
fn wave_over(column: &EnergyColumn, head_height_m: f64, buoy: &Buoy) -> Option<(Wave, f64)> {
    let sea =
        buoy.nearest(column.start.plus_seconds(column.end.seconds_since(column.start) / 2.0))?;
    let [east, north] = column.surface_current_m_s;
    let along_m_s = sea
        .from_deg
        .map(f64::to_radians)
        .map_or(0.0, |from| -east * from.sin() - north * from.cos());
    let depth_m = column.reach_m + if column.looks_up { head_height_m } else { 0.0 };
    Some((Wave::new(sea.period_s, depth_m, along_m_s)?, sea.height_m / 2.0))
}

/// Pearson's.
pub(super) fn correlation(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let slope = |line: Option<FittedLine>| line.map_or(f64::NAN, |line| line.slope);
    let forward = slope(FittedLine::fit(pairs.clone()));
    let backward = slope(FittedLine::fit(pairs.map(|(x, y)| (y, x))));
    (forward * backward).sqrt().copysign(forward)
}
