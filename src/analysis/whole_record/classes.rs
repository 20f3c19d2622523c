//! Windows by speed class, and dissipation against speed (Kilcher et al. 2017).
//!
//! The bootstrap needs no list of windows: each window enters each resample a Poisson number of
//! times, so a resample is only a few sums.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Poisson;
use serde::Serialize;

use super::flow::{Row, Totals};
use crate::model::settings::Analysis;
use crate::signal::stats::FittedLine;

const RESAMPLES: usize = 500;
/// Anything faster joins the last class.
const MAX_CLASSES: usize = 200;
const MIN_LAW_CLASSES: usize = 3;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SpeedClass {
    /// Its edges, m/s.
    pub speeds: [f64; 2],
    pub windows: usize,
    pub intensity: Option<f64>,
    pub intensity_corrected: Option<f64>,
    pub epsilon_windows: usize,
    /// The mean speed and dissipation of those, where they are enough.
    pub epsilon_speed: Option<f64>,
    pub epsilon: Option<f64>,
    /// At 95 %.
    pub epsilon_interval: Option<[f64; 2]>,
}

/// epsilon = coefficient U^exponent, in W/kg with U in m/s.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Law {
    pub exponent: f64,
    /// At 95 %.
    pub exponent_interval: [f64; 2],
    pub coefficient: f64,
    /// With the exponent held at 3.
    pub cube_coefficient: f64,
    pub classes: usize,
    /// Of the slowest and fastest class in the fit.
    pub speeds: [f64; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Classes {
    by_index: BTreeMap<usize, Arc<Class>>,
    windows: u64,
}

#[derive(Clone, Debug, Default)]
struct Class {
    totals: Totals,
    as_measured: SpeedAndEpsilon,
    resamples: Vec<SpeedAndEpsilon>,
}

/// Sums over windows that have a dissipation.
#[derive(Clone, Copy, Debug, Default)]
struct SpeedAndEpsilon {
    weight: f64,
    speed: f64,
    epsilon: f64,
}

impl SpeedAndEpsilon {
    fn add(&mut self, weight: f64, speed: f64, epsilon: f64) {
        self.weight += weight;
        self.speed += weight * speed;
        self.epsilon += weight * epsilon;
    }

    fn means(self) -> (f64, f64) {
        (self.speed / self.weight, self.epsilon / self.weight)
    }

    fn logarithms(self) -> (f64, f64) {
        let (speed, epsilon) = self.means();
        (speed.ln(), epsilon.ln())
    }
}

impl Class {
    fn has_enough(&self, settings: &Analysis) -> bool {
        self.totals.epsilon.count >= settings.min_class_windows.max(2)
    }
}

impl Classes {
    pub fn add(&mut self, row: &Row, settings: &Analysis) {
        let index = ((row.speed / settings.speed_class_m_s) as usize).min(MAX_CLASSES - 1);
        let class = Arc::make_mut(self.by_index.entry(index).or_default());
        class.totals.add(row);
        self.windows += 1;
        let (Some(epsilon), Ok(times)) = (row.epsilon, Poisson::new(1.0)) else { return };
        class.as_measured.add(1.0, row.speed, epsilon);
        class.resamples.resize(RESAMPLES, SpeedAndEpsilon::default());
        let mut random = ChaCha8Rng::seed_from_u64(self.windows);
        for resample in &mut class.resamples {
            resample.add(random.sample(times), row.speed, epsilon);
        }
    }

    pub fn list(&self, settings: &Analysis) -> Vec<SpeedClass> {
        let mut indices = self.by_index.keys().copied();
        let Some(first) = indices.next() else { return Vec::new() };
        let empty = Arc::default();
        let describe = |index: usize| {
            let class = self.by_index.get(&index).unwrap_or(&empty);
            let means = class.has_enough(settings).then(|| class.as_measured.means());
            let resampled = class.resamples.iter().map(|resample| resample.means().1);
            SpeedClass {
                speeds: edges(index, settings.speed_class_m_s),
                windows: class.totals.speed.count,
                intensity: class.totals.intensity.get(),
                intensity_corrected: class.totals.intensity_corrected.get(),
                epsilon_windows: class.totals.epsilon.count,
                epsilon_speed: means.map(|(speed, _)| speed),
                epsilon: means.map(|(_, epsilon)| epsilon),
                epsilon_interval: means.map(|_| middle_95(resampled)),
            }
        };
        (first..=indices.next_back().unwrap_or(first)).map(describe).collect()
    }

    /// The error says why there is none.
    pub fn law(&self, settings: &Analysis) -> Result<Law, String> {
        let fast_enough = |class: &Class| class.as_measured.means().0 >= settings.law_from_m_s;
        let usable = |class: &&Arc<Class>| class.has_enough(settings) && fast_enough(class);
        let classes: Vec<_> = self.by_index.values().filter(usable).collect();
        let points = classes.iter().map(|class| class.as_measured.logarithms());
        let Some(line) =
            FittedLine::fit(points.clone()).filter(|_| classes.len() >= MIN_LAW_CLASSES)
        else {
            return Err(format!(
                "it needs {MIN_LAW_CLASSES} speed classes above {} m/s with a dissipation in {} windows each, \
                 and the record has {}",
                settings.law_from_m_s,
                settings.min_class_windows,
                classes.len()
            ));
        };
        let exponents = (0..RESAMPLES).filter_map(|i| {
            Some(
                FittedLine::fit(classes.iter().map(|class| class.resamples[i].logarithms()))?.slope,
            )
        });
        let cube_level = points.map(|(x, y)| y - 3.0 * x).sum::<f64>() / classes.len() as f64;
        Ok(Law {
            exponent: line.slope,
            exponent_interval: middle_95(exponents),
            coefficient: line.intercept.exp(),
            cube_coefficient: cube_level.exp(),
            classes: classes.len(),
            speeds: [0, classes.len() - 1].map(|i| classes[i].as_measured.means().0),
        })
    }
}

/// Rounded, so that the third edge of 0.2 m/s classes prints as 0.6.
pub fn edges(index: usize, width_m_s: f64) -> [f64; 2] {
    [index, index + 1].map(|edge| (edge as f64 * width_m_s * 1e6).round() / 1e6)
}

fn middle_95(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut sorted: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let at = |share: f64| sorted.get((share * sorted.len() as f64) as usize).copied();
    [0.025, 0.975].map(|share| at(share).unwrap_or(f64::NAN))
}
