//! The lists in a deployment file: a section for each instrument of a mooring, and exclusions.

use std::path::{Path, PathBuf};

use super::entry::Entry;
use super::text::{folded, nearest, shortened};
use super::{Moment, sidecar};
use crate::error::{Error, Result, bad_setting};
use crate::model::settings::Exclusion;
use crate::model::text::inert;
use crate::model::{Setup, Time};

/// One table of a list, with the paths of its entries counted from it.
pub(super) struct Listed {
    place: String,
    entries: Vec<Entry>,
}

/// Takes the tables of one list out of `entries`. A lone table in single brackets counts too.
pub(super) fn take_list(entries: &mut Vec<Entry>, name: &str) -> Vec<Listed> {
    let mut tables: Vec<(String, Listed)> = Vec::new();
    let is_listed = |entry: &mut Entry| {
        entry.path.len() > 1 && folded(&entry.path[0]).trim_end_matches('s') == name
    };
    for mut entry in entries.extract_if(.., is_listed) {
        entry.path.remove(0);
        let number =
            if entry.path[0].starts_with('#') { entry.path.remove(0) } else { String::new() };
        if tables.last().is_none_or(|(last, _)| *last != number) {
            tables.push((number, Listed { place: entry.place.clone(), entries: Vec::new() }));
        }
        tables.last_mut().into_iter().for_each(|(_, table)| {
            table.entries.extend((!entry.path.is_empty()).then(|| entry.clone()))
        });
    }
    tables.into_iter().map(|(_, table)| table).collect()
}

impl Listed {
    fn take(&mut self, key: &str) -> Option<Entry> {
        let is_it = |entry: &Entry| matches!(&entry.path[..], [name] if folded(name) == key);
        Some(self.entries.remove(self.entries.iter().position(is_it)?))
    }

    /// Refuses a key that is left and is not within a section of the settings.
    fn refuse_others(&self, known: &[&str], may_hold_settings: bool) -> Result<()> {
        let Some(entry) =
            self.entries.iter().find(|entry| entry.path.len() == 1 || !may_hold_settings)
        else {
            return Ok(());
        };
        let typed = entry.path.join(".");
        let setting = crate::model::settings::keys().map(|key| key.name).find(|name| {
            may_hold_settings
                && name.split_once('.').is_some_and(|(_, last)| folded(last) == folded(&typed))
        });
        let remedy = match setting.or(nearest(&typed, known.iter().copied())) {
            Some(meant) => format!("Did you mean {meant}?"),
            None => format!("Known here: {}", known.join(", ")),
        };
        Err(bad_setting!("{}: there is no key {}. {remedy}", entry.place, shortened(&typed)))
    }

    /// Times of day and offsets count from `start`. It is only a guess unless `is_known`.
    pub fn exclusion(mut self, start: Time, is_known: bool) -> Result<Exclusion> {
        let [from, to, reason] = ["from", "to", "reason"].map(|key| self.take(key));
        self.refuse_others(&["from", "to", "reason"], false)?;
        let Some((from, to)) = from.zip(to) else {
            return Err(bad_setting!("{}: an exclusion needs both from and to", self.place));
        };
        let time = |entry: &Entry| match entry.text.parse::<Moment>() {
            Ok(moment) => Ok(moment.resolve(start)),
            Err(why) => Err(entry.refusal(&entry.path.join("."), &why.to_string())),
        };
        let reason = reason.map(|entry| inert(entry.text.trim())).filter(|words| !words.is_empty());
        let found = Exclusion { from: time(&from)?, to: time(&to)?, reason };
        if is_known && found.to <= found.from {
            let [from, to] = [found.from, found.to].map(Time::date_and_time);
            return Err(bad_setting!(
                "{}: an exclusion must end after it starts, but runs from {from} to {to}",
                self.place
            ));
        }
        Ok(found)
    }

    /// From `FROM..TO`.
    pub fn of_flag(text: &str, place: &str) -> Result<Self> {
        let (from, to) = text.split_once("..").ok_or_else(|| {
            bad_setting!(
                "{place} {}: write it as FROM..TO, such as 14:30..15:10 or +1h..+2h",
                shortened(text)
            )
        })?;
        let entries =
            [("from", from), ("to", to)].map(|(key, text)| Entry::of_text(key, text, place.into()));
        Ok(Self { place: place.into(), entries: entries.into() })
    }
}

/// What a mooring's file says of one instrument. Its texts are safe to print.
#[derive(Clone, Debug)]
pub struct Section {
    pub name: String,
    pub serial: Option<String>,
    pub port: Option<String>,
    /// As for `--instrument`.
    pub model: Option<String>,
    /// Patterns, relative to the working folder.
    patterns: Vec<String>,
    place: String,
    pub(super) entries: Vec<Entry>,
}

