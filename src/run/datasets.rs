//! `export` and `process` with their results in memory, for the Python package. They take the
//! commands' own flags, so that names, defaults and messages cannot differ. Not a stable interface.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::mpsc;

use color_eyre::eyre::{Report, Result, ensure};

use super::{FIGURES_USE, SAMPLES_USE, Step, write_figures, write_samples};
use crate::advice::explain;
use crate::analysis::Group;
use crate::analysis::waves::Buoy;
use crate::deployment::{Deployment, Opened, Options};
use crate::error::Error;
use crate::model::settings::Purposes;
use crate::model::text::inert;
use crate::output::data::DataWriter;
pub use crate::output::data::memory::{Attribute, Contents, Variable};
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

/// What `eddytop export` writes.
pub fn samples(files: &[PathBuf], flags: &[OsString]) -> Result<Contents, Failure> {
    gather(files, flags, ("read", SAMPLES_USE), Options::open_series, |found, writer| {
        write_samples(&found[0], writer, Progress::new(&found[0].recording.name())).map(drop)
    })
}

/// What `eddytop process` writes.
pub fn figures(files: &[PathBuf], flags: &[OsString]) -> Result<Contents, Failure> {
    gather(files, flags, ("process", FIGURES_USE), Options::open, |found, writer| {
        Buoy::named_in(&found[0].settings)?;
        let tell = |step: Step| if let Step::Unusable(error) = step { Err(error) } else { Ok(()) };
        let group = Group::open(found)?;
        write_figures(&group, Results::File(writer), true, Progress::new, tell).map(drop)
    })
}

/// Unlike a command, it stops at the first unusable file.
fn gather(
    files: &[PathBuf],
    flags: &[OsString],
    (name, purposes): (&str, Purposes),
    open: fn(&Options, &[PathBuf]) -> Result<Opened, Error>,
    write: impl FnOnce(Vec<Deployment>, DataWriter) -> Result<()>,
) -> Result<Contents, Failure> {
    let gathered = || {
        let mut options = Options::default();
        for flag in flags.iter().map(|flag| flag.to_string_lossy()) {
            let (name, text) = flag.split_once('=').unzip();
            options.give(name.unwrap_or(&flag), text)?;
        }
        let deployments = open(&options, files)?.all()?;
        ensure!(!deployments.is_empty(), "name a recording");
        let unused = [options.unused_by(name, purposes), options.unused_on(&deployments)];
        let (sender, receiver) = mpsc::channel();
        write(deployments, DataWriter::to_memory(sender))?;
        let mut contents: Contents = receiver.recv()?;
        contents.warnings.extend(unused.concat());
        Ok(contents)
    };
    gathered().map_err(|error: Report| Failure {
        message: explain(&error).lines().map(inert).collect::<Vec<_>>().join("\n"),
        is_missing_file: matches!(error.downcast_ref(), Some(Error::Read { cause, .. }) if cause.kind() == ErrorKind::NotFound),
    })
}
