//! A beam's noise floor, and dissipation from the vertical beam's spectrum:
//! S(f) = alpha epsilon^(2/3) (U / 2 pi)^(2/3) f^(-5/3) + N.

use std::ops::Range;

use crate::methods::point::dissipation::{INERTIAL_SLOPE, epsilon_from_level};
use crate::model::profile::{Estimate, Reason};
use crate::model::settings::Profiler;
use crate::signal::bands::log_bands;
use crate::signal::welch::{BINS_PER_INDEPENDENT_BIN, Welch, independent_segments};
use crate::signal::whittle::{Band, Whittle};

const BANDS_PER_DECADE: f64 = 10.0;
/// A band this far from the fit, about 3.7 standard deviations, is a peak.
const PEAK_DEVIANCE: f64 = 14.0;
/// A round that changes the fit by a smaller share is the last.
const SETTLED: f64 = 0.01;
/// In sheared flow the band lies among eddies that are not isotropic, and gives 0.5 to 0.7 of the dissipation.
const METHOD_ERROR: f32 = 0.55;

/// The share of the -5/3 law across the flow that a cell leaves, against the wavenumber times the
/// cell's size. The cell is taken to be a triangle two cells wide.
fn cell_response(radians: f64) -> f64 {
    const TABLE: [[f64; 2]; 9] = [
        [0.0, 1.0],
        [0.25, 0.983],
        [0.5, 0.952],
        [1.0, 0.878],
        [2.0, 0.728],
        [3.0, 0.604],
        [5.0, 0.435],
        [10.0, 0.245],
        [20.0, 0.127],
    ];
    let next = TABLE.partition_point(|&[at, _]| at < radians).clamp(1, TABLE.len() - 1);
    let ([from, before], [to, after]) = (TABLE[next - 1], TABLE[next]);
    // Its inverse is nearly a straight line.
    (before.recip() + (after.recip() - before.recip()) * (radians - from) / (to - from)).recip()
}

/// What cells of this size measure at a frequency, over the -5/3 law. Pings are instants, so
/// higher frequencies fold in.
pub fn response(frequency_hz: f64, rate_hz: f64, cell_size_m: f64, speed_m_s: f64) -> f64 {
    let alias = |fold: i32| {
        let hz = (frequency_hz + f64::from(fold) * rate_hz).abs();
        let ratio = frequency_hz / hz;
        ratio
            * (ratio * ratio).cbrt()
            * cell_response(std::f64::consts::TAU * hz * cell_size_m / speed_m_s)
    };
    (-2..=2).map(alias).sum()
}

/// What the spectra of one window share.
pub struct Analyser<'a> {
    welch: Welch,
    pub frequency_hz: Vec<f64>,
    pub segment: usize,
    rate_hz: f64,
    /// f^(-5/3) for each bin.
    shape: Vec<f64>,
    bands: Vec<Range<usize>>,
    /// For each band, what is measured over the -5/3 law.
    responses: Vec<f64>,
    settings: &'a Profiler,
}

pub struct Spectrum {
    pub density: Vec<f32>,
    pub segments: usize,
    /// (m/s)2/Hz, with its standard error.
    pub floor: (f64, f64),
    /// The variance of a single ping's noise, with its standard error.
    pub noise_variance: (f64, f64),
    pub inertial: Result<Inertial, Reason>,
}

#[derive(Clone)]
pub struct Inertial {
    /// S f^(5/3) without the noise, and its standard error.
    pub level: (f64, f64),
    pub bins: Range<usize>,
}

impl<'a> Analyser<'a> {
    pub fn new(segment: usize, rate_hz: f64, settings: &'a Profiler) -> Self {
        let welch = Welch::new(segment, rate_hz);
        let frequency_hz = welch.frequencies_hz();
        // A measured rate puts the bin that is meant a hair to either side.
        let first = frequency_hz.partition_point(|&hz| hz < 0.99 * settings.inertial_band_hz[0]);
        // The last bin holds half the density of the others.
        let bands = log_bands(frequency_hz.len() - 1, BANDS_PER_DECADE).into_iter();
        let bands =
            bands.map(|band| band.start.max(first)..band.end).filter(|band| !band.is_empty());
        let shape = frequency_hz.iter().map(|hz| hz.powf(INERTIAL_SLOPE)).collect();
        let bands = Vec::from_iter(bands);
        Self {
            welch,
            frequency_hz,
            segment,
            rate_hz,
            shape,
            responses: vec![1.0; bands.len()],
            bands,
            settings,
        }
    }

