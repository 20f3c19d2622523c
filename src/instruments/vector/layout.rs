//! Record ids and lengths.

use crate::instruments::bytes::u16_at;
use crate::instruments::framing::Scan;
#[cfg(feature = "app")]
pub use crate::instruments::nortek::records::write_clock;
pub use crate::instruments::nortek::records::{
    HARDWARE_CONFIGURATION, HEAD_CONFIGURATION, USER_CONFIGURATION,
};
use crate::instruments::nortek::records::{
    MAX_BYTES, checked, is_configuration, scan_undecoded, stated_length,
};
pub use crate::instruments::nortek::records::{SYNC, read_clock};
use crate::model::ImuKind;

pub const PROBE_CHECK: u8 = 0x07;
pub const VELOCITY: u8 = 0x10;
pub const SYSTEM: u8 = 0x11;
pub const VELOCITY_HEADER: u8 = 0x12;
pub const IMU: u8 = 0x71;

pub const VELOCITY_BYTES: usize = 24;
pub const IMU_TICKS_PER_SECOND: f64 = 62_500.0;

const MAX_UNKNOWN_IMU_BYTES: usize = 256;

#[inline(always)]
pub fn scan(bytes: &[u8]) -> Scan {
    match scan_decoded(bytes) {
        Scan::NotARecord
            if ![VELOCITY, IMU, SYSTEM, VELOCITY_HEADER, PROBE_CHECK].contains(&bytes[1]) =>
        {
            scan_undecoded(bytes, scan_decoded)
        }
        scan => scan,
    }
}

#[inline(always)]
fn scan_decoded(bytes: &[u8]) -> Scan {
    if bytes.len() < 6 {
        return Scan::Incomplete;
    }
    let (id, length) = (bytes[1], stated_length(bytes));
    let plausible = match id {
        VELOCITY => {
            return match checked(bytes, VELOCITY_BYTES) {
                Scan::Record(_) if bytes[19..22].iter().any(|&percent| percent > 100) => {
                    Scan::NotARecord
                }
                scan => scan,
            };
        }
        IMU => match ImuKind::ALL.iter().find(|kind| kind.id() == bytes[5]) {
            Some(kind) if kind.has_orientation() => length == kind.record_bytes(),
            // The length of D2 is only inferred.
            Some(kind) => (kind.record_bytes() - 2..=MAX_UNKNOWN_IMU_BYTES).contains(&length),
            None => (8..=MAX_UNKNOWN_IMU_BYTES).contains(&length),
        },
        SYSTEM => length == 28,
        VELOCITY_HEADER => length == 42,
        PROBE_CHECK => {
            let needed = 10 + 3 * usize::from(u16_at(bytes, 4));
            (needed..needed + 8).contains(&length) && length <= MAX_BYTES
        }
        _ => is_configuration(id, length),
    };
    match length {
        _ if !plausible => Scan::NotARecord,
        // A constant length lets the compiler unroll the sum that most bytes go through.
        86 => checked(bytes, 86),
        _ => checked(bytes, length),
    }
}
