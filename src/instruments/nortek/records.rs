//! The start, the checksum and the clock field of every record.

use chrono::{Datelike, Timelike};

use crate::instruments::bytes::{nortek_checksum, u16_at};
use crate::instruments::framing::Scan;
use crate::model::{DecodeStats, Time};

pub const SYNC: u8 = 0xA5;

pub const USER_CONFIGURATION: u8 = 0x00;
pub const HEAD_CONFIGURATION: u8 = 0x04;
pub const HARDWARE_CONFIGURATION: u8 = 0x05;

/// Longer claims are damage, and waiting for them would stall a live stream.
pub const MAX_BYTES: usize = 3100;

/// A whole burst of surface tracking can be one record.
const MAX_WAVE_BYTES: usize = 16_500;
/// Wave samples and their headers, surface tracking, and waves processed in the instrument.
const WAVE_IDS: [u8; 10] = [0x30, 0x31, 0x36, 0x42, 0x60, 0x61, 0x62, 0x63, 0x65, 0x6A];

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

/// Judges a record that is not decoded, whatever its id. Nothing vouches for its length, so it must
/// not reach over a record that `decoded` accepts: waiting for its end would hold up a live stream.
#[inline(never)]
pub fn scan_undecoded(bytes: &[u8], decoded: impl Fn(&[u8]) -> Scan) -> Scan {
    const FEWEST_BYTES: usize = 8;
    if bytes.len() < 4 {
        return Scan::Incomplete;
    }
    // A wave sample from a buoy has its heading in place of a length.
    let (id, length) = (bytes[1], if bytes[1] == 0x36 { 24 } else { stated_length(bytes) });
    let most = if WAVE_IDS.contains(&id) { MAX_WAVE_BYTES } else { MAX_BYTES };
    if !(FEWEST_BYTES..=most).contains(&length) {
        return Scan::NotARecord;
    }
    let (scan, within) = (checked(bytes, length), &bytes[1..length.min(bytes.len())]);
    let opens_record = |at| matches!(decoded(&within[at..]), Scan::Record(_));
    if scan != Scan::NotARecord && memchr::memchr_iter(SYNC, within).any(opens_record) {
        return Scan::NotARecord;
    }
    scan
}

/// Counts a whole record that is not decoded.
pub fn pass_over(id: u8, stats: &mut DecodeStats) {
    match id {
        _ if WAVE_IDS.contains(&id) => stats.pass_over("wave records"),
        0x06 | 0x80 => stats.pass_over("diagnostic records"),
        0x07 => stats.pass_over("probe checks"),
        _ => stats.pass_over(&format!("records of kind {id:02X}")),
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
