//! The names of the files that the user has not named. A capture begins before its instrument is
//! known, so it gets its last name when it is closed, and can be followed under one name until then.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::conversation::utc;
use crate::model::Family;
use crate::monitor::Snapshot;
use crate::output::file::with_suffix;

/// Beside a capture, with these added to its name.
const COMPANIONS: [&str; 2] = ["log", "nmea"];

pub struct FileNames {
    /// `eddytop-20260301T120000Z.raw`.
    dated: PathBuf,
    /// The instruments so far. Two are enough to know that there were several.
    heard: Vec<Instrument>,
    /// The section after which the capture was named before anything was heard.
    pub expected: Option<String>,
}

#[derive(PartialEq)]
struct Instrument {
    family: Family,
    serial: Option<String>,
    name: String,
}

impl FileNames {
    pub fn now() -> Self {
        let dated = utc().calendar().format("eddytop-%Y%m%dT%H%M%SZ.raw").to_string();
        Self { dated: dated.into(), heard: Vec::new(), expected: None }
    }

    pub fn of(&self, name: &str) -> PathBuf {
        with_suffix(&self.dated, &String::from_iter(name.chars().take(60)))
    }

    /// As [`Self::of`], with a number after it if that is taken.
    pub fn free(&self, name: &str) -> PathBuf {
        let first = self.of(name);
        let numbered = (2..100).map(|number| with_suffix(&first, &number.to_string()));
        let is_free =
            |path: &PathBuf| with_companions(path).all(|it| it.symlink_metadata().is_err());
        [first.clone()].into_iter().chain(numbered).find(is_free).unwrap_or(first.clone())
    }

    /// Data without a serial number are taken for those of a known instrument of their family.
    pub fn hear(&mut self, snapshot: &Snapshot) {
        let Some(setup) = snapshot.setup() else { return };
        let is_it = |it: &Instrument| {
            it.family == setup.family && (setup.serial.is_none() || it.serial == setup.serial)
        };
        if !self.heard.iter().any(is_it) {
            self.heard.retain(|it| it.family != setup.family || it.serial.is_some());
            let (family, serial) = (setup.family, setup.serial.clone());
            self.heard.push(Instrument { family, serial, name: snapshot.name() });
            self.heard.truncate(2);
        }
    }

    /// Another instrument's data must not stay under a section's name. Returns where they are now.
    pub fn disown(&mut self, capture: &Path, port: &str) -> Option<PathBuf> {
        self.expected.take_if(|name| self.heard.iter().any(|it| it.name != *name))?;
        Some(self.move_to(port, capture))
    }

    /// Gives a closed capture its instrument's name, or `of_several`. Returns where it is now.
    pub fn rename(&self, capture: &Path, of_several: Option<&str>) -> PathBuf {
        let name = match &self.heard[..] {
            [] => return capture.into(),
            [only] => &only.name,
            _ => of_several.unwrap_or("several"),
        };
        self.move_to(name, capture)
    }

    fn move_to(&self, name: &str, capture: &Path) -> PathBuf {
        let new = self.free(name);
        if self.of(name) == capture || !moved(capture, &new) {
            return capture.into();
        }
        for (old, new) in with_companions(capture).zip(with_companions(&new)).skip(1) {
            let _ = old.exists() && moved(&old, &new);
        }
        new
    }
}

fn with_companions(capture: &Path) -> impl Iterator<Item = PathBuf> {
    [capture.into()].into_iter().chain(COMPANIONS.map(|it| capture.with_added_extension(it)))
}

/// The new name is claimed first, because a rename would replace a file that has it.
fn moved(old: &Path, new: &Path) -> bool {
    File::create_new(new).is_ok()
        && fs::rename(old, new).inspect_err(|_| drop(fs::remove_file(new))).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instruments::vector::simulator::Scenario;
    use crate::monitor::Monitor;

    fn vector(serial: u16) -> Snapshot {
        let mut monitor = Monitor::new("port".into(), Default::default());
        monitor.feed(&Scenario { serial, ..Scenario::default() }.bytes(3));
        monitor.snapshot()
    }

    #[test]
    fn a_capture_takes_its_instruments_name_and_no_other_files_place() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let mut names = FileNames { dated: at("t.raw"), ..FileNames::now() };
        let taken = "t-Nortek-Vector-VEC-0001.raw.log";
        for name in ["port.raw", "port.raw.log", taken] {
            fs::write(at(name), name).unwrap();
        }
        assert_eq!(names.rename(&at("port.raw"), None), at("port.raw"));
        names.hear(&vector(1));
        let new = names.rename(&at("port.raw"), None);
        assert_eq!(new, at("t-Nortek-Vector-VEC-0001-2.raw"));
        names.hear(&vector(2));
        assert_eq!(names.rename(&new, Some("../A")), at("t----A.raw"));
        let held =
            ["t----A.raw", "t----A.raw.log", taken].map(|it| fs::read_to_string(at(it)).unwrap());
        assert_eq!(held, ["port.raw", "port.raw.log", taken]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    }
}
