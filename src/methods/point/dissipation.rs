//! Dissipation and the noise floor from flow-frame spectra:
//! S_i(f) = alpha_i epsilon^(2/3) (U / 2 pi)^(2/3) f^(-5/3) + N_i.

use std::f64::consts::TAU;

use crate::model::PointReason;
use crate::model::Spectra;
use crate::model::settings::Turbulence;
use crate::model::spectra::InertialFit;
use crate::signal::bands::log_bands;
use crate::signal::welch::{BINS_PER_INDEPENDENT_BIN, independent_segments};

/// Kolmogorov's constant along the flow and across it.
pub const ALPHA: [f64; 3] = [0.5, 2.0 / 3.0, 2.0 / 3.0];
pub const INERTIAL_SLOPE: f64 = -5.0 / 3.0;

const BANDS_PER_DECADE: f64 = 12.0;
/// The fit stops short of the Nyquist frequency, where the instrument's averaging bends the spectrum.
const TOP_SHARE: f64 = 0.9;
/// A band this far above the fit is a vibration, not turbulence.
const PEAK_RATIO: f64 = 3.0;
/// Turbulence must stand above the noise over this ratio of frequencies.
const MIN_RANGE_RATIO: f64 = 2.0;
/// Near the mask's limit a bin escapes it only by being high by chance, which would raise the fit.
/// So a band is left out whole once its head motion reaches this share of that limit.
const MASK_MARGIN: f64 = 1.0 / 3.0;
/// What the likelihood does not see, at 95 %: the mean speed's own scatter, and filled spikes.
const UNSEEN_UNCERTAINTY: f64 = 0.06;
/// Beyond this not even an interval is given.
const MAX_INTERVAL_UNCERTAINTY: f64 = 0.5;
const FIT_ROUNDS: usize = 8;

/// `level` is S f^(5/3) / alpha.
pub fn epsilon_from_level(level: f64, speed_m_s: f64) -> f64 {
    TAU / speed_m_s * level.powf(1.5)
}

/// As Kilcher et al. (2017): one mean over the unmasked bins of fixed bands, with no noise.
pub fn epsilon_paper(spectra: &Spectra, speed_m_s: f64, limits: &Turbulence) -> Option<f64> {
    let (mut sum, mut count) = (0.0, 0.0);
    let bands = [limits.horizontal_band_hz, limits.horizontal_band_hz, limits.vertical_band_hz];
    for (i, [low, high]) in bands.into_iter().enumerate() {
        let in_band =
            spectra.frequency.iter().enumerate().filter(|(_, hz)| (low..=high).contains(hz));
        for (bin, hz) in in_band.filter(|&(bin, _)| !spectra.masked[i][bin]) {
            sum += f64::from(spectra.corrected[i][bin]) * hz.powf(-INERTIAL_SLOPE) / ALPHA[i];
            count += 1.0;
        }
    }
    Some(epsilon_from_level(sum / count, speed_m_s)).filter(|epsilon| epsilon.is_finite())
}

/// The level and the noise floors fitted together, by maximum likelihood (Whittle's).
pub struct Fit {
    bands: Vec<Band>,
    model: Model,
}

pub struct Estimate {
    /// The error says that it is too uncertain, and gives the interval.
    pub epsilon: Result<f64, PointReason>,
    pub interval: [f64; 2],
}

/// The usable bins of one component in one band.
struct Band {
    component: usize,
    /// The frequency at which f^(-5/3) has its mean over the bins.
    hz: f64,
    ln_hz: f64,
    density: f64,
    /// Independent periodogram values in `density`.
    weight: f64,
}

struct Model {
    level: f64,
    noise: [f64; 3],
    level_variance: f64,
    /// Twice the log-likelihood lost against a perfect fit.
    deviance: f64,
}

impl Fit {
    /// `None` when too few bins are neither masked nor added.
    pub fn new(spectra: &Spectra, limits: &Turbulence) -> Option<Self> {
        let mut bands = usable_bands(spectra, limits);
        let first = fit(&bands, INERTIAL_SLOPE)?;
        bands.retain(|band| {
            band.density < PEAK_RATIO * first.density(band, band.shape(INERTIAL_SLOPE))
        });
        Some(Self { model: fit(&bands, INERTIAL_SLOPE)?, bands })
    }

