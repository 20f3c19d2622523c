//! Where the figures of `process` go: a table, JSON or a data file, written as they come.

use std::io::{self, BufWriter, Stdout, Write};

use color_eyre::Result;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::about::{About, AboutInstrument};
use super::analysis_result::AnalysisResult;
use super::columns::{profile_window_block, window_block};
use super::data::{Block, Column, DataWriter};
use super::table::WindowTable;
use super::words::write_section;
use crate::deployment::Deployment;
use crate::pipeline::Chunk;

pub enum Results {
    WindowTable(BufWriter<Stdout>, WindowTable),
    /// And whether a window has been written.
    Json(BufWriter<Stdout>, bool),
    File(DataWriter),
}

#[derive(Serialize)]
struct Numbered<'a, W> {
    instrument: usize,
    #[serde(flatten)]
    window: &'a W,
}

impl Results {
    pub fn table() -> Self {
        Self::WindowTable(BufWriter::new(io::stdout()), WindowTable::default())
    }

    pub fn json() -> Self {
        Self::Json(BufWriter::new(io::stdout()), false)
    }

    /// Something has been printed that needs its ending.
    pub fn has_begun(&self) -> bool {
        matches!(self, Self::Json(_, true))
    }

    /// The analyses go in as arrays, and not as JSON.
    pub fn holds_arrays(&self) -> bool {
        matches!(self, Self::File(writer) if writer.holds_arrays())
    }

    /// Before an instrument's first window.
    pub fn begin(&mut self, deployment: &Deployment) -> Result<()> {
        if let Self::WindowTable(out, table) = self {
            *table = WindowTable::begin(out, deployment)?;
        }
        Ok(())
    }

    /// `number` and `prefix` are those of the instrument.
    pub fn add(&mut self, number: usize, prefix: &str, chunk: &Chunk) -> Result<()> {
        match self {
            Self::WindowTable(out, table) => {
                chunk.any_windows().try_for_each(|window| table.window(out, window))?;
                Ok(out.flush()?)
            }
            Self::Json(out, begun) => {
                write_json(out, begun, number, chunk.windows())?;
                Ok(write_json(out, begun, number, chunk.profile_windows())?)
            }
            Self::File(writer) => {
                let blocks = chunk.windows().iter().map(window_block);
                blocks
                    .chain(chunk.profile_windows().iter().map(profile_window_block))
                    .try_for_each(|mut block: Block| {
                        block.columns.extend([
                            Column::new(
                                "instrument",
                                "1",
                                "number of the instrument, from 1",
                                [number as u64],
                            ),
                            Column::new(
                                "simulated",
                                "1",
                                "1 if a simulator made the data",
                                [i16::from(chunk.setup.simulated)],
                            ),
                        ]);
                        writer.append(prefix, &block)
                    })?;
                writer.note_motion(chunk.own_motion());
                Ok(())
            }
        }
    }

    /// After an instrument's last window.
    pub fn end(&mut self, about: &AboutInstrument, findings: &[AnalysisResult]) -> Result<()> {
        if let Self::WindowTable(out, table) = self {
            std::mem::take(table).end(out)?;
            write_findings(out, findings)?;
            about.write_text(out)?;
            out.flush()?;
        }
        Ok(())
    }

    /// `own` were found in single instruments, and `shared` in several together.
    pub fn finish(
        self,
        about: &About,
        own: Vec<AnalysisResult>,
        shared: Vec<AnalysisResult>,
    ) -> Result<()> {
        match self {
            Self::WindowTable(mut out, _) => {
                write_findings(&mut out, &shared)?;
                Ok(out.flush()?)
            }
            Self::Json(mut out, begun) => {
                write!(out, "{}\n],", if begun { "" } else { OPENING })?;
                about
                    .serialize(&mut Serializer::with_formatter(&mut out, Continuing(false)))
                    .map_err(io::Error::from)?;
                writeln!(out)?;
                Ok(out.flush()?)
            }
            Self::File(writer) => writer.finish(about, own.into_iter().chain(shared).collect()),
        }
    }
}

const OPENING: &str = "{\"windows\":[";

/// Leaves out the first brace, so that an object's keys go on from those already written.
struct Continuing(bool);

impl Formatter for Continuing {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        if std::mem::replace(&mut self.0, true) { out.write_all(b"{") } else { Ok(()) }
    }
}

fn write_json(
    out: &mut impl Write,
    begun: &mut bool,
    instrument: usize,
    windows: &[impl Serialize],
) -> io::Result<()> {
    for window in windows {
        writeln!(out, "{}", if std::mem::replace(begun, true) { "," } else { OPENING })?;
        serde_json::to_writer(&mut *out, &Numbered { instrument, window })?;
    }
    Ok(())
}

fn write_findings(out: &mut impl Write, findings: &[AnalysisResult]) -> io::Result<()> {
    findings.iter().try_for_each(|finding| write_section(out, finding.heading, &finding.sentences))
}
