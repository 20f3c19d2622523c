//! Numbers and lists of numbers, with a decimal point or a decimal comma.

use crate::error::{Result, bad_setting};

use super::text::shortened;

/// A finite number. `0,5` is a half, but `1,500` could be two things and is refused.
pub fn parse_number(text: &str) -> Result<f64> {
    let text = text.trim();
    if could_be_thousands(text, ',') {
        return Err(bad_setting!(
            "{text} could be {} or {}. Write the one that you mean",
            text.replace(',', "."),
            text.replace(',', "")
        ));
    }
    with_either_mark(text).ok_or_else(|| bad_setting!("\"{}\" is not a number", shortened(text)))
}

pub(super) fn with_either_mark(text: &str) -> Option<f64> {
    text.trim().replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite())
}

pub(super) fn could_be_thousands(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(whole, rest)| {
        let digits = whole.bytes().chain(rest.bytes()).all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

/// The ways to read a list: split at every comma, or with commas between digits as decimal marks.
pub(super) fn list_readings(text: &str) -> Vec<Vec<f64>> {
    let apart = |c: char| c.is_whitespace() || "[]();\"'".contains(c);
    let numbers = |parts: Vec<&str>| -> Option<Vec<f64>> {
        parts.into_iter().filter(|part| !part.is_empty()).map(with_either_mark).collect()
    };
    let at_commas = text.split(|c| apart(c) || c == ',').collect();
    let decimal_commas = text.split(apart).map(|part| part.trim_matches(',')).collect();
    // Semicolons between the values show that the commas are decimal marks, unless those fail.
    match (numbers(at_commas), numbers(decimal_commas)) {
        (_, Some(decimal)) if text.contains(';') => vec![decimal],
        (plain, decimal) => plain.into_iter().chain(decimal).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_is_a_decimal_mark_unless_it_could_group_thousands() {
        let numbers = ["0,033", "-1,5", ".13", "1e-3"].map(|text| parse_number(text).unwrap());
        assert_eq!(numbers, [0.033, -1.5, 0.13, 0.001]);
        assert!(parse_number("1,500").unwrap_err().to_string().contains("1.500 or 1500"));
        assert!(["nan", "inf", "1e999", ""].iter().all(|text| parse_number(text).is_err()));
    }

    #[test]
    fn semicolons_settle_what_commas_mean() {
        assert_eq!(list_readings("0,5; 1"), [[0.5, 1.0]]);
        assert_eq!(list_readings("0.48,-0.07,-0.27"), [[0.48, -0.07, -0.27]]);
    }
}
