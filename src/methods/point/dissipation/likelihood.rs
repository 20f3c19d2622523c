//! What the fit of three components says of the dissipation, its error and the slope.

pub use crate::signal::whittle::Band;
use crate::signal::whittle::Whittle;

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

    fn excess_variance(&self) -> f64 {
        (self.deviance / self.freedom as f64).max(1.0)
    }

    /// How much steeper or flatter than its shape the spectrum is, as an exponent of the frequency,
    /// and how many standard errors that is from zero.
    pub fn slope_departure(&self, bands: &[Band]) -> (f64, f64) {
        let ln_hz: Vec<f64> = bands.iter().map(|band| band.hz.ln()).collect();
        let tilted = |exponent: f64| {
            let tilt = |(band, ln_hz): (&Band, &f64)| Band {
                shape: band.shape * (exponent * ln_hz).exp(),
                ..*band
            };
            Self::of(&Vec::from_iter(bands.iter().zip(&ln_hz).map(tilt)))
        };
        let exponent = minimise(
            |exponent| tilted(exponent).map_or(f64::INFINITY, |it| it.deviance),
            -2.3,
            1.4,
        );
        let best = tilted(exponent).unwrap_or(*self);
        (exponent, ((self.deviance - best.deviance).max(0.0) / best.excess_variance()).sqrt())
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