    /// The spectra that follow are fitted as cells of this size measure them in this flow.
    pub fn follow(&mut self, speed_m_s: f64, cell_size_m: f32) {
        const SLOWEST_M_S: f64 = 0.05;
        for (own, bins) in
            self.responses.iter_mut().zip(&self.bands).filter(|_| self.settings.cell_response)
        {
            let middle_hz = self.frequency_hz[bins.start].midpoint(self.frequency_hz[bins.end - 1]);
            *own =
                response(middle_hz, self.rate_hz, cell_size_m.into(), speed_m_s.max(SLOWEST_M_S));
        }
    }

    /// By the -5/3 law alone, as in the papers.
    pub fn plain_inertial(&self, spectrum: &Spectrum) -> Result<Inertial, Reason> {
        self.fit(&spectrum.density, spectrum.segments, &[]).1
    }

    /// `filled_fraction` of the values were filled in, and so hold no noise.
    pub fn spectrum(&mut self, series: &[f32], filled_fraction: f64) -> Result<Spectrum, Reason> {
        let (density, segments) = self.welch.density(series).ok_or(Reason::TooManyBad)?;
        let (floor, inertial) = self.fit(&density, segments, &self.responses);
        let to_variance = self.rate_hz / 2.0 / (1.0 - filled_fraction);
        let noise_variance = (floor.0 * to_variance, floor.1 * to_variance);
        Ok(Spectrum { density, segments, floor, noise_variance, inertial })
    }

    /// Of any series at this rate.
    pub fn density(&mut self, series: &[f32]) -> Option<Vec<f32>> {
        Some(self.welch.density(series)?.0)
    }

    /// The noise floor with its error, and the inertial range. A band with no response has 1.
    fn fit(
        &self,
        density: &[f32],
        segments: usize,
        responses: &[f64],
    ) -> ((f64, f64), Result<Inertial, Reason>) {
        let per_bin = independent_segments(segments) / BINS_PER_INDEPENDENT_BIN;
        let response = |place: usize| responses.get(place).copied().unwrap_or(1.0);
        let band = |(place, bins): (usize, &Range<usize>)| {
            let count = bins.len() as f64;
            Band {
                component: 0,
                place,
                hz: self.frequency_hz[bins.start],
                shape: response(place) * self.shape[bins.clone()].iter().sum::<f64>() / count,
                density: f64::from(density[bins.clone()].iter().sum::<f32>()) / count,
                weight: count * per_bin,
                floor_only: false,
            }
        };
        let bands: Vec<Band> = self.bands.iter().enumerate().map(band).collect();
        // Waves, and eddies too large to be isotropic, lie at the low end: leave it out until the
        // rest fits.
        let suits = |fit: &Whittle<1>| {
            fit.worst_deviance <= PEAK_DEVIANCE
                && fit.deviance <= self.settings.max_misfit * fit.freedom as f64
        };
        let fitted = (0..bands.len())
            .find_map(|first| Some((first, Whittle::fit(&bands[first..], SETTLED).filter(suits)?)));
        let floor = match (fitted, &bands[bands.len().saturating_sub(2)..]) {
            (Some((_, fit)), _) => (fit.floors[0], fit.floor_variances[0].sqrt()),
            (None, []) => (f64::NAN, f64::NAN),
            (None, top) => {
                let weight: f64 = top.iter().map(|band| band.weight).sum();
                let mean = top.iter().map(|band| band.weight * band.density).sum::<f64>() / weight;
                (mean, mean / weight.sqrt())
            }
        };
        let inertial = fitted
            .ok_or(Reason::NoInertialRange)
            .and_then(|(first, fit)| self.inertial_range(&bands[first..], response, fit));
        (floor, inertial)
    }

    /// The level is fitted again inside the band, above which a cell averages the eddies away.
    fn inertial_range(
        &self,
        bands: &[Band],
        response: impl Fn(usize) -> f64,
        fit: Whittle<1>,
    ) -> Result<Inertial, Reason> {
        let (bins, [floor]) = (&self.bands[bands[0].place..], fit.floors);
        let end = self.frequency_hz.partition_point(|&hz| hz <= self.settings.inertial_band_hz[1]);
        let inside = bins.partition_point(|bins| bins.start < end);
        let response = |bin: usize| {
            response(self.bands.partition_point(|bins| bins.end <= bin).min(self.bands.len() - 1))
        };
        let bins = bins[0].start..end.min(self.frequency_hz.len() - 1).max(bins[0].start);
        let above_noise =
            bins.clone().take_while(|&bin| fit.level * response(bin) * self.shape[bin] > floor);
        if above_noise.take(self.settings.min_inertial_bins.max(1)).count()
            < self.settings.min_inertial_bins.max(1)
        {
            let has_room = bins.start == self.bands[0].start;
            return Err(if has_room { Reason::BelowNoise } else { Reason::NoInertialRange });
        }
        let (mut x, mut xx, mut xy) = (0.0, 0.0, 0.0);
        for band in &bands[..inside] {
            let weight = band.weight / fit.density(band).powi(2);
            x += weight * band.shape;
            xx += weight * band.shape * band.shape;
            xy += weight * band.shape * (band.density - floor);
        }
        let error = (1.0 / xx + fit.floor_variances[0] * (x / xx).powi(2)).sqrt();
        Ok(Inertial { level: (xy / xx, error), bins })
    }

