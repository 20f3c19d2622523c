//! Three Gaussian signals with given spectra, smooth and defined at every moment.
//!
//! Blocks of random Fourier coefficients fade into one another. Each block is seeded by its number
//! and drawn from the lowest frequency up, so any moment can be had without those before it, and
//! instruments that sample at different rates see the same signal.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use realfft::{ComplexToReal, RealFftPlanner};

use crate::model::{Mat3, Vec3};
use crate::signal::welch::Complex32;

const BLOCK_S: f64 = 256.0;
/// A cubic spline reads this many points beyond the first.
const REACH: usize = 3;

pub struct Noise {
    seed: [u64; 2],
    points_per_s: f64,
    fft: Arc<dyn ComplexToReal<f32>>,
    /// For each frequency: from three independent numbers to the three coefficients.
    gains: Vec<Mat3>,
    fade: Vec<f32>,
    covariance: Matrix3<f64>,
    /// The latest blocks with their numbers, each in the slot given by that number.
    blocks: [(Option<i64>, Vec<[f32; 3]>); 3],
}

impl Noise {
    /// `root(hz)` times its own transpose is the matrix of one-sided spectra, which end at `top_hz`.
    pub fn new(seed: [u64; 2], top_hz: f64, root: impl Fn(f64) -> Matrix3<f64>) -> Self {
        let points = ((7.0 * top_hz * BLOCK_S) as usize).next_power_of_two();
        let mut covariance = Matrix3::zeros();
        let gain = |bin: usize| {
            let amplitude = root(bin as f64 / BLOCK_S) / BLOCK_S.sqrt();
            covariance += amplitude * amplitude.transpose();
            let angle = PI * bin as f64 / points as f64;
            let kept_by_spline = (angle.sin() / angle).powi(4);
            (amplitude / (2.0 * kept_by_spline)).cast()
        };
        let gains = (1..=(top_hz * BLOCK_S) as usize).map(gain).collect();
        // A block stays silent for as long as the spline reaches into it from the block before.
        let hop = points / 2;
        let angles =
            (0..hop).map(|i| FRAC_PI_2 * i.saturating_sub(REACH) as f64 / (hop - REACH) as f64);
        let fade = angles.clone().map(f64::sin).chain(angles.map(f64::cos));
        Self {
            seed,
            points_per_s: points as f64 / BLOCK_S,
            fft: RealFftPlanner::new().plan_fft_inverse(points),
            gains,
            fade: fade.map(|weight| weight as f32).collect(),
            covariance,
            blocks: Default::default(),
        }
    }

    pub fn covariance(&self) -> Matrix3<f64> {
        self.covariance
    }

    pub fn at(&mut self, seconds: f64) -> Vector3<f64> {
        // The spline is centred on the second of the four points that it reads.
        let place = seconds * self.points_per_s - 1.0;
        let (first, t) = (place.floor() as i64, place - place.floor());
        let (s, hop) = (1.0 - t, self.fade.len() as i64 / 2);
        let inner = |t: f64| 2.0 / 3.0 - t * t * (1.0 - t / 2.0);
        let weights = [s * s * s / 6.0, inner(t), inner(s), t * t * t / 6.0];
        let mut sum = [0.0; 3];
        let newest = first.div_euclid(hop);
        for number in [newest - 1, newest] {
            let points = &self.block(number)[(first - number * hop) as usize..];
            for (point, weight) in points.iter().zip(weights) {
                for i in 0..3 {
                    sum[i] += weight * f64::from(point[i]);
                }
            }
        }
        sum.into()
    }

    fn block(&mut self, number: i64) -> &[[f32; 3]] {
        let slot = number.rem_euclid(3) as usize;
        if self.blocks[slot].0 != Some(number) {
            self.blocks[slot] = (Some(number), self.draw(number));
        }
        &self.blocks[slot].1
    }

    fn draw(&self, number: i64) -> Vec<[f32; 3]> {
        let mut random = generator([self.seed[0], self.seed[1], number as u64]);
        let mut spectra = [(); 3].map(|()| self.fft.make_input_vec());
        for (bin, gain) in (1..).zip(&self.gains) {
            let [real, imaginary] = [(); 2].map(|()| gain * normal_vector(&mut random));
            for (i, spectrum) in spectra.iter_mut().enumerate() {
                spectrum[bin] = Complex32::new(real[i], imaginary[i]);
            }
        }
        let [x, y, z] = spectra.map(|mut spectrum| {
            let mut series = self.fft.make_output_vec();
            // It fails only on buffers that it did not size itself.
            self.fft.process(&mut spectrum, &mut series).ok();
            series
        });
        (0..).zip(&self.fade).map(|(i, fade)| [fade * x[i], fade * y[i], fade * z[i]]).collect()
    }
}

pub fn generator(seed: [u64; 3]) -> ChaCha8Rng {
    let mut bytes = [0; 32];
    bytes[..24].copy_from_slice(seed.map(u64::to_le_bytes).as_flattened());
    ChaCha8Rng::from_seed(bytes)
}

pub fn normal_vector(random: &mut ChaCha8Rng) -> Vec3 {
    Vec3::from([(); 3].map(|()| random.sample::<f32, _>(StandardNormal)))
}
