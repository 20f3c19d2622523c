//! What a decoder hands on, whichever instrument made the bytes.

use std::sync::Arc;

use serde::Serialize;

use super::{Attitude, Ping, Sample, Setup, Time};

#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    /// Comes before the first sample or ping, and again whenever the set-up changes.
    Setup(Arc<Setup>),
    BurstStart(BurstStart),
    ProbeCheck(Arc<ProbeCheck>),
    Status(Status),
    Sample(Sample),
    Ping(Box<Ping>),
    Damage(Damage),
}

impl Record {
    pub fn time(&self) -> Option<Time> {
        match self {
            Self::Sample(sample) => Some(sample.time),
            Self::Ping(ping) => Some(ping.time),
            Self::Status(status) => Some(status.time),
            Self::BurstStart(burst) => burst.time,
            Self::Damage(damage) => damage.after,
            Self::Setup(_) | Self::ProbeCheck(_) => None,
        }
    }
}

/// A Vector woke up to sample, for a burst or for good.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BurstStart {
    pub time: Option<Time>,
    /// 0 when sampling is continuous.
    pub samples: u32,
    /// Measured with the transmitter silent.
    pub noise_counts: [u8; 3],
    pub noise_correlation_percent: [u8; 3],
}

/// Echo amplitude against distance along each beam of a Vector.
#[derive(Clone, Debug, PartialEq)]
pub struct ProbeCheck {
    pub first_index: u16,
    pub amplitude_counts: [Vec<u8>; 3],
}

/// Housekeeping, at most once a second.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Status {
    pub time: Time,
    /// Where in the stream its record began; the difference between two is the bytes recorded.
    pub offset: u64,
    pub supply: Option<Supply>,
    pub sound_speed_m_s: f32,
    pub temperature_c: Option<f32>,
    /// From the compass and tilt sensor; an IMU Vector has neither.
    pub attitude: Option<Attitude>,
    /// The instrument says that its pitch or roll is beyond the sensor's range.
    #[serde(skip)]
    pub tilt_out_of_range: bool,
    /// The family's own words; its driver's `conditions` names their bits.
    pub error_bits: u32,
    pub status_bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Supply {
    BatteryVolts(f32),
    /// A Workhorse's transmit voltage sags with the battery but is not its voltage.
    TransmitVolts(f32),
}

impl Supply {
    pub fn volts(self) -> f32 {
        let (Self::BatteryVolts(volts) | Self::TransmitVolts(volts)) = self;
        volts
    }
}

/// A stretch of bytes that belonged to no good record.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Damage {
    pub offset: u64,
    pub bytes: u64,
    /// The time of the last good record; `None` when the stream began this way.
    pub after: Option<Time>,
    /// The stream ended inside a record, which is normal. Filler at the end is not marked so.
    pub at_end: bool,
}

/// The meaning of one error or status bit that is set.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Condition {
    pub words: String,
    /// Healthy instruments set some bits; those are not faults.
    pub is_fault: bool,
}

/// Why a stream cannot be used although its records are sound.
#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    Unsupported(String),
    NoSuchSeries { reason: String, choices: Option<String> },
}
