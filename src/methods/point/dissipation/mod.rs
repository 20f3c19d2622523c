//! The dissipation rate of a window, fitted through the instrument's response together with its noise.

mod bands;
mod estimate;
mod likelihood;
mod paper;
mod response;

use estimate::Estimate;
use likelihood::{Band, Departure, Model};
pub use paper::{INERTIAL_SLOPE, epsilon_from_level, epsilon_paper};
pub use response::{Advection, Response};

use super::level::{Level, summed};
use crate::model::Spectra;
use crate::model::settings::Turbulence;
use crate::model::spectra::InertialFit;

/// Eddies are isotropic from this wavenumber, in units of one over the outer scale.
const FIRST_ISOTROPIC: f64 = 6.0;
/// Up to this wavenumber, in the same units, there is no inertial range at all.
const LAST_ENERGETIC: f64 = 2.0;
/// The band ends at no less than this many times its start.
const MIN_BAND_RATIO: f64 = 3.6;
/// The band depends on the dissipation, so the fit is repeated.
const ROUNDS: usize = 3;
/// With a larger standard error of ln(epsilon), the band is widened toward larger eddies.
const WEAK_ERROR: f64 = 0.25;
/// With a larger one, the level is not three standard errors above zero.
const MAX_ERROR: f64 = 0.5;
/// Components whose dissipations differ by more than this ratio, beyond chance, contradict isotropy.
const MAX_DISAGREEMENT: f64 = 2.5;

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

    fn isotropic_hz(&self, epsilon_w_kg: f64) -> f64 {
        self.response.hz_of(FIRST_ISOTROPIC / self.outer_scale_m(epsilon_w_kg))
    }

    fn top_hz(&self) -> f64 {
        bands::TOP_SHARE * self.response.rate_hz / 2.0
    }

    /// The band starts at `wanted_hz` if its end, the waves and the user allow that.
    fn first_hz(&self, wanted_hz: f64, resolved_hz: f64) -> f64 {
        let chosen_hz = wanted_hz.min(resolved_hz.min(self.top_hz()) / MIN_BAND_RATIO);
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
    /// The sampling volume hides the inertial range, so only the noise floors mean anything.
    unresolved: bool,
    /// Of the slope from the model's.
    departure: Departure,
    /// The band was moved to the smallest resolved eddies, because the spectra are too flat.
    flat: bool,
}

impl Fit {
    /// `None` when too few bins are neither masked nor added.
    pub fn new(spectra: &Spectra, conditions: &Conditions) -> Option<Self> {
        let resolved_hz = conditions.response.resolved_hz();
        let all = bands::usable(spectra, conditions.level, conditions.limits, resolved_hz);
        let Some(mut fit) = Self::of_isotropic_eddies(&all, resolved_hz, conditions) else {
            let all = bands::usable(spectra, conditions.level, conditions.limits, f64::INFINITY);
            let fit = Self::of_isotropic_eddies(&all, f64::INFINITY, conditions)?;
            return Some(Self { unresolved: true, ..fit });
        };
        // A flat spectrum gives a low level, and so a large outer scale, and so a still lower band.
        if fit.has_wrong_slope(conditions) && fit.departure.exponent > 0.0 {
            fit = fit.of_smallest_eddies(&all, resolved_hz, conditions).unwrap_or(fit);
        }
        // Near a bed w alone is damped, so the size of the largest eddies is taken from all three.
        let variance = summed(spectra, 0..spectra.frequency.len()).trace() * spectra.frequency[0];
        let outer_scale_m =
            conditions.height_m.unwrap_or((variance / 3.0).powf(1.5) / fit.model.epsilon_w_kg());
        let unresolved = resolved_hz < conditions.response.hz_of(LAST_ENERGETIC / outer_scale_m);
        Some(Self { unresolved, ..fit })
    }

