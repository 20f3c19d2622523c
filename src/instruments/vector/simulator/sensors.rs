//! What a Vector's sensors make of the truth: noise, spikes and faults.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::scenario::BEAM_TO_XYZ;
use super::scenario::{ImuFormat, Scenario};
use crate::model::settings::VectorFrame;
use crate::model::{Attitude, Imu, Mat3, ProbeCheck, Sample, Status, Supply, Time, Vec3};
use crate::sea::noise::{generator, normal_vector};
use crate::sea::{Place, Truth};

/// What each beam hears with no echo.
const NOISE_COUNTS: [u8; 3] = [45, 44, 46];
const DEAD_RECEIVER_COUNTS: u8 = 12;
const ECHO_COUNTS: f32 = 62.0;
/// With no echo, a beam's velocity is anywhere within this.
const AMBIGUITY_M_S: f32 = 1.5;
/// East, north, up, at a middle northern latitude.
const EARTH_FIELD_GAUSS: Vec3 = Vec3::new(0.0, 0.19, -0.5);
const ACCELEROMETER_NOISE_M_S2: f32 = 0.003;
const GYRO_NOISE_RAD_S: f32 = 0.0015;
const MAGNETOMETER_NOISE_GAUSS: f32 = 0.0005;
const PRESSURE_NOISE_DBAR: f32 = 0.01;
const PRESSURE_IN_AIR_DBAR: f32 = 0.08;
const DBAR_PER_M: f32 = 1.005;
/// Woken by its clock, at high power.
const STATUS_BITS: u32 = 0x30;

const SENSOR_SEED: u64 = 3;

pub struct Sensors {
    random: ChaCha8Rng,
    beam_to_head: Mat3,
    body_to_beam: Mat3,
    beam_to_body: Mat3,
}

impl Sensors {
    pub fn new(scenario: &Scenario) -> Self {
        let beam_to_head = Mat3::from(BEAM_TO_XYZ).transpose();
        let body_to_head = nalgebra::Matrix3::from(scenario.geometry().head_rotation).transpose();
        let beam_to_body: Mat3 = body_to_head.transpose().cast::<f32>() * beam_to_head;
        Self {
            random: generator([scenario.seed, SENSOR_SEED, scenario.serial.into()]),
            beam_to_head,
            body_to_beam: beam_to_body.try_inverse().unwrap_or_default(),
            beam_to_body,
        }
    }

    pub fn sample(&mut self, scenario: &Scenario, truth: &Truth, time: Time) -> Sample {
        let past_head = truth.to_earth.tr_mul(&(truth.water_m_s - truth.head_m_s));
        let beam_noise_m_s = scenario.noise_m_s as f32 / self.beam_to_head.row(0).norm();
        let mut beams =
            self.body_to_beam * past_head + normal_vector(&mut self.random) * beam_noise_m_s;
        let scatter = normal_vector(&mut self.random);
        let mut sample = Sample::lost(time);
        for beam in 0..3 {
            let floor = f32::from(noise_counts(scenario)[beam]);
            let (amplitude, correlation) = if hears(scenario, truth, beam) {
                (floor + ECHO_COUNTS + 3.0 * scatter[beam], 95.5 + 1.5 * scatter[beam])
            } else {
                beams[beam] = self.random.random_range(-AMBIGUITY_M_S..AMBIGUITY_M_S);
                (floor + 0.5 + 0.7 * scatter[beam], self.random.random_range(3.0..38.0))
            };
            sample.amplitude_counts[beam] = amplitude as u8;
            sample.correlation_percent[beam] = (correlation as u8).min(99);
        }
        if self.random.random_bool(scenario.spike_share) {
            let beam = self.random.random_range(0..3);
            beams[beam] += self.random.random_range(0.2..0.5_f32).copysign(scatter[beam]);
            // The other half keep their correlation, so that only despiking finds them.
            if self.random.random_bool(0.5) {
                sample.correlation_percent[beam] /= 2;
            }
        }
        if let Some(edge) = scenario.ambiguity_m_s.map(|edge| edge as f32) {
            beams = beams.map(|beam| (beam + edge).rem_euclid(2.0 * edge) - edge);
        }
        sample.velocity_m_s = match scenario.coordinates {
            VectorFrame::Beam => beams,
            VectorFrame::Xyz => self.beam_to_head * beams,
            VectorFrame::Enu => truth.to_earth * (self.beam_to_body * beams),
        };
        let mut noise = |size: f32| {
            normal_vector(&mut self.random) * if scenario.noise_m_s > 0.0 { size } else { 0.0 }
        };
        sample.pressure_dbar =
            PRESSURE_IN_AIR_DBAR + DBAR_PER_M * truth.depth_m as f32 + noise(PRESSURE_NOISE_DBAR).x;
        let field = truth.to_earth.tr_mul(&EARTH_FIELD_GAUSS) + Vec3::from(scenario.magnet_gauss);
        let rotation_rad_s = truth.rotation_rad_s + Vec3::from(scenario.gyro_bias_rad_s);
        sample.imu = scenario.imu_kind().map(|kind| Imu {
            kind,
            acceleration_m_s2: truth.acceleration_m_s2 + noise(ACCELEROMETER_NOISE_M_S2),
            rotation_rad_s: rotation_rad_s + noise(GYRO_NOISE_RAD_S),
            magnetic_gauss: Some(field + noise(MAGNETOMETER_NOISE_GAUSS)),
        });
        sample
    }

