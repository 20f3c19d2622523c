//! One output of `process` or `export`, in whichever format.

use std::io::{self, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use color_eyre::Result;
use serde_json::{Value, json};

use super::block::{Block, Label, Meanings};
use super::csv::Csv;
use super::dataset::{Dataset, Variable};
use super::spool::Scratch;
use super::{Format, mat, netcdf};
use crate::output::about::About;
use crate::output::analysis_result::AnalysisResult;
use crate::output::file::OutputFile;
use crate::pipeline::OwnMotion;

pub struct DataWriter(Target);

enum Target {
    Stdout(Csv<BufWriter<Stdout>>),
    /// CSV has no room for settings and units, so they go in a file beside it.
    Csv(Csv<BufWriter<OutputFile>>, OutputFile),
    Binary(Format, OutputFile, Datasets),
    /// What a NetCDF file would hold is sent to the caller.
    Memory(std::sync::mpsc::Sender<super::memory::Contents>, Datasets),
}

#[derive(Default)]
struct Datasets {
    scratch: Scratch,
    /// Each instrument's rows, by the prefix of its names.
    each: Vec<(String, Dataset)>,
}

impl DataWriter {
    /// As [`OutputFile::create`], so that a name that is taken is refused before the work is done.
    pub fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        let create = |path: &Path| OutputFile::create(path, force, inputs);
        Ok(Self(match Format::of(path)? {
            _ if path == Path::new("-") => Target::Stdout(Csv::new(BufWriter::new(io::stdout()))),
            Format::Csv => Target::Csv(
                Csv::new(BufWriter::new(create(path)?)),
                create(&path.with_extension("about.json"))?,
            ),
            format => {
                let (file, scratch) = (create(path)?, Scratch::beside(path)?);
                Target::Binary(format, file, Datasets { scratch, each: Vec::new() })
            }
        }))
    }

    pub fn to_memory(sender: std::sync::mpsc::Sender<super::memory::Contents>) -> Self {
        Self(Target::Memory(sender, Datasets::default()))
    }

    pub fn holds_arrays(&self) -> bool {
        matches!(self.0, Target::Binary(..) | Target::Memory(..))
    }

    /// `prefix` sets one instrument's variables apart from another's.
    pub fn append(&mut self, prefix: &str, block: &Block) -> Result<()> {
        match &mut self.0 {
            Target::Stdout(csv) => csv.append(block),
            Target::Csv(csv, _) => csv.append(block),
            Target::Binary(.., datasets) => datasets.append(prefix, block),
            Target::Memory(_, datasets) => datasets.append(prefix, block),
        }
    }

    /// Of the blocks since the last call. Velocities that hold it do not get CF's names for a current.
    pub fn note_motion(&mut self, motion: OwnMotion) {
        let last = match &mut self.0 {
            Target::Stdout(_) | Target::Csv(..) => None,
            Target::Binary(.., datasets) => datasets.each.last_mut(),
            Target::Memory(_, datasets) => datasets.each.last_mut(),
        };
        last.into_iter().for_each(|(_, dataset)| dataset.note_motion(motion));
    }

    /// NetCDF and MATLAB files get the `findings` as arrays; the file beside a CSV has them from `about`.
    pub fn finish(self, about: &About, findings: Vec<AnalysisResult>) -> Result<()> {
        let described = |mut about: Value, labels: Vec<&Label>| {
            about["variables"] =
                labels.into_iter().map(|it| (it.name.clone(), label_json(it))).collect();
            about
        };
        match self.0 {
            Target::Stdout(csv) => Ok(csv.finish().1.flush()?),
            Target::Csv(csv, mut beside) => {
                let (labels, out) = csv.finish();
                // By way of text, a single-precision figure keeps its own few digits.
                let about = serde_json::from_slice(&serde_json::to_vec(about)?)?;
                writeln!(
                    beside,
                    "{}",
                    serde_json::to_string_pretty(&described(about, labels.iter().collect()))?
                )?;
                out.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
                beside.finish()
            }
            Target::Memory(sender, datasets) => {
                let (about, variables) = complete(about, datasets, findings)?;
                // The receiver is gone only if the caller has lost interest.
                drop(sender.send(super::memory::Contents::new(&about, variables)));
                Ok(())
            }
            Target::Binary(format, mut file, datasets) => {
                let (about, variables) = complete(about, datasets, findings)?;
                variables.iter().try_for_each(|variable| format.admit(variable.bytes()))?;
                let mut out = BufWriter::new(&mut file);
                if format == Format::NetCdf {
                    netcdf::write(&mut out, &about.attributes(), variables, about.epoch())?;
                } else {
                    let about =
                        described(json!(about), variables.iter().map(|it| &it.label).collect());
                    mat::write(&mut out, &about, variables)?;
                }
                out.into_inner().map_err(io::IntoInnerError::into_error)?;
                file.finish()
            }
        }
    }
}

impl Datasets {
    fn append(&mut self, prefix: &str, block: &Block) -> Result<()> {
        if self.each.last().is_none_or(|(last, _)| last != prefix) {
            self.each.last_mut().map_or(Ok(()), |(_, done)| done.free_memory())?;
            self.each.push((prefix.to_owned(), Dataset::new(&self.scratch)));
        }
        self.each.last_mut().map_or(Ok(()), |(_, dataset)| dataset.append(block))
    }
}

/// The findings become sentences in `about`, and arrays among the variables.
fn complete(
    about: &About,
    Datasets { scratch, each }: Datasets,
    findings: Vec<AnalysisResult>,
) -> Result<(About, Vec<Variable>)> {
    let about = about.in_words(findings.iter().flat_map(|it| it.sentences.clone()).collect());
    let variables = variables(each, &findings, &scratch);
    Ok((about, variables.map_err(|error| scratch.cannot_keep(error))?))
}

fn variables(
    datasets: Vec<(String, Dataset)>,
    findings: &[AnalysisResult],
    scratch: &Scratch,
) -> io::Result<Vec<Variable>> {
    let mut variables = Vec::new();
    for (prefix, dataset) in datasets {
        variables.extend(dataset.variables()?.into_iter().map(|it| it.prefixed(&prefix)));
    }
    for finding in findings {
        for array in &finding.arrays {
            variables.push(Variable::whole(array, scratch)?.prefixed(&finding.prefix));
        }
    }
    // In NetCDF a dimension of length 0 is the unlimited one.
    variables.retain(|variable| variable.values() > 0);
    Ok(variables)
}

fn label_json(label: &Label) -> Value {
    let mut json = json!({ "long_name": label.long_name, "units": label.units });
    match &label.meanings {
        Meanings::None => {}
        Meanings::Masks(masks) => {
            json["bits"] = masks.iter().map(|&(bit, name)| (name, bit)).collect()
        }
        Meanings::Codes(words) => json["codes_from_0"] = json!(words),
    }
    json
}
