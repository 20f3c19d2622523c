//! One output of `process` or `export`, in whichever format.

use std::io::{self, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use color_eyre::Result;
use serde_json::{Value, json};

use super::block::{Block, Label, Meanings};
use super::csv::Csv;
use super::dataset::{Dataset, Variable, cannot_keep};
use super::{Format, mat, netcdf};
use crate::output::about::About;
use crate::output::analysis_result::AnalysisResult;
use crate::output::file::{OutputFile, folder_of};

pub struct DataWriter(Target);

enum Target {
    Stdout(Csv<BufWriter<Stdout>>),
    /// CSV has no room for settings and units, so they go in a file beside it.
    Csv(Csv<BufWriter<OutputFile>>, OutputFile),
    /// Each instrument's rows, by the prefix of its names.
    Binary(Format, OutputFile, Vec<(String, Dataset)>),
    /// What a NetCDF file would hold is sent to the caller.
    Memory(std::sync::mpsc::Sender<super::memory::Contents>, Vec<(String, Dataset)>),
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
            format => Target::Binary(format, create(path)?, Vec::new()),
        }))
    }

    pub fn to_memory(sender: std::sync::mpsc::Sender<super::memory::Contents>) -> Self {
        Self(Target::Memory(sender, Vec::new()))
    }

    /// `prefix` sets one instrument's variables apart from another's.
    pub fn append(&mut self, prefix: &str, block: &Block) -> Result<()> {
        match &mut self.0 {
            Target::Stdout(csv) => csv.append(block),
            Target::Csv(csv, _) => csv.append(block),
            Target::Binary(_, file, datasets) => gather(datasets, Some(file.path()), prefix, block),
            Target::Memory(_, datasets) => gather(datasets, None, prefix, block),
        }
    }

    /// NetCDF and MATLAB files get the `findings` as arrays; the file beside a CSV has them from `about`.
    pub fn finish(self, about: &About, findings: Vec<AnalysisResult>) -> Result<()> {
        let described = |about: &About, labels: Vec<&Label>| -> Result<Value> {
            let mut about = serde_json::to_value(about)?;
            about["variables"] =
                labels.into_iter().map(|it| (it.name.clone(), label_json(it))).collect();
            Ok(about)
        };
        match self.0 {
            Target::Stdout(csv) => Ok(csv.finish().1.flush()?),
            Target::Csv(csv, mut beside) => {
                let (labels, out) = csv.finish();
                writeln!(
                    beside,
                    "{}",
                    serde_json::to_string_pretty(&described(about, labels.iter().collect())?)?
                )?;
                out.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
                beside.finish()
            }
            Target::Memory(sender, datasets) => {
                let (about, variables) = complete(about, datasets, findings, None)?;
                // The receiver is gone only if the caller has lost interest.
                drop(sender.send(super::memory::Contents::new(&about, variables)));
                Ok(())
            }
            Target::Binary(format, mut file, datasets) => {
                let (about, variables) = complete(about, datasets, findings, Some(file.path()))?;
                variables.iter().try_for_each(|variable| format.admit(variable.bytes()))?;
                let mut out = BufWriter::new(&mut file);
                if format == Format::NetCdf {
                    netcdf::write(&mut out, &about.attributes(), variables, about.epoch())?;
                } else {
                    let about = described(&about, variables.iter().map(|it| &it.label).collect())?;
                    mat::write(&mut out, &about, variables)?;
                }
                out.into_inner().map_err(io::IntoInnerError::into_error)?;
                file.finish()
            }
        }
    }
}

fn gather(
    datasets: &mut Vec<(String, Dataset)>,
    path: Option<&Path>,
    prefix: &str,
    block: &Block,
) -> Result<()> {
    if datasets.last().is_none_or(|(last, _)| last != prefix) {
        datasets.push((prefix.to_owned(), Dataset::new(path)));
    }
    datasets.last_mut().map_or(Ok(()), |(_, dataset)| dataset.append(block))
}

/// The findings become sentences in `about`, and arrays among the variables.
fn complete(
    about: &About,
    datasets: Vec<(String, Dataset)>,
    findings: Vec<AnalysisResult>,
    path: Option<&Path>,
) -> Result<(About, Vec<Variable>)> {
    let about = about.in_words(findings.iter().flat_map(|it| it.sentences.clone()).collect());
    let variables = variables(datasets, &findings, path.map(folder_of));
    Ok((about, variables.map_err(|error| cannot_keep(path, error))?))
}

fn variables(
    datasets: Vec<(String, Dataset)>,
    findings: &[AnalysisResult],
    folder: Option<&Path>,
) -> io::Result<Vec<Variable>> {
    let mut variables = Vec::new();
    for (prefix, dataset) in datasets {
        variables.extend(dataset.variables()?.into_iter().map(|it| it.prefixed(&prefix)));
    }
    for finding in findings {
        for array in &finding.arrays {
            variables.push(Variable::whole(array, folder)?.prefixed(&finding.prefix));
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
