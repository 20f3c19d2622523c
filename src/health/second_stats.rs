//! Sums over a second of samples or pings, which is all that the checks and alarms need of them.

use std::collections::VecDeque;

use super::Medium;
use crate::model::ping::BeamData;
use crate::model::{Mat3, Ping, Sample, Vec3};

/// A profiler's four slanted beams and its vertical one.
const MOST_BEAMS: usize = 5;

#[derive(Clone, Copy, Debug, Default)]
pub struct SecondStats {
    pub samples: u32,
    /// By the instrument's counter.
    pub lost: u32,
    /// Stretches of damaged bytes.
    pub damaged: u32,
    /// Samples with an accelerometer reading.
    pub accelerations: u32,
    /// Readings whose echoes show water, and those that could have.
    echoes: [u32; 2],
    beam_samples: [f32; MOST_BEAMS],
    amplitude_counts: [f32; MOST_BEAMS],
    correlation_percent: [f32; MOST_BEAMS],
    pressure_dbar: f32,
    acceleration_squared: Vec3,
    rotations: u32,
    rotation_rad_s: Vec3,
    rotation_squared: Vec3,
    magnetic_samples: u32,
    magnetic_squared: Vec3,
    orientations: u32,
    tilt_cosine: f32,
}

impl SecondStats {
    #[inline]
    pub fn add_sample(&mut self, sample: &Sample) {
        self.samples += 1;
        for beam in 0..3 {
            self.beam_samples[beam] += 1.0;
            self.amplitude_counts[beam] += f32::from(sample.amplitude_counts[beam]);
            self.correlation_percent[beam] += f32::from(sample.correlation_percent[beam]);
        }
        self.pressure_dbar += sample.pressure_dbar;
        if let Some(to_earth) = &sample.to_earth {
            self.add_orientation(to_earth);
        }
        if let Some(imu) = &sample.imu {
            self.add_acceleration(&imu.acceleration_m_s2);
            self.add_rotation(&imu.rotation_rad_s);
            if let Some(field) = &imu.magnetic_gauss {
                self.magnetic_samples += 1;
                self.magnetic_squared += field.component_mul(field);
            }
        }
    }

    pub fn add_ping(&mut self, ping: &Ping, near_cells: usize) {
        self.samples += 1;
        let to_percent = 100.0 / f32::from(ping.layout.correlation_scale.full());
        let mut add_beam = |beam: usize, data: &BeamData, first: usize, cells: usize| {
            let near = first..first + cells.min(near_cells);
            let mean = |counts: &[u8]| match counts.get(near.clone()) {
                Some(near) => near.iter().map(|&c| f32::from(c)).sum::<f32>() / near.len() as f32,
                None => f32::NAN,
            };
            self.beam_samples[beam] += 1.0;
            self.amplitude_counts[beam] += mean(&data.amplitude_counts);
            self.correlation_percent[beam] += mean(&data.correlation_counts) * to_percent;
        };
        let cells = ping.layout.cells.count;
        for beam in ping.layout.beams_on().take(MOST_BEAMS - 1) {
            add_beam(beam, &ping.data, beam * cells, cells);
        }
        if let Some(vertical) = &ping.vertical {
            add_beam(MOST_BEAMS - 1, &vertical.data, 0, vertical.cells.count);
        }
        self.pressure_dbar += ping.pressure_dbar.unwrap_or(f32::NAN);
        // By its own sensors, which read level for a head that was built to look sideways.
        self.orientations += 1;
        self.tilt_cosine += ping.attitude.tilt_deg().to_radians().cos().abs();
        if let Some(acceleration) = &ping.acceleration_m_s2 {
            self.add_acceleration(acceleration);
        }
        if let Some(rotation) = &ping.rotation_rad_s {
            self.add_rotation(rotation);
        }
    }

    #[inline]
    pub fn add_echo(&mut self, has_echo: Option<bool>) {
        self.echoes[0] += u32::from(has_echo == Some(true));
        self.echoes[1] += u32::from(has_echo.is_some());
    }

    /// `None` if the instrument records nothing of its echoes.
    pub fn has_echo(&self) -> Option<bool> {
        let [heard, judged] = self.echoes;
        (judged > 0).then_some(heard >= judged - heard)
    }

    #[inline]
    fn add_orientation(&mut self, to_earth: &Mat3) {
        self.orientations += 1;
        self.tilt_cosine += to_earth.m33.abs();
    }

    #[inline]
    fn add_acceleration(&mut self, m_s2: &Vec3) {
        self.accelerations += 1;
        self.acceleration_squared += m_s2.component_mul(m_s2);
    }

    #[inline]
    fn add_rotation(&mut self, rad_s: &Vec3) {
        self.rotations += 1;
        self.rotation_rad_s += rad_s;
        self.rotation_squared += rad_s.component_mul(rad_s);
    }

    pub fn merge(&mut self, other: &Self) {
        self.samples += other.samples;
        self.lost += other.lost;
        self.damaged += other.damaged;
        self.echoes = [0, 1].map(|i| self.echoes[i] + other.echoes[i]);
        self.accelerations += other.accelerations;
        for beam in 0..MOST_BEAMS {
            self.beam_samples[beam] += other.beam_samples[beam];
            self.amplitude_counts[beam] += other.amplitude_counts[beam];
            self.correlation_percent[beam] += other.correlation_percent[beam];
        }
        self.pressure_dbar += other.pressure_dbar;
        self.acceleration_squared += other.acceleration_squared;
        self.rotations += other.rotations;
        self.rotation_rad_s += other.rotation_rad_s;
        self.rotation_squared += other.rotation_squared;
        self.magnetic_samples += other.magnetic_samples;
        self.magnetic_squared += other.magnetic_squared;
        self.orientations += other.orientations;
        self.tilt_cosine += other.tilt_cosine;
    }

