//! The checklist as text, Markdown and JSON, for the cruise log.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use color_eyre::eyre::{Result, bail};
use serde_json::{Value, json};

use super::about::{PROGRAM, instrument_name};
use super::file::write_file;
use super::words::write_wrapped;
use crate::health::{BenchKind, Check, Grade, Judged, Level, Report};
use crate::model::text::{inert, inert_path};
use crate::model::{Setup, Time};
use crate::monitor::Snapshot;

pub struct ChecklistSheet<'a> {
    /// The file or port, as safe text.
    pub source: &'a str,
    pub setup: Option<&'a Setup>,
    /// The instrument's clock at the latest record.
    pub instrument_time: Option<Time>,
    /// The computer's.
    pub written_utc: Time,
    pub report: &'a Report,
    /// Who has read the sheet and answers for it.
    pub signed_by: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Markdown,
    Json,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "md" | "markdown" => Ok(Self::Markdown),
            "json" => Ok(Self::Json),
            _ => bail!(
                "cannot tell the format of {}. End its name in .md or .json",
                inert_path(path)
            ),
        }
    }
}

/// In capitals where it stands in the way of GO.
pub fn status_word(check: &Check) -> String {
    match check.blocks() {
        true => check.status.name().to_uppercase(),
        false => check.status.name().into(),
    }
}

impl<'a> ChecklistSheet<'a> {
    /// Written now.
    pub fn of(snapshot: &'a Snapshot, signed_by: Option<&'a str>) -> Self {
        Self {
            source: &snapshot.source,
            setup: snapshot.setup(),
            instrument_time: snapshot.now,
            written_utc: chrono::Utc::now().naive_utc().into(),
            report: &snapshot.health,
            signed_by,
        }
    }

    pub fn save(&self, path: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
        let text = match Format::of(path)? {
            Format::Markdown => self.markdown(),
            Format::Json => format!("{:#}\n", self.json()),
        };
        write_file(path, text.as_bytes(), force, inputs)
    }

