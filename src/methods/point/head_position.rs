//! Where a Vector's head is, estimated from how its velocity follows the IMU's rotation.
//!
//! Between 0.3 and 3 Hz the water moves little beside a swinging head, so that
//! -(u_m + u_acc) = R (omega x l), which is linear in the lever arm l.

use nalgebra::{Matrix3, Vector3};
use serde::Serialize;

use super::axes::Axes;
use super::{clean, motion};
use crate::model::sample::IMU_POSITION_M;
use crate::model::{Flags, Sample, Settings, Setup, Vec3};
use crate::signal::fill::stretches;
use crate::signal::filter::{HighPass, Triple};

const BAND_HZ: [f64; 2] = [0.3, 3.0];
/// Blocks this long are taken to be independent, and their scatter gives the uncertainty.
const BLOCK_S: f64 = 5.0;
const FEWEST_BLOCKS: usize = 4;
/// More would not help: by then the uncertainty is all bias.
const MOST_BLOCKS: usize = 1500;
/// Eddies also turn the instrument, which biases the fit however long the record. The bias is
/// allowed for as this correlation between the unexplained velocity and the rotation, which is
/// what it takes to cover the error on a real vane in calm flow.
const EDDY_CORRELATION: f64 = 0.25;

/// In body axes; `None` where the motion does not determine that component.
pub type HeadPosition = [Option<Coordinate>; 3];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Coordinate {
    pub value_m: f64,
    /// At about 95 %.
    pub uncertainty_m: f64,
}

/// The normal equations of one block.
#[derive(Clone, Copy, Debug, Default)]
struct Block {
    design: Matrix3<f64>,
    target: Vector3<f64>,
    velocity_squared: f64,
}

#[derive(Clone, Debug, Default)]
pub struct HeadFit {
    blocks: Vec<Block>,
}

impl HeadFit {
    /// Adds evenly spaced samples. Stretches without good velocities and IMU readings are left out.
    pub fn add(&mut self, samples: &[Sample], setup: &Setup, settings: &Settings) {
        let to_body = Axes::new(setup, settings).recorded_to_body();
        let Some(to_body) = to_body.filter(|_| self.blocks.len() < MOST_BLOCKS) else { return };
        let [first, .., last] = samples else { return };
        let rate_hz = (samples.len() - 1) as f64 / last.time.seconds_since(first.time);
        if !rate_hz.is_normal() || rate_hz < 0.0 || samples.iter().all(|s| s.imu.is_none()) {
            return;
        }
        let cleaned =
            clean::Cleaner::new(setup, settings, rate_hz).clean(samples, 0..samples.len());
        let translation = motion::translation_m_s(samples, None, rate_hz, &settings.motion, false);
        let [x, y, z] = &cleaned.velocity_m_s;
        // The velocity to explain, and what a unit lever arm along each axis would give.
        let terms = |i: usize| {
            let (to_earth, imu) = samples[i].to_earth.zip(samples[i].imu)?;
            let velocity = -(to_earth * (to_body * Vec3::new(x[i], y[i], z[i])) + translation[i]);
            let arms = to_earth * imu.rotation_rad_s.cross_matrix();
            let [a, b, c] = [0, 1, 2].map(|axis| arms.column(axis).into_owned());
            velocity.sum().is_finite().then_some([velocity, a, b, c])
        };
        let terms: Vec<_> = (0..samples.len()).map(terms).collect();
        let usable: Vec<bool> = terms.iter().map(Option::is_some).collect();
        let block = ((BLOCK_S * rate_hz) as usize).max(1);
        for stretch in stretches(&usable).filter(|stretch| stretch.len() >= 2 * block) {
            let series = [0, 1, 2, 3].map(|term| {
                band_pass(terms[stretch.clone()].iter().flatten().map(|all| all[term]), rate_hz)
            });
            // The filters ring for half a block at each end.
            for start in (block / 2..=stretch.len() - block - block / 2).step_by(block) {
                let flags = &cleaned.flags[stretch.start + start..][..block];
                let bad = flags.iter().filter(|flags| flags.any(Flags::BAD)).count();
                if bad as f64 <= settings.cleaning.bad_limit_fraction() * block as f64 {
                    self.blocks.push(Block::of(&series, start..start + block));
                }
            }
        }
    }

