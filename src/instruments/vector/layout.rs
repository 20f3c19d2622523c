//! Record ids, lengths, checksums and the clock field.

use chrono::{Datelike, Timelike};

use crate::instruments::bytes::{nortek_checksum, u16_at};
use crate::instruments::framing::Scan;
use crate::model::{ImuKind, Time};

pub const SYNC: u8 = 0xA5;

pub const USER_CONFIGURATION: u8 = 0x00;
pub const HEAD_CONFIGURATION: u8 = 0x04;
pub const HARDWARE_CONFIGURATION: u8 = 0x05;
pub const PROBE_CHECK: u8 = 0x07;
pub const VELOCITY: u8 = 0x10;
pub const SYSTEM: u8 = 0x11;
pub const VELOCITY_HEADER: u8 = 0x12;
pub const IMU: u8 = 0x71;

pub const VELOCITY_BYTES: usize = 24;
pub const IMU_TICKS_PER_SECOND: f64 = 62_500.0;

/// Longer claims are damage, and waiting for them would stall a live stream.
const MAX_PROBE_CHECK_BYTES: usize = 3100;
const MAX_UNKNOWN_IMU_BYTES: usize = 256;
const MAX_FOREIGN_BYTES: usize = 2048;

/// The instrument that writes data records with this id in the Vector's framing.
pub fn foreign_instrument(id: u8) -> Option<&'static str> {
    match id {
        0x20 | 0x30 | 0x31 | 0x36 => Some("AWAC"),
        0x01 | 0x06 | 0x80 | 0x21 | 0x2A => Some("Aquadopp"),
        0x50 | 0x51 | 0x0F | 0x02 => Some("Vectrino"),
        _ => None,
    }
}

/// With `foreign`, the records of Nortek's other instruments pass too, so that they can be named.
#[inline]
pub fn scan(bytes: &[u8], foreign: bool) -> Scan {
    if bytes.len() < 6 {
        return Scan::Incomplete;
    }
    let id = bytes[1];
    let length = if id == VELOCITY { VELOCITY_BYTES } else { 2 * usize::from(u16_at(bytes, 2)) };
    let plausible = match id {
        VELOCITY => true,
        IMU => match ImuKind::ALL.iter().find(|kind| kind.id() == bytes[5]) {
            Some(kind) if kind.has_orientation() => length == kind.record_bytes(),
            // The length of D2 is only inferred.
            Some(kind) => (kind.record_bytes() - 2..=MAX_UNKNOWN_IMU_BYTES).contains(&length),
            None => (8..=MAX_UNKNOWN_IMU_BYTES).contains(&length),
        },
        SYSTEM => length == 28,
        VELOCITY_HEADER => length == 42,
        HARDWARE_CONFIGURATION => length == 48,
        HEAD_CONFIGURATION => length == 224,
        USER_CONFIGURATION => length == 512,
        PROBE_CHECK => {
            let needed = 10 + 3 * usize::from(u16_at(bytes, 4));
            (needed..needed + 8).contains(&length) && length <= MAX_PROBE_CHECK_BYTES
        }
        _ => {
            foreign
                && foreign_instrument(id).is_some()
                && (20..=MAX_FOREIGN_BYTES).contains(&length)
        }
    };
    if !plausible {
        return Scan::NotARecord;
    }
    let Some(record) = bytes.get(..length) else { return Scan::Incomplete };
    // Constant lengths let the compiler unroll the two sums that nearly every byte goes through.
    let sum = match length {
        VELOCITY_BYTES => nortek_checksum(&record[..VELOCITY_BYTES - 2]),
        86 => nortek_checksum(&record[..84]),
        _ => nortek_checksum(&record[..length - 2]),
    };
    let sound = id != VELOCITY || record[19..22].iter().all(|&percent| percent <= 100);
    if sum == u16_at(record, length - 2) && sound { Scan::Record(length) } else { Scan::NotARecord }
}

/// Six BCD bytes: minute, second, day, hour, year, month.
pub fn read_clock(bytes: &[u8]) -> Option<Time> {
    let mut fields = [0; 6];
    for (field, byte) in fields.iter_mut().zip(bytes.get(..6)?) {
        let (tens, ones) = (byte >> 4, byte & 0x0F);
        *field = (tens < 10 && ones < 10).then(|| u32::from(10 * tens + ones))?;
    }
    let [minute, second, day, hour, year, month] = fields;
    Time::from_calendar(2000 + year as i32, month, day, hour, minute, second)
}

pub fn write_clock(time: Time) -> [u8; 6] {
    let at = time.calendar();
    let year = at.year().rem_euclid(100) as u32;
    [at.minute(), at.second(), at.day(), at.hour(), year, at.month()]
        .map(|n| (n / 10 * 16 + n % 10) as u8)
}