    /// With the noise floor fitted and taken out, and with what the cell averages away put back.
    pub fn epsilon(&self, spectrum: &Spectrum, speed_m_s: f64) -> Result<Estimate, Reason> {
        Ok(self
            .epsilon_of(spectrum.inertial.clone()?.level, speed_m_s)?
            .with_method_error(METHOD_ERROR))
    }

    /// As Guerra and Thomson (2017): the mean of the flattest run of S f^(5/3), noise and all.
    /// Among hundreds of runs some short one is level by chance, so a slope counts with its error.
    pub fn epsilon_paper(&self, spectrum: &Spectrum, speed_m_s: f64) -> Result<Estimate, Reason> {
        let bins = self.plain_inertial(spectrum)?.bins;
        let compensated = |bin: usize| f64::from(spectrum.density[bin]) / self.shape[bin];
        let logs: Vec<(f64, f64)> =
            bins.clone().map(|bin| (self.frequency_hz[bin].ln(), compensated(bin).ln())).collect();
        let scatter = BINS_PER_INDEPENDENT_BIN / independent_segments(spectrum.segments);
        let mut best = (f64::INFINITY, bins.clone());
        for start in 0..logs.len() {
            let (mut n, mut x, mut y, mut xx, mut xy) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for (more, (ln_hz, ln_level)) in logs[start..].iter().enumerate() {
                (n, x, y) = (n + 1.0, x + ln_hz, y + ln_level);
                (xx, xy) = (xx + ln_hz * ln_hz, xy + ln_hz * ln_level);
                let spread: f64 = xx - x * x / n;
                // Most runs are too short to be the best, whatever their slope.
                if scatter >= best.0 * best.0 * spread {
                    continue;
                }
                let steepness = ((xy - x * y / n) / spread).abs() + (scatter / spread).sqrt();
                if more + 1 >= self.settings.min_inertial_bins && steepness < best.0 {
                    best = (steepness, bins.start + start..bins.start + start + more + 1);
                }
            }
        }
        let (count, run) = (best.1.len() as f64, best.1.map(compensated));
        let level = run.clone().sum::<f64>() / count;
        let variance = run.map(|value| (value - level).powi(2)).sum::<f64>() / (count - 1.0);
        self.epsilon_of((level, (variance * BINS_PER_INDEPENDENT_BIN / count).sqrt()), speed_m_s)
    }

    fn epsilon_of(&self, (level, error): (f64, f64), speed_m_s: f64) -> Result<Estimate, Reason> {
        let epsilon = epsilon_from_level(level / self.settings.spectrum_constant, speed_m_s);
        let share = 1.5 * error / level;
        let certain = level > 0.0 && share <= self.settings.max_epsilon_error;
        certain.then(|| Estimate::new(epsilon, share * epsilon)).ok_or(Reason::BelowNoise)
    }
}

/// The standard deviation of a single ping's noise, from its variance.
pub fn doppler_noise((variance, error): (f64, f64)) -> Estimate {
    if variance > 0.0 {
        Estimate::new(variance.sqrt(), error / (2.0 * variance.sqrt()))
    } else {
        Estimate::missing(Reason::NoFloor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sums the isotropic spectrum of the vertical velocity over the other two wavenumbers.
    fn integrated(cell_radians: f64) -> f64 {
        let steps = || (0..420).map(|step| 1e-4 * 1.04_f64.powi(step));
        let term = |(across, along): (f64, f64)| {
            let half = (along * cell_radians / 2.0).max(1e-9);
            (1.0 + across * across)
                * (1.0 + across * across + along * along).powf(-17.0 / 6.0)
                * (half.sin() / half).powi(4)
                * across
                * along
        };
        steps().flat_map(|across| steps().map(move |along| (across, along))).map(term).sum()
    }

    #[test]
    fn the_cells_response_is_that_of_a_triangle_in_isotropic_turbulence() {
        for radians in [0.4, 1.5, 4.0, 7.0, 30.0] {
            let expected = integrated(radians) / integrated(0.0);
            assert!(
                (cell_response(radians) / expected - 1.0).abs() < 0.04,
                "{radians}: {expected}"
            );
        }
    }
}
