//! Zero-phase Butterworth high-pass filters on three channels at once.

use std::f64::consts::{PI, SQRT_2};

/// Double precision, because the poles lie within a thousandth of 1.
pub type Triple = nalgebra::Vector3<f64>;

#[derive(Clone, Copy, Debug)]
pub struct HighPass {
    /// Weights of the newest step in the input, and of the one before.
    b: [f64; 2],
    a: [f64; 2],
}

impl HighPass {
    pub fn first_order(cutoff_hz: f64, rate_hz: f64) -> Self {
        let k = warped(cutoff_hz, rate_hz);
        let gain = 1.0 / (1.0 + k);
        Self { b: [gain, 0.0], a: [(k - 1.0) * gain, 0.0] }
    }

    pub fn second_order(cutoff_hz: f64, rate_hz: f64) -> Self {
        let k = warped(cutoff_hz, rate_hz);
        let gain = 1.0 / (1.0 + SQRT_2 * k + k * k);
        let a = [2.0 * (k * k - 1.0) * gain, (1.0 - SQRT_2 * k + k * k) * gain];
        Self { b: [gain, gain], a }
    }

    /// Forward and then backward, each as if its first value had held for ever.
    pub fn apply(&self, values: &mut [Triple]) {
        self.pass(values.iter_mut());
        self.pass(values.iter_mut().rev());
    }

    /// Every high-pass here has zeros at 0 Hz only, so its numerator is a first or second difference.
    #[inline]
    fn pass<'a>(&self, mut values: impl Iterator<Item = &'a mut Triple>) {
        let Some(first) = values.next() else { return };
        let ([b0, b2], [a1, a2]) = (self.b, self.a);
        let mut channels = [0, 1, 2].map(|i| State { x1: first[i], ..State::default() });
        *first = Triple::zeros();
        for value in values {
            for (state, value) in channels.iter_mut().zip(&mut value.data.0[0]) {
                let step = *value - state.x1;
                // The newest output comes last, which keeps the chain from sample to sample short.
                let y = b0 * step - b2 * state.step - a2 * state.y2 - a1 * state.y1;
                *state = State { x1: *value, step, y1: y, y2: state.y1 };
                *value = y;
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct State {
    x1: f64,
    step: f64,
    y1: f64,
    y2: f64,
}

fn warped(cutoff_hz: f64, rate_hz: f64) -> f64 {
    (PI * (cutoff_hz / rate_hz).min(0.45)).tan()
}

/// Replaces values by their running trapezoid integral, from zero.
pub fn integrate(values: &mut [Triple], interval_s: f64) {
    let Some((first, rest)) = values.split_first_mut() else { return };
    let mut sum = Triple::zeros();
    let mut previous = std::mem::replace(first, sum);
    for value in rest {
        sum += (previous + *value) * (interval_s / 2.0);
        previous = std::mem::replace(value, sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gain_is_butterworths_squared_with_no_lag() {
        for (order, filter) in
            [(1, HighPass::first_order(0.1, 32.0)), (2, HighPass::second_order(0.1, 32.0))]
        {
            for frequency_hz in [0.05, 0.1, 0.4_f64] {
                let wave = |i: usize| (2.0 * PI * frequency_hz * i as f64 / 32.0).sin();
                let mut values: Vec<Triple> =
                    (0..20_000).map(|i| Triple::new(wave(i), 9.8, 0.0)).collect();
                filter.apply(&mut values);
                let gain = 1.0 / (1.0 + (0.1 / frequency_hz).powi(2 * order));
                for (i, value) in values.iter().enumerate().skip(8000).take(4000) {
                    assert!((value[0] - gain * wave(i)).abs() < 1e-3 && value[1].abs() < 1e-9);
                }
            }
        }
    }

    #[test]
    fn a_ramp_integrates_exactly() {
        let mut values: Vec<Triple> = (0..5).map(|i| Triple::new(i.into(), 1.0, 0.0)).collect();
        integrate(&mut values, 0.5);
        assert_eq!(values[4], Triple::new(4.0, 2.0, 0.0));
    }
}