    /// The verdict comes last, where the eye lands when a command ends.
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let checklist = &self.report.checklist;
        write_wrapped(out, "", &self.heading())?;
        writeln!(out, "{}\n", checklist.judged.in_words())?;
        for check in &checklist.checks {
            write_wrapped(
                out,
                &format!("{:8}{:16}", status_word(check), check.name),
                &check.measured,
            )?;
            match (remark(check), check.advice.command()) {
                // A command is not wrapped, so that it can be copied.
                (Some(_), Some(command)) if check.acknowledged.is_none() => {
                    write_wrapped(out, "        -> ", &check.advice.words)?;
                    writeln!(out, "{:11}{command}", "")?;
                }
                (Some(remark), _) => write_wrapped(out, "        -> ", &remark)?,
                (None, _) => {}
            }
        }
        for (title, sentences) in self.sections() {
            writeln!(
                out,
                "
{title}"
            )?;
            sentences.iter().try_for_each(|sentence| write_wrapped(out, "  ", sentence))?;
        }
        writeln!(out)?;
        write_wrapped(out, &format!("{}  ", checklist.verdict.name()), &checklist.summary)
    }

    pub fn markdown(&self) -> String {
        let checklist = &self.report.checklist;
        let mut lines = vec![
            format!("# {}: {}\n", checklist.verdict.name(), plain(&checklist.summary)),
            plain(&self.heading()) + "\n",
            format!("{}\n", checklist.judged.in_words()),
            format!("Written at {} UTC by {PROGRAM}.\n", self.written_utc.date_and_time()),
            format!(
                "Signed off by: {}\n",
                self.signed_by.map_or("\\_".repeat(20), |name| plain(&inert(name)))
            ),
            "| Item | Status | Measured | What to do |\n|---|---|---|---|".into(),
        ];
        lines.extend(checklist.checks.iter().map(|check| {
            let (measured, remark) =
                (plain(&check.measured), plain(&remark(check).unwrap_or_default()));
            format!("| {} | {} | {measured} | {remark} |", check.name, status_word(check))
        }));
        let stored = Vec::from_iter(self.stored().map(|(name, text)| format!("{name}: {text}")));
        let stored = (!stored.is_empty()).then(|| ("Stored set-up".into(), stored));
        for (title, sentences) in self.sections().into_iter().chain(stored) {
            lines.push(format!("\n## {}\n", plain(&title)));
            lines.extend(sentences.iter().map(|sentence| format!("- {}", plain(sentence))));
        }
        lines.join("\n") + "\n"
    }

    pub fn json(&self) -> Value {
        let (report, setup) = (self.report, self.setup);
        let done: Vec<_> = report.bench.iter().filter(|test| test.is_done()).collect();
        // The keys of a forecast stay, for scripts that read them.
        let [battery, memory] = [&report.battery, &report.memory].map(|budget| {
            let mut budget = json!(budget);
            if report.checklist.judged == Judged::Recovery {
                budget["forecast"] =
                    json!({ "from": null, "empty": null, "earliest": null, "latest": null });
            }
            budget
        });
        json!({
            "verdict": report.checklist.verdict,
            "judged": report.checklist.judged,
            "summary": report.checklist.summary,
            "signed_by": self.signed_by,
            "source": self.source,
            "name": report.settings.name,
            "instrument": setup.map(|setup| &setup.model),
            "serial": setup.and_then(|setup| setup.serial.as_ref()),
            "simulated": setup.is_some_and(|setup| setup.simulated),
            "instrument_time": self.instrument_time,
            "written_utc": self.written_utc,
            "program": PROGRAM,
            "medium": report.medium,
            "checks": report.checklist.checks,
            "stored_setup": Value::from_iter(self.stored()),
            "qartod": report.qartod,
            "beams": report.beams,
            "bench": done,
            "battery": battery,
            "memory": memory,
            "alarms": report.alarms,
            "events": report.events,
            "exclusions": report.settings.exclusions,
        })
    }

    fn stored(&self) -> impl Iterator<Item = (String, String)> {
        self.report.stored.iter().map(|value| (value.name.clone(), value.in_words()))
    }

    fn heading(&self) -> String {
        let instrument = self.setup.map_or("No instrument recognised".into(), |setup| {
            instrument_name(setup) + if setup.simulated { " (SIMULATED)" } else { "" }
        });
        let at = self.instrument_time.map(|time| format!(", as at {}", time.date_and_time()));
        format!("{instrument}, {}{}", self.source, at.unwrap_or_default())
    }

    fn sections(&self) -> Vec<(String, Vec<String>)> {
        let report = self.report;
        let mut sections = Vec::new();
        for (title, budget) in [("Battery", &report.battery), ("Memory", &report.memory)] {
            let sentences = budget.happened.iter().chain(&budget.basis).cloned().collect();
            // What is left after a deployment is no forecast for it.
            sections.push(match report.checklist.judged {
                Judged::Deck => (format!("{title}: {}", budget.outlook), sentences),
                Judged::Recovery => (title.into(), budget.happened.clone()),
            });
        }
        for test in report.bench.iter().filter(|test| test.is_done()) {
            let title = if test.kind == BenchKind::Swing { "Head position" } else { test.title };
            sections.push((format!("{title}: {}", test.status.name()), test.findings.clone()));
        }
        sections.push((
            "Excluded".into(),
            report.settings.exclusions.iter().map(|span| span.sentence()).collect(),
        ));
        let mut troubles: Vec<_> = report.events.iter().filter(|e| e.level > Level::Info).collect();
        troubles.sort_by_key(|event| event.time);
        let troubles = troubles.iter().map(|event| {
            format!(
                "{} {}",
                event.time.map(Time::date_and_time).unwrap_or_default(),
                event.in_words()
            )
        });
        sections.push(("Alarms and warnings".into(), troubles.collect()));
        sections.retain(|(_, sentences)| !sentences.is_empty());
        sections
    }
}

fn remark(check: &Check) -> Option<String> {
    let accepted = check.acknowledged.as_ref().map(|reason| format!("Acknowledged: {reason}"));
    accepted.or((check.status != Grade::Pass).then(|| check.advice.to_string()))
}

/// Text that Markdown shows as it is.
pub(super) fn plain(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&~$".contains(c).then_some('\\');
    text.chars().flat_map(|c| escape(c).into_iter().chain([c])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::health::rig::Rig;

    #[test]
    fn a_reason_stays_text_in_its_own_cell() {
        let mut report = Rig::healthy_on_deck().report();
        report.checklist.acknowledge("correlation", "a|b <img src=x> [c](d)\x1b[2J").unwrap();
        let written_utc = Time::default();
        let sheet = ChecklistSheet {
            source: "*",
            setup: None,
            instrument_time: None,
            written_utc,
            report: &report,
            signed_by: None,
        };
        let expected = r"| Acknowledged: a\|b \<img src=x\> \[c\](d)?\[2J |";
        assert!(sheet.markdown().contains(expected), "{}", sheet.markdown());
    }
}