    fn starting_at(
        all: &[Band],
        from_hz: f64,
        epsilon_w_kg: f64,
        response: &Response,
    ) -> Option<Self> {
        let mut bands = bands::shaped(all, from_hz, response, epsilon_w_kg);
        let (model, peak_hz) = bands::fit_without_peaks(&mut bands)?;
        Some(Self {
            bands,
            model,
            peak_hz,
            alone: [None; 3],
            left_out: None,
            widened: false,
            unresolved: false,
            departure: Departure::default(),
            flat: false,
        })
    }

    /// `None` if they are lost in the noise.
    fn of_smallest_eddies(
        &self,
        all: &[Band],
        resolved_hz: f64,
        conditions: &Conditions,
    ) -> Option<Self> {
        let from_hz = conditions.first_hz(f64::INFINITY, resolved_hz);
        let refit = |earlier: &Self| {
            Self::starting_at(
                all,
                from_hz,
                earlier.model.epsilon_w_kg().max(1e-11),
                &conditions.response,
            )
        };
        let fit = refit(&refit(self)?).filter(|fit| fit.model.chance_error() < MAX_ERROR)?;
        Some(Self { flat: true, ..fit.with_components_alone().with_slope() })
    }

    fn of_isotropic_eddies(
        all: &[Band],
        resolved_hz: f64,
        conditions: &Conditions,
    ) -> Option<Self> {
        let (mut epsilon_w_kg, mut best) = (1e-5, None::<Self>);
        for _ in 0..ROUNDS {
            let mut from_hz =
                conditions.first_hz(conditions.isotropic_hz(epsilon_w_kg), resolved_hz);
            let mut fit = None;
            for widened in [false, true, true, true, true] {
                fit = Self::starting_at(all, from_hz, epsilon_w_kg, &conditions.response)
                    .map(|fit| Self { widened, ..fit })
                    .or(fit);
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
        Some(best?.with_components_alone().without_stray_component().with_slope())
    }

    fn with_components_alone(self) -> Self {
        let alone = [0, 1, 2].map(|i| Model::of(&self.of_components(|component| component == i)));
        Self { alone, ..self }
    }

    fn with_slope(self) -> Self {
        Self { departure: self.model.slope_departure(&self.bands), ..self }
    }

    fn has_wrong_slope(&self, conditions: &Conditions) -> bool {
        let Departure { exponent, standard_errors, at_limit } = self.departure;
        at_limit || exponent.abs() > conditions.limits.slope_tolerance && standard_errors > 3.0
    }

    fn of_components(&self, wanted: impl Fn(usize) -> bool) -> Vec<Band> {
        self.bands.iter().copied().filter(|band| wanted(band.component)).collect()
    }

    fn without_stray_component(mut self) -> Self {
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

    fn level_bands(&self) -> impl Iterator<Item = &Band> {
        self.bands.iter().filter(|band| !band.floor_only)
    }

    fn band_hz(&self) -> [f64; 2] {
        [self.bands[0].hz, self.level_bands().last().map_or(f64::NAN, |band| band.hz)]
    }

    pub fn curve(&self, estimate: &Estimate, response: &Response) -> InertialFit {
        const POINTS: usize = 24;
        let (level, noise) = (estimate.level, self.model.floors);
        let band_hz = self.band_hz();
        let growth = (band_hz[1] / band_hz[0]).powf(1.0 / (POINTS - 1) as f64);
        let frequency: Vec<f64> = (0..POINTS).map(|n| band_hz[0] * growth.powi(n as i32)).collect();
        let shapes =
            Vec::from_iter(frequency.iter().copied().map(response.spectrum(estimate.epsilon_w_kg)));
        let model = [0, 1, 2]
            .map(|i| shapes.iter().map(|shape| (level * shape[i] + noise[i]) as f32).collect());
        let level = response.advection.levels().map(|weight| weight * level);
        InertialFit { level, noise_floor: noise, band_hz, frequency, model, peak_hz: self.peak_hz }
    }
}

fn disagree(a: &Model, b: &Model) -> bool {
    let apart = (a.epsilon_w_kg() / b.epsilon_w_kg()).ln().abs();
    apart > MAX_DISAGREEMENT.ln() && apart > 3.0 * a.excused_error().hypot(b.excused_error())
}