    /// `None` with too few good samples. A component less certain than `most_m` is undetermined.
    pub fn solve(&self, most_m: f64) -> Option<HeadPosition> {
        if self.blocks.len() < FEWEST_BLOCKS {
            return None;
        }
        let design: Matrix3<f64> = self.blocks.iter().map(|block| block.design).sum();
        let target: Vector3<f64> = self.blocks.iter().map(|block| block.target).sum();
        // The small ridge keeps an axis that never turned from spoiling the other two.
        let Some(inverse) = (design + Matrix3::identity() * 1e-9 * design.trace()).try_inverse()
        else {
            return Some([None; 3]);
        };
        let arm_m = inverse * target;
        let misfits = self.blocks.iter().map(|block| block.target - block.design * arm_m);
        let scatter: Matrix3<f64> = misfits.map(|misfit| misfit * misfit.transpose()).sum();
        let blocks = self.blocks.len() as f64;
        let covariance = inverse * scatter * inverse * blocks / (blocks - 3.0);
        let total: f64 = self.blocks.iter().map(|block| block.velocity_squared).sum();
        // A floor for rounding, since a perfect fit to no motion determines nothing.
        let unexplained = (total - target.dot(&arm_m)).max(1e-4 * total);
        Some([0, 1, 2].map(|i| {
            let bias_m = EDDY_CORRELATION * (unexplained * inverse[(i, i)]).sqrt();
            let uncertainty_m = (2.0 * covariance[(i, i)].sqrt()).hypot(bias_m);
            (uncertainty_m <= most_m)
                .then_some(Coordinate { value_m: arm_m[i] + IMU_POSITION_M[i], uncertainty_m })
        }))
    }
}

impl Block {
    fn of([velocity, x, y, z]: &[Vec<Triple>; 4], range: std::ops::Range<usize>) -> Self {
        let mut block = Self::default();
        for i in range {
            let arms = Matrix3::from_columns(&[x[i], y[i], z[i]]);
            block.design += arms.tr_mul(&arms);
            block.target += arms.tr_mul(&velocity[i]);
            block.velocity_squared += velocity[i].norm_squared();
        }
        block
    }
}

fn band_pass(vectors: impl Iterator<Item = Vec3>, rate_hz: f64) -> Vec<Triple> {
    let mut values: Vec<Triple> = vectors.map(|vector| vector.cast()).collect();
    HighPass::second_order(BAND_HZ[0], rate_hz).apply(&mut values);
    let mut too_fast = values.clone();
    HighPass::second_order(BAND_HZ[1], rate_hz).apply(&mut too_fast);
    values.iter_mut().zip(too_fast).for_each(|(value, fast)| *value -= fast);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::instruments::new_decoder;
    use crate::model::Record;

    fn estimate(bytes: &[u8], range: std::ops::Range<usize>, most_m: f64) -> Option<HeadPosition> {
        let (mut decoder, mut records) = (new_decoder(None), Vec::new());
        decoder.feed(bytes, &mut records);
        decoder.finish(&mut records);
        let Record::Setup(setup) = &records[0] else { panic!("no set-up") };
        let samples: Vec<Sample> = records
            .iter()
            .filter_map(
                |record| if let Record::Sample(sample) = record { Some(*sample) } else { None },
            )
            .collect();
        let mut fit = HeadFit::default();
        fit.add(&samples[range], setup, &Settings::default());
        fit.solve(most_m)
    }

    #[test]
    #[ignore = "needs the real recordings"]
    fn finds_the_real_head_across_the_vane_but_not_along_it() {
        let bytes = std::fs::read(crate::testing::real_recording("vector_data_imu01.VEC")).unwrap();
        let most_m = Settings::default().limits.max_head_uncertainty_m;
        let [x, y, z] = estimate(&bytes, 1000..15_000, most_m).unwrap();
        assert!(
            (x.unwrap().value_m - 0.47).abs() < 0.02 && (y.unwrap().value_m + 0.05).abs() < 0.02
        );
        assert_eq!(z, None);
        for range in [1000..15_000, 16_500..27_000] {
            for (found, true_m) in
                estimate(&bytes, range, most_m).unwrap().iter().zip([0.48, -0.07, -0.27])
            {
                assert!(
                    found.is_none_or(|c| (c.value_m - true_m).abs() < c.uncertainty_m),
                    "{found:?}"
                );
            }
        }
    }
}
