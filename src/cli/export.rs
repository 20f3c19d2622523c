//! `eddytop export`.

use std::path::{Path, PathBuf};

use color_eyre::eyre::{Result, bail};

use super::options::Options;
use super::process::{create, open_all, print_warnings};
use super::{Outcome, say};
use crate::model::OutputFrame;
use crate::output::about::About;
use crate::output::data::Format;
use crate::output::export::{Export, largest_variable_bytes};
use crate::output::progress::Progress;
use crate::pipeline::{Batch, Wants};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A recording, or the consecutive files of one instrument
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A .nc, .mat or .csv file; - is CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    let prints = args.output == Path::new("-");
    let mut writer = create(&args.output, args.force, &args.files, &args.options)?;
    let (instruments, outcome) = open_all(&args.files, &args.options)?;
    let (recording, settings) = match &instruments[..] {
        [] => return Ok(outcome),
        [one] => one,
        [(first, _), (second, _), ..] => bail!(
            "{} and {} are not one instrument's consecutive files. Export them one at a time",
            first.name(),
            second.name()
        ),
    };
    let format = Format::of(&args.output)?;
    // A variable is a fraction of the records that it comes from, so a small input needs no count.
    if recording.bytes > format.limit_bytes() / 4 {
        format.admit(largest_variable_bytes(recording, settings)?)?;
    }
    let frame = settings.windows.frame.unwrap_or(OutputFrame::Earth);
    let batch = Batch::open(recording, settings, Wants { windows: false, samples: Some(frame) })?;
    let mut export = Export::new(batch, frame);
    let mut progress = Progress::new(&recording.name()).unless_printing(prints);
    while export.step(&mut progress, |block| writer.append("", block))? {}
    let about = About::new("water velocity samples", vec![export.about(recording)?]);
    progress.finishing("writing the file");
    writer.finish(&about, Vec::new())?;
    drop(progress);
    print_warnings(&about.instruments[0], true);
    if prints {
        say("settings", &about.instruments[0].settings_in_words().join("\n"));
    }
    Ok(outcome)
}
