//! What the fit of three components says of the dissipation, its error and the slope.

pub use crate::signal::whittle::Band;
use crate::signal::whittle::Whittle;

/// Patchy turbulence makes a spectrum scatter up to this many times the variance that chance gives.
/// More is a misfit, which must not widen the errors by which it is judged.
const MAX_EXCUSED_VARIANCE: f64 = 2.5;
/// The free slope is sought between these departures from -5/3.
const SLOPE_SEARCH: [f64; 2] = [-2.3, 1.4];
const SLOPE_STEP: f64 = 0.02;
/// Each fit of that search ends once a round changes it by a smaller share.
const SLOPE_SETTLED: f64 = 0.003;

/// How much steeper or flatter than its shape a spectrum is.
#[derive(Clone, Copy, Default)]
pub struct Departure {
    /// As an exponent of the frequency.
    pub exponent: f64,
    /// How many standard errors that is from zero.
    pub standard_errors: f64,
    /// The search ended at its limit, so the true departure may be larger.
    pub at_limit: bool,
}

/// Its level is epsilon^(2/3).
pub type Model = Whittle<3>;

impl Model {
    pub fn of(bands: &[Band]) -> Option<Self> {
        Self::fit(bands, 0.0)
    }

    /// In single precision, since the last bits of a double differ from one build to another.
    pub fn epsilon_w_kg(&self) -> f64 {
        f64::from(self.level.powf(1.5) as f32)
    }

    /// The standard error of ln(epsilon) that chance alone would leave.
    pub fn chance_error(&self) -> f64 {
        1.5 * self.level_variance.sqrt() / self.level
    }

    /// The same, widened because real spectra scatter more than chance allows.
    pub fn error(&self) -> f64 {
        self.chance_error() * self.excess_variance().sqrt()
    }

    /// The error against which a disagreement is judged.
    pub fn excused_error(&self) -> f64 {
        self.chance_error() * self.excused_variance().sqrt()
    }

    fn excess_variance(&self) -> f64 {
        (self.deviance / self.freedom as f64).max(1.0)
    }

    fn excused_variance(&self) -> f64 {
        self.excess_variance().min(MAX_EXCUSED_VARIANCE)
    }

    /// The share by which the bands typically miss the fit, beyond what can be excused. Unlike the
    /// deviance, it does not grow with the length of the window.
    pub fn misfit(&self, bands: &[Band]) -> f64 {
        let weight: f64 =
            bands.iter().filter(|band| !band.floor_only).map(|band| band.weight).sum();
        ((self.deviance - MAX_EXCUSED_VARIANCE * self.freedom as f64).max(0.0) / weight).sqrt()
    }

    pub fn slope_departure(&self, bands: &[Band]) -> Departure {
        let ln_hz: Vec<f64> = bands.iter().map(|band| band.hz.ln()).collect();
        let tilted = |exponent: f64| {
            let tilt = |(band, ln_hz): (&Band, &f64)| Band {
                shape: band.shape * (exponent * ln_hz).exp(),
                ..*band
            };
            Self::fit(&Vec::from_iter(bands.iter().zip(&ln_hz).map(tilt)), SLOPE_SETTLED)
        };
        let cost = |exponent| tilted(exponent).map_or(f64::INFINITY, |it| it.deviance);
        let exponent = minimise(cost, SLOPE_SEARCH);
        let best = tilted(exponent).unwrap_or(*self);
        let gain = (self.deviance - best.deviance).max(0.0);
        Departure {
            exponent,
            standard_errors: (gain / best.excused_variance()).sqrt(),
            at_limit: SLOPE_SEARCH.iter().any(|limit| (limit - exponent).abs() < SLOPE_STEP),
        }
    }
}

/// Golden-section search.
fn minimise(cost: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    const KEPT: f64 = std::f64::consts::GOLDEN_RATIO - 1.0;
    let probe = |from: f64, to: f64| {
        let at = from + KEPT * (to - from);
        (at, cost(at))
    };
    let (mut left, mut right) = (probe(high, low), probe(low, high));
    while high - low > SLOPE_STEP {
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
