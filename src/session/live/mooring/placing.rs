//! One port's place in a mooring: the section of whichever instrument is on it.

use std::sync::{Arc, PoisonError};

use color_eyre::Result;

use super::{Deck, Remembered, RememberedState};
use crate::config::Flag;
use crate::deployment::Options;
use crate::instruments::{driver, family_named};
use crate::link::Address;
use crate::model::settings::Origin;
use crate::model::{Family, Settings, Setup};
use crate::output::mooring_sheet::EarlierSheet;

pub struct Placing {
    deck: Arc<Deck>,
    port: String,
    /// The port's own section, until another instrument has shown itself there.
    expected: Option<usize>,
    place: Place,
    /// Of the latest instrument that had a section.
    family: Option<Family>,
    /// What the user had typed in for an instrument whose section was known.
    settled: Arc<Settings>,
    /// Why the serial number that was last read has no section.
    pub stray: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
struct Place {
    /// Whose settings apply.
    section: Option<usize>,
    /// Otherwise they are only those of the instrument before.
    is_named: bool,
}

impl Placing {
    pub fn new(deck: &Arc<Deck>, address: &Address) -> Self {
        let expected = deck.section_on(address);
        Self {
            deck: Arc::clone(deck),
            port: address.to_string(),
            expected,
            place: Place { section: expected, is_named: expected.is_some() },
            family: None,
            settled: Arc::clone(&deck.choice(expected).settings),
            stray: None,
        }
    }

    /// Of its section, without what was typed in.
    pub fn settings(&self) -> &Arc<Settings> {
        &self.deck.choice(self.place.section).settings
    }

    pub fn mooring_name(&self) -> Option<&str> {
        self.deck.common.settings.deployment.name.as_deref()
    }

    /// What to wake on this port, by its section's model or else by its plan file.
    pub fn expected_family(&self) -> Option<Family> {
        let section = &self.deck.mooring.sections[self.expected?];
        let planned = || {
            let plans = &self.settings().plan_file.as_ref()?.0;
            Some(plans.first()?.family).filter(|&first| plans.iter().all(|it| it.family == first))
        };
        section
            .model
            .as_deref()
            .and_then(family_named)
            .or_else(planned)
            .filter(|&it| driver(it).dialogue().is_some())
    }

    pub fn has_sections(&self) -> bool {
        !self.deck.choices.is_empty()
    }

    /// For the name of a file.
    pub fn name_or(&self, address: &Address) -> String {
        self.name().map_or_else(|| address.stem(), str::to_owned)
    }

    fn name(&self) -> Option<&str> {
        self.settings().name.as_deref().filter(|_| self.place.is_named)
    }

    /// The section of an instrument with this set-up, if there is no doubt of it.
    pub fn sure_section(&self, setup: &Setup) -> Option<usize> {
        let is_sure = |&number: &usize| {
            let section = &self.deck.mooring.sections[number];
            self.place.is_named && (section.serial.is_none() || section.has_serial_of(setup))
        };
        self.place.section.filter(is_sure)
    }

    /// Returns the settings that must replace those `in_force`, if the instrument calls for others.
    pub fn follow(&mut self, setup: Option<&Setup>, in_force: &Arc<Settings>) -> Option<Settings> {
        if !self.has_sections() {
            return None;
        }
        let place = self.place_of(setup);
        let before = std::mem::replace(&mut self.place, place);
        if before.is_named && in_force.name == self.deck.choice(before.section).settings.name {
            self.settled = Arc::clone(in_force);
        }
        let name = self.name().map(str::to_owned);
        // Answers that were begun for one section may arrive when another is in force.
        if before == place && in_force.name == name {
            return None;
        }
        let is_only_renamed = before != place && before.section == place.section;
        let kept =
            if is_only_renamed { Settings::clone(in_force) } else { self.with_typed(in_force) };
        Some(Settings { name, ..kept })
    }

    fn place_of(&mut self, setup: Option<&Setup>) -> Place {
        let deck = Arc::clone(&self.deck);
        let mut found_on = deck.found_on.lock().unwrap_or_else(PoisonError::into_inner);
        let named = |section: Option<usize>| Place { section, is_named: section.is_some() };
        let Some((setup, serial)) = setup.and_then(|it| Some((it, it.serial.as_ref()?))) else {
            let is_alike = |family| setup.is_none_or(|it| it.family == family);
            let has_moved = |own: &usize| found_on.get(own).is_some_and(|on| *on != self.port);
            if !self.family.is_none_or(is_alike) || self.expected.as_ref().is_some_and(has_moved) {
                self.expected = None;
            }
            let before = self.place.section.filter(|_| self.family.is_some_and(is_alike));
            return match self.expected {
                Some(_) => named(self.expected),
                None => Place { section: before, is_named: false },
            };
        };
        let takes_any = |&own: &usize| deck.mooring.sections[own].serial.is_none();
        let found =
            deck.mooring.section_for(setup).map(|it| it.or(self.expected.filter(takes_any)));
        self.stray = match &found {
            Ok(Some(_)) => None,
            Ok(None) => Some(format!(
                "{serial} is on {}, and no instrument of the mooring's file has that serial number. Move the cable, or correct serial",
                self.port
            )),
            Err(error) => Some(error.to_string()),
        };
        let section = found.ok().flatten();
        if section != self.expected {
            self.expected.take_if(|own| !takes_any(own) || section.is_some());
        }
        if self.place != named(section) {
            found_on.extend(section.map(|number| (number, self.port.clone())));
        }
        self.family = Some(setup.family);
        named(section)
    }

    /// What was typed in before the instrument was known is its own, and beats its section.
    fn with_typed(&self, in_force: &Settings) -> Settings {
        let earlier = Options::behind(&self.settled).flags;
        let is_new = |flag: &Flag| {
            in_force.origin(&flag.key) == Origin::Flag
                && !earlier.iter().any(|old| old.key == flag.key && old.text == flag.text)
        };
        let typed = Vec::from_iter(Options::behind(in_force).flags.into_iter().filter(is_new));
        let mut options = self.deck.choice(self.place.section).options.clone();
        let has_typed = !typed.is_empty();
        options.flags.extend(typed);
        let merged = has_typed.then(|| options.settings(None).ok()).flatten();
        merged.unwrap_or_else(|| Settings::clone(self.settings()))
    }

    /// What is not given stays as it was remembered.
    pub fn remember(
        &self,
        number: usize,
        sheet: Option<EarlierSheet>,
        state: Option<RememberedState>,
    ) -> Result<()> {
        let (section, settings) =
            (&self.deck.mooring.sections[number], &self.deck.choices[number].1);
        let mut memory = self.deck.memory.lock().unwrap_or_else(PoisonError::into_inner);
        memory.change(&section.name, |old| {
            if old.serial_given != section.serial {
                *old = Remembered { serial_given: section.serial.clone(), ..Remembered::default() };
            }
            if sheet.is_some() {
                (old.sheet, old.settings) = (sheet, settings.clone());
            }
            old.state = state.or(old.state.take());
        })
    }
}
