//! The dissipation that a fit gives, with its interval and its quality.

use super::likelihood::Model;
use super::{Conditions, Fit, INERTIAL_SLOPE, MAX_ERROR, MIN_BAND_RATIO, Response};
use crate::model::{PointReason, Quality};

/// Standard errors of ln(epsilon) from the method itself, as measured on known seas.
const STEADY_ERROR: f64 = 0.08;
const WAVY_ERROR: f64 = 0.12;
/// For each factor of e by which the band starts below the isotropic eddies.
const LARGE_EDDY_ERROR: f64 = 0.2;
/// The share of the correction for the instrument's response that is taken to be uncertain.
const RESPONSE_ERROR: f64 = 0.15;
/// The scatter of a window as long as one outer scale takes to pass, because turbulence is patchy.
const PATCHINESS: f64 = 0.8;
/// In a shorter stretch of water that holds fewer outer scales, patches also spoil the estimate of
/// that scale, and so of the interval.
const SHORT_STRETCH_M: f64 = 40.0;
const FEW_OUTER_SCALES: f64 = 100.0;
const ORBIT_S: f64 = 10.0;
/// Bands that typically miss the fit by a larger share contradict the model.
const MAX_MISFIT: f64 = 0.3;
/// An estimate whose interval spans more than this ratio may be out by 1.5, and is rough.
const MAX_GOOD_WIDTH: f64 = 2.0;

pub struct Estimate {
    /// epsilon^(2/3).
    pub(super) level: f64,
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
    /// The error says why there is nothing to estimate.
    pub fn estimate(&self, conditions: &Conditions) -> Result<Estimate, PointReason> {
        let model = &self.model;
        if model.level <= 0.0 || model.chance_error() > MAX_ERROR {
            return Err(PointReason::BelowNoise);
        }
        if self.unresolved {
            return Err(PointReason::Unresolved);
        }
        let (departure, misfit) = (self.departure, model.misfit(&self.bands));
        let contradicted = self.has_wrong_slope(conditions)
            || misfit > MAX_MISFIT
            || (0..3).any(|i| self.components_disagree(i, (i + 1) % 3));
        let is_flat = contradicted && self.flat;
        let level = is_flat.then(|| self.level_of_flat_spectra()).flatten().unwrap_or(model.level);
        let epsilon_w_kg = Model { level, ..*model }.epsilon_w_kg();
        // The sampling volume may have pushed the band down among the large eddies.
        let pushed = conditions.isotropic_hz(epsilon_w_kg) * MIN_BAND_RATIO
            / conditions.response.resolved_hz();

        // Waves carry the same water to and fro, so they bring only one orbit's worth that is new.
        let passed_m = conditions.current_m_s * conditions.length_s
            + conditions.response.advection.speed_m_s * ORBIT_S;
        let outer_scale_m = conditions.outer_scale_m(epsilon_w_kg);
        let errors = [
            model.error(),
            PATCHINESS * (outer_scale_m / passed_m).min(0.5).sqrt(),
            if conditions.wave_band_hz.is_some() { WAVY_ERROR } else { STEADY_ERROR },
            RESPONSE_ERROR * self.response_correction(&conditions.response).ln(),
            if self.widened { WAVY_ERROR } else { 0.0 },
            LARGE_EDDY_ERROR * pushed.max(1.0).ln(),
            if contradicted {
                self.ambiguity(epsilon_w_kg, departure.exponent).max(misfit)
            } else {
                0.0
            },
        ];
        let spread = (1.96 * errors.iter().map(|error| error * error).sum::<f64>().sqrt()).exp();
        let rough = spread * spread > MAX_GOOD_WIDTH
            || passed_m < SHORT_STRETCH_M.min(FEW_OUTER_SCALES * outer_scale_m)
            || self.widened
            || self.left_out.is_some()
            || self.flat;
        Ok(Estimate {
            level,
            epsilon_w_kg,
            interval: [epsilon_w_kg / spread, epsilon_w_kg * spread],
            quality: match (contradicted, rough) {
                (true, _) => Quality::Suspect,
                (false, true) => Quality::Rough,
                (false, false) => Quality::Good,
            },
            slope: INERTIAL_SLOPE + departure.exponent,
            by_chance: 1.96 * model.chance_error(),
        })
    }