impl Section {
    /// Those of the file at `path`, which are taken out of its `entries`.
    pub(super) fn take_all(entries: &mut Vec<Entry>, path: &Path) -> Result<Vec<Self>> {
        let mut sections: Vec<Self> = Vec::new();
        for mut table in take_list(entries, "instrument") {
            let mut text = |key| {
                table.take(key).map(|entry| inert(entry.text.trim())).filter(|it| !it.is_empty())
            };
            let [name, serial, port, model] = ["name", "serial", "port", "model"].map(&mut text);
            let patterns = table
                .take("files")
                .or_else(|| table.take("file"))
                .map(|entry| patterns(&entry, path));
            let expect = table.take("expect");
            table.refuse_others(&["name", "serial", "files", "port", "model", "expect"], true)?;
            let Listed { place, mut entries } = table;
            entries.extend(expect.map(|entry| Entry {
                path: vec!["deployment".into(), "expect_file".into()],
                ..entry
            }));
            let name = name
                .or(serial.clone())
                .unwrap_or_else(|| format!("instrument {}", sections.len() + 1));
            let section = Self {
                name,
                serial,
                port,
                model,
                patterns: patterns.unwrap_or_default(),
                place,
                entries,
            };
            if let Some(earlier) =
                sections.iter().find(|it| folded(&it.name) == folded(&section.name))
            {
                return Err(section.refusal(&format!(
                    "has the same name as the one at {}. Give each its own",
                    earlier.place
                )));
            }
            sections.push(section);
        }
        Ok(sections)
    }

    /// `words` follow its name.
    pub fn refusal(&self, words: &str) -> Error {
        bad_setting!("{}: the instrument \"{}\" {words}", self.place, self.name)
    }

    pub fn is_called(&self, typed: &str) -> bool {
        folded(typed) == folded(&self.name)
    }

    /// `9625` and `VEC 9625` are one instrument, and `AQD 9625` is another.
    pub fn has_serial_of(&self, setup: &Setup) -> bool {
        let parts = |serial: &str| {
            let serial = folded(serial);
            let letters = serial.trim_end_matches(|c: char| c.is_ascii_digit());
            (letters.to_owned(), serial[letters.len()..].trim_start_matches('0').to_owned())
        };
        self.serial.as_deref().zip(setup.serial.as_deref()).is_some_and(|(own, found)| {
            let ((own_letters, own), (letters, found)) = (parts(own), parts(found));
            own == found && (own_letters == letters || own_letters.is_empty() || letters.is_empty())
        })
    }

    /// Where its first name in `files` looks, unless that may be one of several folders.
    #[cfg(feature = "app")]
    pub fn folder(&self) -> Option<PathBuf> {
        let folder = Path::new(self.patterns.first()?).parent()?.to_string_lossy();
        // As `glob::Pattern::escape` has written them.
        let plain = folder.replace("[[]", "[").replace("[]]", "]");
        (!plain.contains(['*', '?'])).then(|| plain.into())
    }

    /// A name for a recorder's file that its first name in `files` matches, if its own does not.
    /// One that has no `*` stands for one file, which is taken to be the recorder's last.
    #[cfg(feature = "app")]
    pub fn name_for(&self, own: &str, is_last: bool) -> Option<String> {
        let pattern = Path::new(self.patterns.first()?).file_name()?.to_string_lossy();
        if glob::Pattern::new(&pattern).ok()?.matches(own) {
            return None;
        }
        let pattern = pattern.replace('?', "0");
        let Some((opening, ending)) = pattern.split_once('*') else {
            return is_last.then_some(pattern);
        };
        let middle =
            if ending.contains('.') { own.rsplit_once('.').map_or(own, |it| it.0) } else { own };
        let joint = if opening.ends_with(char::is_alphanumeric) { "-" } else { "" };
        Some(format!("{opening}{joint}{middle}{}", ending.replace('*', "")))
    }

    /// The recordings that are there now.
    pub fn recordings(&self) -> Vec<PathBuf> {
        self.patterns.iter().flat_map(|pattern| matching(pattern)).collect()
    }

    /// As [`Self::recordings`], where each name must match a file.
    pub fn all_recordings(&self) -> Result<Vec<PathBuf>> {
        match self.patterns.iter().find(|pattern| matching(pattern).is_empty()) {
            Some(pattern) => Err(self.refusal(&format!(
                "has no file {}. Check the name and the folder",
                inert(pattern)
            ))),
            None if self.patterns.is_empty() => {
                Err(self.refusal("names no recording. Add a line such as files = [\"raw/*.VEC\"]"))
            }
            None => Ok(self.recordings()),
        }
    }
}

/// A list, or one name. A list that was not valid TOML comes as its text.
fn patterns(entry: &Entry, named_in: &Path) -> Vec<String> {
    let text = entry.text.trim();
    let names: Vec<&str> = match (entry.value.as_array(), text.strip_prefix('[')) {
        (Some(list), _) => list.iter().filter_map(|name| name.as_str()).collect(),
        (None, Some(list)) => list
            .trim_end_matches(']')
            .split(',')
            .map(|it| it.trim().trim_matches(['"', '\'']))
            .collect(),
        (None, None) => vec![text],
    };
    let folder = glob::Pattern::escape(&named_in.with_file_name("").to_string_lossy());
    let anchored = |name: &str| {
        Path::new(&folder).join(name.replace('\\', "/")).to_string_lossy().into_owned()
    };
    names.into_iter().filter(|name| !name.is_empty()).map(anchored).collect()
}

/// Without sidecars, which a pattern such as `lower*` also matches.
fn matching(pattern: &str) -> Vec<PathBuf> {
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let mut found =
        Vec::from_iter(glob::glob_with(pattern, options).into_iter().flatten().flatten());
    let sidecars = Vec::from_iter(found.iter().flat_map(|path| sidecar::beside(path)));
    found.retain(|path| !path.is_dir() && !sidecars.contains(path));
    if found.is_empty() && Path::new(pattern).is_file() { vec![pattern.into()] } else { found }
}
