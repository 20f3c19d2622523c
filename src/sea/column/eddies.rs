//! Turbulence with a known stress tensor and dissipation.
//!
//! Small eddies are isotropic and differ from beam to beam. Along a beam their structure function
//! is 2.1 (epsilon r)^(2/3) out to their reach, and in time their spectrum is Kolmogorov's as
//! a cell measures it. Large,
//! slow eddies fill all the beams alike and supply the rest of the tensor.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use realfft::RealFftPlanner;

use crate::methods::profiler::spectrum::response;
use crate::signal::stats::dot;
use crate::signal::welch::Complex32;

const REACH_M: f64 = 7.0;
const STRUCTURE_CONSTANT: f64 = 2.1;
const SPECTRUM_CONSTANT: f64 = 0.69;
/// The length of the filter that shapes the spectrum.
const MEMORY_S: usize = 32;
/// A slower current would need a longer filter.
const SLOWEST_M_S: f64 = 0.3;
const LARGE_TONES: usize = 6;
const LOWEST_TONE_HZ: f64 = 0.011;
const TONE_STEP_HZ: f64 = 0.003;

pub fn small_variance(epsilon: f64) -> f64 {
    STRUCTURE_CONSTANT / 2.0 * (epsilon * REACH_M).powf(2.0 / 3.0)
}

/// Along one beam, with a variance of one.
pub struct Small {
    /// Turns independent numbers into ones that are correlated along the beam.
    mixer: DMatrix<f32>,
    /// For each cell the latest of those, twice over so that they can be read in one piece.
    past: Vec<Vec<f32>>,
    newest: usize,
    filters: Vec<Vec<f32>>,
    rate_hz: f64,
    spacing_m: f64,
}

impl Small {
    pub fn new(cells: usize, spacing_m: f64, rate_hz: u32, random: &mut ChaCha8Rng) -> Self {
        // A convex, falling correlation is positive definite (Polya), so the factor exists.
        let correlation = |i: usize, j: usize| {
            (1.0 - (i.abs_diff(j) as f64 * spacing_m / REACH_M).powf(2.0 / 3.0)).max(0.0)
        };
        let factor = DMatrix::from_fn(cells, cells, correlation).cholesky();
        let taps = MEMORY_S * rate_hz as usize;
        let mut small = Self {
            mixer: factor.map_or(DMatrix::identity(cells, cells), |factor| factor.l().cast()),
            past: vec![vec![0.0; 2 * taps]; cells],
            newest: 0,
            filters: Vec::new(),
            rate_hz: rate_hz.into(),
            spacing_m,
        };
        (0..taps).for_each(|_| small.step(random));
        small
    }

    fn taps(&self) -> usize {
        self.past[0].len() / 2
    }

    /// Sets the speed at which the eddies pass each cell.
    pub fn advect(&mut self, speeds_m_s: impl Iterator<Item = f64>) {
        let taps = self.taps();
        let fft = RealFftPlanner::<f32>::new().plan_fft_inverse(taps);
        let step_hz = self.rate_hz / taps as f64;
        let shape: Vec<f64> =
            (0..=taps / 2).map(|bin| (bin as f64 * step_hz).powf(-5.0 / 3.0)).collect();
        let filter = |speed_m_s: f64| {
            let level = SPECTRUM_CONSTANT * (speed_m_s.max(SLOWEST_M_S) / TAU).powf(2.0 / 3.0)
                / small_variance(1.0);
            let measured = |bin: usize| {
                response(
                    bin.max(1) as f64 * step_hz,
                    self.rate_hz,
                    self.spacing_m,
                    speed_m_s.max(SLOWEST_M_S),
                )
            };
            let shares = flattened(
                shape
                    .iter()
                    .enumerate()
                    .map(|(bin, shape)| level * shape * measured(bin) * step_hz)
                    .collect(),
            );
            // Turning every other coefficient puts the filter's peak in its middle.
            let gain = |(bin, share): (usize, f64)| {
                Complex32::from([1.0, -1.0][bin % 2] * (share / (2 * taps) as f64).sqrt() as f32)
            };
            let mut gains: Vec<Complex32> = shares.into_iter().enumerate().map(gain).collect();
            let mut filter = fft.make_output_vec();
            fft.process(&mut gains, &mut filter).map_or(Vec::new(), |()| filter)
        };
        self.filters = speeds_m_s.map(filter).collect();
    }

    pub fn step(&mut self, random: &mut ChaCha8Rng) {
        let taps = self.taps();
        let fresh =
            &self.mixer * DVector::from_fn(self.past.len(), |_, _| random.sample(StandardNormal));
        self.newest = (self.newest + 1) % taps;
        for (past, &fresh) in self.past.iter_mut().zip(&fresh) {
            (past[self.newest], past[self.newest + taps]) = (fresh, fresh);
        }
    }

    pub fn at(&self, cell: usize) -> f64 {
        dot(&self.past[cell][self.newest + 1..], &self.filters[cell])
    }
}

/// Caps a falling spectrum at the plateau that gives it a variance of one. The first and last
/// bins are half as wide as the others.
fn flattened(mut shares: Vec<f64>) -> Vec<f64> {
    let mut tail = shares[1..].iter().sum::<f64>() - shares[shares.len() - 1] / 2.0;
    for end in 1..shares.len() {
        let plateau = (1.0 - tail) / (end as f64 - 0.5);
        if plateau >= shares[end] {
            shares[..end].fill(plateau);
            break;
        }
        tail -= shares[end];
    }
    shares
}

/// Three sets of tones that share no frequency, so that their covariances soon settle.
pub struct Large {
    root: Matrix3<f64>,
    /// Frequency and phase.
    tones: [[(f64, f64); LARGE_TONES]; 3],
}

impl Large {
    /// `None` if no flow has these stresses.
    pub fn new(stresses: Matrix3<f64>, random: &mut ChaCha8Rng) -> Option<Self> {
        let root = (stresses + Matrix3::identity() * 1e-15).cholesky()?.l();
        let mut tone = |place: usize| {
            let place = place as f64 + random.random_range(-0.2..0.2);
            (TAU * (LOWEST_TONE_HZ + place * TONE_STEP_HZ), random.random_range(0.0..TAU))
        };
        Some(Self { root, tones: [0, 1, 2].map(|set| std::array::from_fn(|i| tone(3 * i + set))) })
    }

    pub fn at(&self, seconds: f64) -> Vector3<f64> {
        let sum = |tones: &[(f64, f64); LARGE_TONES]| {
            tones.iter().map(|(rad_s, phase)| (rad_s * seconds + phase).sin()).sum()
        };
        self.root
            * Vector3::from(self.tones.each_ref().map(sum))
            * (2.0 / LARGE_TONES as f64).sqrt()
    }
}
