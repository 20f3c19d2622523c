//! `eddytop export`.

use std::path::{Path, PathBuf};

use color_eyre::eyre::Result;

use super::options::Options;
use super::process::{create, print_warnings, unusable, usable};
use super::{Outcome, say};

use crate::output::data::Format;
use crate::output::file::with_suffix;
use crate::output::progress::Progress;
use crate::run::{largest_variable_bytes, write_samples};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A recording, or the consecutive files of one instrument. A mooring's file gives an output for each instrument, named OUT-NAME
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The .nc, .mat or .csv file to write. Give - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    let instruments = args.options.each_instrument(&args.files)?;
    if instruments.len() < 2 || args.output == Path::new("-") {
        return export(&args, &args.options, &args.output);
    }
    let mut outcome = Outcome::Fine;
    for (section, options) in instruments {
        let output = with_suffix(&args.output, &section.name);
        match export(&args, &options, &output).unwrap_or_else(|error| unusable(&error)) {
            Outcome::Fine => say("wrote", &output.display().to_string()),
            other => outcome = other,
        }
    }
    Ok(outcome)
}

fn export(args: &Args, options: &Options, output: &Path) -> Result<Outcome> {
    let prints = output == Path::new("-");
    let writer = create(output, args.force, &args.files, options)?;
    let (deployments, outcome) = usable(options.open_series(&args.files)?, options);
    let Some(deployment) = deployments.first() else { return Ok(outcome) };
    let (recording, settings) = (&deployment.recording, &deployment.settings);
    let format = Format::of(output)?;
    // A variable is a fraction of the records that it comes from, so a small input needs no count.
    if recording.bytes > format.limit_bytes() / 4 {
        format.admit(largest_variable_bytes(recording, settings)?)?;
    }
    let progress = Progress::new(&recording.name()).unless_printing(prints);
    let about = write_samples(deployment, writer, progress)?;
    print_warnings(&about.instruments[0], true);
    if prints {
        say("settings", &about.instruments[0].settings_in_words().join("\n"));
    }
    Ok(outcome)
}
