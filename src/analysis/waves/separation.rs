//! The leading mode as waves, and the rest as turbulence.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::column::EnergyColumn;
use super::eof::{self, Mode};
use super::grid::Grid;
use super::means::{self, MeanProfile};
use super::{Buoy, LinearCheck};
use crate::analysis::bounded::Mean;
use crate::model::Time;
use crate::model::settings::Profiler;

const MODES_REPORTED: usize = 4;
/// A first mode with no more of the variance than the others together is no single process.
const MIN_SHARE: f64 = 0.5;

/// Energies are in m2/s2.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Separation {
    /// Of each window.
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// Of each level, below the surface.
    pub depth_m: Vec<f64>,
    /// The upper levels, which every window has. Below them all energy is taken as turbulence.
    pub separated_levels: usize,
    /// Of the variance, for the leading modes.
    pub mode_shares: Vec<f64>,
    /// By mode and then separated level; of unit length.
    pub mode_shapes: Vec<Vec<f64>>,
    /// The first mode's weight in each window; negative where there are few waves.
    pub first_coefficient: Vec<f64>,
    pub modes_used: usize,
    pub mean_turbulent: MeanProfile,
    pub mean_wave: MeanProfile,
    /// As published: the mean of the windows with a negative first coefficient, and the rest.
    pub mean_turbulent_paper: MeanProfile,
    pub mean_wave_paper: MeanProfile,
    /// Windows that are not in place, or that lack an energy at some separated level.
    pub windows_left_out: usize,
    /// By window and then level. Chance makes either negative where it is small.
    pub turbulent: Vec<Vec<f32>>,
    pub wave: Vec<Vec<f32>>,
    pub linear_check: Option<LinearCheck>,
    pub warnings: Vec<String>,
}

impl Separation {
    pub(super) fn new(
        columns: &[Arc<EnergyColumn>],
        settings: &Profiler,
        buoy: Option<&Buoy>,
    ) -> Result<Self, String> {
        let fewest = settings.min_wave_windows.max(3);
        let enough = |windows: usize| match windows >= fewest {
            true => Ok(()),
            false => Err(format!(
                "it needs {fewest} windows with a kinetic energy profile, and has {windows}"
            )),
        };
        enough(columns.len())?;
        if is_never_calm(columns) {
            return Err(
                "every window has waves, and the method needs calm ones to tell the turbulence by"
                    .into(),
            );
        }
        let grid = Grid::new(columns).ok_or("the windows have too few depths in common")?;
        enough(grid.columns.len())?;
        let count = settings.wave_modes.max(MODES_REPORTED);
        let modes = eof::modes(grid.energy.columns(0, grid.shared).into_owned(), count);
        let mut warnings = Vec::from_iter(judge(
            modes.first().ok_or("the kinetic energy never changes")?,
            settings,
        )?);

        let has_waves: Vec<bool> =
            modes[0].coefficients.iter().map(|&weight| weight >= 0.0).collect();
        let [mean_turbulent_paper, mean_wave_paper] = means::of_calm_windows(&grid, &has_waves);
        let [mean_turbulent, mean_wave] =
            means::at_no_waves(&grid, &wave_strengths(&grid, &modes[0]));
        let used = &modes[..settings.wave_modes.clamp(1, modes.len())];
        let wave = DMatrix::from_fn(grid.columns.len(), grid.shared, |time, level| {
            let varying: f64 =
                used.iter().map(|mode| mode.shape[level] * mode.coefficients[time]).sum();
            mean_wave.value[level] + varying
        });
        let check =
            |buoy| LinearCheck::new(&grid, &wave, &has_waves, settings.height_above_bed_m, buoy);
        let linear_check = buoy.and_then(check);
        if buoy.is_some() && linear_check.is_none() {
            warnings.push("There is no check against linear waves: the buoy's times miss the record's, or the depth of the water is not known.".into());
        }
        let wave_at = |time: usize, level: usize| wave.get((time, level)).copied().unwrap_or(0.0);
        let by_window = |value: &dyn Fn(usize, usize) -> f64| {
            let levels =
                |time| (0..grid.depth_m.len()).map(|level| value(time, level) as f32).collect();
            (0..grid.columns.len()).map(levels).collect()
        };
        let listed = |values: &DVector<f64>| values.iter().copied().collect();
        Ok(Self {
            start: grid.columns.iter().map(|column| column.start).collect(),
            end: grid.columns.iter().map(|column| column.end).collect(),
            separated_levels: grid.shared,
            mode_shares: modes.iter().map(|mode| mode.share).collect(),
            mode_shapes: modes.iter().map(|mode| listed(&mode.shape)).collect(),
            first_coefficient: listed(&modes[0].coefficients),
            modes_used: used.len(),
            turbulent: by_window(&|time, level| grid.energy[(time, level)] - wave_at(time, level)),
            wave: by_window(&wave_at),
            depth_m: grid.depth_m.clone(),
            mean_turbulent,
            mean_wave,
            mean_turbulent_paper,
            mean_wave_paper,
            windows_left_out: columns.len() - grid.columns.len(),
            linear_check,
            warnings,
        })
    }
}

