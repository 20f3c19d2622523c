//! A mooring's sections on ports: which ports to open, and whose instrument is on each.

mod memory;
mod placing;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use color_eyre::eyre::{Result, bail};

use super::conversation::utc;
use crate::config::{self, Section, Sources};
use crate::deployment::{Mooring, Options, is_mooring_file};
use crate::link::Address;
use crate::model::Settings;
use crate::model::text::inert;
use memory::Memory;
pub use memory::{Remembered, RememberedState, state_word};
pub use placing::Placing;

/// The deck's results are not counted after this long.
const RESULTS_LAST_S: f64 = 2.0 * 86_400.0;

/// What all the ports of one command share. A deployment file may have no sections.
pub struct Deck {
    /// For an instrument that has no section.
    common: Choice,
    mooring: Mooring,
    /// One for each section, with its settings from the file as text.
    choices: Vec<(Choice, String)>,
    memory: Mutex<Memory>,
    /// By section: the port on which its serial number was last read.
    found_on: Mutex<BTreeMap<usize, String>>,
}

struct Choice {
    options: Options,
    settings: Arc<Settings>,
}

/// A section as a screen sees it.
#[derive(Clone, Debug, Default)]
pub struct SectionState {
    pub name: String,
    pub serial: Option<String>,
    pub port: Option<String>,
    pub remembered: Arc<Remembered>,
    /// Since it was last heard.
    pub age_s: Option<f64>,
    /// Why its remembered result does not count.
    pub lapsed: Option<&'static str>,
}

impl Choice {
    fn new(options: &Options, only: Option<String>) -> Result<Self> {
        let options = Options { only, ..options.clone() };
        Ok(Self { settings: Arc::new(options.settings(None)?), options })
    }
}

impl Deck {
    pub fn new(options: &Options) -> Result<Arc<Self>> {
        let (mooring, file) = (options.mooring()?, options.deployment_file.as_deref());
        let choice = |(number, section): (usize, &Section)| {
            let own = Choice::new(options, Some(section.name.clone()))?;
            // From a fixed start, so that a time such as +2h reads the same at every run.
            let sources = Sources { deployment: file, section: Some(number), ..Sources::default() };
            let flags = Options::behind(&config::unordered_settings(&sources)?).flags;
            let paths_left_out = flags.iter().filter(|flag| !flag.key.ends_with("file"));
            let lines = paths_left_out.map(|flag| format!("{}={}; ", flag.key, flag.text));
            Ok((own, lines.collect()))
        };
        Ok(Arc::new(Self {
            common: Choice::new(options, None)?,
            choices: mooring.sections.iter().enumerate().map(choice).collect::<Result<_>>()?,
            memory: Mutex::new(Memory::beside(file.filter(|_| !mooring.sections.is_empty()))),
            found_on: Mutex::default(),
            mooring,
        }))
    }

    /// `named` holds ports, a mooring's file, or both. That file gives way to the ports of its
    /// sections, each once, unless ports are named beside it.
    pub fn with_ports(options: &Options, named: &[String]) -> Result<(Arc<Self>, Vec<Address>)> {
        let (files, mut ports): (Vec<_>, Vec<_>) =
            named.iter().partition(|name| is_mooring_file(Path::new(name)));
        let files = Vec::from_iter(files.into_iter().map(PathBuf::from));
        let deck = Self::new(&options.with_mooring_among(&files)?)?;
        if ports.is_empty() {
            ports.extend(deck.wanted().filter_map(|(_, section)| section.port.as_ref()));
        }
        let mut addresses = Vec::new();
        for port in ports {
            let address = Address::parse(port)?;
            if !addresses.iter().any(|other| address.is_same_as(other)) {
                addresses.push(address);
            }
        }
        if addresses.is_empty() {
            bail!(
                "{} names no port. Add a line such as port = \"/dev/ttyUSB0\" to each instrument, or name the port after the file",
                inert(&named.join(" "))
            );
        }
        for address in &addresses {
            let sharing = deck.sections_on(address);
            let mut sections = sharing.iter().map(|&number| &deck.mooring.sections[number]);
            if let Some(section) = sections.find(|it| it.serial.is_none() && sharing.len() > 1) {
                let words = "shares its port, so only its serial number can find it. Add serial";
                return Err(section.refusal(words).into());
            }
        }
        Ok((deck, addresses))
    }

    fn wanted(&self) -> impl Iterator<Item = (usize, &Section)> {
        let numbered = self.mooring.sections.iter().enumerate();
        numbered.filter(|(number, _)| self.mooring.chosen.is_none_or(|chosen| chosen == *number))
    }

    fn sections_on(&self, address: &Address) -> Vec<usize> {
        let is_it = |port: &str| Address::parse(port).is_ok_and(|it| it.is_same_as(address));
        let on_it = self.wanted().filter(|(_, it)| it.port.as_deref().is_some_and(is_it));
        on_it.map(|(number, _)| number).collect()
    }

    /// The section that a port has to itself, or the one that `--only` names.
    fn section_on(&self, address: &Address) -> Option<usize> {
        match self.sections_on(address)[..] {
            [only] => Some(only),
            _ => self.mooring.chosen,
        }
    }

    fn choice(&self, section: Option<usize>) -> &Choice {
        section.map_or(&self.common, |number| &self.choices[number].0)
    }

    pub fn sections(&self) -> Vec<SectionState> {
        let memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        let state = |(number, section): (usize, &Section)| {
            let is_own = |it: &Arc<Remembered>| it.serial_given == section.serial;
            let remembered = memory.of(&section.name).filter(is_own).unwrap_or_default();
            let lapsed = remembered.sheet.as_ref().and_then(|sheet| {
                if remembered.settings != self.choices[number].1 {
                    return Some("its settings have changed since");
                }
                let age_s = utc().seconds_since(sheet.heard_utc);
                (age_s.abs() > RESULTS_LAST_S).then_some("that is more than two days ago")
            });
            SectionState {
                name: section.name.clone(),
                serial: section.serial.clone(),
                port: section.port.clone(),
                age_s: remembered.heard_utc().map(|heard| utc().seconds_since(heard)),
                remembered,
                lapsed,
            }
        };
        self.wanted().map(state).collect()
    }
}
