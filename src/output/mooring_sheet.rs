//! One sheet for a mooring: its verdict, a line for each instrument, and each one's checklist.

use std::io;
use std::path::{Path, PathBuf};

use color_eyre::Result;
use serde_json::{Value, json};

use super::about::instrument_name;
use super::checklist::{ChecklistSheet, Format, plain};
use super::file::write_file;
use super::words::write_wrapped;
use crate::health::Verdict;
use crate::model::text::inert;

pub struct MooringSheet<'a> {
    pub name: Option<&'a str>,
    /// By name: its checklist, or why it could not be judged.
    pub instruments: Vec<(&'a str, Result<ChecklistSheet<'a>, &'a str>)>,
}

/// Its name, its model and serial number, its verdict, and why.
type Line<'a> = (&'a str, String, Verdict, String);

impl MooringSheet<'_> {
    pub fn verdict(&self) -> Verdict {
        if self.lines().all(|line| line.2 == Verdict::Go) { Verdict::Go } else { Verdict::NoGo }
    }

    fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.instruments.iter().map(|(name, sheet)| match sheet {
            Ok(sheet) => {
                let (model, list) = (sheet.setup.map(instrument_name), &sheet.report.checklist);
                (*name, model.unwrap_or_default(), list.verdict, list.summary.clone())
            }
            Err(why) => {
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
        format!("{name}: GO for {} of {all}{names}", all - stopped.len())
    }

    fn sheets(&self) -> impl Iterator<Item = (&str, &ChecklistSheet<'_>)> {
        self.instruments.iter().filter_map(|(name, sheet)| Some((*name, sheet.as_ref().ok()?)))
    }

    /// The verdicts come last, where the eye lands when a command ends.
    pub fn text(&self) -> io::Result<String> {
        let mut out = Vec::new();
        for (name, sheet) in self.sheets() {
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
        for (name, sheet) in self.sheets() {
            text += &format!("\n---\n\n**{}**\n\n{}", plain(name), sheet.markdown());
        }
        text
    }

    pub fn json(&self) -> Value {
        let of_one =
            |((_, sheet), (name, _, verdict, why)): (&(_, Result<ChecklistSheet, _>), Line)| {
                let mut own = sheet
                    .as_ref()
                    .map_or(json!({ "verdict": verdict, "summary": why }), ChecklistSheet::json);
                own["name"] = name.into();
                own
            };
        let instruments = Vec::from_iter(self.instruments.iter().zip(self.lines()).map(of_one));
        json!({ "verdict": self.verdict(), "summary": self.summary(), "name": self.name, "instruments": instruments })
    }

    pub fn save(&self, path: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
        let text = match Format::of(path)? {
            Format::Markdown => self.markdown(),
            Format::Json => format!("{:#}\n", self.json()),
        };
        write_file(path, text.as_bytes(), force, inputs)
    }
}