/// The method takes the quieter windows as free of waves. Under a swell that never stops it would
/// count most of the waves as turbulence.
fn is_never_calm(columns: &[Arc<EnergyColumn>]) -> bool {
    /// A window is calm with under this share of the record's mean wave energy.
    const CALM_SHARE: f64 = 0.25;
    let by_pressure =
        2 * columns.iter().filter(|it| it.wave_pressure_variance.is_some()).count() > columns.len();
    let energy = |column: &Arc<EnergyColumn>| match column.has_waves {
        false => 0.0,
        true if by_pressure => column.wave_pressure_variance.unwrap_or(0.0),
        true => column.top_energy(),
    };
    let mean = columns.iter().map(energy).sum::<f64>() / columns.len() as f64;
    10 * columns.iter().filter(|column| energy(column) <= CALM_SHARE * mean).count() < columns.len()
}

/// Whether the first mode can be waves, and any doubt of it.
fn judge(first: &Mode, settings: &Profiler) -> Result<Option<String>, String> {
    let (percent, quarter) = (100.0 * first.share, first.shape.len().div_ceil(4));
    let [top, bottom] =
        [0, first.shape.len() - quarter].map(|from| first.shape.rows(from, quarter).sum());
    if top < settings.min_wave_decay * bottom.abs() {
        return Err(format!(
            "mode 1 ({percent:.0} % of the variance) does not fade with depth, so it is not waves"
        ));
    }
    if first.share < MIN_SHARE.min(settings.min_wave_mode_share) {
        return Err(format!(
            "mode 1 holds only {percent:.0} % of the variance, so waves do not dominate"
        ));
    }
    let doubt = format!(
        "Mode 1 is weak, at {percent:.0} % of the variance: the method needs waves to dominate."
    );
    Ok((first.share < settings.min_wave_mode_share).then_some(doubt))
}

/// For each window, a number that is in proportion to its wave energy.
fn wave_strengths(grid: &Grid, first: &Mode) -> Vec<f64> {
    let wavy = grid.columns.iter().filter(|column| column.has_waves);
    if 2 * wavy.clone().filter(|it| it.wave_pressure_variance.is_some()).count() > wavy.count() {
        return grid.columns.iter().map(|it| it.wave_pressure_variance.unwrap_or(0.0)).collect();
    }
    // The pressure misses the waves. Mode 1 follows them, from its level in the windows with none.
    let windows = || grid.columns.iter().zip(&first.coefficients);
    let mut calm = Mean::default();
    windows().filter(|(column, _)| !column.has_waves).for_each(|(_, &weight)| calm.add(weight));
    let zero = calm.get().unwrap_or(first.coefficients.min());
    windows()
        .map(|(it, weight)| if it.has_waves { (weight - zero).max(0.0) } else { 0.0 })
        .collect()
}
