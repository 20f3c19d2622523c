//! `export` and `process` with their results in memory, for the Python package. They take the
//! commands' own flags, so that names, defaults and messages cannot differ.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc;

use clap::Parser;
use color_eyre::eyre::{OptionExt, Report, Result, eyre};

use super::export::only_one;
use super::options::Options;
use super::process::{Instrument, finish, open_each};
use crate::advice::explain;
use crate::analysis::Group;
use crate::analysis::waves::Buoy;
use crate::error::Error;
use crate::model::text::inert;
use crate::output::data::DataWriter;
pub use crate::output::data::memory::{Attribute, Contents, Variable};
use crate::output::export::write_samples;
use crate::output::process::Process;
use crate::output::progress::Progress;
use crate::output::results::Results;

/// Why there is no dataset.
#[derive(Debug)]
pub struct Failure {
    /// What the command would print after `error:`.
    pub message: String,
    /// A recording does not exist.
    pub is_missing_file: bool,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    options: Options,
}

/// What `eddytop export` writes.
pub fn samples(files: &[PathBuf], flags: &[OsString]) -> Result<Contents, Failure> {
    gather(files, flags, |instruments, writer| {
        let (recording, settings) = only_one(&instruments)?.ok_or_eyre("name a recording")?;
        write_samples(recording, settings, writer, Progress::new(&recording.name())).map(drop)
    })
}

/// What `eddytop process` writes.
pub fn figures(files: &[PathBuf], flags: &[OsString]) -> Result<Contents, Failure> {
    gather(files, flags, |instruments, writer| {
        Buoy::named_in(&instruments.first().ok_or_eyre("name a recording")?.1)?;
        let (group, mut results) = (Group::open(instruments)?, Results::File(writer));
        let (mut abouts, mut findings) = (Vec::new(), Vec::new());
        for (number, member) in (1..).zip(&group.members) {
            let mut process = Process::new(member, number, group.members.len(), true);
            let (about, found) =
                process.run(&mut results, Progress::new(&member.recording.name()))??;
            abouts.push(about);
            findings.extend(found);
        }
        let compare = |&pair| group.compare(pair, |_, _| ControlFlow::Continue(()));
        let pairs = group.pairs.iter().map(compare).collect::<Result<Vec<_>, _>>()?;
        finish(results, abouts, findings, &pairs).map(drop)
    })
}

/// Unlike a command, it stops at the first unusable file.
fn gather(
    files: &[PathBuf],
    flags: &[OsString],
    write: impl FnOnce(Vec<Instrument>, DataWriter) -> Result<()>,
) -> Result<Contents, Failure> {
    let gathered = || {
        let Flags { options } = Flags::try_parse_from(flags).map_err(usage)?;
        let (instruments, errors) = open_each(files, &options)?;
        errors.into_iter().next().map_or(Ok(()), Err)?;
        let (sender, receiver) = mpsc::channel();
        write(instruments, DataWriter::to_memory(sender))?;
        Ok(receiver.recv()?)
    };
    gathered().map_err(|error: Report| Failure {
        message: explain(&error).lines().map(inert).collect::<Vec<_>>().join("\n"),
        is_missing_file: matches!(error.downcast_ref(), Some(Error::Read { cause, .. }) if cause.kind() == ErrorKind::NotFound),
    })
}

fn usage(error: clap::Error) -> Report {
    let text = error.to_string();
    let said = text.split("\nUsage:").next().unwrap_or_default().trim_start_matches("error: ");
    eyre!("{}", said.split_whitespace().collect::<Vec<_>>().join(" "))
}
