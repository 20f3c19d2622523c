//! Why the library could not do what was asked.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::model::text::{bytes_in_words, inert_path};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message names the cause, and is safe to print on a terminal.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields' names say what they hold")]
pub enum Error {
    /// The operating system could not read a file.
    #[non_exhaustive]
    Read { path: PathBuf, cause: io::Error },
    /// The path names a folder, a port or a pipe.
    #[non_exhaustive]
    NotAFile { path: PathBuf, is_folder: bool },
    /// The file holds no bytes.
    #[non_exhaustive]
    Empty { path: PathBuf },
    /// The file holds no record of any of the `known` formats.
    #[non_exhaustive]
    UnknownFormat {
        path: PathBuf,
        bytes_read: u64,
        known: String,
        extensions: String,
        is_text: bool,
    },
    /// The file is of a kind, an instrument or a set-up that eddytop does not read.
    #[non_exhaustive]
    Unsupported { path: PathBuf, reason: String },
    /// The file lacks the series that `profiler.series` chose.
    #[non_exhaustive]
    NoSuchSeries { path: PathBuf, reason: String, choices: Option<String> },
    /// The ship frame was asked of an instrument that has none.
    #[non_exhaustive]
    NoShipFrame { instrument: &'static str },
    /// The principal frame was asked of a recording with no mean flow.
    #[non_exhaustive]
    NoPrincipalAxis { recording: String },
    /// `analysis.same_platform` is set, but the files are not such a pair.
    NoSharedPlatform,
    /// One record was asked of files that are of two instruments, or whose sidecars differ.
    #[non_exhaustive]
    NotOneRecord { names: [String; 2], sidecars_differ: bool, are_sections: bool },
    /// A setting, or a file of settings, cannot be used. The text says which and why.
    Settings(String),
    /// A worker thread could not start, or ended without its result.
    Worker(String),
}

/// An [`Error::Settings`], written as `format!` is.
macro_rules! bad_setting {
    ($($words:tt)*) => { $crate::error::Error::Settings(format!($($words)*)) };
}
pub(crate) use bad_setting;

impl Error {
    pub(crate) fn read(path: &Path, cause: io::Error) -> Self {
        Self::Read { path: path.to_owned(), cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = inert_path;
        match self {
            Self::Read { path, cause } => match cause.kind() {
                io::ErrorKind::NotFound => {
                    write!(out, "{} does not exist. Check the name and the folder", name(path))
                }
                io::ErrorKind::PermissionDenied => {
                    write!(out, "you may not read {}. Check its owner and permissions", name(path))
                }
                _ => write!(
                    out,
                    "cannot read {}: {cause}. Check the disk, or copy the file again",
                    name(path)
                ),
            },
            Self::NotAFile { path, is_folder: true } => {
                write!(out, "{} is not a file. Name the recordings in it", name(path))
            }
            Self::NotAFile { path, is_folder: false } => {
                write!(out, "{} is not a file", name(path))
            }
            Self::Empty { path } => {
                write!(out, "{} is empty. Check that the copy or download finished", name(path))
            }
            Self::UnknownFormat { path, bytes_read, known, extensions, is_text } => write!(
                out,
                "{} {}holds no {known} data in the {} read. Give the instrument's own binary file ({extensions}){}",
                name(path),
                if *is_text { "is text, and " } else { "" },
                bytes_in_words(*bytes_read as f64),
                if *is_text { "" } else { "; if this is a capture, check the baud rate" }
            ),
            Self::Unsupported { path, reason } | Self::NoSuchSeries { path, reason, .. } => {
                write!(out, "{}: {reason}", name(path))
            }
            Self::NoShipFrame { instrument } => write!(out, "a {instrument} has no ship frame"),
            Self::NoPrincipalAxis { recording } => {
                write!(out, "{recording} has no window with a mean flow, so no principal axis")
            }
            Self::NoSharedPlatform => out.write_str(
                "a shared platform needs a Vector and a profiler that recorded bottom track",
            ),
            Self::NotOneRecord { names: [first, second], are_sections: true, .. } => {
                write!(
                    out,
                    "{first} and {second} are two instruments of the mooring. Choose one with --only"
                )
            }
            Self::NotOneRecord { names: [first, second], sidecars_differ, .. } => {
                let why = match sidecars_differ {
                    true => "have different sidecars, so they are two deployments",
                    false => "are not one instrument's consecutive files",
                };
                write!(out, "{first} and {second} {why}. Export them one at a time")
            }
            Self::Settings(why) => out.write_str(why),
            Self::Worker(why) => write!(out, "a worker thread failed: {why}"),
        }
    }
}

impl std::error::Error for Error {}
