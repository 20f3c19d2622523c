//! What sets the three simulated profilers apart.

use crate::instruments::{signature, teledyne};
use crate::model::ping::{Cells, Layout};
use crate::model::{Attitude, Family, Frame, Mat3, Ping, Setup, Status, Supply};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    #[default]
    Signature,
    Sentinel,
    Workhorse,
}

/// Typical of a healthy unit.
pub(super) struct Traits {
    pub family: Family,
    pub name: &'static str,
    pub serial: u32,
    pub frequency_khz: f64,
    pub beam_angle_deg: f32,
    pub blanking_m: f32,
    pub rate_hz: u32,
    pub noise_m_s: f64,
    pub full_volts: f64,
    pub flat_volts: f64,
    pub recorder_bytes: u64,
    /// Of the echo from one metre away, and of none.
    pub amplitude_counts: [f32; 2],
    /// In water, and of noise.
    pub correlation_counts: [f32; 2],
}

impl Model {
    pub(super) fn traits(self) -> Traits {
        match self {
            // The noises of this and the Sentinel V are those that Guerra and Thomson (2017) found.
            Self::Signature => Traits {
                family: Family::Signature,
                name: "Nortek Signature1000",
                serial: 100_001,
                frequency_khz: 1000.0,
                beam_angle_deg: 25.0,
                blanking_m: 0.1,
                rate_hz: 8,
                noise_m_s: 0.027,
                full_volts: 18.0,
                flat_volts: 9.0,
                recorder_bytes: 64_000_000_000,
                amplitude_counts: [172.0, 54.0],
                correlation_counts: [92.0, 8.0],
            },
            Self::Sentinel => Traits {
                family: Family::SentinelV,
                name: "Teledyne Sentinel V50",
                serial: 20_001,
                frequency_khz: 491.52,
                beam_angle_deg: 25.0,
                blanking_m: 0.6,
                rate_hz: 2,
                noise_m_s: 0.054,
                full_volts: 18.0,
                flat_volts: 9.0,
                recorder_bytes: 16_000_000_000,
                amplitude_counts: [165.0, 41.0],
                correlation_counts: [120.0, 14.0],
            },
            Self::Workhorse => Traits {
                family: Family::Workhorse,
                name: "Teledyne Workhorse 600",
                serial: 10_001,
                frequency_khz: 614.4,
                beam_angle_deg: 20.0,
                blanking_m: 0.88,
                rate_hz: 2,
                noise_m_s: 0.04,
                full_volts: 44.0,
                flat_volts: 20.0,
                recorder_bytes: 2_000_000_000,
                amplitude_counts: [170.0, 42.0],
                correlation_counts: [124.0, 12.0],
            },
        }
    }

    pub(super) fn has_vertical_beam(self) -> bool {
        self != Self::Workhorse
    }

    pub(super) fn layout(self, cells: Cells, frame: Frame) -> Layout {
        let angle_deg = self.traits().beam_angle_deg;
        match self {
            Self::Signature => signature::layout(cells, frame, angle_deg),
            Self::Sentinel | Self::Workhorse => teledyne::layout(cells, frame, angle_deg),
        }
    }

    /// A Teledyne's Z points from the water to the head.
    pub(super) fn z_down(self, looks_down: bool) -> bool {
        looks_down == (self == Self::Signature)
    }

    pub(super) fn turn_to_earth(self, attitude: Attitude) -> Mat3 {
        match self {
            Self::Signature => attitude.to_matrix(),
            Self::Sentinel | Self::Workhorse => teledyne::to_earth(attitude),
        }
    }

    pub(super) fn supply(self, volts: f64) -> Supply {
        match self {
            Self::Workhorse => Supply::TransmitVolts(volts as f32),
            Self::Signature | Self::Sentinel => Supply::BatteryVolts(volts as f32),
        }
    }
}

pub(super) enum Encoder {
    Signature(signature::Encoder),
    Teledyne(teledyne::Encoder),
}

impl Encoder {
    pub fn new(setup: &Setup) -> Self {
        match setup.family {
            Family::Signature => Self::Signature(signature::Encoder::new(setup)),
            _ => Self::Teledyne(teledyne::Encoder::new(setup)),
        }
    }

    pub fn ping(&mut self, ping: &Ping, status: &Status, out: &mut Vec<u8>) {
        match self {
            Self::Signature(encoder) => encoder.ping(ping, status, out),
            Self::Teledyne(encoder) => encoder.ping(ping, status, out),
        }
    }
}
