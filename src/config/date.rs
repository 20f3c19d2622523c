//! Dates and times of day in the spellings that people and spreadsheets use.

use crate::error::{Result, bad_setting};

use super::number::with_either_mark;
use super::text::shortened;
use crate::model::Time;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date, with or without a time of day. `01/02/2026` could be two days and is refused.
pub fn parse_date(text: &str) -> Result<Time> {
    parse_date_or(text, "")
}

/// `other_forms` ends the message about a text that is no date at all.
pub(super) fn parse_date_or(text: &str, other_forms: &str) -> Result<Time> {
    match readings(text)? {
        [Some(day_first), Some(month_first)] if day_first != month_first => Err(bad_setting!(
            "{} could be {} or {}. Write the year first, as in those examples",
            shortened(text),
            day_first.calendar().date(),
            month_first.calendar().date()
        )),
        [day_first, month_first] => day_first.or(month_first).ok_or_else(|| {
            bad_setting!(
                "\"{}\" is not a date and time. Write it as 2026-03-01 14:30{other_forms}",
                shortened(text)
            )
        }),
    }
}

/// The date read with the day before the month, and with the month before the day. The two are the
/// same where the spelling leaves no doubt.
pub fn readings(text: &str) -> Result<[Option<Time>; 2]> {
    if text.len() > 80 {
        return Ok([None; 2]);
    }
    let lower = text.trim().to_lowercase();
    let (date, clock) = split_at_clock(&lower);
    let seconds = if clock.is_empty() { Some(0.0) } else { seconds_of_day(without_zone(clock)?) };
    let Some((days, seconds)) = days(date).zip(seconds) else { return Ok([None; 2]) };
    Ok(days.map(|[year, month, day]| {
        Time::from_calendar(year as i32, month, day, 0, 0, 0).map(|day| day.plus_seconds(seconds))
    }))
}

fn split_at_clock(text: &str) -> (&str, &str) {
    let bytes = text.as_bytes();
    let between_digits = |&at: &usize| {
        b"t_".contains(&bytes[at])
            && bytes[at - 1].is_ascii_digit()
            && bytes[at + 1].is_ascii_digit()
    };
    if let Some(at) = (8..bytes.len().saturating_sub(1)).find(between_digits) {
        return (&text[..at], &text[at + 1..]);
    }
    match text.find(':') {
        Some(colon) => text.split_at(text[..colon].trim_end_matches(char::is_numeric).len()),
        None if matches!(text.len(), 12 | 14) && bytes.iter().all(u8::is_ascii_digit) => {
            text.split_at(8)
        }
        None => (text, ""),
    }
}

/// An instrument's clock has no zone, so a time in another than UTC cannot be placed on it.
fn without_zone(clock: &str) -> Result<&str> {
    let (clock, offset) = clock.split_at(clock.find(['+', '-']).unwrap_or(clock.len()));
    if !offset.chars().all(|c| "+-0: ".contains(c)) {
        return Err(bad_setting!(
            "the zone {} cannot be used, since an instrument's clock has none. Write the time as that clock would show it",
            shortened(offset)
        ));
    }
    let clock = clock.trim_end();
    Ok(["utc", "gmt", "z"].iter().find_map(|zone| clock.strip_suffix(zone)).unwrap_or(clock))
}

/// `14:30`, `14:30:05.25`, `2:30 pm` or `143005`, in lower case.
pub(super) fn seconds_of_day(clock: &str) -> Option<f64> {
    let clock = clock.trim();
    let half_day = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)]
        .into_iter()
        .find_map(|(mark, hours)| Some((clock.strip_suffix(mark)?.trim_end(), hours)));
    let clock = half_day.map_or(clock, |(clock, _)| clock);
    let parts: Vec<&str> = match clock.contains(':') {
        true => clock.split(':').collect(),
        false => vec![clock.get(..2)?, clock.get(2..4)?, clock.get(4..)?],
    };
    let (hour, minute): (u32, u32) = (parts[0].parse().ok()?, parts[1].parse().ok()?);
    let second = match parts[2..] {
        [] | [""] => 0.0,
        [second] => with_either_mark(second)?,
        _ => return None,
    };
    let hour = match half_day {
        Some((_, hours)) => (1..=12).contains(&hour).then_some(hour % 12 + hours)?,
        None => hour,
    };
    (hour < 24 && minute < 60 && (0.0..60.0).contains(&second))
        .then(|| f64::from(hour * 3600 + minute * 60) + second)
}

/// Year, month and day, in the two readings.
fn days(date: &str) -> Option<[[u32; 3]; 2]> {
    let among = |names: &[&str], word: &str| {
        names.iter().position(|name| word.len() >= 3 && name.starts_with(word))
    };
    let mut named_month = None;
    for word in date.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        match among(&MONTHS, word) {
            Some(month) if named_month.is_none() => named_month = Some(month as u32 + 1),
            _ if among(&WEEKDAYS, word).is_some() => {}
            _ if ["st", "nd", "rd", "th", "at", "of"].contains(&word) => {}
            _ => return None,
        }
    }
    let mut parts: Vec<&str> =
        date.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    if let [compact] = parts[..]
        && compact.len() == 8
    {
        parts = vec![&compact[..4], &compact[4..6], &compact[6..]];
    }
    let numbers: Vec<u32> = parts.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let year_first = parts.first()?.len() == 4;
    // A year of two digits could be the day.
    if !year_first && parts.last()?.len() != 4 {
        return None;
    }
    match (named_month, year_first, &numbers[..]) {
        (Some(month), true, &[year, day])
        | (Some(month), false, &[day, year])
        | (None, true, &[year, month, day]) => Some([[year, month, day]; 2]),
        // Wherever dates are written with dots, the day comes first.
        (None, false, &[day, month, year]) if date.contains('.') => Some([[year, month, day]; 2]),
        (None, false, &[a, b, year]) => Some([[year, b, a], [year, a, b]]),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_moment_agree() {
        for text in [
            "2026-03-14T14:30:00",
            "2026-03-14 14:30Z",
            "2026-03-14T14:30:00.000+00:00",
            "2026/3/14 14:30 UTC",
            "20260314T143000",
            "202603141430",
            "14.03.2026 14:30",
            "14/03/2026 14:30",
            "3/14/2026 2:30 PM",
            "14-Mar-2026 14:30:00",
            "Saturday, March 14th, 2026 at 2:30 p.m.",
        ] {
            assert_eq!(parse_date(text).unwrap().to_string(), "2026-03-14T14:30:00.000", "{text}");
        }
    }

    #[test]
    fn doubt_is_named_not_guessed() {
        let why = |text| parse_date(text).unwrap_err().to_string();
        assert!(why("01/02/2026").contains("2026-02-01 or 2026-01-02"));
        assert!(why("2026-03-01T10:00+02:00").contains("zone +02:00"));
        for text in ["2026-02-30", "01/02/26", "2026-03-01 25:00", "soon", "46082", ""] {
            assert!(why(text).contains("not a date"), "{text}");
        }
    }
}