    /// NaN for a component whose spectrum never comes down to its floor.
    pub fn noise_floor(&self) -> [f64; 3] {
        self.model.noise.map(|floor| if floor > 0.0 { floor } else { f64::NAN })
    }

    pub fn line(&self) -> InertialFit {
        let level = ALPHA.map(|alpha| alpha * self.model.level);
        InertialFit { level, noise_floor: self.model.noise, band_hz: span_hz(self.bands.iter()) }
    }

    /// The slope that fits best when it is left free. `None` where there is only noise.
    pub fn free_slope(&self) -> Option<f64> {
        let above_noise = |band: &&Band| {
            self.model.level * band.shape(INERTIAL_SLOPE) > self.model.noise[band.component]
        };
        let [low, high] = span_hz(self.bands.iter().filter(above_noise));
        let deviance =
            |slope| fit(&self.bands, slope).map_or(f64::INFINITY, |model| model.deviance);
        (high >= MIN_RANGE_RATIO * low).then(|| minimise(deviance, -4.0, -0.2))
    }

    /// `slope` is [`Self::free_slope`]. The error says why no value can be given.
    pub fn epsilon(
        &self,
        slope: Option<f64>,
        speed_m_s: f64,
        limits: &Turbulence,
    ) -> Result<Estimate, PointReason> {
        if speed_m_s < limits.epsilon_slack_m_s {
            return Err(PointReason::Slack { limit_m_s: limits.epsilon_slack_m_s });
        }
        let slope = slope.ok_or(PointReason::BelowNoise)?;
        if (slope - INERTIAL_SLOPE).abs() > limits.slope_tolerance {
            return Err(PointReason::WrongSlope(slope));
        }
        let by_chance = 1.96 * 1.5 * self.model.level_variance.sqrt() / self.model.level;
        if by_chance > MAX_INTERVAL_UNCERTAINTY.max(limits.max_epsilon_uncertainty) {
            return Err(PointReason::TooUncertain { fraction: by_chance });
        }
        // Real spectra scatter more than chance allows, which widens the interval.
        let scatter =
            (self.model.deviance / (self.bands.len() - PARAMETERS) as f64).max(1.0).sqrt();
        let epsilon = epsilon_from_level(self.model.level, speed_m_s);
        let spread = (by_chance * scatter).hypot(UNSEEN_UNCERTAINTY).exp();
        let [low, high] = [epsilon / spread, epsilon * spread];
        let certain = (by_chance <= limits.max_epsilon_uncertainty).then_some(epsilon);
        let too_uncertain = || PointReason::OnlyAnInterval([low, high]);
        Ok(Estimate { epsilon: certain.ok_or_else(too_uncertain), interval: [low, high] })
    }
}

/// The level and three noise floors.
const PARAMETERS: usize = 4;

impl Band {
    fn shape(&self, slope: f64) -> f64 {
        ALPHA[self.component] * (slope * self.ln_hz).exp()
    }
}

impl Model {
    fn density(&self, band: &Band, shape: f64) -> f64 {
        self.level * shape + self.noise[band.component]
    }
}

fn span_hz<'a>(bands: impl Iterator<Item = &'a Band>) -> [f64; 2] {
    bands.fold([f64::INFINITY, 0.0], |[low, high], band| [low.min(band.hz), high.max(band.hz)])
}

