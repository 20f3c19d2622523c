//! The dissipation rate of a window, fitted through the instrument's response together with its noise.

mod bands;
mod likelihood;
mod paper;
mod response;

use std::f64::consts::TAU;

use likelihood::{Band, Model};
pub use paper::{INERTIAL_SLOPE, epsilon_from_level, epsilon_paper};
pub use response::{Advection, Response};

use super::level::Level;
use crate::model::settings::Turbulence;
use crate::model::spectra::InertialFit;
use crate::model::{PointReason, Quality, Spectra};

/// Eddies are isotropic from this wavenumber, in units of one over the outer scale.
const FIRST_ISOTROPIC: f64 = 6.0;
/// The band depends on the dissipation, so the fit is repeated.
const ROUNDS: usize = 3;
/// With a larger standard error of ln(epsilon), the band is widened toward larger eddies.
const WEAK_ERROR: f64 = 0.25;
/// With a larger one, the level is not three standard errors above zero.
const MAX_ERROR: f64 = 0.5;
/// Standard errors of ln(epsilon) from the method itself, as measured on known seas.
const STEADY_ERROR: f64 = 0.08;
const WAVY_ERROR: f64 = 0.12;
/// The share of the correction for the instrument's response that is taken to be uncertain.
const RESPONSE_ERROR: f64 = 0.15;
/// The scatter of a window as long as one outer scale takes to pass, because turbulence is patchy.
const PATCHINESS: f64 = 0.8;
const ORBIT_S: f64 = 10.0;
/// Components whose dissipations differ by more than this ratio, beyond chance, contradict isotropy.
const MAX_DISAGREEMENT: f64 = 2.5;
/// An estimate whose interval spans more than this ratio is rough.
const MAX_GOOD_WIDTH: f64 = 2.5;

/// What the fit needs to know of a window besides its spectra.
pub struct Conditions<'a> {
    pub response: Response,
    pub level: &'a Level,
    pub limits: &'a Turbulence,
    pub height_m: Option<f64>,
    /// Without waves.
    pub vertical_variance_m2_s2: f64,
    pub wave_band_hz: Option<[f64; 2]>,
    pub current_m_s: f64,
    pub length_s: f64,
}

impl Conditions<'_> {
    fn outer_scale_m(&self, epsilon_w_kg: f64) -> f64 {
        self.height_m.unwrap_or(self.vertical_variance_m2_s2.powf(1.5) / epsilon_w_kg)
    }

    /// The model of advection holds only well above the waves. A slow instrument must start nearer.
    fn above_waves_hz(&self) -> f64 {
        let nearest = |top: f64| top.max(self.response.rate_hz / 5.0);
        self.wave_band_hz.map_or(0.0, |[_, top]| (1.5 * top).max(0.7).min(nearest(top)))
    }

    fn first_hz(&self, epsilon_w_kg: f64) -> f64 {
        let wavenumber = FIRST_ISOTROPIC / self.outer_scale_m(epsilon_w_kg);
        let isotropic_hz = wavenumber * self.response.advection.speed_m_s / TAU;
        let chosen_hz = isotropic_hz.min(self.response.rate_hz / 8.0);
        self.limits.fit_from_hz.unwrap_or(chosen_hz).max(self.above_waves_hz())
    }
}

pub struct Fit {
    bands: Vec<Band>,
    model: Model,
    /// Each component fitted alone.
    alone: [Option<Model>; 3],
    /// Of the highest peak that was left out.
    pub peak_hz: Option<f64>,
    /// A component that the other two contradict.
    pub left_out: Option<usize>,
    /// The band reaches eddies that may not be isotropic, because smaller ones are lost in the noise.
    widened: bool,
}

pub struct Estimate {
    pub epsilon_w_kg: f64,
    /// 95 %.
    pub interval: [f64; 2],
    pub quality: Quality,
    /// With the instrument's response divided out.
    pub slope: f64,
    /// The half-width of the interval that chance alone would leave, as a share.
    pub by_chance: f64,
}

