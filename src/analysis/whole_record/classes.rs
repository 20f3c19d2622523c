//! Windows by speed class, and dissipation against speed (Kilcher et al. 2017).
//!
//! The bootstrap needs no list of windows: each window enters each resample a Poisson number of
//! times, so a resample is only a few sums. Neighbouring windows are alike, so the law's exponent is
//! also resampled by blocks of time, in which all windows have one weight.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, Poisson};
use serde::Serialize;

use super::flow::{Row, Totals};
use crate::analysis::bounded::Mean;
use crate::model::Time;
use crate::model::settings::Analysis;
use crate::signal::stats::{FittedLine, middle_95};

const RESAMPLES: usize = 500;
/// Anything faster joins the last class.
const MAX_CLASSES: usize = 200;
const MIN_LAW_CLASSES: usize = 3;
const BLOCK_S: i64 = 3600;
/// The standard error of ln(epsilon) in the fastest class over the slowest, from the method itself.
const METHOD_ERROR: f64 = 0.12;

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
    /// At 95 %, with the method's own error.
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
    block_resamples: Vec<SpeedAndEpsilon>,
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
        // These weights are never zero, so a class that lies within one block is in every resample.
        class.block_resamples.resize(RESAMPLES, SpeedAndEpsilon::default());
        let block = row.start.floor(BLOCK_S).seconds_since(Time::default());
        let mut random = ChaCha8Rng::seed_from_u64(block.to_bits());
        for resample in &mut class.block_resamples {
            resample.add(random.sample(Exp1), row.speed, epsilon);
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
        let error_by = |resamples: fn(&Class) -> &[SpeedAndEpsilon]| {
            let mut square = Mean::default();
            for i in 0..RESAMPLES {
                let fit =
                    FittedLine::fit(classes.iter().map(|class| resamples(class)[i].logarithms()));
                square.add(fit.map(|fit| (fit.slope - line.slope).powi(2)));
            }
            square.get().unwrap_or(0.0).sqrt()
        };
        let by_chance = error_by(|class| &class.resamples)
            .max(error_by(|class| &class.block_resamples))
            .max(line.slope_error);
        let speeds = [0, classes.len() - 1].map(|i| classes[i].as_measured.means().0);
        let reach = 1.96 * by_chance.hypot(METHOD_ERROR / (speeds[1] / speeds[0]).ln());
        let cube_level = points.map(|(x, y)| y - 3.0 * x).sum::<f64>() / classes.len() as f64;
        Ok(Law {
            exponent: line.slope,
            exponent_interval: [line.slope - reach, line.slope + reach],
            coefficient: line.intercept.exp(),
            cube_coefficient: cube_level.exp(),
            classes: classes.len(),
            speeds,
        })
    }
}

/// Rounded, so that the third edge of 0.2 m/s classes prints as 0.6.
pub fn edges(index: usize, width_m_s: f64) -> [f64; 2] {
    [index, index + 1].map(|edge| (edge as f64 * width_m_s * 1e6).round() / 1e6)
}

#[cfg(test)]
mod tests {
    use rand_distr::StandardNormal;

    use super::*;

    /// A day of tides, whose dissipation strays from the cube law for an hour or two at a time.
    fn law(seed: u64) -> Law {
        let (mut classes, settings) =
            (Classes::default(), crate::model::Settings::default().analysis);
        let (mut random, mut stray) = (ChaCha8Rng::seed_from_u64(seed), 0.0);
        for seconds in (0..144).map(|window| 600.0 * f64::from(window)) {
            let speed = 2.0 * (std::f64::consts::TAU * seconds / 44_712.0).sin().abs();
            stray = 0.85 * stray + 0.25 * random.sample::<f64, _>(StandardNormal);
            let row = Row {
                start: Time::default().plus_seconds(seconds),
                east_north_m_s: [speed, 0.0],
                speed,
                epsilon: Some(3e-5 * speed.powi(3) * stray.exp()),
                intensity: None,
                intensity_corrected: None,
                coherent_tke: None,
                weight: 1,
            };
            classes.add(&row, &settings);
        }
        classes.law(&settings).unwrap()
    }

    #[test]
    fn the_exponents_interval_holds_three_when_neighbouring_windows_are_alike() {
        let laws = Vec::from_iter((0..60).map(law));
        let intervals = || laws.iter().map(|law| law.exponent_interval);
        let held = intervals().filter(|&[low, high]| low < 3.0 && 3.0 < high).count();
        let width = intervals().map(|[low, high]| high - low).sum::<f64>() / 60.0;
        let scatter =
            (laws.iter().map(|it| (it.exponent - 3.0).powi(2)).sum::<f64>() / 60.0).sqrt();
        assert!(held >= 54 && width < 6.0 * scatter, "{held} of 60, {width} wide for {scatter}");
    }
}
