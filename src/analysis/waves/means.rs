//! The mean profiles of the turbulence and of the waves, which add up to the mean energy.

use rand::{RngExt, SeedableRng};
use serde::Serialize;

use super::grid::Grid;
use crate::analysis::bounded::Mean;
use crate::signal::stats::middle_95;

const RESAMPLES: usize = 200;
/// The line's weights depend on the line, so it is fitted this many times.
const ROUNDS: usize = 4;
/// The weights take the turbulence to be at least this share of the mean energy.
const LEAST_TURBULENCE: f64 = 0.01;

/// For each level, with its 95 % bootstrap interval.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct MeanProfile {
    pub value: Vec<f64>,
    pub interval: Vec<[f64; 2]>,
}

/// As Togneri et al. (2021): the turbulence is the mean of the calmer windows, which still hold
/// some waves.
pub fn of_calm_windows(grid: &Grid, has_waves: &[bool]) -> [MeanProfile; 2] {
    profiles(grid, |energy| {
        move |drawn: &[usize]| {
            let mut calm = Mean::default();
            drawn.iter().filter(|&&at| !has_waves[at]).for_each(|&at| calm.add(energy[at]));
            calm.get().unwrap_or(f64::NAN)
        }
    })
}

/// The turbulence is where a line of the energy against the waves' strength reaches no waves. A
/// window's energy scatters in proportion to its size, so the calm ones weigh most.
pub fn at_no_waves(grid: &Grid, strengths: &[f64]) -> [MeanProfile; 2] {
    profiles(grid, |energy| {
        let all = Vec::from_iter(0..energy.len());
        let line = move |weights: &[f64], drawn: &[usize]| {
            let (mut w, mut x, mut y, mut xx, mut xy) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for &at in drawn {
                let (weight, strength) = (weights[at], strengths[at]);
                (w, x, y) = (w + weight, x + weight * strength, y + weight * energy[at]);
                (xx, xy) = (xx + weight * strength * strength, xy + weight * strength * energy[at]);
            }
            let slope = ((xy - x * y / w) / (xx - x * x / w)).max(0.0);
            (((y - slope * x) / w).max(0.0), slope)
        };
        let least = LEAST_TURBULENCE * energy.iter().sum::<f64>() / energy.len() as f64;
        let mut weights = vec![1.0; energy.len()];
        for _ in 1..ROUNDS {
            let (turbulence, slope) = line(&weights, &all);
            let expected = |strength| turbulence.max(least).max(1e-12) + slope * strength;
            weights = strengths.iter().map(|&strength| expected(strength).powi(-2)).collect();
        }
        move |drawn: &[usize]| line(&weights, drawn).0
    })
}

/// From one level's energies, `method` makes a function that gives the turbulence of any choice of
/// windows. Below the separated levels all of the energy is turbulence.
fn profiles<'a, Turbulence: Fn(&[usize]) -> f64>(
    grid: &'a Grid,
    method: impl Fn(&'a [f64]) -> Turbulence,
) -> [MeanProfile; 2] {
    let (windows, mut random) = (grid.columns.len(), rand_chacha::ChaCha8Rng::seed_from_u64(0));
    let resample = |_| Vec::from_iter((0..windows).map(|_| random.random_range(0..windows)));
    let (resamples, all) =
        (Vec::from_iter((0..RESAMPLES).map(resample)), Vec::from_iter(0..windows));
    let mut profiles: [MeanProfile; 2] = Default::default();
    for (level, energy) in grid.energy.as_slice().chunks(windows).enumerate() {
        let turbulence = (level < grid.shared).then(|| method(energy));
        let parts = |drawn: &Vec<usize>| {
            let mut whole = Mean::default();
            drawn.iter().for_each(|&at| whole.add(energy[at]));
            let whole = whole.get().unwrap_or(f64::NAN);
            let turbulence = turbulence.as_ref().map_or(whole, |of| of(drawn));
            [turbulence, whole - turbulence]
        };
        let (measured, resampled) = (parts(&all), Vec::from_iter(resamples.iter().map(parts)));
        for (part, profile) in profiles.iter_mut().enumerate() {
            profile.value.push(measured[part]);
            profile.interval.push(middle_95(resampled.iter().map(|parts| parts[part])));
        }
    }
    profiles
}