impl Fit {
    /// `None` when too few bins are neither masked nor added.
    pub fn new(spectra: &Spectra, conditions: &Conditions) -> Option<Self> {
        let all = bands::usable(spectra, conditions.level, conditions.limits);
        let fit_from = |from_hz: f64, epsilon_w_kg: f64| {
            let mut bands = bands::shaped(&all, from_hz, &conditions.response, epsilon_w_kg);
            let (model, peak_hz) = bands::fit_without_peaks(&mut bands)?;
            Some(Self { bands, model, peak_hz, alone: [None; 3], left_out: None, widened: false })
        };
        let (mut epsilon_w_kg, mut best) = (1e-5, None::<Self>);
        for _ in 0..ROUNDS {
            let (mut from_hz, mut fit) = (conditions.first_hz(epsilon_w_kg), None);
            for widened in [false, true, true, true, true] {
                fit = fit_from(from_hz, epsilon_w_kg).map(|fit| Self { widened, ..fit }).or(fit);
                let strong = fit.as_ref().is_some_and(|fit| fit.model.chance_error() < WEAK_ERROR);
                let lowest_hz =
                    conditions.limits.fit_from_hz.unwrap_or(0.0).max(conditions.above_waves_hz());
                if strong || from_hz <= lowest_hz {
                    break;
                }
                from_hz = lowest_hz.max(from_hz / 2.0);
            }
            best = fit.or(best);
            epsilon_w_kg = best.as_ref()?.model.epsilon_w_kg().max(1e-11);
        }
        best.map(Self::without_stray_component)
    }

    fn of_components(&self, wanted: impl Fn(usize) -> bool) -> Vec<Band> {
        self.bands.iter().copied().filter(|band| wanted(band.component)).collect()
    }

    fn without_stray_component(mut self) -> Self {
        self.alone = [0, 1, 2].map(|i| Model::of(&self.of_components(|component| component == i)));
        // Motion and wakes add energy, so only a component that is too high is taken to be at fault.
        let stray = |&i: &usize| {
            let (next, last) = ((i + 1) % 3, (i + 2) % 3);
            let others = Model::of(&self.of_components(|component| component != i));
            let higher = self.alone[i].zip(others).is_some_and(|(own, others)| {
                own.level > others.level && disagree(&own, &others) && others.error() < WEAK_ERROR
            });
            higher && !self.components_disagree(next, last)
        };
        self.left_out = (0..3)
            .filter(|&i| {
                self.components_disagree(i, (i + 1) % 3) || self.components_disagree(i, (i + 2) % 3)
            })
            .find(stray);
        if let Some(stray) = self.left_out {
            self.bands = self.of_components(|component| component != stray);
            self.model = Model::of(&self.bands).unwrap_or(self.model);
            self.model.floors[stray] = self.alone[stray].map_or(0.0, |own| own.floors[stray]);
        }
        self
    }

    fn components_disagree(&self, i: usize, j: usize) -> bool {
        let used = |i: usize| self.alone[i].filter(|_| self.left_out != Some(i));
        used(i).zip(used(j)).is_some_and(|(a, b)| disagree(&a, &b))
    }

    /// In (m/s)2/Hz; zero for a component whose spectrum never comes down to its floor.
    pub fn noise_floor(&self) -> [f64; 3] {
        self.model.floors
    }

    /// `None` for a component that holds only noise.
    pub fn by_component(&self) -> [Option<f64>; 3] {
        self.alone.map(|own| {
            own.filter(|own| own.chance_error() < MAX_ERROR).map(|own| own.epsilon_w_kg())
        })
    }

    /// Horizontal over vertical level, which is 1 in isotropic turbulence (after Feddersen 2010).
    pub fn isotropy(&self) -> Option<f64> {
        let horizontal = Model::of(&self.of_components(|component| component != 2))?;
        let known = horizontal.chance_error() < MAX_ERROR && self.by_component()[2].is_some();
        known.then_some(horizontal.level / self.alone[2]?.level)
    }

