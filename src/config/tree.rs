//! Typed entries laid over the serialised defaults of any type.

use crate::error::{Result, bad_setting};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Moment;
use super::entry::Entry;
use super::number::{could_be_thousands, parse_number};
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
        match at(&self.values, &path).zip(complaint) {
            Some((Value::Object(_), _)) => Err(entry
                .refusal(&key, &format!("this is a section. Write [{key}], and its keys below"))),
            Some((usual @ Value::Array(_), _)) => {
                Err(entry.refusal(&key, &format!("expected a list like {usual}")))
            }
            Some((_, complaint)) => {
                Err(entry.refusal(&key, &self.expected(&path, &entry.text).unwrap_or(complaint)))
            }
            None => Err(bad_setting!("{}: {}", entry.place, self.unknown(&path))),
        }
    }

    /// What a key takes, found by trying a value of each kind. A type that takes words says so itself.
    fn expected(&self, path: &[String], text: &str) -> Option<String> {
        let takes = |value: Value| {
            with_value(&self.values, path, value).is_some_and(|all| T::deserialize(all).is_ok())
        };
        Some(match () {
            () if takes(json!(0.5)) => match parse_number(text) {
                Err(two_meanings) if could_be_thousands(text.trim(), ',') => {
                    two_meanings.to_string()
                }
                _ => "expected a finite number, with no unit after it".into(),
            },
            () if takes(json!(1)) => "expected a whole number, 0 or more".into(),
            () if takes(json!(true)) => "expected true or false".into(),
            () if takes(json!([0, 0, 0])) => "expected a list of three numbers".into(),
            () if takes(json!(Time::default())) => text.parse::<Moment>().err()?.to_string(),
            () => return None,
        })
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

fn serialised(value: &impl serde::Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(|error| bad_setting!("{error}"))
}
