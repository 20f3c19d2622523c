//! A frozen field of three-dimensional, patchy turbulence, as a sum of Fourier modes.

use std::f64::consts::{GOLDEN_RATIO, SQRT_2, TAU};

use nalgebra::Vector3;
use rand::RngExt;

use super::noise::generator;
use super::{Site, smoothing};

const MODES_AN_OCTAVE: usize = 128;
/// The variance of ln(epsilon) that each octave adds (Kolmogorov 1962, with an exponent of 0.25).
const PATCHINESS: f64 = 0.17;
const PATCH_MODES: usize = 6;
/// The size of the largest eddies over their height above the bed.
const OUTER_SCALE_SHARE: f64 = 0.6;
/// How strongly the shear turns rising water into slow water, in the largest eddies.
const LIFT_UP: f64 = 1.2;
const EDDY_SEED: u64 = 4;

/// One array for each property of the modes, so that the sum over them vectorises.
struct Octave {
    /// In turns a metre, along each axis.
    wavenumbers: [[f64; MODES_AN_OCTAVE]; 3],
    phases: [f64; MODES_AN_OCTAVE],
    amplitudes_m_s: [[f64; MODES_AN_OCTAVE]; 3],
    /// The wavenumbers and phases of the patches, which are a few eddies wide. None lies along
    /// the current, where it would never pass the head.
    patches: [(Vector3<f64>, f64); PATCH_MODES],
}

pub struct Eddies {
    octaves: Vec<Octave>,
}

impl Eddies {
    pub fn new(site: &Site, height_m: f64) -> Self {
        let (outer_m, mut random) =
            (OUTER_SCALE_SHARE * height_m, generator([site.seed, EDDY_SEED, 0]));
        let offsets: [f64; 3] = random.random();
        let mut octave = |number: usize| {
            let first = 0.1 / outer_m * (number as f64).exp2();
            let patch = |_| {
                (
                    direction(random.random_range(0.5..1.0), random.random()) * first / 3.0 / TAU,
                    random.random(),
                )
            };
            let mut octave = Octave {
                patches: std::array::from_fn(patch),
                wavenumbers: [[0.0; MODES_AN_OCTAVE]; 3],
                phases: std::array::from_fn(|_| random.random()),
                amplitudes_m_s: [[0.0; MODES_AN_OCTAVE]; 3],
            };
            for n in 0..MODES_AN_OCTAVE {
                // Irrational steps cover the directions far more evenly than chance would.
                let count = (number * MODES_AN_OCTAVE + n) as f64;
                let [a, b, c] = [0, 1, 2].map(|i| {
                    (offsets[i] + count * [GOLDEN_RATIO, SQRT_2, 3_f64.sqrt()][i]).fract()
                });
                let k = first * (n as f64 / MODES_AN_OCTAVE as f64).exp2();
                let (along, amplitude) = mode(site, outer_m, k, direction(a, b), c);
                for i in 0..3 {
                    (octave.wavenumbers[i][n], octave.amplitudes_m_s[i][n]) =
                        (along[i] / TAU, amplitude[i]);
                }
            }
            octave
        };
        // Smaller eddies are lost in the sampling volume.
        let octaves = (10.0 / site.sampling_volume_m / (0.1 / outer_m)).log2().ceil() as usize;
        Self { octaves: (0..octaves).map(&mut octave).collect() }
    }

    /// The mean velocity along a short, straight path through the field.
    pub fn along(&self, middle_m: Vector3<f64>, path_m: Vector3<f64>) -> Vector3<f64> {
        let (mut velocity, mut ln_epsilon) = (Vector3::zeros(), 0.0);
        for (number, octave) in self.octaves.iter().enumerate() {
            // The first three octaves are larger than the outer scale.
            let variance = PATCHINESS * number.saturating_sub(2) as f64;
            if variance > 0.0 {
                let patches: f64 =
                    octave.patches.iter().map(|(k, phase)| sine(k.dot(&middle_m) + phase)).sum();
                ln_epsilon += patches * (2.0 * PATCHINESS / PATCH_MODES as f64).sqrt();
            }
            let [x, y, z] = &octave.wavenumbers;
            let turns = |n: usize, to: &Vector3<f64>| x[n] * to.x + y[n] * to.y + z[n] * to.z;
            let values: [f64; MODES_AN_OCTAVE] = std::array::from_fn(|n| {
                let half = turns(n, &path_m).abs() / 2.0 + 1e-9;
                sine(turns(n, &middle_m) + octave.phases[n]) * sine(half) / (TAU * half)
            });
            let sums = octave
                .amplitudes_m_s
                .each_ref()
                .map(|all| all.iter().zip(&values).map(|(a, b)| a * b).sum::<f64>());
            // The mean square of this gain is 1, so patchiness leaves the spectrum as it is.
            velocity += Vector3::from(sums) * (ln_epsilon / 3.0 - variance / 9.0).exp();
        }
        velocity
    }
}

/// Even over a hemisphere for even shares.
fn direction(a: f64, b: f64) -> Vector3<f64> {
    let ((sin, cos), across) = ((TAU * b).sin_cos(), (1.0 - a * a).sqrt());
    Vector3::new(a, across * cos, across * sin)
}

/// A wavenumber in rad/m, and a velocity across it, from von Karman's spectrum.
fn mode(
    site: &Site,
    outer_m: f64,
    k: f64,
    along: Vector3<f64>,
    turn: f64,
) -> (Vector3<f64>, Vector3<f64>) {
    let scaled = (k * outer_m).powi(2);
    let energy = 1.5
        * site.epsilon.powf(2.0 / 3.0)
        * k.powf(-5.0 / 3.0)
        * (scaled / (1.0 + scaled)).powf(17.0 / 6.0);
    let width = k * std::f64::consts::LN_2 / MODES_AN_OCTAVE as f64;
    let size = (4.0 * energy * width * smoothing(site, k)).sqrt();
    let (first, (sin, cos)) = (along.cross(&Vector3::x()).normalize(), (TAU * turn).sin_cos());
    let mut amplitude = (first * cos + along.cross(&first) * sin) * size;
    amplitude.x -= LIFT_UP * amplitude.z / (1.0 + scaled).cbrt();
    (along * k, amplitude)
}

/// Of an angle in turns, to a part in 5000, with no branch.
#[inline]
fn sine(turns: f64) -> f64 {
    const ROUNDS: f64 = 1.5 * (1_u64 << 52) as f64;
    let part = turns - ((turns + ROUNDS) - ROUNDS);
    let angle = TAU * (0.25 - (0.25 - part.abs()).abs()).copysign(part);
    let square = angle * angle;
    angle * (1.0 - square / 6.0 * (1.0 - square / 20.0 * (1.0 - square / 42.0)))
}
