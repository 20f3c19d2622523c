//! The leading mode as waves, and the rest as turbulence.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use serde::Serialize;

use super::column::EnergyColumn;
use super::eof::{self, Mode};
use super::grid::Grid;
use super::{Buoy, LinearCheck};
use crate::model::Time;
use crate::model::settings::Profiler;

const MODES_REPORTED: usize = 4;
const RESAMPLES: usize = 200;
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
    /// By window and then level. Chance makes either negative where it is small.
    pub turbulent: Vec<Vec<f32>>,
    pub wave: Vec<Vec<f32>>,
    pub linear_check: Option<LinearCheck>,
    pub warnings: Vec<String>,
}

/// For each level, with its 95 % bootstrap interval.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct MeanProfile {
    pub value: Vec<f64>,
    pub interval: Vec<[f64; 2]>,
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
        let [mean_turbulent, mean_wave] = mean_profiles(&grid, &has_waves);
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

/// Of the turbulence, which is the mean of the calm windows, and of the waves, which is the rest.
fn mean_profiles(grid: &Grid, has_waves: &[bool]) -> [MeanProfile; 2] {
    let windows = has_waves.len();
    let means = |draws: &[f64], level: usize| {
        let (mut all, mut calm) = ([0.0; 2], [0.0; 2]);
        for ((&energy, &draws), &has_waves) in
            grid.energy.column(level).iter().zip(draws).zip(has_waves)
        {
            let term = if energy.is_nan() { [0.0; 2] } else { [draws * energy, draws] };
            all = [all[0] + term[0], all[1] + term[1]];
            if !has_waves || level >= grid.shared {
                calm = [calm[0] + term[0], calm[1] + term[1]];
            }
        }
        [calm[0] / calm[1], all[0] / all[1] - calm[0] / calm[1]]
    };
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    let resample = |_| {
        let mut draws = vec![0.0; windows];
        (0..windows).for_each(|_| draws[random.random_range(0..windows)] += 1.0);
        (0..grid.depth_m.len()).map(|level| means(&draws, level)).collect()
    };
    let resamples: Vec<Vec<[f64; 2]>> = (0..RESAMPLES).map(resample).collect();
    let once = vec![1.0; windows];
    [0, 1].map(|part| {
        let level = |level: usize| {
            let mut values: Vec<f64> = resamples
                .iter()
                .map(|all| all[level][part])
                .filter(|mean| mean.is_finite())
                .collect();
            values.sort_by(f64::total_cmp);
            let at = |share: f64| {
                values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::NAN)
            };
            (means(&once, level)[part], [at(0.025), at(0.975)])
        };
        let (value, interval) = (0..grid.depth_m.len()).map(level).unzip();
        MeanProfile { value, interval }
    })
}