    /// The means are NaN where nothing was measured.
    pub fn amplitude_counts(&self) -> PerBeam {
        self.per_beam(&self.amplitude_counts)
    }

    pub fn correlation_percent(&self) -> PerBeam {
        self.per_beam(&self.correlation_percent)
    }

    fn per_beam(&self, sums: &[f32; MOST_BEAMS]) -> PerBeam {
        let beams = self.beam_samples.iter().rposition(|&n| n > 0.0).map_or(0, |last| last + 1);
        PerBeam { values: std::array::from_fn(|i| (sums[i] / self.beam_samples[i]).into()), beams }
    }

    pub fn pressure_dbar(&self) -> f64 {
        f64::from(self.pressure_dbar) / f64::from(self.samples)
    }

    /// The root mean square of the magnitude, as is `magnetic_gauss`.
    pub fn acceleration_m_s2(&self) -> f64 {
        (self.acceleration_squared.sum() / self.accelerations as f32).sqrt().into()
    }

    pub fn magnetic_gauss(&self) -> f64 {
        (self.magnetic_squared.sum() / self.magnetic_samples as f32).sqrt().into()
    }

    /// The magnitude of the mean rotation rate.
    pub fn steady_rotation_rad_s(&self) -> f64 {
        (self.rotation_rad_s.norm() / self.rotations as f32).into()
    }

    /// The standard deviation of the rotation rate.
    pub fn varying_rotation_rad_s(&self) -> f64 {
        let mean_square = f64::from(self.rotation_squared.sum()) / f64::from(self.rotations);
        (mean_square - self.steady_rotation_rad_s().powi(2)).abs().sqrt()
    }

    pub fn tilt_deg(&self) -> f64 {
        (self.tilt_cosine / self.orientations as f32).clamp(0.0, 1.0).acos().to_degrees().into()
    }

    pub fn losses(&self) -> Losses {
        Losses {
            samples: self.samples.into(),
            lost: self.lost.into(),
            damaged: self.damaged.into(),
        }
    }
}

/// One value for each beam, with no allocation.
#[derive(Clone, Copy, Debug)]
pub struct PerBeam {
    values: [f64; MOST_BEAMS],
    beams: usize,
}

impl PerBeam {
    pub fn values(&self) -> &[f64] {
        &self.values[..self.beams]
    }

    pub fn map(mut self, change: impl Fn(usize, f64) -> f64) -> Self {
        (0..self.beams).for_each(|beam| self.values[beam] = change(beam, self.values[beam]));
        self
    }

    /// Without a vertical beam, whose gain and cells are its own.
    pub fn slanted(mut self) -> Self {
        self.beams = self.beams.min(MOST_BEAMS - 1);
        self
    }

    /// The second highest, which one dead beam cannot change and one ringing beam cannot raise.
    /// Of two beams, the higher.
    pub fn typical(&self) -> f64 {
        let (mut highest, mut second) = (f64::NAN, f64::NAN);
        for &value in self.values().iter().filter(|value| !value.is_nan()) {
            second = if highest.is_nan() { second } else { second.max(highest.min(value)) };
            highest = highest.max(value);
        }
        if self.values().iter().filter(|value| !value.is_nan()).count() < 3 {
            highest
        } else {
            second
        }
    }

    pub fn highest(&self) -> f64 {
        self.values().iter().copied().fold(f64::NAN, f64::max)
    }

    /// The beam, from 1, and its value.
    pub fn lowest(&self) -> Option<(usize, f64)> {
        let view = (1..).zip(self.values().iter().copied()).filter(|(_, value)| !value.is_nan());
        view.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// `95 96 94 %`.
    pub fn in_words(&self, unit: &str) -> String {
        let word = |value: &f64| if value.is_nan() { "- ".into() } else { format!("{value:.0} ") };
        self.values().iter().map(word).chain([unit.to_owned()]).collect()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Losses {
    pub samples: u64,
    pub lost: u64,
    pub damaged: u64,
}

impl Losses {
    /// A damaged stretch costs at least one record, whether or not a counter shows it.
    pub fn fraction(&self) -> f64 {
        let missing = self.lost.max(self.damaged);
        missing as f64 / (self.samples + missing).max(1) as f64
    }

    pub fn add(&mut self, other: Self) {
        self.samples += other.samples;
        self.lost += other.lost;
        self.damaged += other.damaged;
    }
}

/// The latest digests, and the one that is filling.
#[derive(Clone, Debug, Default)]
pub struct Recent {
    pub open: SecondStats,
    closed: VecDeque<SecondStats>,
    /// Of `closed`.
    pub losses: Losses,
    pub losses_ever: Losses,
    /// The medium of the latest digest, and how many in a row have had it.
    pub steady: (Medium, u32),
}

impl Recent {
    pub fn close(&mut self, kept: u32) -> SecondStats {
        let second = std::mem::take(&mut self.open);
        self.losses.add(second.losses());
        self.losses_ever.add(second.losses());
        self.closed.push_back(second);
        if self.closed.len() > kept as usize
            && let Some(oldest) = self.closed.pop_front()
        {
            self.losses.samples -= u64::from(oldest.samples);
            self.losses.lost -= u64::from(oldest.lost);
            self.losses.damaged -= u64::from(oldest.damaged);
        }
        second
    }

    /// Over the latest `seconds` that held data.
    pub fn latest(&self, seconds: u32) -> SecondStats {
        let mut total = self.open;
        self.closed.iter().rev().take(seconds as usize).for_each(|second| total.merge(second));
        total
    }
}
