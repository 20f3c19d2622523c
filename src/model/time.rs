//! Moments on an instrument's own clock.

use std::fmt;

use chrono::{DateTime, NaiveDate, NaiveDateTime};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

pub const DAY_S: f64 = 86_400.0;

const MICROS_PER_SECOND: i64 = 1_000_000;

/// Microseconds since 1970 on the instrument's clock, which has no time zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    pub const MIN: Self = Self(i64::MIN / 4);
    pub const MAX: Self = Self(i64::MAX / 4);

    pub const fn from_micros(micros: i64) -> Self {
        Self(micros)
    }

    pub const fn micros(self) -> i64 {
        self.0
    }

    /// `None` for a date or time of day that does not exist.
    pub fn from_calendar(
        year: i32,
        month: u32,
        day: u32,
        hour: u32,
        minute: u32,
        second: u32,
    ) -> Option<Self> {
        let date = NaiveDate::from_ymd_opt(year, month, day)?;
        date.and_hms_opt(hour, minute, second).map(Self::from)
    }

    pub fn calendar(self) -> NaiveDateTime {
        let beyond = if self.0 < 0 { NaiveDateTime::MIN } else { NaiveDateTime::MAX };
        DateTime::from_timestamp_micros(self.0).map_or(beyond, |moment| moment.naive_utc())
    }

    pub fn seconds_since(self, earlier: Self) -> f64 {
        self.0.saturating_sub(earlier.0) as f64 / MICROS_PER_SECOND as f64
    }

    pub fn plus_seconds(self, seconds: f64) -> Self {
        let micros = (seconds * MICROS_PER_SECOND as f64).round() as i64;
        Self(self.0.saturating_add(micros).clamp(Self::MIN.0, Self::MAX.0))
    }

    /// The latest multiple of `seconds` at or before this moment.
    pub fn floor(self, seconds: i64) -> Self {
        Self(self.0 - self.0.rem_euclid(seconds * MICROS_PER_SECOND))
    }

    /// `2012-06-12 12:08:32`, for people.
    pub fn date_and_time(self) -> String {
        self.calendar().format("%Y-%m-%d %H:%M:%S").to_string()
    }

    /// `12:08:32`, for people.
    pub fn time_of_day(self) -> String {
        self.calendar().format("%H:%M:%S").to_string()
    }
}

impl From<NaiveDateTime> for Time {
    fn from(calendar: NaiveDateTime) -> Self {
        Self(calendar.and_utc().timestamp_micros())
    }
}

/// ISO 8601 to the millisecond.
impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.calendar().format("%Y-%m-%dT%H:%M:%S%.3f").fmt(out)
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Strict ISO 8601; `config` turns other spellings into it.
impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse::<NaiveDateTime>()
            .map(Self::from)
            .map_err(|_| de::Error::custom("expected a date and time, such as 2026-03-01T14:30:00"))
    }
}

/// Seconds since 1970: a moment on an axis, or in an array.
pub fn time_value(time: Time) -> f64 {
    time.seconds_since(Time::default())
}

/// A length of time in the largest two units that suit it: `41 s`, `5 min 20 s`, `3 d 7 h`.
pub fn duration_in_words(seconds: f64) -> String {
    if !seconds.is_finite() {
        return "unknown".into();
    }
    let sign = if seconds <= -0.5 { "-" } else { "" };
    let whole = seconds.abs().round() as u64;
    let ((large, large_unit), (small, small_unit)) = match whole {
        0..60 => return format!("{sign}{whole} s"),
        60..3600 => ((whole / 60, "min"), (whole % 60, "s")),
        3600..86_400 => ((whole / 3600, "h"), (whole % 3600 / 60, "min")),
        _ => ((whole / 86_400, "d"), (whole % 86_400 / 3600, "h")),
    };
    match small {
        0 => format!("{sign}{large} {large_unit}"),
        _ => format!("{sign}{large} {large_unit} {small} {small_unit}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_as_iso_and_refuses_impossible_dates() {
        let time = Time::from_calendar(2012, 6, 12, 12, 8, 32).unwrap().plus_seconds(0.25);
        assert_eq!(time.to_string(), "2012-06-12T12:08:32.250");
        assert_eq!(time.floor(60).time_of_day(), "12:08:00");
        assert_eq!(Time::from_calendar(2012, 2, 30, 0, 0, 0), None);
    }

    #[test]
    fn durations_use_two_units() {
        let words = [41.0, 320.0, 3600.0, 284_400.0, -90.0].map(duration_in_words);
        assert_eq!(words, ["41 s", "5 min 20 s", "1 h", "3 d 7 h", "-1 min 30 s"]);
    }
}
