//! One sheet for a mooring: its verdict, a line for each instrument, and each one's checklist.

use std::io;
use std::path::{Path, PathBuf};

use color_eyre::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::about::instrument_name;
use super::checklist::{ChecklistSheet, Format, plain};
use super::file::write_file;
use super::words::write_wrapped;
use crate::health::{Checklist, Verdict};
use crate::model::Time;
use crate::model::text::inert;
use crate::monitor::Snapshot;

pub struct MooringSheet<'a> {
    pub name: Option<&'a str>,
    pub signed_by: Option<&'a str>,
    /// By name.
    pub instruments: Vec<(&'a str, Part<'a>)>,
}

pub enum Part<'a> {
    Present(ChecklistSheet<'a>),
    /// With a sentence on the state in which it was last found.
    Earlier(&'a EarlierSheet, Option<String>),
    /// With the reason.
    NotJudged(String),
}

/// The checklist of an instrument that has been unplugged since. It may have been read from a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EarlierSheet {
    pub is_go: bool,
    pub summary: String,
    pub instrument: String,
    pub heard_utc: Time,
    markdown: String,
    json: serde_json::Map<String, Value>,
}

impl EarlierSheet {
    /// `judged` replaces the snapshot's own checklist.
    pub fn of(snapshot: &Snapshot, judged: Option<&Checklist>, heard_utc: Time) -> Self {
        let mut report = snapshot.health.clone();
        report.checklist = judged.unwrap_or(&snapshot.health.checklist).clone();
        report.checklist.withhold_deployment();
        let sheet = ChecklistSheet { report: &report, ..ChecklistSheet::of(snapshot, None) };
        Self {
            is_go: report.checklist.verdict == Verdict::Go,
            summary: report.checklist.summary.clone(),
            instrument: sheet.setup.map(instrument_name).unwrap_or_default(),
            heard_utc,
            markdown: sheet.markdown(),
            json: serde_json::from_value(sheet.json()).unwrap_or_default(),
        }
    }

    pub fn verdict(&self) -> Verdict {
        if self.is_go { Verdict::Go } else { Verdict::NoGo }
    }

    pub fn in_words(&self) -> String {
        format!("at {} UTC: {}.", self.heard_utc.date_and_time(), inert(&self.summary))
    }
}

/// Its name, its model and serial number, its verdict, and why.
type Line<'a> = (&'a str, String, Verdict, String);

impl MooringSheet<'_> {
    pub fn verdict(&self) -> Verdict {
        if self.lines().all(|line| line.2 == Verdict::Go) { Verdict::Go } else { Verdict::NoGo }
    }

    fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.instruments.iter().map(|(name, sheet)| match sheet {
            Part::Present(sheet) => {
                let (model, list) = (sheet.setup.map(instrument_name), &sheet.report.checklist);
                (*name, model.unwrap_or_default(), list.verdict, list.summary.clone())
            }
            Part::Earlier(sheet, state) => {
                let why = format!(
                    "earlier, {} {}",
                    sheet.in_words(),
                    state.as_deref().unwrap_or_default()
                );
                (*name, inert(&sheet.instrument), sheet.verdict(), why.trim_end().into())
            }
            Part::NotJudged(why) => {
                (*name, String::new(), Verdict::NoGo, format!("not judged: {}", inert(why)))
            }
        })
    }

    fn summary(&self) -> String {
        let stopped =
            Vec::from_iter(self.lines().filter(|line| line.2 != Verdict::Go).map(|line| line.0));
        let (name, all) = (inert(self.name.unwrap_or("the mooring")), self.instruments.len());
        let names = if stopped.is_empty() {
            String::new()
        } else {
            format!("; NO-GO: {}", stopped.join(", "))
        };
        let earlier =
            match self.instruments.iter().filter(|it| matches!(it.1, Part::Earlier(..))).count() {
                0 => String::new(),
                count => format!("; {count} checked earlier"),
            };
        format!("{name}: GO for {} of {all}{earlier}{names}", all - stopped.len())
    }

    /// The verdicts come last, where the eye lands when a command ends.
    pub fn text(&self) -> io::Result<String> {
        let mut out = Vec::new();
        for (name, part) in &self.instruments {
            let Part::Present(sheet) = part else { continue };
            out.extend(format!("== {name}\n").bytes());
            sheet.write_text(&mut out)?;
            out.push(b'\n');
        }
        for (name, _, verdict, why) in self.lines() {
            write_wrapped(&mut out, &format!("{:7}{name:15} ", verdict.name()), &why)?;
        }
        out.push(b'\n');
        write_wrapped(&mut out, &format!("{}  ", self.verdict().name()), &self.summary())?;
        Ok(String::from_utf8_lossy(&out).trim_end().into())
    }

    fn markdown(&self) -> String {
        let mut text = format!("# {}: {}\n\n", self.verdict().name(), plain(&self.summary()));
        text += "| Name | Instrument | Verdict | Why |\n|---|---|---|---|\n";
        for (name, model, verdict, why) in self.lines() {
            text += &format!(
                "| {} | {} | {} | {} |\n",
                plain(name),
                plain(&model),
                verdict.name(),
                plain(&why)
            );
        }
        if let Some(signer) = self.signed_by {
            text += &format!("\nSigned off by: {}\n", plain(&inert(signer)));
        }
        for (name, part) in &self.instruments {
            let (when, sheet) = match part {
                Part::Present(sheet) => ("", sheet.markdown()),
                Part::Earlier(sheet, _) => (", as it was checked earlier", sheet.markdown.clone()),
                Part::NotJudged(_) => continue,
            };
            text += &format!("\n---\n\n**{}**{when}\n\n{sheet}", plain(name));
        }
        text
    }

    pub fn json(&self) -> Value {
        let of_one = |((_, part), (name, _, verdict, why)): (&(_, Part), Line)| {
            let mut own = match part {
                Part::Present(sheet) => sheet.json(),
                Part::Earlier(sheet, _) => {
                    let mut own = Value::Object(sheet.json.clone());
                    (own["summary"], own["earlier_utc"]) = (why.into(), json!(sheet.heard_utc));
                    own
                }
                Part::NotJudged(_) => json!({ "verdict": verdict, "summary": why }),
            };
            own["name"] = name.into();
            own
        };
        let instruments = Vec::from_iter(self.instruments.iter().zip(self.lines()).map(of_one));
        json!({ "verdict": self.verdict(), "summary": self.summary(), "name": self.name, "signed_by": self.signed_by, "instruments": instruments })
    }

    pub fn save(&self, path: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
        let text = match Format::of(path)? {
            Format::Markdown => self.markdown(),
            Format::Json => format!("{:#}\n", self.json()),
        };
        write_file(path, text.as_bytes(), force, inputs)
    }
}
