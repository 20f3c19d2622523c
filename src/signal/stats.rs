//! Sums, means and straight lines, written so that they vectorise and always add in one order.

const LANES: usize = 16;
/// Single-precision partial sums stay accurate over this many values.
const BLOCK: usize = 64 * LANES;

/// The sum of `term(a[i], b[i])`.
#[inline]
pub fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f64 {
    let mut total = 0.0;
    let length = a.len().min(b.len());
    for (a, b) in a[..length].chunks(BLOCK).zip(b[..length].chunks(BLOCK)) {
        let ((a_whole, a_rest), (b_whole, b_rest)) =
            (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut lanes = [0.0; LANES];
        for (a, b) in a_whole.iter().zip(b_whole) {
            for i in 0..LANES {
                lanes[i] += term(a[i], b[i]);
            }
        }
        let mut lanes = finished(lanes);
        let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
        for half in [8, 4, 2, 1] {
            for i in 0..half {
                lanes[i] += lanes[i + half];
            }
        }
        total += f64::from(lanes[0] + rest.sum::<f32>());
    }
    total
}

/// Partial sums after their loop. If the compiler sees how they are added up, it shuffles them in
/// every pass of the loop, which then takes nearly twice the instructions.
#[inline]
pub fn finished<const N: usize>(lanes: [f32; N]) -> [f32; N] {
    std::hint::black_box(lanes)
}

pub fn dot(a: &[f32], b: &[f32]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

/// The mean of `term(a[i], b[i])` where it is not NaN; NaN if it is so everywhere.
#[inline]
pub fn mean_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f64 {
    let sum = sum_pairs(a, b, &term);
    if !sum.is_nan() {
        return sum / a.len().min(b.len()) as f64;
    }
    let known = sum_pairs(a, b, |a, b| if term(a, b).is_nan() { 0.0 } else { 1.0 });
    sum_pairs(a, b, |a, b| Some(term(a, b)).filter(|x| !x.is_nan()).unwrap_or(0.0)) / known
}

/// Leaves out NaN.
pub fn mean(values: &[f32]) -> f64 {
    mean_pairs(values, values, |x, _| x)
}

/// Leaves out pairs with a NaN.
pub fn covariance(a: &[f32], b: &[f32]) -> f64 {
    let (mean_a, mean_b) = (mean(a) as f32, mean(b) as f32);
    mean_pairs(a, b, |a, b| (a - mean_a) * (b - mean_b))
}

/// Leaves out NaN; NaN if nothing is left.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> = values.into_iter().filter(|x| !x.is_nan()).collect();
    sorted.sort_by(f64::total_cmp);
    match sorted.len() {
        0 => f64::NAN,
        n => f64::midpoint(sorted[(n - 1) / 2], sorted[n / 2]),
    }
}

/// The ends of the middle 95 % of the finite values; NaN if there are none.
pub fn middle_95(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut sorted: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let at = |share: f64| sorted.get((share * sorted.len() as f64) as usize).copied();
    [0.025, 0.975].map(|share| at(share).unwrap_or(f64::NAN))
}

/// A least-squares straight line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FittedLine {
    pub intercept: f64,
    pub slope: f64,
    /// Standard error; NaN with only two points.
    pub slope_error: f64,
}

impl FittedLine {
    /// Leaves out points that are not finite; `None` without two distinct x.
    pub fn fit(points: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Self> {
        let points = points.filter(|(x, y)| x.is_finite() && y.is_finite());
        let (n, sum_x, sum_y) =
            points.clone().fold((0.0, 0.0, 0.0), |(n, sx, sy), (x, y)| (n + 1.0, sx + x, sy + y));
        let (mean_x, mean_y) = (sum_x / n, sum_y / n);
        let (xx, xy, yy) = points.fold((0.0, 0.0, 0.0), |(xx, xy, yy), (x, y)| {
            let (x, y) = (x - mean_x, y - mean_y);
            (xx + x * x, xy + x * y, yy + y * y)
        });
        let slope: f64 = xy / xx;
        let slope_error =
            if n > 2.0 { ((yy - slope * xy).max(0.0) / (n - 2.0) / xx).sqrt() } else { f64::NAN };
        (xx > 0.0).then_some(Self { intercept: mean_y - slope * mean_x, slope, slope_error })
    }
}

/// Sample positions with their mean at zero.
pub fn centred_ramp(length: usize) -> Vec<f32> {
    let centre = (length as f32 - 1.0) / 2.0;
    (0..length as i32).map(|i| i as f32 - centre).collect()
}

/// The level at the centre, and the slope, of evenly spaced values; `None` if one is NaN.
/// `ramp` is [`centred_ramp`] of the same length.
pub fn even_line(values: &[f32], ramp: &[f32]) -> Option<(f32, f32)> {
    let length = values.len() as f64;
    let level = sum_pairs(values, values, |x, _| x) / length;
    let slope =
        dot(values, ramp) / (length * (length * length - 1.0) / 12.0).max(f64::MIN_POSITIVE);
    (!level.is_nan()).then_some((level as f32, slope as f32))
}

/// Removes the least-squares line from evenly spaced values. NaN stays NaN and has no weight.
pub fn remove_line(values: &mut [f32], ramp: &[f32]) {
    let (level, slope) = even_line(values, ramp).unwrap_or_else(|| {
        let line =
            FittedLine::fit(ramp.iter().zip(values.iter()).map(|(&x, &y)| (x.into(), y.into())));
        line.map_or((mean(values) as f32, 0.0), |line| (line.intercept as f32, line.slope as f32))
    });
    for (value, x) in values.iter_mut().zip(ramp) {
        *value -= level + slope * x;
    }
}

/// A running mean. It leaves out what is missing or not finite.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mean {
    sum: f64,
    pub weight: f64,
    pub count: usize,
}

impl Mean {
    pub fn add(&mut self, value: impl Into<Option<f64>>) {
        self.add_weighted(value, 1.0);
    }

    pub fn add_weighted(&mut self, value: impl Into<Option<f64>>, weight: f64) {
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            self.merge(Self { sum: weight * value, weight, count: 1 });
        }
    }

    pub fn merge(&mut self, other: Self) {
        (self.sum, self.count) = (self.sum + other.sum, self.count + other.count);
        self.weight += other.weight;
    }

    pub fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_removed_around_holes() {
        for hole in [None, Some(7)] {
            let mut values: Vec<f32> = (0..3000).map(|i| 2.0 + 1e-3 * i as f32).collect();
            if let Some(i) = hole {
                values[i] = f32::NAN;
            }
            remove_line(&mut values, &centred_ramp(3000));
            assert_eq!(values.iter().position(|x| x.is_nan()), hole);
            assert!(covariance(&values, &values) < 1e-11 && mean(&values).abs() < 1e-5);
        }
    }

    #[test]
    fn statistics_leave_out_nan() {
        let values = [1.0, f32::NAN, 3.0, 8.0];
        assert_eq!(mean(&values), 4.0);
        assert_eq!(median(values.map(f64::from)), 3.0);
        assert!((covariance(&values, &values) - 26.0 / 3.0).abs() < 1e-6);
        assert!(mean(&[]).is_nan());
    }
}
