//! The header that frames every record.

use super::fields::Fields;
use super::ids::{AVERAGE, BOTTOM_TRACK, BURST, FAMILY, TEXT, VERTICAL};
use crate::instruments::bytes::{nortek_checksum, u16_at, u32_at};
use crate::instruments::framing::Scan;

pub const SYNC: u8 = 0xA5;

/// Twelve times the largest record seen, a raw echo.
const MAX_PAYLOAD_BYTES: usize = 1 << 20;

/// A kind of record that is counted and not decoded.
pub fn passed_over_as(id: u8) -> String {
    let kind = match id {
        BURST | AVERAGE | BOTTOM_TRACK | VERTICAL => "velocity records of an unknown version",
        0x1A | 0x1F => "raw altimeter records",
        0x1B | 0x1D => "DVL records",
        0x1C => "echo sounder records",
        0x1E => "altimeter records",
        0x23 | 0x24 => "raw echo records",
        0x30 => "wave records",
        TEXT => "text records",
        _ => return format!("records of unknown kind {id:02X}"),
    };
    kind.into()
}

/// The payload of a record that `scan` accepted.
#[inline]
pub fn payload(record: &[u8]) -> &[u8] {
    &record[usize::from(record[1])..]
}

#[inline]
pub fn scan(bytes: &[u8]) -> Scan {
    let length = match scan_header(bytes) {
        Scan::Record(length) => length,
        undecided_or_junk => return undecided_or_junk,
    };
    let header_bytes = usize::from(bytes[1]);
    let arrived = &bytes[header_bytes..length.min(bytes.len())];
    let size = length - header_bytes;
    // A header can pass its checksum by chance. Unless the record's own fields account for its
    // size, it must not reach over the next header: waiting for it would hold up good records.
    let accounted = match Fields::needed_bytes(bytes[2], bytes[3], arrived, size) {
        Scan::Record(needed) => needed == size,
        Scan::Incomplete => return Scan::Incomplete,
        Scan::NotARecord => return Scan::NotARecord,
    };
    if !accounted && holds_header(arrived) {
        Scan::NotARecord
    } else if arrived.len() < size {
        Scan::Incomplete
    } else if nortek_checksum(arrived) == u16_at(bytes, header_bytes - 4) {
        Scan::Record(length)
    } else {
        Scan::NotARecord
    }
}

/// Judges the header alone, and gives the length that it claims for the whole record.
#[inline]
fn scan_header(bytes: &[u8]) -> Scan {
    let header = match bytes.get(1) {
        Some(10) => bytes.get(..10),
        Some(12) => bytes.get(..12),
        Some(_) => return Scan::NotARecord,
        None => None,
    };
    let Some(header) = header else { return Scan::Incomplete };
    let summed = header.len() - 2;
    let size = if summed == 8 { u16_at(header, 4).into() } else { u32_at(header, 4) as usize };
    let sound = nortek_checksum(&header[..summed]) == u16_at(header, summed)
        && (1..=MAX_PAYLOAD_BYTES).contains(&size);
    if sound { Scan::Record(header.len() + size) } else { Scan::NotARecord }
}

fn holds_header(payload: &[u8]) -> bool {
    memchr::memchr_iter(SYNC, payload).any(|at| {
        payload.get(at + 3) == Some(&FAMILY)
            && matches!(scan_header(&payload[at..]), Scan::Record(_))
    })
}

/// Appends a record, with the short header if that can hold its size.
pub fn write(id: u8, payload: &[u8], out: &mut Vec<u8>) {
    let start = out.len();
    let size_bytes = if payload.len() > u16::MAX.into() { 4 } else { 2 };
    out.extend([SYNC, 8 + size_bytes as u8, id, FAMILY]);
    out.extend(&(payload.len() as u32).to_le_bytes()[..size_bytes]);
    out.extend(nortek_checksum(payload).to_le_bytes());
    let header_sum = nortek_checksum(&out[start..]);
    out.extend(header_sum.to_le_bytes());
    out.extend(payload);
}
