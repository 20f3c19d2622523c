//! The start, the checksum and the clock field of every record.

use chrono::{Datelike, Timelike};

use crate::instruments::bytes::{nortek_checksum, u16_at};
use crate::instruments::framing::Scan;
use crate::model::Time;

pub const SYNC: u8 = 0xA5;

pub const USER_CONFIGURATION: u8 = 0x00;
pub const HEAD_CONFIGURATION: u8 = 0x04;
pub const HARDWARE_CONFIGURATION: u8 = 0x05;

/// Longer claims are damage, and waiting for them would stall a live stream.
pub const MAX_BYTES: usize = 3100;

/// Nearly every record states its length, in words.
#[inline]
pub fn stated_length(bytes: &[u8]) -> usize {
    2 * usize::from(u16_at(bytes, 2))
}

#[inline]
pub fn is_configuration(id: u8, length: usize) -> bool {
    matches!(
        (id, length),
        (HARDWARE_CONFIGURATION, 48) | (HEAD_CONFIGURATION, 224) | (USER_CONFIGURATION, 512)
    )
}

/// Judges a record of a plausible length by its checksum.
#[inline(always)]
pub fn checked(bytes: &[u8], length: usize) -> Scan {
    let Some(record) = bytes.get(..length) else { return Scan::Incomplete };
    let holds = nortek_checksum(&record[..length - 2]) == u16_at(record, length - 2);
    if holds { Scan::Record(length) } else { Scan::NotARecord }
}

/// Passes the configurations, and the records whose id and stated length are `plausible`.
#[inline(always)]
pub fn scan(bytes: &[u8], plausible: impl Fn(u8, usize) -> bool) -> Scan {
    if bytes.len() < 4 {
        return Scan::Incomplete;
    }
    let (id, length) = (bytes[1], stated_length(bytes));
    if plausible(id, length) || is_configuration(id, length) {
        checked(bytes, length)
    } else {
        Scan::NotARecord
    }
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
