//! TOML, with the slips that leave no doubt mended: a title, bare words, decimal commas, dates.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::{Result, bad_setting};
use crate::model::text::inert_path;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use super::entry::Entry;
use super::text::{folded, line_at, read_text, shortened};
use super::tree::Tree;
use crate::model::{Settings, Time};

/// Each mended line costs a parse of the whole file.
const MAX_BYTES: usize = 100_000;
const MAX_MENDED_LINES: usize = 300;

/// The file's values laid over `defaults`, whose serialised form says which keys there are.
pub fn read_toml<T: Serialize + DeserializeOwned>(path: &Path, defaults: T) -> Result<T> {
    let mut tree = Tree::new(defaults)?;
    for entry in entries(&read_text(path)?, &inert_path(path))? {
        tree.set(&entry, Time::default())?;
    }
    Ok(tree.into_typed())
}

/// In the order of the file.
pub(super) fn entries(text: &str, name: &str) -> Result<Vec<Entry>> {
    if text.len() > MAX_BYTES {
        return Err(bad_setting!(
            "{name} is larger than 100 kB, the limit for a TOML file. Check the name"
        ));
    }
    let text = mended(text, name)?;
    let mut found = Vec::new();
    let table = DeTable::parse(&text).map_err(|error| bad_setting!("{name}: {error}"))?;
    flatten(table.get_ref(), &[], &text, name, &mut found);
    found.sort_by_key(|(offset, _)| *offset);
    let mut seen = BTreeMap::new();
    for (offset, entry) in &found {
        let key: Vec<String> = entry.path.iter().map(|part| folded(part)).collect();
        if let Some(first) = seen.insert(key, line_at(&text, *offset)) {
            let named = entry.path.iter().filter(|part| !part.starts_with('#'));
            let key = shortened(&Vec::from_iter(named.map(String::as_str)).join("."));
            return Err(bad_setting!(
                "{}: {key} is already set on line {first}. Keep one of them",
                entry.place
            ));
        }
    }
    Ok(found.into_iter().map(|(_, entry)| entry).collect())
}

fn mended(text: &str, name: &str) -> Result<String> {
    let typed: Vec<&str> = text.split('\n').collect();
    let mut lines: Vec<String> = typed.iter().map(|&line| line.to_owned()).collect();
    let has_content = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with('#');
    // A title stands above something.
    let title = typed.iter().position(has_content).filter(|_| text.contains('='));
    let mut complaints = BTreeMap::new();
    loop {
        let text = lines.join("\n");
        let Err(error) = DeTable::parse(&text).map(drop) else { return Ok(text) };
        let row = line_at(&text, error.span().map_or(0, |span| span.start)) - 1;
        let fresh = !complaints.contains_key(&row) && complaints.len() < MAX_MENDED_LINES;
        let complaint = complaints.entry(row).or_insert(error.message().to_owned());
        match mend(typed[row].trim(), title == Some(row)).filter(|_| fresh) {
            Some(line) => lines[row] = line,
            None => {
                return Err(bad_setting!(
                    "{name} line {}: {complaint}, in \"{}\". Write each [section] and each key = value once, on a line of its own",
                    row + 1,
                    shortened(typed[row])
                ));
            }
        }
    }
}

/// Quotes what TOML cannot read, and leaves its meaning to the type of the field.
fn mend(line: &str, may_be_title: bool) -> Option<String> {
    if line.starts_with(';') || line.starts_with("//") {
        return Some(String::new());
    }
    let Some((key, value)) = line.split_once('=') else {
        return (may_be_title && !line.starts_with('[') && !names_a_setting(line))
            .then(String::new);
    };
    let value = value.trim().replace(['\u{201c}', '\u{201d}'], "\"");
    let value = match value.strip_prefix('"') {
        Some(quoted) => {
            let (inside, after) = quoted.split_once('"')?;
            let after = after.trim_start_matches([' ', '\t', ';', ',']);
            (after.is_empty() || after.starts_with('#')).then_some(inside)?
        }
        // A colour such as #ff8800 is no comment.
        None => value.split(" #").next()?.split("\t#").next()?.trim_end_matches([' ', '\t', ';']),
    };
    let whole = !value.is_empty() && value.matches('[').count() == value.matches(']').count();
    let quoted = |text: &str| Value::from(text).to_string();
    let key: Vec<String> =
        key.split('.').map(|part| quoted(part.trim().trim_matches('"'))).collect();
    whole.then(|| format!("{} = {}", key.join("."), quoted(value)))
}

