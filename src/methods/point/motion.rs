//! The velocity of a Vector's head from its IMU (Kilcher, Thomson, Harding and Nylund 2017).

use std::ops::Range;

use crate::model::sample::IMU_POSITION_M;
use crate::model::settings::{Motion, MotionFilter};
use crate::model::{Imu, Sample, Vec3};
use crate::signal::fill::stretches;
use crate::signal::filter::{HighPass, Triple, integrate};

/// The filters forget an edge, to a part in 5000, within this many periods of the cutoff.
const SETTLING_PERIODS: f64 = 6.0;

/// Samples that SciPy mirrors for a second-order filter.
const MIRRORED: usize = 9;
/// An end further than this from the mean acceleration is in mid-swing.
const CALM_M_S2: f64 = 0.1;

/// Data needed on each side of a sample for its correction to be final.
pub fn settling_s(motion: &Motion) -> f64 {
    SETTLING_PERIODS / motion.cutoff_hz
}

/// From the IMU to the head, in body axes.
pub fn lever_arm_m(head_position_m: [f64; 3]) -> Vec3 {
    Vec3::from([0, 1, 2].map(|i| (head_position_m[i] - IMU_POSITION_M[i]) as f32))
}

/// Interpolates orientation and IMU readings over holes of up to `longest` samples, and says where.
pub fn fill_imu_holes(samples: &mut [Sample], longest: usize) -> Vec<Range<usize>> {
    let missing: Vec<bool> = samples.iter().map(|sample| sample.to_earth.is_none()).collect();
    let short = |hole: &Range<usize>| hole.len() <= longest && hole.len() < missing.len();
    let holes: Vec<_> = stretches(&missing).filter(short).collect();
    for hole in &holes {
        let before = samples[hole.start.checked_sub(1).unwrap_or(hole.end)];
        let after = samples.get(hole.end).copied().unwrap_or(before);
        for (steps, sample) in (1..).zip(&mut samples[hole.clone()]) {
            let share = steps as f32 / (hole.len() + 1) as f32;
            sample.to_earth = before.to_earth.zip(after.to_earth).map(|(a, b)| a + (b - a) * share);
            sample.imu = before.imu.zip(after.imu).map(|(a, b)| Imu {
                acceleration_m_s2: a.acceleration_m_s2.lerp(&b.acceleration_m_s2, share),
                rotation_rad_s: a.rotation_rad_s.lerp(&b.rotation_rad_s, share),
                ..a
            });
        }
    }
    holes
}

/// A compass reports once a second. Joining its readings keeps the steps out of the spectra.
pub fn join_compass_readings(samples: &mut [Sample], per_second: usize) {
    let mut held_from = 0;
    for changed_at in 1..samples.len() {
        if samples[changed_at].to_earth == samples[held_from].to_earth {
            continue;
        }
        if let (Some(old), Some(new)) = (samples[held_from].to_earth, samples[changed_at].to_earth)
        {
            let from = held_from.max(changed_at.saturating_sub(per_second));
            for (steps, sample) in samples[from..changed_at].iter_mut().enumerate() {
                sample.to_earth =
                    Some(old + (new - old) * (steps as f32 / (changed_at - from) as f32));
            }
        }
        held_from = changed_at;
    }
}

