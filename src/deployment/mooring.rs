//! A mooring's file: which of its sections belongs to which recording or port.

use std::path::{Path, PathBuf};

use super::Options;
use super::joining::Piece;
use crate::config::{self, Section};
use crate::error::{Error, Result, bad_setting};
use crate::instruments::{families, family_named};
use crate::model::Setup;
use crate::model::text::{inert, inert_path, one_of};

/// Of a deployment file, which may have no sections.
#[derive(Default)]
pub struct Mooring {
    pub sections: Vec<Section>,
    /// The one that `--only` names.
    pub chosen: Option<usize>,
    /// For each section, its recordings' full paths.
    listed: Vec<Vec<PathBuf>>,
}

pub fn is_mooring_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

impl Options {
    /// A mooring's file among the recordings or ports is the deployment file.
    pub fn with_mooring_among(&self, named: &[PathBuf]) -> Result<Self> {
        let mut options = self.clone();
        for path in named.iter().filter(|path| is_mooring_file(path)) {
            if let Some(other) =
                options.deployment_file.replace(path.clone()).filter(|other| other != path)
            {
                let [other, path] = [&other, path].map(|it| inert_path(it));
                return Err(bad_setting!(
                    "{other} and {path} are both deployment files. Give only one"
                ));
            }
            if config::sections(path)?.is_empty() {
                let name = inert_path(path);
                return Err(bad_setting!(
                    "{name} has no [[instrument]], so it names no recording or port. Name one, and give --deployment {name}"
                ));
            }
        }
        Ok(options)
    }

    pub fn mooring(&self) -> Result<Mooring> {
        let sections =
            self.deployment_file.as_deref().map(config::sections).transpose()?.unwrap_or_default();
        for section in &sections {
            if let Some(model) = section.model.as_ref().filter(|it| family_named(it).is_none()) {
                let known = one_of(&Vec::from_iter(families().map(|family| family.keyword)));
                return Err(section.refusal(&format!("has the model {model}. Give {known}")));
            }
        }
        let find = |name: &String| {
            sections.iter().position(|section| section.is_called(name)).ok_or_else(|| {
                let names = Vec::from_iter(sections.iter().map(|section| section.name.as_str()));
                let remedy =
                    if names.is_empty() { "a mooring's file too".into() } else { one_of(&names) };
                bad_setting!("--only {}: there is no such instrument. Give {remedy}", inert(name))
            })
        };
        let chosen = self.only.as_ref().map(find).transpose()?;
        let full = |section: &Section| {
            section.recordings().iter().filter_map(|path| path.canonicalize().ok()).collect()
        };
        Ok(Mooring { listed: sections.iter().map(full).collect(), sections, chosen })
    }

    /// Each instrument that is wanted, with the options for it alone. There are none unless a
    /// mooring's file is among those `named`.
    pub fn each_instrument(&self, named: &[PathBuf]) -> Result<Vec<(Section, Self)>> {
        if !named.iter().any(|path| is_mooring_file(path)) {
            return Ok(Vec::new());
        }
        let options = self.with_mooring_among(named)?;
        let alone = |section: &Section| {
            (section.clone(), Self { only: Some(section.name.clone()), ..options.clone() })
        };
        Ok(options.mooring()?.wanted().map(alone).collect())
    }
}

impl Mooring {
    fn wanted(&self) -> impl Iterator<Item = &Section> {
        let numbered = self.sections.iter().enumerate();
        numbered
            .filter(|(number, _)| self.chosen.is_none_or(|chosen| chosen == *number))
            .map(|(_, it)| it)
    }

    /// The mooring's own file gives way to those that it lists, unless recordings are named beside it.
    pub fn recordings(&self, named: &[PathBuf], errors: &mut Vec<Error>) -> Vec<PathBuf> {
        let mut found = Vec::from_iter(named.iter().filter(|path| !is_mooring_file(path)).cloned());
        if found.is_empty() && !named.is_empty() {
            for section in self.wanted() {
                let listed = section.all_recordings().unwrap_or_else(|error| {
                    errors.push(error);
                    section.recordings()
                });
                listed
                    .into_iter()
                    .for_each(|path| found.extend((!found.contains(&path)).then_some(path)));
            }
        }
        found
    }

    /// The section that lists this file, or else the one that has its serial number.
    pub(super) fn section_of(&self, path: &Path, setup: &Setup) -> Result<Option<usize>> {
        let full = path.canonicalize().unwrap_or_default();
        let listing =
            self.only_one(&inert_path(path), |number| self.listed[number].contains(&full))?;
        match listing.map(|number| &self.sections[number]).zip(setup.serial.as_ref()) {
            Some((section @ Section { serial: Some(own), .. }, found))
                if !section.has_serial_of(setup) =>
            {
                let name = inert_path(path);
                Err(section.refusal(&format!("has the serial number {own}, but {name} is from {found}. Correct serial or files")))
            }
            _ if listing.is_some() => Ok(listing),
            _ => self.section_for(setup),
        }
    }

    /// By its serial number.
    pub fn section_for(&self, setup: &Setup) -> Result<Option<usize>> {
        let serial = setup.serial.as_deref().unwrap_or_default();
        self.only_one(serial, |number| self.sections[number].has_serial_of(setup))
    }

    fn only_one(&self, what: &str, matches: impl Fn(usize) -> bool) -> Result<Option<usize>> {
        match Vec::from_iter((0..self.sections.len()).filter(|&number| matches(number)))[..] {
            [first, second, ..] => Err(self.sections[second].refusal(&format!(
                "matches {what}, and so does \"{}\". Correct serial or files, so that only one does",
                self.sections[first].name
            ))),
            ref found => Ok(found.first().copied()),
        }
    }

    pub(super) fn wants(&self, piece: &Piece) -> bool {
        self.chosen.is_none() || piece.section.is_none() || piece.section == self.chosen
    }

    /// Some of a mooring's recordings may be named alone. But if one has no section while a section
    /// has no recording, a serial number is wrong.
    pub(super) fn require_matches(&self, instruments: &[Vec<Piece>]) -> Result<()> {
        let stray =
            instruments.iter().find(|pieces| pieces.iter().all(|piece| piece.section.is_none()));
        let is_used =
            |number: usize| instruments.iter().flatten().any(|piece| piece.section == Some(number));
        let idle = (0..self.sections.len())
            .find(|&it| !is_used(it) && self.chosen.is_none_or(|chosen| chosen == it));
        match (idle.map(|number| &self.sections[number]), stray.map(|pieces| &pieces[0].file)) {
            (Some(section), Some(file)) => Err(section.refusal(&format!(
                "matches no recording, and {} (serial number {}) matches no instrument. Correct serial or files",
                file.name(),
                file.setup.serial.as_deref().unwrap_or("not known")
            ))),
            (Some(section), None) if instruments.is_empty() => Err(section.refusal("matches none of these recordings")),
            _ => Ok(()),
        }
    }
}