/// `geometry.declination_deg: 16` and `declination 16` are slips, but `Mooring 3: north site` is a title.
fn names_a_setting(line: &str) -> bool {
    let first = line.split([':', ' ', '\t']).next().unwrap_or_default().trim_matches('"');
    let sections = serde_json::to_value(Settings::default()).unwrap_or_default();
    let sections = || sections.as_object().into_iter().flatten();
    let is = |typed: &str, name: &str| folded(typed) == folded(name);
    if let Some((section, key)) = first.split_once('.') {
        return sections().any(|(name, _)| is(section, name))
            && key.starts_with(char::is_alphabetic)
            || key.contains('_');
    }
    let value = line[line.find([':', ' ', '\t']).unwrap_or(line.len())..]
        .trim_start_matches([':', ' ', '\t']);
    let is_value = value.starts_with(|c: char| c.is_ascii_digit() || "+-[\"".contains(c))
        || !value.is_empty() && !value.contains(' ') && line.contains(':');
    // A key may be typed without its unit.
    let is_key = |key: &String| {
        is(first, key) || key.match_indices('_').any(|(at, _)| is(first, &key[..at]))
    };
    is_value
        && sections().filter_map(|(_, keys)| keys.as_object()).flat_map(|it| it.keys()).any(is_key)
}

fn flatten(
    table: &DeTable,
    above: &[String],
    text: &str,
    name: &str,
    out: &mut Vec<(usize, Entry)>,
) {
    for (key, value) in table {
        let path = [above, &[key.get_ref().to_string()]].concat();
        if let DeValue::Table(inner) = value.get_ref() {
            flatten(inner, &path, text, name, out);
            continue;
        }
        // Each table of a list is numbered by its place in the text, and begins with an entry that marks it.
        if let DeValue::Array(items) = value.get_ref()
            && items.first().is_some_and(|first| first.get_ref().is_table())
        {
            for item in items {
                let (offset, mut path) = (item.span().start, path.clone());
                path.push(format!("#{offset}"));
                let place = format!("{name} line {}", line_at(text, offset));
                out.push((
                    offset,
                    Entry { path: path.clone(), value: Value::Null, text: String::new(), place },
                ));
                item.get_ref()
                    .as_table()
                    .into_iter()
                    .for_each(|inner| flatten(inner, &path, text, name, out));
            }
            continue;
        }
        let typed = value.get_ref().as_str().or(text.get(value.span())).unwrap_or_default();
        let offset = key.span().start;
        let place = format!("{name} line {}", line_at(text, offset));
        out.push((offset, Entry { path, value: json(value.get_ref()), text: typed.into(), place }));
    }
}

/// What JSON cannot hold, such as `nan`, stays text, which no number field accepts.
fn json(value: &DeValue) -> Value {
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Boolean(truth) => (*truth).into(),
        DeValue::Datetime(time) => time.to_string().into(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map_or(number.as_str().into(), Value::from),
        DeValue::Float(number) => super::number::with_either_mark(number.as_str())
            .map_or(number.as_str().into(), Value::from),
        DeValue::Array(items) => items.iter().map(|item| json(item.get_ref())).collect(),
        DeValue::Table(table) => {
            table.iter().map(|(key, item)| (key.get_ref().as_ref(), json(item.get_ref()))).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_without_its_equals_sign_is_refused_and_a_title_is_not() {
        let read = |first: &str| entries(&format!("{first}\nwindows.length_s = 60\n"), "a.toml");
        let slips = [
            "geometry.declination_deg: 16",
            "declination 16",
            "Packs: 2",
            "chemistry: lithium",
            "head_position_m -0.5,0,0",
        ];
        for slip in slips {
            assert!(
                read(slip).is_err_and(|why| why.to_string().contains("a.toml line 1")),
                "{slip}"
            );
        }
        for title in
            ["Mooring 3: north site", "Deployment 7", "St. Anna, 2026", "Start of the survey"]
        {
            assert_eq!(read(title).unwrap().len(), 1, "{title}");
        }
    }
}
