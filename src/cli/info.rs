//! `eddytop info`.

use std::path::PathBuf;

use color_eyre::Result;

use super::Outcome;
use super::messages::print_result;
use super::options::{Options, warned};
use super::process::unusable;
use crate::output::info::Info;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The recordings. Each is described separately
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON: an object, or for several files a list of them
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let mut errors = Vec::new();
    args.options = args.options.with_mooring_among(&args.files)?;
    args.files = args.options.mooring()?.recordings(&args.files, &mut errors);
    let offset_s = args.options.settings_before_open()?.analysis.clock_offset_s;
    if offset_s.is_some() && args.files.len() > 1 {
        // It is between two of them, and each is described on its own clock.
        args.options.give("--clock-offset", Some("0"))?;
    }
    let read = |path: &PathBuf| {
        let opened = warned(args.options.open(std::slice::from_ref(path))?, &args.options).all()?;
        Info::read(&opened[0].recording, &opened[0].settings)
    };
    let (mut outcome, mut objects) =
        (errors.into_iter().fold(Outcome::Fine, |_, error| unusable(&error.into())), Vec::new());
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