    /// What a flat spectrum holds beyond the model may be eddies or noise. A fast instrument sees the
    /// floor apart and counts it as eddies, and a slow one counts it as noise. This lies between the
    /// two, with each component fitted alone so that no floor stands in for their differences.
    fn level_of_flat_spectra(&self) -> Option<f64> {
        let (mut apart, mut within, mut count) = (0.0, 0.0, 0.0);
        for i in (0..3).filter(|&i| self.by_component()[i].is_some()) {
            let own = Vec::from_iter(self.level_bands().filter(|it| it.component == i).copied());
            (apart, count) = (apart + self.alone[i]?.level, count + 1.0);
            within += Model::of(&own)?.level;
        }
        (within > 0.0).then(|| (apart * within).sqrt() / count)
    }

    /// The dissipation over the one that a perfect instrument would be taken to show, in the bands
    /// that the level rests on.
    fn response_correction(&self, response: &Response) -> f64 {
        let levels = response.advection.levels();
        let (mut sum, mut total) = (0.0, 0.0);
        for band in self.level_bands() {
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
    fn ambiguity(&self, epsilon_w_kg: f64, slope_departure: f64) -> f64 {
        let used = (0..3).filter(|&i| self.left_out != Some(i));
        let each = used.filter_map(|i| self.by_component()[i]);
        let farthest = each.map(|own| (own / epsilon_w_kg).ln().abs()).fold(0.0, f64::max);
        farthest.max(1.5 * slope_departure.abs()) / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::point::dissipation::Advection;
    use crate::methods::point::level::Level;
    use crate::model::Settings;

    /// Of exact spectra at 1e-4 W/kg and 1 m/s, each times a factor for its component and frequency.
    fn quality(factor: impl Fn(usize, f64) -> f64) -> Quality {
        let response = Response {
            advection: Advection::new(&[vec![1.0], vec![0.0], vec![0.0]]).unwrap(),
            rate_hz: 16.0,
            sampling_volume_m: 0.014,
            averaging_fraction: 1.0,
            viscosity_m2_s: 1.2e-6,
        };
        let still = [(); 3].map(|()| vec![0.0; 4800]);
        let mut spectra = crate::methods::spectra::spectra(&still, None, 1024, 16.0).unwrap();
        for (bin, &hz) in spectra.frequency.iter().enumerate() {
            for (i, shape) in response.spectrum(1e-4)(hz).into_iter().enumerate() {
                spectra.corrected[i][bin] =
                    (1e-4_f64.powf(2.0 / 3.0) * shape * factor(i, hz) + 1e-6) as f32;
            }
        }
        let conditions = Conditions {
            response,
            level: &Level::new(1.0, 0.0, 0.0),
            limits: &Settings::default().turbulence,
            height_m: Some(3.0),
            vertical_variance_m2_s2: f64::NAN,
            wave_band_hz: None,
            current_m_s: 1.0,
            length_s: 300.0,
        };
        Fit::new(&spectra, &conditions).unwrap().estimate(&conditions).unwrap().quality
    }

    #[test]
    fn a_misfit_does_not_excuse_itself() {
        assert_eq!(quality(|_, _| 1.0), Quality::Good);
        assert_eq!(quality(|i, _| [1.0, 0.3, 0.05][i]), Quality::Suspect);
        assert_eq!(quality(|_, hz| hz.powf(-0.8)), Quality::Suspect);
        assert_eq!(quality(|_, hz| 1.0 + 0.7 * (6.0 * hz.ln()).sin()), Quality::Suspect);
    }
}
