//! What every output says of itself: the program, the instruments, the settings and the doubts.

use std::io::{self, Write};
use std::sync::Arc;

use color_eyre::eyre::{Report, eyre};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::analysis_result::Json;
use super::words::write_section;
use crate::config::{Listed, listing};
use crate::model::settings::{Exclusion, Origin};
use crate::model::text::inert;
use crate::model::{OutputFrame, Settings, Setup, Time};
use crate::pipeline::{Recording, Summary, assumptions, damage_warnings};

pub const PROGRAM: &str = concat!("eddytop ", env!("CARGO_PKG_VERSION"));

#[derive(Clone, Debug, Serialize)]
pub struct About {
    pub title: &'static str,
    pub version: &'static str,
    /// Some of the data are.
    pub simulated: bool,
    pub instruments: Vec<AboutInstrument>,
    /// What the instruments show together, by name.
    #[serde(flatten)]
    pub analyses: Analyses,
}

#[derive(Clone, Debug, Serialize)]
pub struct AboutInstrument {
    /// From 1.
    pub number: usize,
    /// Opens the names of its variables and attributes where there are several instruments.
    pub prefix: String,
    /// Of its section in a mooring's file.
    pub name: Option<String>,
    pub files: Vec<String>,
    pub setup: Arc<Setup>,
    /// At the start or at the end.
    pub simulated: bool,
    /// Of the velocities that are given.
    pub frame: OutputFrame,
    pub start: Option<Time>,
    pub end: Option<Time>,
    /// Added to its times: as given, or to put them on the first instrument's clock.
    pub clock_offset_s: f64,
    pub exclusions: Vec<Exclusion>,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
    #[serde(serialize_with = "by_key")]
    pub settings: Vec<Listed>,
    /// What its whole record shows, by name.
    #[serde(flatten)]
    pub analyses: Analyses,
}

/// By name, in order.
#[derive(Clone, Debug, Default)]
pub struct Analyses(pub Vec<(&'static str, Json)>);

impl Serialize for Analyses {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, json)| (name, json)))
    }
}

fn by_key<S: Serializer>(settings: &[Listed], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(settings.iter().map(|setting| (&setting.key, setting)))
}

pub fn file_names(recording: &Recording) -> Vec<String> {
    let name =
        |path: &std::path::PathBuf| inert(&path.file_name().unwrap_or_default().to_string_lossy());
    recording.paths.iter().map(name).collect()
}

/// `Nortek Vector VEC 9625`.
pub fn instrument_name(setup: &Setup) -> String {
    setup.serial.as_ref().map_or(setup.model.clone(), |serial| format!("{} {serial}", setup.model))
}

impl AboutInstrument {
    /// The first or only instrument.
    pub fn new(
        recording: &Recording,
        settings: &Settings,
        summary: &Summary,
        frame: OutputFrame,
    ) -> Self {
        let setup = Arc::clone(&recording.setup);
        // A profiler's notices grow as it is read, and a joined file may be simulated in part.
        let latest = summary.setup.as_ref().unwrap_or(&setup);
        let uses_imu = summary.imu.is_some() && frame != OutputFrame::Recorded;
        let mut assumed = assumptions(&setup, uses_imu, settings);
        let later = assumptions(latest, uses_imu, settings);
        assumed.extend(later.into_iter().filter(|it| !assumed.contains(it)).collect::<Vec<_>>());
        assumed.extend(summary.stats.wrappings());
        let mut warnings = damage_warnings(summary);
        if let (Some(first), Some(last)) = (&setup.serial, &latest.serial)
            && first != last
        {
            warnings.push(format!("the file holds two instruments, {first} and then {last}; choose one with --from and --to"));
        }
        Self {
            number: 1,
            prefix: String::new(),
            name: settings.name.clone(),
            exclusions: settings.exclusions.clone(),
            files: file_names(recording),
            simulated: setup.simulated || latest.simulated,
            frame,
            start: summary.start,
            end: summary.end,
            clock_offset_s: recording.clock_offset_s,
            assumptions: assumed,
            warnings,
            settings: listing(settings),
            analyses: Analyses::default(),
            setup,
        }
    }

