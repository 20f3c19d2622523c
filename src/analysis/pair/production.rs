//! Shear production from two Vectors one above the other: P = -u'w' dU/dz (Kilcher et al. 2017).

use serde::Serialize;

use super::signals::Turbulence;
use super::{Coherence, Signals};
use crate::analysis::array::{Field, TIME_UNITS, columns, scalar, time_value};
use crate::analysis::bounded::{Mean, Thinned};
use crate::methods::seawater::METRES_PER_DBAR;
use crate::model::Time;
use crate::model::column::Column;
use crate::model::text::counted;
use crate::signal::stats::mean;

const WINDOWS_KEPT: usize = 4096;

/// Two pressure sensors disagree by about this much on deck.
const MIN_SEPARATION_M: f64 = 0.2;
/// Of a window, each Vector must cover this much.
const MIN_COVER: f64 = 0.8;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Production {
    /// Of the second Vector above the first; a mean, where it comes from pressure.
    pub separation_m: f64,
    pub separation_from_pressure: bool,
    /// The windows that have both figures, and their means in W/kg.
    pub compared_windows: usize,
    pub mean_production: Option<f64>,
    pub mean_epsilon: Option<f64>,
    /// Every window, or an even choice from a long record.
    pub windows: Thinned<ProductionWindow, WINDOWS_KEPT>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct ProductionWindow {
    pub start: Time,
    /// m/s, as the rest a mean of the two Vectors.
    pub speed: f64,
    /// dU/dz, 1/s.
    pub shear: f64,
    /// u'w' of the turbulence, m2/s2.
    pub stress: f64,
    /// W/kg.
    pub production: f64,
    /// The first Vector's, W/kg.
    pub epsilon: Option<f64>,
}

impl Production {
    pub fn sentences(&self) -> Vec<String> {
        let source = if self.separation_from_pressure {
            "by pressure, so any offset between the sensors is in it; --separation overrides that"
        } else {
            "as given"
        };
        let side = if self.separation_m < 0.0 { "below" } else { "above" };
        let place =
            format!("The second is {:.2} m {side} the first, {source}.", self.separation_m.abs());
        let budget = self.mean_production.zip(self.mean_epsilon).map(|(production, epsilon)| {
            format!(
                "Shear production {production:.2e} W/kg beside dissipation {epsilon:.2e} W/kg, over {}.",
                counted(self.compared_windows as u64, "window")
            )
        });
        [place].into_iter().chain(budget).collect()
    }

    pub fn arrays(&self) -> Vec<Column> {
        #[rustfmt::skip]
        const COLUMNS: &[Field<ProductionWindow>] = &[
            ("pair_time", "start of the window", TIME_UNITS, |at| Some(time_value(at.start))),
            ("pair_speed", "mean speed of the two Vectors", "m s-1", |at| Some(at.speed)),
            ("pair_shear", "vertical shear between the two Vectors", "s-1", |at| Some(at.shear)),
            ("pair_stress", "mean turbulent covariance of u and w of the two Vectors", "m2 s-2", |at| Some(at.stress)),
            ("pair_production", "shear production", "W kg-1", |at| Some(at.production)),
            ("pair_epsilon", "dissipation at the first Vector", "W kg-1", |at| at.epsilon),
        ];
        let long_name = "height of the second Vector above the first";
        let mut arrays = columns("pair_time", &self.windows, COLUMNS);
        arrays.push(scalar("pair_separation", long_name, "m", Some(self.separation_m)));
        arrays
    }
}

#[derive(Clone, Debug, Default)]
pub struct EnergyBudget {
    given_separation_m: Option<f64>,
    separation_m: Mean,
    production: Mean,
    epsilon: Mean,
    windows: Thinned<ProductionWindow, WINDOWS_KEPT>,
}

impl EnergyBudget {
    pub fn new(given_separation_m: Option<f64>) -> Self {
        Self { given_separation_m, ..Self::default() }
    }

    /// `None` if the window cannot be used.
    pub fn add(&mut self, window: Turbulence, both: [&Signals; 2]) -> Option<()> {
        let Turbulence { start, end, stress_m2_s2: first_stress, epsilon_w_kg: epsilon } = window;
        let water = both.map(|signals| signals.water.between(start, end));
        for (signals, [east, ..]) in both.iter().zip(&water) {
            let covered_s = east.len() as f64 / signals.water.rate_hz()?;
            (covered_s >= MIN_COVER * end.seconds_since(start)).then_some(())?;
        }
        let [below, above] = both.map(|signals| mean(&signals.pressure.between(start, end)[0]));
        let separation_m = self.given_separation_m.unwrap_or((below - above) * METRES_PER_DBAR);
        self.separation_m.add(separation_m);
        let least_m = if self.given_separation_m.is_some() { 0.01 } else { MIN_SEPARATION_M };
        (separation_m.abs() >= least_m).then_some(())?;
        let [first_m_s, second_m_s] = water.map(|[east, north, _]| mean(&east).hypot(mean(&north)));
        let second_stress = stress_between(start, end, &both[1].windows)?;
        let shear = (second_m_s - first_m_s) / separation_m;
        let (speed, stress) =
            (first_m_s.midpoint(second_m_s), first_stress.midpoint(second_stress));
        let production = -stress * shear;
        self.production.add(epsilon.map(|_| production));
        self.epsilon.add(epsilon);
        self.windows.push(ProductionWindow { start, speed, shear, stress, production, epsilon });
        Some(())
    }

    /// The error says why there is none.
    pub fn production(
        &self,
        coherence: Option<&Coherence>,
        both: [&Signals; 2],
    ) -> Result<Production, String> {
        if self.given_separation_m.is_none() && both.iter().any(|it| it.doubts_pressure) {
            return Err("a pressure sensor reached the end of its range, so it cannot give their heights. Give --separation".into());
        }
        let separation_m = self.separation_m.get().ok_or("no window has good data from both")?;
        if self.given_separation_m.is_none() && !coherence.is_some_and(Coherence::shares_eddies) {
            return Err(
                "no coherence shows that the two are on one mooring. Give --separation if they are"
                    .into(),
            );
        }
        if self.windows.is_empty() {
            return Err(format!(
                "the two are only {:.2} m apart in height. Give --separation if that is wrong",
                separation_m.abs()
            ));
        }
        Ok(Production {
            separation_m,
            separation_from_pressure: self.given_separation_m.is_none(),
            compared_windows: self.epsilon.count,
            mean_production: self.production.get(),
            mean_epsilon: self.epsilon.get(),
            windows: self.windows.clone(),
        })
    }
}

/// The second Vector's windows need not start with the first's, so each counts by its overlap.
fn stress_between(start: Time, end: Time, windows: &[Turbulence]) -> Option<f64> {
    let (mut sum, mut covered_s) = (0.0, 0.0);
    for window in windows {
        let overlap_s = window.end.min(end).seconds_since(window.start.max(start)).max(0.0);
        (sum, covered_s) = (sum + overlap_s * window.stress_m2_s2, covered_s + overlap_s);
    }
    // The second's last window may have been too short for figures.
    (covered_s >= end.seconds_since(start) / 2.0).then(|| sum / covered_s)
}
