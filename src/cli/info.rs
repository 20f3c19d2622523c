//! `eddytop info`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use color_eyre::Result;

use super::Outcome;
use super::options::Options;
use super::process::unusable;
use crate::output::info::Info;
use crate::pipeline::Recording;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Recordings; each is described on its own
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON: an object, or for several files a list of them
    #[arg(long)]
    json: bool,
    /// Which series of a profiler's file, from 1 [default: the bursts, else the averages]
    #[arg(long, value_name = "N")]
    series: Option<usize>,
    /// The deployment file, for its series and clock drift
    #[arg(long, value_name = "FILE.toml")]
    deployment: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let options =
        Options { series: args.series, deployment: args.deployment, ..Options::default() };
    let series = options.series()?;
    let read = |path: &Path| {
        let recording = Recording::open(path, series)?;
        Info::read(&recording, &options.settings(Some(&recording))?)
    };
    let (mut out, mut outcome, mut objects) = (io::stdout(), Outcome::Fine, Vec::new());
    for (index, path) in args.files.iter().enumerate() {
        match read(path) {
            Ok(info) if args.json => objects.push(info.json()),
            Ok(info) => {
                out.write_all(if index > 0 { b"\n" } else { b"" })?;
                info.write_text(&mut out)?;
            }
            Err(error) => outcome = unusable(&error),
        }
    }
    match (&objects[..], args.files.len()) {
        ([object], 1) => writeln!(out, "{object:#}")?,
        (_, 2..) if args.json => writeln!(out, "{:#}", serde_json::Value::from(objects))?,
        _ => {}
    }
    Ok(outcome)
}
