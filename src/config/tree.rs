//! Typed entries laid over the serialised defaults of any type.

use crate::error::{Result, bad_setting};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Moment;
use super::entry::Entry;
use super::number::parse_number;
use super::text::{folded, nearest, shortened};
use crate::model::Time;

pub struct Tree<T> {
    /// Always the serialised form of `typed`.
    values: Value,
    typed: T,
}

impl<T: Serialize + DeserializeOwned> Tree<T> {
    pub fn new(defaults: T) -> Result<Self> {
        Ok(Self { values: serialised(&defaults)?, typed: defaults })
    }

    pub fn typed(&self) -> &T {
        &self.typed
    }

    pub fn into_typed(self) -> T {
        self.typed
    }

    /// The entry's path in its proper spelling, as far as the defaults know it.
    pub fn path_of(&self, entry: &Entry) -> Vec<String> {
        let mut node = Some(&self.values);
        let proper = |typed: &String| {
            let mut known = node.and_then(Value::as_object).into_iter().flatten();
            let found = known.find(|(name, _)| folded(name) == folded(typed));
            node = found.map(|(_, value)| value);
            found.map_or(typed, |(name, _)| name).clone()
        };
        entry.path.iter().map(proper).collect()
    }

    /// Returns the value as it was understood. Times of day and offsets count from `start`.
    pub fn set(&mut self, entry: &Entry, start: Time) -> Result<Value> {
        let path = self.path_of(entry);
        let key = path.join(".");
        if entry.text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(entry.refusal(
                &key,
                "these letters are in an unknown text encoding. Save the file as UTF-8",
            ));
        }
        let mut complaint = None;
        for meaning in entry.meanings(&key, start) {
            let Some(values) = with_value(&self.values, &path, meaning) else { break };
            match serde_json::from_value::<T>(values) {
                Ok(typed) => {
                    let values = serialised(&typed)?;
                    // A type that ignores unknown keys has dropped this one.
                    let Some(understood) = at(&values, &path).cloned() else { break };
                    (self.values, self.typed) = (values, typed);
                    return Ok(understood);
                }
                Err(error) => drop(complaint.get_or_insert(error.to_string())),
            }
        }
        let complaint = complaint.filter(|complaint| !complaint.starts_with("unknown field"));
        match (at(&self.values, &path), complaint) {
            (Some(Value::Object(_)), _) => Err(entry
                .refusal(&key, &format!("this is a section. Write [{key}], and its keys below"))),
            (usual, Some(complaint)) => {
                Err(entry.refusal(&key, &in_plain_words(&complaint, &entry.text, usual)))
            }
            (_, None) => Err(bad_setting!("{}: {}", entry.place, self.unknown(&path))),
        }
    }

    fn unknown(&self, path: &[String]) -> String {
        let keys: Vec<String> = leaves(&self.values).into_iter().map(|(key, _)| key).collect();
        let typed = shortened(&path.join("."));
        fn last(key: &str) -> &str {
            key.rsplit('.').next().unwrap_or(key)
        }
        // A right key under a wrong heading is the commonest slip, and then a slip within a section.
        let misplaced = keys.iter().find(|key| folded(last(key)) == folded(last(&typed)));
        let section = format!("{}.", path[..path.len().saturating_sub(1)].join("."));
        let nearest_under = |section: &str| {
            let under = || keys.iter().filter(|key| key.starts_with(section));
            let name = nearest(last(&typed), under().map(|key| last(key)))?;
            under().find(|key| last(key) == name)
        };
        match misplaced.or_else(|| nearest_under(&section)).or_else(|| nearest_under("")) {
            Some(key) => format!("there is no key {typed}. Did you mean {key}?"),
            None => {
                let top = self.values.as_object().into_iter().flat_map(|top| top.keys().cloned());
                let beside = keys.iter().filter_map(|key| key.strip_prefix(&section));
                let beside: Vec<String> = beside.map(str::to_owned).collect();
                let known = if beside.is_empty() { top.collect() } else { beside };
                format!("there is no key {typed}. Known here: {}", known.join(", "))
            }
        }
    }
}

/// Every value that is not a section, by dotted key.
pub fn leaves(values: &Value) -> Vec<(String, &Value)> {
    let mut found = Vec::new();
    for (name, value) in values.as_object().into_iter().flatten() {
        match value {
            Value::Object(_) => found.extend(
                leaves(value).into_iter().map(|(key, leaf)| (format!("{name}.{key}"), leaf)),
            ),
            _ => found.push((name.clone(), value)),
        }
    }
    found
}

fn at<'a>(values: &'a Value, path: &[String]) -> Option<&'a Value> {
    path.iter().try_fold(values, |node, name| node.get(name))
}

/// `None` if the path leads through something that is no section.
fn with_value(values: &Value, path: &[String], value: Value) -> Option<Value> {
    let mut values = values.clone();
    let mut node = &mut values;
    for name in path {
        node = (node.is_object() || node.is_null()).then(|| &mut node[name])?;
    }
    *node = value;
    Some(values)
}

/// Serde's complaint, for someone who has never met Rust's types.
fn in_plain_words(complaint: &str, text: &str, usual: Option<&Value>) -> String {
    let expected = complaint.rsplit_once("expected ").map_or("", |(_, expected)| expected);
    let number_trouble = parse_number(text).err().map(|error| error.to_string());
    if let Some(usual @ Value::Array(_)) = usual {
        return format!("expected a list like {usual}");
    }
    match expected {
        _ if complaint.starts_with("unknown variant") => {
            format!("expected {}", expected.replace('`', ""))
        }
        _ if expected.starts_with("a date") => {
            text.parse::<Moment>().err().map_or(complaint.to_owned(), |error| error.to_string())
        }
        "f32" | "f64" => number_trouble
            .filter(|trouble| trouble.contains("could be"))
            .unwrap_or("expected a finite number, with no unit after it".into()),
        "u8" | "u16" | "u32" | "u64" | "usize" => "expected a whole number, 0 or more".into(),
        "a boolean" => "expected true or false".into(),
        _ => complaint.to_owned(),
    }
}

fn serialised(value: &impl serde::Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(|error| bad_setting!("{error}"))
}
