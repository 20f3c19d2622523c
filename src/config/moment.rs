//! Times as typed on the command line or at a prompt.

use std::str::FromStr;

use crate::error::{Error, Result, bad_setting};

use super::date::{parse_date_or, seconds_of_day};
use super::number::with_either_mark;
use super::text::shortened;
use crate::model::Time;
use crate::model::time::DAY_S;

const MAX_DURATION_S: f64 = 36_525.0 * DAY_S;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Moment {
    /// `2026-03-01 14:30`
    At(Time),
    /// `14:30`, in seconds since midnight.
    TimeOfDay(f64),
    /// `+10m` or `-1h30m`, in seconds.
    Offset(f64),
}

impl Moment {
    /// An offset counts from `start`. A time of day is its first coming from an hour before `start`,
    /// so that 12:00 still means today for a record that began at 12:00:03.
    pub fn resolve(self, start: Time) -> Time {
        match self {
            Self::At(time) => time,
            Self::Offset(seconds) => start.plus_seconds(seconds),
            Self::TimeOfDay(seconds) => {
                let earliest = start.plus_seconds(-3600.0);
                let same_day = earliest.floor(DAY_S as i64).plus_seconds(seconds);
                if same_day < earliest { same_day.plus_seconds(DAY_S) } else { same_day }
            }
        }
    }
}

impl FromStr for Moment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if let Some(length) = text.strip_prefix(['+', '-']) {
            let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
            return Ok(Self::Offset(sign * parse_duration_s(length)?));
        }
        if let Some(seconds) = seconds_of_day(&text.to_lowercase()).filter(|_| text.contains(':')) {
            return Ok(Self::TimeOfDay(seconds));
        }
        parse_date_or(text, ", 14:30 or +10m").map(Self::At)
    }
}

/// `90`, `90s`, `10m`, `1h30m` or `2.5 days`, in seconds.
pub fn parse_duration_s(text: &str) -> Result<f64> {
    duration_s(&text.to_lowercase()).filter(|&seconds| seconds <= MAX_DURATION_S).ok_or_else(|| {
        bad_setting!(
            "\"{}\" is not a length of time. Write it as 90s, 10m, 1h30m or 2d",
            shortened(text)
        )
    })
}

fn duration_s(text: &str) -> Option<f64> {
    let in_number = |c: char| c.is_ascii_digit() || ".,".contains(c);
    let (mut rest, mut total) = (text.trim(), None);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|c| !in_number(c)).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(in_number).unwrap_or(after.len()));
        let unit_s = match unit.trim() {
            "" if total.is_none() && after.is_empty() => 1.0,
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
            "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
            "d" | "day" | "days" => DAY_S,
            "w" | "week" | "weeks" => 7.0 * DAY_S,
            _ => return None,
        };
        total = Some(total.unwrap_or(0.0) + with_either_mark(number)? * unit_s);
        rest = after;
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_lands_after_the_start() {
        let start = Time::from_calendar(2012, 6, 12, 12, 0, 3).unwrap();
        let at = |text: &str| text.parse::<Moment>().unwrap().resolve(start).date_and_time();
        assert_eq!(at("+1h30m"), "2012-06-12 13:30:03");
        assert_eq!(at("-3"), "2012-06-12 12:00:00");
        assert_eq!(at("12:00"), "2012-06-12 12:00:00");
        assert_eq!(at("3:15"), "2012-06-13 03:15:00");
        assert_eq!(at("14 June 2012"), "2012-06-14 00:00:00");
        for text in ["+", "+10x", "+1h30", "25:00", "10", "+99999999999d"] {
            assert!(text.parse::<Moment>().is_err(), "{text}");
        }
    }
}
