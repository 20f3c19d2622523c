//! `eddytop report`.

use std::io::Write;
use std::path::PathBuf;

use color_eyre::eyre::{Report, Result, bail};

use super::options::{Options, warned};
use super::process::{print_warnings, unusable};
use super::{Outcome, say};
use crate::advice::explain;
use crate::analysis::Group;
use crate::model::text::inert_path;
use crate::output::file::{OutputFile, tidy_on_interrupt};
use crate::output::progress::Progress;
use crate::output::report::{Assessment, Subject, page};
use crate::run::compare_pairs;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The recordings, or a mooring's file. Consecutive files of one instrument are joined. Different instruments are put on the first one's clock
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
        let name = inert_path(&args.output);
        bail!(
            "the report is a web page, but the name {name} does not end with .html. Give a name that does"
        );
    }
    tidy_on_interrupt()?;
    let mut file =
        OutputFile::create(&args.output, args.force, &args.options.inputs(&args.files)?)?;
    let opened = warned(args.options.open(&args.files)?, &args.options);
    let mut errors: Vec<Report> = opened.errors.into_iter().map(Report::from).collect();
    let mut outcome = errors.iter().fold(Outcome::Fine, |_, error| unusable(error));
    let group = Group::open(opened.deployments)?;
    let mut subjects = Vec::new();
    for member in &group.members {
        let mut progress = Progress::new(&member.recording.name());
        let read = Subject::read(member, move |share| progress.update(share));
        match read {
            Ok(subject) => {
                print_warnings(&subject.about, true);
                say(
                    "verdict",
                    &format!("{}: {}", subject.about.files[0], Assessment::of(&subject).headline),
                );
                subjects.push(subject);
            }
            Err(error) => {
                outcome = unusable(&error);
                errors.push(error);
            }
        }
    }
    if subjects.is_empty() {
        return Ok(outcome);
    }
    let (comparisons, unread) = compare_pairs(&group);
    let outcome = unread.iter().fold(outcome, |_, error| unusable(error));
    let left_out: Vec<String> = errors.iter().map(explain).collect();
    file.write_all(page(&subjects, &comparisons, &left_out)?.as_bytes())?;
    file.finish()?;
    Ok(outcome)
}