    /// The settings that were given, and those assumed that bear most on the figures, a line each.
    pub fn settings_in_words(&self) -> Vec<String> {
        let has_imu = self.setup.family.is_point() && self.setup.sensors.may_have_imu;
        let shown = |it: &&Listed| match it.key.as_str() {
            _ if it.origin != Origin::Assumed => true,
            "geometry.head_position_m" | "motion.cutoff_hz" | "motion.filter" => has_imu,
            "geometry.declination_deg" | "cleaning.level" => true,
            key => matches!(key, "windows.length_s" | "windows.segment_s"),
        };
        let line = |it: &Listed| format!("{} = {} ({})", it.key, it.text(), it.origin.name());
        let rest = format!("all others as assumed by {PROGRAM}");
        self.settings.iter().filter(shown).map(line).chain([rest]).collect()
    }

    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        write_section(out, "Frame", [self.frame.name()])?;
        write_section(out, "Assumed", &self.assumptions)?;
        write_section(out, "Settings", self.settings_in_words())?;
        writeln!(out)
    }

    /// Says that there are no `what` to write, and why that might be.
    pub fn nothing_found(&self, what: &str) -> Report {
        let name = &self.files[0];
        match self.start.zip(self.end) {
            Some((start, end)) => eyre!(
                "{name} has no {what} between --from and --to. It runs from {} to {}",
                start.date_and_time(),
                end.date_and_time()
            ),
            None => {
                eyre!("{name} holds a set-up but no samples. The info command shows what there is")
            }
        }
    }

    fn attributes(&self) -> Vec<(String, Value)> {
        let setup = &self.setup;
        let facts = [
            ("name", json!(self.name)),
            ("files", json!(self.files.join("\n"))),
            ("instrument", json!(setup.model)),
            ("serial", json!(setup.serial)),
            ("firmware", json!(setup.firmware)),
            ("instrument_deployment", json!(setup.deployment_name)),
            ("instrument_comment", json!(setup.comment)),
            ("frame", json!(self.frame)),
            ("clock_offset_s", json!(self.clock_offset_s)),
            ("assumptions", json!(self.assumptions.join("\n"))),
            ("warnings", json!(self.warnings.join("\n"))),
        ];
        let said = facts.into_iter().filter(|(_, value)| !value.is_null() && value != "");
        let mut found: Vec<(String, Value)> =
            said.map(|(name, value)| (name.into(), value)).collect();
        for setting in &self.settings {
            let name = format!("setting_{}", setting.key.replace('.', "_"));
            let is_words = setting.value.is_null() || setting.value.is_string();
            let value = if is_words { setting.text().into() } else { setting.value.clone() };
            found.extend([(name.clone(), value), (name + "_origin", setting.origin.name().into())]);
        }
        found.into_iter().map(|(name, value)| (self.prefix.clone() + &name, value)).collect()
    }
}

impl About {
    pub fn new(title: &'static str, instruments: Vec<AboutInstrument>) -> Self {
        let simulated = instruments.iter().any(|instrument| instrument.simulated);
        Self {
            title,
            version: env!("CARGO_PKG_VERSION"),
            simulated,
            instruments,
            analyses: Analyses::default(),
        }
    }

    /// With the analyses as sentences, for a file that holds their figures as arrays.
    pub fn in_words(&self, sentences: Vec<String>) -> Self {
        let mut about = self.clone();
        about.instruments.iter_mut().for_each(|instrument| instrument.analyses.0.clear());
        about.analyses.0 = Vec::from_iter(
            (!sentences.is_empty()).then(|| ("summary", Json::Small(sentences.join("\n").into()))),
        );
        about
    }

    /// The midnight before the first sample.
    pub fn epoch(&self) -> Time {
        let starts = self.instruments.iter().filter_map(|instrument| instrument.start);
        starts.min().unwrap_or_default().floor(86_400)
    }

    /// Flat, for NetCDF. They hold no date of writing, so the same input gives the same bytes.
    pub fn attributes(&self) -> Vec<(String, Value)> {
        let names: Vec<String> =
            self.instruments.iter().map(|it| instrument_name(&it.setup)).collect();
        let simulated = if self.simulated { "SIMULATED: " } else { "" };
        let whole = [
            ("title", json!(format!("{simulated}{}", self.title))),
            ("source", json!(format!("{simulated}{}", names.join(", ")))),
            ("history", json!(format!("written by {PROGRAM}"))),
            ("eddytop_version", json!(self.version)),
            ("simulated", json!(self.simulated)),
        ];
        let each = self.instruments.iter().flat_map(AboutInstrument::attributes);
        let analyses = self.analyses.0.iter().map(|(name, found)| (*name, json!(found)));
        whole
            .into_iter()
            .chain(analyses)
            .map(|(name, value)| (name.into(), value))
            .chain(each)
            .collect()
    }
}
