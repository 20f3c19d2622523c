//! `eddytop report`.

use std::io::Write;
use std::path::PathBuf;

use color_eyre::eyre::{Result, bail};

use super::options::Options;
use super::process::{compare, inputs, open_each, say_doubts, say_each, unusable};
use super::{Outcome, say};
use crate::analysis::Group;
use crate::model::text::inert;
use crate::output::file::{OutputFile, tidy_on_interrupt};
use crate::output::progress::Progress;
use crate::output::report::{Survey, Verdict, page};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Recordings. Consecutive files of one instrument form one record; different instruments share a clock
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The page to write
    #[arg(short, long, value_name = "OUT.html")]
    output: PathBuf,
    /// Replace the page if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    let ending = args.output.extension().unwrap_or_default().to_ascii_lowercase();
    if ending != "html" && ending != "htm" {
        let name = inert(&args.output.display().to_string());
        bail!("a report is a web page, and {name} is not named as one. End the name with .html");
    }
    tidy_on_interrupt()?;
    let mut file =
        OutputFile::create(&args.output, args.force, &inputs(&args.files, &args.options)?)?;
    let (instruments, mut errors) = open_each(&args.files, &args.options)?;
    let mut outcome = say_each(&errors);
    let group = Group::open(instruments)?;
    let mut surveys = Vec::new();
    for member in &group.members {
        let mut progress = Progress::new(&member.recording.name());
        let read = Survey::read(member, move |share| progress.update(share));
        match read {
            Ok(survey) => {
                say_doubts(&survey.about, true);
                say(
                    "verdict",
                    &format!("{}: {}", survey.about.files[0], Verdict::of(&survey).headline),
                );
                surveys.push(survey);
            }
            Err(error) => {
                outcome = unusable(&error);
                errors.push(error);
            }
        }
    }
    if surveys.is_empty() {
        return Ok(outcome);
    }
    let comparisons = compare(&group, &mut outcome);
    let left_out: Vec<String> = errors.iter().map(|error| format!("{error:#}")).collect();
    file.write_all(page(&surveys, &comparisons, &left_out)?.as_bytes())?;
    file.finish()?;
    Ok(outcome)
}
