//! One spectral level, and a white floor for each of `N` components, fitted by maximum likelihood
//! (Whittle's).

const ROUNDS: usize = 5;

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
    /// The density that a level of 1 would give.
    pub shape: f64,
    /// The shape is too uncertain here to give the level, or to judge the fit.
    pub floor_only: bool,
}

/// Neither the level nor a floor is negative.
#[derive(Clone, Copy, Debug)]
pub struct Whittle<const N: usize> {
    pub level: f64,
    pub level_variance: f64,
    pub floors: [f64; N],
    pub floor_variances: [f64; N],
    /// Twice the log-likelihood lost against a perfect fit.
    pub deviance: f64,
    /// The largest part of it that one band gives.
    pub worst_deviance: f64,
    /// Bands beyond the number of parameters; at least two.
    pub freedom: usize,
}

impl<const N: usize> Whittle<N> {
    /// Least squares weighted by the inverse square of the model, repeated, converges on the maximum
    /// of the likelihood. A round that changes the fit by less than the share `settled` is the last.
    pub fn fit(bands: &[Band], settled: f64) -> Option<Self> {
        let floors = (0..N).filter(|&i| bands.iter().any(|band| band.component == i)).count();
        let judged = || bands.iter().filter(|band| !band.floor_only);
        let freedom = judged().count().checked_sub(1 + floors).filter(|&freedom| freedom >= 2)?;
        let mut fit = Self::solve(bands, |band| band.density);
        for _ in 1..ROUNDS {
            let old = fit;
            fit = Self::solve(bands, |band| old.density(band));
            let near = |old: f64, new: f64| (new - old).abs() <= settled * new;
            if near(old.level, fit.level) && (0..N).all(|i| near(old.floors[i], fit.floors[i])) {
                break;
            }
        }
        for band in judged() {
            let ratio = band.density / fit.density(band);
            let deviance = 2.0 * band.weight * (ratio - 1.0 - ratio.ln());
            (fit.deviance, fit.worst_deviance) =
                (fit.deviance + deviance, fit.worst_deviance.max(deviance));
        }
        fit.deviance.is_finite().then_some(Self { freedom, ..fit })
    }

    /// The floors are eliminated first, since each belongs to one component.
    fn solve(bands: &[Band], expected: impl Fn(&Band) -> f64) -> Self {
        let mut sums = [Sums::default(); N];
        for band in bands {
            let weight = band.weight / expected(band).powi(2);
            sums[band.component].add(weight, band);
        }
        let (mut has_floor, mut variances) = (sums.map(|sums| sums.w > 0.0), None);
        // A negative floor is held at zero, and the rest are solved again.
        loop {
            let (mut xx, mut xy) = (0.0, 0.0);
            for (sums, has_floor) in sums.iter().zip(has_floor) {
                let mean_x = if has_floor { sums.level_x / sums.w } else { 0.0 };
                xx += sums.xx - mean_x * sums.x;
                xy += sums.xy - mean_x * sums.y;
            }
            let floor_variances = *variances
                .get_or_insert_with(|| sums.map(|it| (1.0 + it.x * it.x / it.w / xx) / it.w));
            let level = (xy / xx).max(0.0);
            let floor = |i: usize| (sums[i].y - level * sums[i].x) / sums[i].w;
            let floors = std::array::from_fn(|i| if has_floor[i] { floor(i) } else { 0.0 });
            let Some(negative) = floors.iter().position(|&floor| floor < 0.0) else {
                return Self {
                    level,
                    level_variance: 1.0 / xx,
                    floors,
                    floor_variances,
                    deviance: 0.0,
                    worst_deviance: 0.0,
                    freedom: 0,
                };
            };
            has_floor[negative] = false;
        }
    }

    pub fn density(&self, band: &Band) -> f64 {
        self.level * band.shape + self.floors[band.component]
    }
}

/// Weighted sums for a straight line.
#[derive(Clone, Copy, Default)]
struct Sums {
    w: f64,
    x: f64,
    y: f64,
    /// This and the rest are over the bands that give the level.
    level_x: f64,
    xx: f64,
    xy: f64,
}

impl Sums {
    fn add(&mut self, weight: f64, &Band { shape: x, density: y, floor_only, .. }: &Band) {
        self.w += weight;
        self.x += weight * x;
        self.y += weight * y;
        if !floor_only {
            self.level_x += weight * x;
            self.xx += weight * x * x;
            self.xy += weight * x * y;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_spectra_give_their_level_and_floors_and_no_floor_is_negative() {
        for (floors, wanted) in [([0.5, 2.0], [0.5, 2.0]), ([0.5, -1e-3], [0.5, 0.0])] {
            let band = |n: usize| {
                let (component, place, shape) = (n % 2, n / 2, 0.5_f64.powi(n as i32 / 2));
                let density = 30.0 * shape + floors[component];
                Band { component, place, hz: 1.0, density, weight: 10.0, shape, floor_only: false }
            };
            let fit = Whittle::<2>::fit(&Vec::from_iter((0..16).map(band)), 0.0).unwrap();
            assert!((fit.level - 30.0).abs() < 0.05 && fit.deviance < 0.01 && fit.freedom == 13);
            assert!((0..2).all(|i| (fit.floors[i] - wanted[i]).abs() < 0.01), "{fit:?}");
        }
    }
}