/// The IMU's own velocity in magnetic east, north, up: u_acc, plus u_low where `platform_m_s` gives
/// the platform's velocity at each sample. NaN where the IMU is missing; no filter spans such a hole.
/// `ends_record` says that the last sample is the last of the whole recording.
pub fn translation_m_s(
    samples: &[Sample],
    platform_m_s: Option<&[Vec3]>,
    rate_hz: f64,
    motion: &Motion,
    ends_record: bool,
) -> Vec<Vec3> {
    // The samples are large, so they are read only once.
    let in_earth =
        |sample: &Sample| Some(sample.to_earth.as_ref()? * sample.imu.as_ref()?.acceleration_m_s2);
    let mut velocity =
        Vec::from_iter(samples.iter().map(|it| in_earth(it).unwrap_or(Vec3::repeat(f32::NAN))));
    let present: Vec<bool> = velocity.iter().map(|acceleration| !acceleration.x.is_nan()).collect();
    for stretch in stretches(&present) {
        let chain = Chain::new(motion, rate_hz, ends_record && stretch.end == samples.len());

        let velocity = &mut velocity[stretch.clone()];
        chain.run(velocity, true);
        if let Some(platform) = platform_m_s.map(|all| &all[stretch]) {
            // What the chain removes from the IMU's velocity is exactly what the platform adds.
            let mut fast = platform.to_vec();
            chain.run(&mut fast, false);
            for ((velocity, platform), fast) in velocity.iter_mut().zip(platform).zip(fast) {
                *velocity += platform - fast;
            }
        }
    }
    velocity
}

struct Chain {
    on_acceleration: HighPass,
    on_velocity: HighPass,
    rate_hz: f64,
    /// Samples in one period of the cutoff.
    period: usize,
    mirror_end: bool,
}

impl Chain {
    fn new(motion: &Motion, rate_hz: f64, ends_record: bool) -> Self {
        let on_acceleration = match motion.filter {
            MotionFilter::Paper => HighPass::second_order(motion.cutoff_hz, rate_hz),
            MotionFilter::Dolfyn => HighPass::first_order(motion.cutoff_hz, rate_hz),
        };
        let on_velocity = HighPass::second_order(motion.cutoff_hz / 3.0, rate_hz);
        Self {
            on_acceleration,
            on_velocity,
            rate_hz,
            mirror_end: ends_record && motion.mirror_end,
            period: (rate_hz / motion.cutoff_hz).ceil() as usize,
        }
    }

    /// Replaces the input by the result.
    fn run(&self, input: &mut [Vec3], integrating: bool) {
        // Beyond each end the input is taken to stay at its mean near that end. Its last value
        // would be taken for gravity, and set the filters ringing.
        let (length, pad) = (input.len(), self.period);
        let mut values: Vec<Triple> = Vec::with_capacity(length + 2 * pad);
        values.resize(pad, Triple::zeros());
        values.extend(input.iter().map(|vector| vector.cast()));
        let near = length.min(2 * self.period);
        let before = tapered_mean(&values[pad..pad + near]);
        let after = tapered_mean(&values[pad + length - near..]);
        values[..pad].fill(before);
        match mirrored_end(&values[pad..], after).filter(|_| self.mirror_end && integrating) {
            Some(mirrored) => values.extend(mirrored),
            None => values.resize(length + 2 * pad, after),
        }
        self.on_acceleration.apply(&mut values);
        if integrating {
            integrate(&mut values, 1.0 / self.rate_hz);
        }
        self.on_velocity.apply(&mut values);
        input.iter_mut().zip(&values[pad..]).for_each(|(out, value)| *out = value.cast());
    }
}

/// SciPy's `filtfilt`, and so DOLfYN, mirrors a few samples at an end and holds the last for ever.
/// `None` in mid-swing, where that would be wrong by more than the swing's own speed.
fn mirrored_end(acceleration: &[Triple], mean: Triple) -> Option<Vec<Triple>> {
    let (last, earlier) = acceleration.split_last()?;
    let mirrored: Vec<Triple> =
        earlier.iter().rev().take(MIRRORED).map(|value| 2.0 * last - value).collect();
    ((mirrored.last()? - mean).amax() < CALM_M_S2).then_some(mirrored)
}

/// The taper keeps an unfinished swing out of the mean.
fn tapered_mean(values: &[Triple]) -> Triple {
    let (mut sum, mut total) = (Triple::zeros(), 0.0);
    for (i, value) in values.iter().enumerate() {
        let weight = (((i + 1) * (values.len() - i)) as f64).powi(2);
        sum += weight * value;
        total += weight;
    }
    sum / total
}
