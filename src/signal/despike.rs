//! Phase-space despiking (Goring and Nikora 2002) in the three-dimensional form of Wahl (2003).

use super::fill::{fill_cubic, stretches};
use super::stats::{centred_ramp, dot, remove_line, sum_pairs};

/// Each round narrows the ellipsoid a little, so patchy data could go on losing points for long.
const MAX_ROUNDS: usize = 20;
const MIN_SAMPLES: usize = 16;

/// Finds the spikes in simultaneous series; a spike in one is a spike in all. Spikes are added to
/// `bad` and refilled, until a round finds none. Values already bad must have been filled.
pub fn despike<const N: usize>(series: &mut [Vec<f32>; N], bad: &mut [bool]) {
    let length = bad.len();
    if length < MIN_SAMPLES {
        return;
    }
    let mut space = PhaseSpace::new(length);
    let mut found = vec![false; length];
    for _ in 0..MAX_ROUNDS {
        found.fill(false);
        series.iter().for_each(|values| space.mark_outliers(values, &mut found));
        for (found, bad) in found.iter_mut().zip(bad.iter_mut()) {
            *found &= !*bad;
            *bad |= *found;
        }
        let mut filled_to = 0;
        for new in stretches(&found) {
            if new.start >= filled_to {
                let start = bad[..new.start].iter().rposition(|&is| !is).map_or(0, |i| i + 1);
                filled_to =
                    bad[new.end..].iter().position(|&is| !is).map_or(length, |i| new.end + i);
                fill_cubic(series, bad, start..filled_to);
            }
        }
        if filled_to == 0 {
            return;
        }
    }
}

struct PhaseSpace {
    ramp: Vec<f32>,
    u: Vec<f32>,
    du: Vec<f32>,
    d2u: Vec<f32>,
}

impl PhaseSpace {
    fn new(length: usize) -> Self {
        let zeros = || vec![0.0; length];
        Self { ramp: centred_ramp(length), u: zeros(), du: zeros(), d2u: zeros() }
    }

    fn mark_outliers(&mut self, values: &[f32], outside: &mut [bool]) {
        self.u.copy_from_slice(values);
        remove_line(&mut self.u, &self.ramp);
        centred_difference(&self.u, &mut self.du);
        centred_difference(&self.du, &mut self.d2u);
        let (u, du, d2u) = (&self.u, &self.du, &self.d2u);
        let count = u.len() as f64;
        let square = |x: &[f32]| sum_pairs(x, x, |x, _| x * x);
        let (uu, ud, dd) = (square(u), dot(u, d2u), square(d2u));
        let (sin, cos) = (ud / uu).atan().sin_cos();
        let major = cos * cos * uu + 2.0 * sin * cos * ud + sin * sin * dd;
        let minor = sin * sin * uu - 2.0 * sin * cos * ud + cos * cos * dd;
        // A constant series gives NaN here, and so marks nothing.
        let per_axis = |sum_of_squares: f64| (count / (2.0 * count.ln() * sum_of_squares)).sqrt();
        let (a, b, c) = (per_axis(major), per_axis(square(du)) as f32, per_axis(minor));
        let [xu, xd, zu, zd] = [a * cos, a * sin, -c * sin, c * cos].map(|weight| weight as f32);
        for (((outside, u), du), d2u) in outside.iter_mut().zip(u).zip(du).zip(d2u) {
            let (x, y, z) = (xu * u + xd * d2u, b * du, zu * u + zd * d2u);
            *outside |= x * x + y * y + z * z > 1.0;
        }
    }
}

/// Leaves the two ends at zero.
fn centred_difference(values: &[f32], out: &mut [f32]) {
    for ((out, before), after) in out[1..].iter_mut().zip(values).zip(&values[2..]) {
        *out = 0.5 * (after - before);
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Normal};

    use super::*;

    #[test]
    fn finds_spikes_hidden_inside_the_range_of_a_wave() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let noise = Normal::new(0.0, 0.01).unwrap();
        let truth: Vec<f32> =
            (0..4000).map(|i| 0.3 * (i as f32 / 30.0).sin() + noise.sample(&mut random)).collect();
        let mut series = [truth.clone()];
        let spikes = [100, 101, 900, 2500, 3900];
        spikes.iter().for_each(|&i| series[0][i] -= 0.2 * truth[i].signum());
        let mut bad = vec![false; 4000];
        despike(&mut series, &mut bad);
        assert!(spikes.iter().all(|&i| bad[i] && (series[0][i] - truth[i]).abs() < 0.05));
        assert!(bad.iter().filter(|&&is| is).count() < 40);
    }

    #[test]
    fn a_constant_has_no_spikes() {
        let mut bad = vec![false; 100];
        despike(&mut [vec![0.0; 100]], &mut bad);
        assert!(!bad.contains(&true));
    }
}
