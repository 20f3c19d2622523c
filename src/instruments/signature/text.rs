//! Lines of `NAME,KEY=value,...`, as in a configuration record and in replies to commands.

use crate::model::text::field;

/// The lines that are kept besides the set-up's. Nothing else is, so licence keys go no further than here.
const KEPT: [&str; 10] = [
    "GETXFBURST",
    "GETXFBURST1",
    "GETXFAVG",
    "GETXFAVG1",
    "ID",
    "GETHW",
    "BEAMCFGLIST",
    "GETPWR",
    "GETMEM",
    "RECSTAT",
];
/// What follows `GET` at the opening of the lines that hold the set-up.
const SET_UP: [&str; 10] =
    ["PLAN", "AVG", "BURST", "BT", "ECHO", "ALT", "TM", "TRIG", "USER", "INST"];
const MAX_VALUE_BYTES: usize = 120;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TextLine {
    pub name: String,
    pub values: Vec<(String, String)>,
}

impl TextLine {
    pub fn parse(bytes: &[u8]) -> Self {
        let mut quoted = false;
        let mut parts = bytes.split(|&byte| {
            quoted ^= byte == b'"';
            byte == b',' && !quoted
        });
        let name = parts.next().and_then(clean).unwrap_or_default().to_ascii_uppercase();
        let pair = |part: &[u8]| {
            let (key, value) = part.split_at(memchr::memchr(b'=', part)?);
            Some((clean(key)?.to_ascii_uppercase(), clean(&value[1..])?))
        };
        Self { name, values: parts.filter_map(pair).collect() }
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.values.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.text(key)?.parse().ok().filter(|number: &f64| number.abs() < 1e15)
    }

    pub fn positive(&self, key: &str) -> Option<f64> {
        self.number(key).filter(|&number| number >= 1e-6)
    }

    pub fn is_on(&self, key: &str) -> Option<bool> {
        self.number(key).map(|number| number != 0.0)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lines(Vec<TextLine>);

impl Lines {
    pub fn parse(bytes: &[u8]) -> Self {
        let lines = split_lines(bytes).map(TextLine::parse);
        Self(
            lines
                .filter(|line| is_of_set_up(&line.name) || KEPT.contains(&line.name.as_str()))
                .collect(),
        )
    }

    pub fn iter(&self) -> impl Iterator<Item = &TextLine> {
        self.0.iter()
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &TextLine> {
        self.0.iter().filter(move |line| line.name == name)
    }

    /// The first line of this name, or one without values.
    pub fn get(&self, name: &str) -> &TextLine {
        static NONE: TextLine = TextLine { name: String::new(), values: Vec::new() };
        self.all(name).next().unwrap_or(&NONE)
    }

    pub fn has(&self, name: &str) -> bool {
        self.all(name).next().is_some()
    }
}

pub fn is_of_set_up(name: &str) -> bool {
    name.strip_prefix("GET").is_some_and(|rest| SET_UP.iter().any(|it| rest.starts_with(it)))
}

pub fn split_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| b"\r\n\0".contains(byte)).filter(|line| !line.is_empty())
}

/// Text that may be shown: short, inert, unquoted, and with no trace of a licence.
pub fn clean(bytes: &[u8]) -> Option<String> {
    let text = field(&bytes[..bytes.len().min(MAX_VALUE_BYTES)])?;
    let capitals = text.to_ascii_uppercase();
    let secret = capitals.contains("LISTLICENSE") || capitals.contains("KEY=");
    Some(text.trim_matches('"').to_owned()).filter(|text| !secret && !text.is_empty())
}
