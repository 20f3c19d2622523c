//! The hardware, head and user configurations, as far as they mean the same in every instrument.

use std::sync::Arc;

use super::planned;
use super::records::{HARDWARE_CONFIGURATION, HEAD_CONFIGURATION, read_clock};
use crate::instruments::bytes::{i16_at, u16_at};
use crate::model::ping::Cells;
use crate::model::planned::Value;
use crate::model::setup::SIMULATED_MARK;
use crate::model::{Family, Frame, Setup, text};

/// Places in the user configuration.
pub mod user {
    /// T2, which places the first cell.
    pub const BLANKING: usize = 6;
    /// T5, in 512ths of a second.
    pub const SAMPLE_INTERVAL: usize = 12;
    pub const PINGS_A_SECOND: usize = 14;
    /// In seconds; on a Vector and a Vectrino it sets the rate.
    pub const AVERAGING: usize = 16;
    pub const BEAMS: usize = 18;
    pub const CELLS: usize = 34;
    pub const CELL_LENGTH: usize = 36;
    /// Seconds from one record, or one burst, to the next.
    pub const INTERVAL: usize = 38;
    pub const MODE: usize = 58;
    pub const BURST_SAMPLES: usize = 452;
}

pub fn read_hardware(record: &[u8], setup: &mut Setup) {
    setup.serial = text::field(&record[4..12]);
    setup.firmware = text::field(&record[42..46]);
    setup.recorder_bytes = Some(u64::from(u16_at(record, 26)) * 65_536);
}

#[derive(Clone, Debug)]
pub struct Head {
    pub serial: Option<String>,
    pub frequency_khz: f64,
    /// And a tilt sensor.
    pub has_compass: bool,
    pub beam_angle_deg: f32,
    elements: [f32; 16],
}

impl Head {
    pub fn read(record: &[u8]) -> Self {
        Self {
            serial: text::field(&record[10..22]),
            frequency_khz: u16_at(record, 6).into(),
            has_compass: u16_at(record, 4) & 0b110 == 0b110,
            beam_angle_deg: i16_at(record, 22).into(),
            elements: std::array::from_fn(|i| f32::from(i16_at(record, 30 + 2 * i)) / 4096.0),
        }
    }

    /// Row by row: xyz = this * beam.
    pub fn beam_to_xyz<const N: usize>(&self) -> [[f32; N]; N] {
        std::array::from_fn(|row| std::array::from_fn(|column| self.elements[N * row + column]))
    }
}

pub fn read_user(record: &[u8], setup: &mut Setup) {
    let word = |at| u16_at(record, at);
    setup.configured = true;
    setup.frame =
        [Frame::Earth, Frame::Instrument, Frame::Beam].get(usize::from(word(32))).copied();
    setup.deployment_name = text::field(&record[40..46]);
    setup.wraps = Some(word(46) != 0);
    setup.start_time = read_clock(&record[48..54]);
    setup.sound_speed_fixed = Some(word(user::MODE) & 1 == 1);
    setup.salinity_ppt = Some(f64::from(word(74)) / 10.0);
    // Binary settings sit in the later part of the comment field.
    setup.comment = text::field(&record[256..336]);
    setup.simulated =
        setup.comment.as_ref().is_some_and(|comment| comment.starts_with(SIMULATED_MARK));
}

pub fn counts_per_m_s(fine_scale: bool) -> f32 {
    if fine_scale { 10_000.0 } else { 1000.0 }
}

/// The latest of each configuration.
#[derive(Clone, Debug, Default)]
pub struct Configurations {
    hardware: Option<Vec<u8>>,
    pub head: Option<Head>,
    user: Option<Vec<u8>>,
}

impl Configurations {
    /// Takes any of the three.
    pub fn take(&mut self, record: &[u8]) {
        match record[1] {
            HARDWARE_CONFIGURATION => {
                *self = Self { hardware: Some(record.to_vec()), ..Self::default() }
            }
            HEAD_CONFIGURATION => self.head = Some(Head::read(record)),
            _ => self.user = Some(record.to_vec()),
        }
    }

    /// The board's serial number starts with one of these.
    pub fn board_is(&self, prefixes: &[&str]) -> bool {
        let serial = self.hardware.as_ref().map_or(&[][..], |record| &record[4..]);
        prefixes.iter().any(|prefix| serial.starts_with(prefix.as_bytes()))
    }

    /// Of the user configuration.
    pub fn word(&self, at: usize) -> Option<u16> {
        self.user.as_ref().map(|record| u16_at(record, at))
    }

    /// For one that belongs to another instrument.
    pub fn forget_user(&mut self) {
        self.user = None;
    }

    /// Only an Aquadopp HR sets this bit.
    pub fn is_pulse_coherent(&self) -> bool {
        self.word(user::MODE).is_some_and(|mode| mode >> 10 & 1 == 1)
    }

    /// Of waves or of diagnostics, between the regular records.
    pub fn has_other_bursts(&self) -> bool {
        self.word(user::MODE).is_some_and(|mode| mode >> 1 & 1 == 1)
    }

    /// Of an instrument that writes one record in each interval.
    pub fn rate_of_averages_hz(&self) -> Option<f64> {
        self.word(user::INTERVAL).filter(|&s| s > 0).map(|seconds| 1.0 / f64::from(seconds))
    }

    /// Of a set-up that is otherwise complete. `cells` are given where their size is known.
    pub fn stored(&self, setup: &Setup, cells: Option<Cells>) -> Arc<[Value]> {
        self.user.iter().flat_map(|record| planned::stored(setup, record, cells)).collect()
    }

    pub fn setup(&self, family: Family) -> Setup {
        let mut setup = Setup::unknown(family);
        self.hardware.iter().for_each(|record| read_hardware(record, &mut setup));
        self.user.iter().for_each(|record| read_user(record, &mut setup));
        setup.frequency_khz = self.head.as_ref().map(|head| head.frequency_khz);
        setup
    }
}