    pub fn status(&mut self, scenario: &Scenario, truth: &Truth, time: Time, volts: f64) -> Status {
        let flicker = normal_vector(&mut self.random);
        let surface_c = if truth.place == Place::Deck { 15.0 } else { 13.0 };
        let temperature_c = 9.0 + (surface_c - 9.0) * (-truth.depth_m as f32 / 30.0).exp();
        Status {
            time,
            offset: 0,
            supply: Some(Supply::BatteryVolts(volts as f32 + 0.015 * flicker.x)),
            // A straight line serves from 9 to 15 degrees, at a salinity of 32.
            sound_speed_m_s: 1451.7 + 3.42 * temperature_c,
            temperature_c: Some(temperature_c + 0.01 * flicker.y),
            attitude: (scenario.imu == ImuFormat::None)
                .then(|| Attitude::from_matrix(&truth.to_earth)),
            tilt_out_of_range: false,
            error_bits: scenario.error_bits.into(),
            status_bits: STATUS_BITS,
        }
    }

    /// Ringing, the transmit pulse's own spike, and in water the sampling volume's broad peak.
    pub fn probe_check(&mut self, scenario: &Scenario, truth: &Truth) -> ProbeCheck {
        let amplitude_counts = [0, 1, 2].map(|beam| {
            let echo = if hears(scenario, truth, beam) { 45.0 } else { 0.0 };
            let alive = f32::from(scenario.dead_beam != Some(beam + 1));
            let counts = |index: u16| {
                let at = f32::from(index);
                let bump = |centre: f32, width: f32| (-((at - centre) / width).powi(2)).exp();
                let signal =
                    140.0 * bump(0.0, 8.0) + 75.0 * bump(29.0, 2.0) + echo * bump(99.0, 20.0);
                noise_counts(scenario)[beam]
                    + (alive * signal + self.random.random_range(0.0..2.0)) as u8
            };
            (0..300).map(counts).collect()
        });
        ProbeCheck { first_index: 0, amplitude_counts }
    }
}

pub fn noise_counts(scenario: &Scenario) -> [u8; 3] {
    let is_dead = |beam: usize| scenario.dead_beam == Some(beam + 1);
    [0, 1, 2].map(|beam| if is_dead(beam) { DEAD_RECEIVER_COUNTS } else { NOISE_COUNTS[beam] })
}

fn hears(scenario: &Scenario, truth: &Truth, beam: usize) -> bool {
    truth.place != Place::Deck && scenario.dead_beam != Some(beam + 1)
}
