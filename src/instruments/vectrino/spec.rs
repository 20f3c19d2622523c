//! What is true of every Vectrino, and of its records.

use crate::instruments::vector::spec::VECTOR;
use crate::model::spec::{FileFormat, Power, Rates};
use crate::model::{Family, Spec};

/// It is powered by its cable, and a computer stores its records.
pub const VECTRINO: Family = &Spec {
    id: "vectrino",
    keyword: "vectrino",
    name: "Nortek Vectrino",
    files: FileFormat { name: "Nortek Vectrino", extensions: &["vno"] },
    rates: Rates { usual_hz: 25.0, least_hz: 1.0, most_hz: 200.0 },
    power: Power {
        pack_wh: &[],
        sampling_w: |_| None,
        full_volts: |_| None,
        empty_volts: None,
        empty_volts_confirmed: false,
        ..VECTOR.power
    },
    recorder_mb: 0.0,
    waking_s: 0.0,
    may_have_imu: false,
    burst_header_bytes: 0.0,
    stores_start_and_wrap: false,
    ..*VECTOR
};

pub const BOARD: &str = "VNO";

pub const DISTANCE: u8 = 0x02;
/// Nortek's software writes this, with the computer's clock.
pub const FILE_INFO: u8 = 0x0F;
pub const VELOCITY_HEADER: u8 = 0x50;
pub const VELOCITY: u8 = 0x51;

/// This record has no length field.
pub const VELOCITY_BYTES: usize = 22;
/// In a velocity record's status: steps of 0.1 mm/s, and not of 1 mm/s.
pub const FINE_SCALE: u8 = 1 << 5;
/// Divided by a word of the user configuration, this gives the rate.
pub const RATE_CLOCK_HZ: f64 = 50_000.0;

/// It is 6 mm across, and its height can be set from 3 to 15 mm.
pub const SAMPLING_VOLUME_M: f64 = 0.007;
