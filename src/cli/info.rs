//! `eddytop info`.

use std::path::{Path, PathBuf};

use color_eyre::Result;

use super::Outcome;
use super::messages::print_result;
use super::options::Options;
use super::process::unusable;
use crate::output::info::Info;
use crate::pipeline::Recording;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The recordings. Each is described separately
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON: an object, or for several files a list of them
    #[arg(long)]
    json: bool,
    /// The series to read from a profiler's file, counted from 1. `info` lists them [default: the bursts, or else the averages]
    #[arg(long, value_name = "N")]
    series: Option<usize>,
    /// The deployment file, for its series and its clock's drift and offset
    #[arg(long, value_name = "FILE.toml")]
    deployment: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let options =
        Options { series: args.series, deployment: args.deployment, ..Options::default() };
    let series = options.series()?;
    let offset_s =
        options.settings_before_open()?.analysis.clock_offset_s.filter(|_| args.files.len() == 1);
    let read = |path: &Path| {
        let mut recording = Recording::open(path, series)?;
        recording.clock_offset_s = offset_s.unwrap_or(0.0);
        Info::read(&recording, &options.settings(Some(&recording))?)
    };
    let (mut outcome, mut objects) = (Outcome::Fine, Vec::new());
    for (index, path) in args.files.iter().enumerate() {
        match read(path) {
            Ok(info) if args.json => objects.push(info.json()),
            Ok(info) => {
                let mut text = Vec::from(if index > 0 { "\n" } else { "" });
                info.write_text(&mut text)?;
                print_result(String::from_utf8_lossy(&text).trim_end())?;
            }
            Err(error) => outcome = unusable(&error),
        }
    }
    match (&objects[..], args.files.len()) {
        ([object], 1) => print_result(&format!("{object:#}"))?,
        (_, 2..) if args.json => print_result(&format!("{:#}", serde_json::Value::from(objects)))?,
        _ => {}
    }
    Ok(outcome)
}
