//! The time of an ensemble.

use crate::model::Time;

/// Seven bytes, from the two-digit year to the hundredths. A century of 0 is one not recorded.
#[inline]
pub fn clock(bytes: &[u8], century: u8) -> Option<Time> {
    let [year, month, day, hour, minute, second, hundredths] = bytes.first_chunk()?.map(u32::from);
    let century = if century == 19 || century != 20 && year >= 80 { 1900 } else { 2000 };
    let whole = Time::from_calendar(century + year as i32, month, day, hour, minute, second)?;
    (year < 100 && hundredths < 100)
        .then(|| Time::from_micros(whole.micros() + 10_000 * i64::from(hundredths)))
}
