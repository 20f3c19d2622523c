//! `eddytop process`, and what `export` shares with it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use color_eyre::eyre::{Report, Result, bail};

use super::options::Options;
use super::{Outcome, say};
use crate::advice::explain;
use crate::analysis::waves::Buoy;
use crate::analysis::{Comparison, Group};
use crate::model::Settings;
use crate::output::about::{About, AboutInstrument};
use crate::output::analysis_result::AnalysisResult;
use crate::output::data::{DataWriter, Format};
use crate::output::file::tidy_on_interrupt;
use crate::output::process::Process;
use crate::output::progress::Progress;
use crate::output::results::Results;
use crate::pipeline::Recording;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The recordings. Consecutive files of one instrument are joined. Different instruments are put on the first one's clock
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON in place of the table
    #[arg(long, conflicts_with = "output")]
    json: bool,
    /// Add each window's spectra and mask to the JSON. A .nc or .mat file always has them
    #[arg(long)]
    spectra: bool,
    /// Write a .nc, .mat or .csv file. Give - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    let format = args.output.as_deref().map(Format::of).transpose()?;
    let holds_spectra = matches!(format, Some(Format::NetCdf | Format::Mat));
    if args.spectra && !args.json && !holds_spectra {
        bail!("spectra do not fit in a table. Add --json, or write a .nc or .mat file");
    }
    // A bad table is refused now, and not after the whole record has been read.
    Buoy::named_in(&args.options.settings_before_open()?)?;
    let mut results = match &args.output {
        Some(path) => Results::File(create(path, args.force, &args.files, &args.options)?),
        None if args.json => Results::json(),
        None => Results::table(),
    };
    let prints = args.output.as_ref().is_none_or(|path| path == Path::new("-"));
    let (instruments, mut outcome) = open_all(&args.files, &args.options)?;
    let profilers = instruments.iter().filter(|(it, _)| it.setup.family.is_profiler()).count();
    if format == Some(Format::Csv) && (1..instruments.len()).contains(&profilers) {
        bail!(
            "a point instrument's and a profiler's figures do not fit in one CSV table. Write .nc or .mat, or process them one at a time"
        );
    }
    let group = Group::open(instruments)?;
    let (mut abouts, mut findings) = (Vec::new(), Vec::new());
    for (number, member) in (1..).zip(&group.members) {
        let mut process =
            Process::new(member, number, group.members.len(), args.spectra || holds_spectra);
        let progress = Progress::new(&member.recording.name()).unless_printing(prints);
        match process.run(&mut results, progress)? {
            Ok((about, found)) => {
                results.end(&about, &found)?;
                print_warnings(&about, args.output.is_some() || args.json);
                abouts.push(about);
                findings.extend(found);
            }
            Err(error) => outcome = unusable(&error),
        }
    }
    if abouts.is_empty() && !results.has_begun() {
        return Ok(outcome);
    }
    let about = finish(results, abouts, findings, &compare(&group, &mut outcome))?;
    for instrument in about.instruments.iter().filter(|_| prints && format.is_some()) {
        say("settings", &instrument.settings_in_words().join("\n"));
    }
    Ok(outcome)
}

/// After the last instrument's last window.
pub(super) fn finish(
    results: Results,
    instruments: Vec<AboutInstrument>,
    findings: Vec<AnalysisResult>,
    pairs: &[Comparison],
) -> Result<About> {
    let shared: Vec<_> = pairs.iter().map(AnalysisResult::of_pair).collect::<Result<_>>()?;
    let mut about = About::new("turbulence figures for each window", instruments);
    about.analyses.insert("pairs".into(), shared.iter().map(|found| found.json.clone()).collect());
    results.finish(&about, findings, shared)?;
    Ok(about)
}

/// Every pair of instruments. One that cannot be read is reported and left out.
pub(super) fn compare(group: &Group, outcome: &mut Outcome) -> Vec<Comparison> {
    let compared = |&pair| {
        let mut progress = Progress::new("comparing");
        group.compare(pair, |share, _| {
            progress.update(share);
            ControlFlow::Continue(())
        })
    };
    let results = group.pairs.iter().map(compared);
    results
        .filter_map(|result| result.map_err(|error| *outcome = unusable(&error.into())).ok())
        .collect()
}

/// Every file that is read, and so may not be written.
pub(super) fn inputs(files: &[PathBuf], options: &Options) -> Result<Vec<PathBuf>> {
    let buoy = options.settings_before_open()?.profiler.buoy_file.map(PathBuf::from);
    Ok(files.iter().chain(&options.deployment).chain(&buoy).cloned().collect())
}

pub(super) fn create(
    path: &Path,
    force: bool,
    files: &[PathBuf],
    options: &Options,
) -> Result<DataWriter> {
    tidy_on_interrupt()?;
    DataWriter::create(path, force, &inputs(files, options)?)
}

pub(super) type Instrument = (Recording, Settings);

/// Each instrument's record with its settings. An unusable file is reported and left out.
pub(super) fn open_all(files: &[PathBuf], options: &Options) -> Result<(Vec<Instrument>, Outcome)> {
    let (instruments, errors) = open_each(files, options)?;
    Ok((instruments, print_errors(&errors)))
}

/// As [`open_all`], with the errors left unsaid.
pub(super) fn open_each(
    files: &[PathBuf],
    options: &Options,
) -> Result<(Vec<Instrument>, Vec<Report>)> {
    let (recordings, errors) = options.open_all(files)?;
    let mut errors: Vec<Report> = errors.into_iter().map(Report::from).collect();
    let mut instruments = Vec::new();
    for recording in recordings {
        match options.settings(Some(&recording)) {
            Ok(settings) => instruments.push((recording, settings)),
            Err(error) => errors.push(error),
        }
    }
    Ok((instruments, errors))
}

pub(super) fn print_errors(errors: &[Report]) -> Outcome {
    errors.iter().fold(Outcome::Fine, |_, error| unusable(error))
}

/// Outlasts a command that a closed pipe ends early.
static MET_UNUSABLE_INPUT: AtomicBool = AtomicBool::new(false);

pub(super) fn has_met_unusable_input() -> bool {
    MET_UNUSABLE_INPUT.load(Ordering::Relaxed)
}

pub(super) fn unusable(error: &Report) -> Outcome {
    MET_UNUSABLE_INPUT.store(true, Ordering::Relaxed);
    say("error", &explain(error));
    Outcome::Unusable
}

/// The assumptions too, where the output is not one that people read.
pub(super) fn print_warnings(about: &AboutInstrument, with_assumptions: bool) {
    let notes = about.assumptions.iter().filter(|_| with_assumptions).map(|note| ("note", note));
    for (label, words) in notes.chain(about.warnings.iter().map(|warning| ("warning", warning))) {
        say(label, &format!("{}: {words}", about.files[0]));
    }
}
