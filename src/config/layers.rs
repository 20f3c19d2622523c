//! Defaults, sidecars, the deployment file and flags, each laid over the one before.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::{Result, bad_setting};
use crate::model::text::inert_path;

use super::entry::Entry;
use super::mooring::{Listed, Section, take_list};
use super::text::{folded, read_text};
use super::tree::Tree;
use super::{limits, sidecar, toml_file};
use crate::model::settings::{Key, Origin, Windows, keys};
use crate::model::{Settings, Time};

/// Of the deployment file.
const FORMAT_VERSION: f64 = 1.0;

/// A setting given on the command line.
#[derive(Clone, Debug)]
pub struct Flag {
    /// Such as `--window`.
    pub name: &'static str,
    /// Such as `windows.length_s`.
    pub key: String,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Sources<'a> {
    /// Its sidecars are looked for.
    pub recording: Option<&'a Path>,
    pub deployment: Option<&'a Path>,
    /// Of the deployment file, from 0: that of the instrument.
    pub section: Option<usize>,
    pub flags: Vec<Flag>,
    /// Times of day and offsets count from this.
    pub start: Time,
}

/// However loosely its name was typed.
pub fn key_named(typed: &str) -> Option<&'static Key> {
    let parts = |name: &str| Vec::from_iter(name.split('.').map(folded));
    keys().find(|key| parts(key.name) == parts(typed))
}

pub fn settings(sources: &Sources) -> Result<Settings> {
    in_order(merged(sources, true)?)
}

/// For when the start is only a guess, so that an offset cannot be compared with a date.
pub fn unordered_settings(sources: &Sources) -> Result<Settings> {
    merged(sources, false)
}

/// The instruments of a deployment file. The settings of each have been checked.
pub fn sections(path: &Path) -> Result<Vec<Section>> {
    let sections = Section::take_all(&mut read_entries(path)?, path)?;
    for section in (0..sections.len()).map(Some) {
        unordered_settings(&Sources { deployment: Some(path), section, ..Sources::default() })?;
    }
    Ok(sections)
}

fn read_entries(path: &Path) -> Result<Vec<Entry>> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    file_entries(&read_text(path)?, &inert_path(path), &ending)
}

fn merged(sources: &Sources, is_start_known: bool) -> Result<Settings> {
    let (mut entries, mut excluded, mut name) = (Vec::new(), Vec::new(), None);
    let mut lay = |mut found: Vec<Entry>, path: &Path, origin| {
        excluded.extend(take_list(&mut found, "exclude"));
        entries.extend(found.into_iter().map(|entry| (anchored(entry, path), origin)));
    };
    for path in sources.recording.map(sidecar::beside).unwrap_or_default() {
        lay(read_entries(&path)?, &path, Origin::Sidecar);
    }
    if let Some(path) = sources.deployment {
        let mut common = read_entries(path)?;
        let sections = Section::take_all(&mut common, path)?;
        lay(common, path, Origin::DeploymentFile);
        if let Some(section) = sources.section.and_then(|number| sections.into_iter().nth(number)) {
            name = Some(section.name);
            lay(section.entries, path, Origin::DeploymentFile);
        }
    }
    for flag in &sources.flags {
        match flag.key.as_str() {
            "exclude" => excluded.push(Listed::of_flag(&flag.text, flag.name)?),
            key => entries.push((Entry::of_text(key, &flag.text, flag.name.into()), Origin::Flag)),
        }
    }
    let exclusions =
        excluded.into_iter().map(|table| table.exclusion(sources.start, is_start_known));
    let mut exclusions = exclusions.collect::<Result<Vec<_>>>()?;
    exclusions.sort_by_key(|span| span.from);
    Ok(Settings { name, exclusions, ..layered(entries, sources.start)? })
}

/// A file that is named in another is looked for beside that one.
fn anchored(entry: Entry, named_in: &Path) -> Entry {
    if !entry.path.last().is_some_and(|key| folded(key).ends_with("file")) {
        return entry;
    }
    let text = named_in.with_file_name("").join(&entry.text).to_string_lossy().into_owned();
    Entry { value: text.as_str().into(), text, ..entry }
}

pub(super) fn file_entries(text: &str, name: &str, ending: &str) -> Result<Vec<Entry>> {
    match ending {
        "json" => return sidecar::userdata_entries(text, name),
        "orient" => return sidecar::orient_entries(text, name),
        _ => {}
    }
    let is_version = |entry: &Entry| matches!(&entry.path[..], [key] if folded(key) == "version");
    let (versions, entries): (Vec<_>, _) =
        toml_file::entries(text, name)?.into_iter().partition(is_version);
    match versions.iter().find(|entry| entry.text.trim().parse() != Ok(FORMAT_VERSION)) {
        Some(entry) => Err(entry.refusal(
            "version",
            &format!("this eddytop reads version {FORMAT_VERSION}. Install a newer one, or correct the number"),
        )),
        None => Ok(entries),
    }
}

pub(super) fn layered(mut entries: Vec<(Entry, Origin)>, start: Time) -> Result<Settings> {
    let mut tree = Tree::new(Settings::default())?;
    // An offset to the recovery counts from the planned start, wherever that is given.
    entries.sort_by_cached_key(|(entry, _)| tree.path_of(entry) == ["deployment", "recovery"]);
    let mut given = BTreeMap::new();
    for (entry, origin) in &entries {
        let key = tree.path_of(entry).join(".");
        let planned = tree.typed().deployment.start.filter(|_| key == "deployment.recovery");
        let value = tree.set(entry, planned.unwrap_or(start))?;
        if let Some(why) = limits::objection(&key, &value) {
            return Err(entry.refusal(&key, &why));
        }
        given.insert(key, (entry, *origin));
    }
    let mut settings = tree.into_typed();
    let Windows { length_s, segment_s, .. } = settings.windows;
    if let Some((entry, _)) = given.get("windows.segment_s").filter(|_| segment_s > Some(length_s))
    {
        let why = format!("a segment cannot be longer than the window of {length_s} s");
        return Err(entry.refusal("windows.segment_s", &why));
    }
    settings.origins = given.into_iter().map(|(key, (_, origin))| (key, origin)).collect();
    Ok(settings)
}

pub(super) fn in_order(settings: Settings) -> Result<Settings> {
    let (span, plan) = (&settings.windows, &settings.deployment);
    for (start, end, what) in [
        (span.from, span.to, "the span to process (--from, --to)"),
        (plan.start, plan.recovery, "the deployment (--start, --recovery)"),
    ] {
        if let Some((start, end)) = start.zip(end).filter(|(start, end)| end <= start) {
            let [start, end] = [start, end].map(Time::date_and_time);
            return Err(bad_setting!(
                "{what} must end after it starts, but runs from {start} to {end}"
            ));
        }
    }
    Ok(settings)
}
