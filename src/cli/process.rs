//! `eddytop process`, and what `export` shares with it.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use color_eyre::eyre::{Report, Result, bail};

use super::options::{Options, warned};
use super::{Outcome, say};
use crate::advice::explain;
use crate::analysis::Group;
use crate::analysis::waves::Buoy;
use crate::deployment::{Deployment, Opened};
use crate::output::about::AboutInstrument;
use crate::output::data::{DataWriter, Format};
use crate::output::file::tidy_on_interrupt;
use crate::output::progress::Progress;
use crate::output::results::Results;
use crate::run::{Step, write_figures};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The recordings, or a mooring's file. Consecutive files of one instrument are joined. Different instruments are put on the first one's clock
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
    Buoy::named_in(&args.options.with_mooring_among(&args.files)?.settings_before_open()?)?;
    let results = match &args.output {
        Some(path) => Results::File(create(path, args.force, &args.files, &args.options)?),
        None if args.json => Results::json(),
        None => Results::table(),
    };
    let prints = args.output.as_ref().is_none_or(|path| path == Path::new("-"));
    let (deployments, mut outcome) = usable(args.options.open(&args.files)?, &args.options);
    let profilers = deployments.iter().filter(|it| it.recording.setup.family.is_profiler()).count();
    if format == Some(Format::Csv) && (1..deployments.len()).contains(&profilers) {
        bail!(
            "a point instrument's and a profiler's figures do not fit in one CSV table. Write .nc or .mat, or process them one at a time"
        );
    }
    let tell = |step: Step| {
        match step {
            Step::Done(about) => print_warnings(about, args.output.is_some() || args.json),
            Step::Unusable(error) => outcome = unusable(&error),
        }
        Ok(())
    };
    let progress = |name: &str| Progress::new(name).unless_printing(prints);
    let with_spectra = args.spectra || holds_spectra;
    let about = write_figures(&Group::open(deployments)?, results, with_spectra, progress, tell)?;
    for about in about.iter().flat_map(|it| &it.instruments).filter(|_| prints && format.is_some())
    {
        say("settings", &about.settings_in_words().join("\n"));
    }
    Ok(outcome)
}

pub(super) fn create(
    path: &Path,
    force: bool,
    files: &[PathBuf],
    options: &Options,
) -> Result<DataWriter> {
    tidy_on_interrupt()?;
    DataWriter::create(path, force, &options.inputs(files)?)
}

/// An unusable file is reported and left out.
pub(super) fn usable(opened: Opened, options: &Options) -> (Vec<Deployment>, Outcome) {
    let Opened { deployments, errors } = warned(opened, options);
    (deployments, errors.into_iter().fold(Outcome::Fine, |_, error| unusable(&error.into())))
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
