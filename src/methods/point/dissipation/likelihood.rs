//! A level and a noise floor for each component, fitted by maximum likelihood (Whittle's).

const FIT_ROUNDS: usize = 5;

/// The usable bins of one component in one band of frequencies.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub component: usize,
    /// Its place among all the bands.
    pub place: usize,
    pub hz: f64,
    pub density: f64,
    /// Independent periodogram values in `density`.
    pub weight: f64,
    /// The density that turbulence of level 1 would give.
    pub shape: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Model {
    /// epsilon^(2/3).
    pub level: f64,
    level_variance: f64,
    pub noise: [f64; 3],
    /// Twice the log-likelihood lost against a perfect fit.
    pub deviance: f64,
    /// Bands beyond the number of parameters.
    freedom: usize,
}

impl Model {
    /// Least squares weighted by the inverse square of the model, repeated, converges on the maximum
    /// of the likelihood. The floors are eliminated first, since each belongs to one component.
    pub fn fit(bands: &[Band]) -> Option<Self> {
        let floors = (0..3).filter(|&i| bands.iter().any(|band| band.component == i)).count();
        let freedom = bands.len().checked_sub(1 + floors).filter(|&freedom| freedom >= 2)?;
        let mut model = Self { freedom, ..Self::default() };
        for round in 0..FIT_ROUNDS {
            let mut sums = [Sums::default(); 3];
            for band in bands {
                let expected = if round == 0 { band.density } else { model.density(band) };
                sums[band.component].add(
                    band.weight / (expected * expected),
                    band.shape,
                    band.density,
                );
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
                let floor = |i: usize| (sums[i].y - model.level * sums[i].x) / sums[i].w;
                model.noise = [0, 1, 2].map(|i| if has_floor[i] { floor(i) } else { 0.0 });
                let Some(negative) = model.noise.iter().position(|&floor| floor < 0.0) else {
                    break;
                };
                has_floor[negative] = false;
            }
        }
        let misfit = |band: &Band| {
            let ratio = band.density / model.density(band);
            2.0 * band.weight * (ratio - 1.0 - ratio.ln())
        };
        model.deviance = bands.iter().map(misfit).sum();
        model.deviance.is_finite().then_some(model)
    }

    pub fn density(&self, band: &Band) -> f64 {
        self.level * band.shape + self.noise[band.component]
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
            Self::fit(&Vec::from_iter(bands.iter().zip(&ln_hz).map(tilt)))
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