    pub fn curve(&self, response: &Response) -> InertialFit {
        const POINTS: usize = 24;
        let Model { level, floors: noise, .. } = self.model;
        let band_hz = [self.bands[0].hz, self.bands[self.bands.len() - 1].hz];
        let growth = (band_hz[1] / band_hz[0]).powf(1.0 / (POINTS - 1) as f64);
        let frequency: Vec<f64> = (0..POINTS).map(|n| band_hz[0] * growth.powi(n as i32)).collect();
        let shapes = Vec::from_iter(
            frequency.iter().copied().map(response.spectrum(self.model.epsilon_w_kg())),
        );
        let model = [0, 1, 2]
            .map(|i| shapes.iter().map(|shape| (level * shape[i] + noise[i]) as f32).collect());
        let level = response.advection.levels().map(|weight| weight * level);
        InertialFit { level, noise_floor: noise, band_hz, frequency, model, peak_hz: self.peak_hz }
    }

    /// The error says why there is nothing to estimate.
    pub fn estimate(&self, conditions: &Conditions) -> Result<Estimate, PointReason> {
        let (model, epsilon_w_kg) = (&self.model, self.model.epsilon_w_kg());
        if model.level <= 0.0 || model.chance_error() > MAX_ERROR {
            return Err(PointReason::BelowNoise);
        }
        let (departure, standard_errors) = model.slope_departure(&self.bands);
        let wrong_slope =
            departure.abs() > conditions.limits.slope_tolerance && standard_errors > 3.0;
        let contradicted = wrong_slope || (0..3).any(|i| self.components_disagree(i, (i + 1) % 3));

        // Waves carry the same water to and fro, so they bring only one orbit's worth that is new.
        let passed_m = conditions.current_m_s * conditions.length_s
            + conditions.response.advection.speed_m_s * ORBIT_S;
        let errors = [
            model.error(),
            PATCHINESS * (conditions.outer_scale_m(epsilon_w_kg) / passed_m).min(0.5).sqrt(),
            if conditions.wave_band_hz.is_some() { WAVY_ERROR } else { STEADY_ERROR },
            RESPONSE_ERROR * self.response_correction(&conditions.response).ln(),
            if self.widened { WAVY_ERROR } else { 0.0 },
            if contradicted { self.ambiguity(departure) } else { 0.0 },
        ];
        let spread = (1.96 * errors.iter().map(|error| error * error).sum::<f64>().sqrt()).exp();
        let rough = spread * spread > MAX_GOOD_WIDTH || self.widened || self.left_out.is_some();
        Ok(Estimate {
            epsilon_w_kg,
            interval: [epsilon_w_kg / spread, epsilon_w_kg * spread],
            quality: match (contradicted, rough) {
                (true, _) => Quality::Suspect,
                (false, true) => Quality::Rough,
                (false, false) => Quality::Good,
            },
            slope: INERTIAL_SLOPE + departure,
            by_chance: 1.96 * model.chance_error(),
        })
    }

    /// The dissipation over the one that a perfect instrument would be taken to show, in the bands
    /// that the level rests on.
    fn response_correction(&self, response: &Response) -> f64 {
        let levels = response.advection.levels();
        let (mut sum, mut total) = (0.0, 0.0);
        for band in &self.bands {
            let weight =
                band.weight * (self.model.level * band.shape / self.model.density(band)).powi(2);
            sum +=
                weight * (levels[band.component] * band.hz.powf(INERTIAL_SLOPE) / band.shape).ln();
            total += weight;
        }
        (1.5 * sum / total).exp()
    }

    /// Where the model does not hold, ln(epsilon) depends on the component and the frequency that
    /// it is read at. This is about half of that range.
    fn ambiguity(&self, slope_departure: f64) -> f64 {
        let used = (0..3).filter(|&i| self.left_out != Some(i));
        let each = used.filter_map(|i| self.by_component()[i]);
        let farthest =
            each.map(|own| (own / self.model.epsilon_w_kg()).ln().abs()).fold(0.0, f64::max);
        farthest.max(1.5 * slope_departure.abs()) / 2.0
    }
}

fn disagree(a: &Model, b: &Model) -> bool {
    let apart = (a.epsilon_w_kg() / b.epsilon_w_kg()).ln().abs();
    apart > MAX_DISAGREEMENT.ln() && apart > 3.0 * a.error().hypot(b.error())
}
