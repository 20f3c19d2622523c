//! One typed value, and the things that it might mean.

use crate::error::{Error, bad_setting};
use serde_json::{Value, json};

use super::Moment;
use super::moment::parse_duration_s;
use super::number::{list_readings, parse_number};
use super::text::{folded, shortened};
use crate::model::Time;

#[derive(Clone, Debug)]
pub struct Entry {
    /// Section and key, as typed.
    pub path: Vec<String>,
    /// As the file's own syntax has it.
    pub value: Value,
    /// As typed, without quotes.
    pub text: String,
    /// `site.toml line 4`, or `--window`.
    pub place: String,
}

impl Entry {
    /// `key` is dotted.
    pub fn of_text(key: &str, text: &str, place: String) -> Self {
        let path = key.split('.').map(str::to_owned).collect();
        Self { path, value: text.into(), text: text.to_owned(), place }
    }

    /// Says where the value is, what it is and what is wrong with it.
    pub fn refusal(&self, key: &str, why: &str) -> Error {
        bad_setting!("{}: {} = {}: {why}", self.place, shortened(key), shortened(&self.text))
    }

    /// The most literal first. The type of the field picks among them.
    pub fn meanings(&self, key: &str, start: Time) -> Vec<Value> {
        let text = self.text.trim();
        let word = folded(text);
        let mut found = vec![self.value.clone()];
        let seconds = || parse_duration_s(text).ok().filter(|_| key.ends_with("_s"));
        match parse_number(text) {
            Ok(number) => found.push(whole_if_so(number)),
            Err(_) if text.contains(char::is_alphabetic) => {
                found.extend(seconds().map(whole_if_so))
            }
            Err(_) => {}
        }
        match text.to_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => found.push(true.into()),
            "false" | "no" | "off" | "0" => found.push(false.into()),
            _ => {}
        }
        if let Ok(moment) = text.parse::<Moment>() {
            found.push(moment.resolve(start).calendar().format("%FT%T%.6f").to_string().into());
        }
        for list in list_readings(text).into_iter().filter(|list| !list.is_empty()) {
            let list: Vec<Value> = list.into_iter().map(whole_if_so).collect();
            found.push(list.chunks(3).collect());
            found.push(list.into());
        }
        if matches!(word.as_str(), "identity" | "eye") || parse_number(text).is_ok_and(|n| n == 1.0)
        {
            found.push(json!([[1, 0, 0], [0, 1, 0], [0, 0, 1]]));
        }
        let lower = text.to_lowercase();
        let joined = ["_", "-"].map(|mark| lower.replace([' ', '-', '_'], mark));
        found.extend([text.to_owned(), lower, word].into_iter().chain(joined).map(Value::from));
        found
    }
}

/// A whole number suits both integer and floating-point fields.
fn whole_if_so(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).into()
    } else {
        number.into()
    }
}
