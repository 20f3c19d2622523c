//! The quantities that can be traced through time, the same for every instrument.

use crate::model::{Attitude, Time, Vec3};

/// Components and beams count from 0. A profiler's are those of the chosen cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// m/s, along [`super::Snapshot::axes`].
    Measured(usize),
    /// m/s; the same as `Measured` where there is no correction.
    Corrected(usize),
    /// Horizontal and corrected, m/s.
    Speed,
    /// m/s.
    HeadSpeed,
    /// dbar.
    Pressure,
    /// Degrees.
    Heading,
    Pitch,
    Roll,
    Tilt,
    /// m/s2 in body axes, gravity included.
    Acceleration(usize),
    /// rad/s in body axes.
    Rotation(usize),
    /// As the instrument gives it: percent, or counts of 255.
    Correlation(usize),
    /// Counts.
    Amplitude(usize),
    /// 1 for a spike, else 0.
    Spike,
    /// 1 for a sample rejected or lost for any reason, else 0.
    Bad,
}

impl Channel {
    pub const COUNT: usize = 31;

    pub(super) const fn index(self) -> usize {
        match self {
            Self::Measured(i) => i,
            Self::Corrected(i) => 3 + i,
            Self::Speed => 6,
            Self::HeadSpeed => 7,
            Self::Pressure => 8,
            Self::Heading => 9,
            Self::Pitch => 10,
            Self::Roll => 11,
            Self::Tilt => 12,
            Self::Acceleration(i) => 13 + i,
            Self::Rotation(i) => 16 + i,
            Self::Correlation(beam) => 19 + beam,
            Self::Amplitude(beam) => 24 + beam,
            Self::Spike => 29,
            Self::Bad => 30,
        }
    }
}

/// The quantities kept for every cell of a profiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellChannel {
    /// East, north or up, m/s.
    Velocity(usize),
    Speed,
    /// Of one beam, in counts.
    Amplitude(usize),
    Correlation(usize),
}

impl CellChannel {
    pub const COUNT: usize = 14;

    /// `None` for what belongs to the whole instrument.
    pub(super) fn of(channel: Channel) -> Option<Self> {
        match channel {
            Channel::Measured(i) | Channel::Corrected(i) => Some(Self::Velocity(i)),
            Channel::Speed => Some(Self::Speed),
            Channel::Amplitude(beam) => Some(Self::Amplitude(beam)),
            Channel::Correlation(beam) => Some(Self::Correlation(beam)),
            _ => None,
        }
    }

    pub(super) const fn index(self, cell: usize) -> usize {
        Self::COUNT * cell
            + match self {
                Self::Velocity(i) => i,
                Self::Speed => 3,
                Self::Amplitude(beam) => 4 + beam,
                Self::Correlation(beam) => 9 + beam,
            }
    }
}

/// Every channel at one sample; NaN where a value is missing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub time: Time,
    pub(super) values: [f32; Channel::COUNT],
}

impl Point {
    pub fn unknown(time: Time) -> Self {
        Self { time, values: [f32::NAN; Channel::COUNT] }
    }

    pub fn get(&self, channel: Channel) -> f32 {
        self.values[channel.index()]
    }

    pub fn set(&mut self, channel: Channel, value: f32) {
        self.values[channel.index()] = value;
    }

    pub(super) fn set_velocity(&mut self, measured_m_s: Vec3, corrected_m_s: Vec3, speed_m_s: f32) {
        self.set_vector(Channel::Measured, measured_m_s);
        self.set_vector(Channel::Corrected, corrected_m_s);
        self.set(Channel::Speed, speed_m_s);
    }

    pub(super) fn set_attitude(&mut self, attitude: Attitude, tilt_deg: f32) {
        self.set(Channel::Heading, attitude.heading_deg);
        self.set(Channel::Pitch, attitude.pitch_deg);
        self.set(Channel::Roll, attitude.roll_deg);
        self.set(Channel::Tilt, tilt_deg);
    }

    pub(super) fn set_vector(&mut self, channel: fn(usize) -> Channel, vector: Vec3) {
        (0..3).for_each(|i| self.set(channel(i), vector[i]));
    }
}