fn usable_bands(spectra: &Spectra, limits: &Turbulence) -> Vec<Band> {
    let top = (spectra.frequency.len() as f64 * TOP_SHARE) as usize;
    let first = spectra.frequency.partition_point(|&hz| hz < limits.fit_from_hz);
    let shapes: Vec<f64> =
        spectra.frequency[..top].iter().map(|hz| hz.cbrt() / (hz * hz)).collect();
    let per_bin = independent_segments(spectra.segments) / BINS_PER_INDEPENDENT_BIN;
    let mut bands = Vec::new();
    for range in log_bands(top, BANDS_PER_DECADE) {
        for component in 0..3 {
            let bins = range.start.max(first).min(range.end)..range.end;
            let [head, flow] = [&spectra.head, &spectra.corrected]
                .map(|all| f64::from(all[component][bins.clone()].iter().sum::<f32>()));
            if head > MASK_MARGIN * limits.mask_ratio * flow {
                continue;
            }
            let usable =
                |&bin: &usize| !spectra.masked[component][bin] && !spectra.added[component][bin];
            let (mut count, mut shape, mut density) = (0.0, 0.0, 0.0);
            for bin in bins.filter(usable) {
                count += 1.0;
                shape += shapes[bin];
                density += f64::from(spectra.corrected[component][bin]);
            }
            if density > 0.0 {
                let ln_hz = (shape / count).ln() / INERTIAL_SLOPE;
                bands.push(Band {
                    component,
                    hz: ln_hz.exp(),
                    ln_hz,
                    density: density / count,
                    weight: count * per_bin,
                });
            }
        }
    }
    bands
}

/// Least squares weighted by the inverse square of the model, repeated, converges on the maximum
/// of the likelihood. The floors are eliminated first, since each belongs to one component.
fn fit(bands: &[Band], slope: f64) -> Option<Model> {
    if bands.len() < 2 * PARAMETERS {
        return None;
    }
    let shapes: Vec<f64> = bands.iter().map(|band| band.shape(slope)).collect();
    let mut expected: Vec<f64> = bands.iter().map(|band| band.density).collect();
    let mut model = Model { level: 0.0, noise: [0.0; 3], level_variance: 0.0, deviance: 0.0 };
    for _ in 0..FIT_ROUNDS {
        let mut sums = [Sums::default(); 3];
        for ((band, &shape), expected) in bands.iter().zip(&shapes).zip(&expected) {
            sums[band.component].add(band.weight / (expected * expected), shape, band.density);
        }
        let mut has_floor = sums.map(|sums| sums.w > 0.0);
        // A floor cannot be negative: such a one is held at zero and the rest are solved again.
        loop {
            let (mut xx, mut xy) = (0.0, 0.0);
            for (sums, has_floor) in sums.iter().zip(has_floor) {
                let mean_x = if has_floor { sums.x / sums.w } else { 0.0 };
                xx += sums.xx - mean_x * sums.x;
                xy += sums.xy - mean_x * sums.y;
            }
            (model.level, model.level_variance) = ((xy / xx).max(0.0), 1.0 / xx);
            let floor = |i: usize| {
                if has_floor[i] { (sums[i].y - model.level * sums[i].x) / sums[i].w } else { 0.0 }
            };
            model.noise = [0, 1, 2].map(floor);
            let Some(negative) = model.noise.iter().position(|&floor| floor < 0.0) else { break };
            has_floor[negative] = false;
        }
        for ((band, &shape), expected) in bands.iter().zip(&shapes).zip(&mut expected) {
            *expected = model.density(band, shape);
        }
    }
    let misfit = |(band, expected): (&Band, &f64)| {
        let ratio = band.density / expected;
        2.0 * band.weight * (ratio - 1.0 - ratio.ln())
    };
    model.deviance = bands.iter().zip(&expected).map(misfit).sum();
    model.deviance.is_finite().then_some(model)
}

/// Weighted sums for a straight line.
#[derive(Clone, Copy, Default)]
struct Sums {
    w: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
}

impl Sums {
    fn add(&mut self, weight: f64, x: f64, y: f64) {
        self.w += weight;
        self.x += weight * x;
        self.y += weight * y;
        self.xx += weight * x * x;
        self.xy += weight * x * y;
    }
}

/// Golden-section search, to 0.01.
fn minimise(cost: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    const KEPT: f64 = std::f64::consts::GOLDEN_RATIO - 1.0;
    let probe = |from: f64, to: f64| {
        let at = from + KEPT * (to - from);
        (at, cost(at))
    };
    let (mut left, mut right) = (probe(high, low), probe(low, high));
    while high - low > 0.02 {
        if left.1 < right.1 {
            high = right.0;
            (left, right) = (probe(high, low), left);
        } else {
            low = left.0;
            (left, right) = (right, probe(low, high));
        }
    }
    f64::midpoint(low, high)
}
