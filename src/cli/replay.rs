//! `eddytop replay`.

use std::path::PathBuf;

use color_eyre::eyre::Result;

use super::Outcome;
use super::options::{Options, warned};
use crate::analysis::Group;

use crate::session::replay;
use crate::tui::{self, Display};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The recordings, or a mooring's file. Consecutive files of one instrument are joined. Different instruments play together
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How many times as fast as real time to play, or `max`
    #[arg(long, value_name = "N|max", default_value = "1", value_parser = speed)]
    speed: f64,
    /// Follow a file that is still growing, such as the capture of `eddytop record`
    #[arg(long)]
    follow: bool,
    /// Open paused
    #[arg(long)]
    paused: bool,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    display: Display,
}

pub fn run(args: Args) -> Result<Outcome> {
    let playing = replay::PlayOptions {
        speed: args.speed,
        follow: args.follow,
        paused: args.paused,
        lead_s: None,
    };
    play(&args.files, playing, &args.options, &args.display)
}

/// For the start screen.
pub(super) fn show(files: &[PathBuf], options: &Options, display: &Display) -> Result<Outcome> {
    play(files, replay::PlayOptions::default(), options, display)
}

pub(super) fn play(
    files: &[PathBuf],
    playing: replay::PlayOptions,
    options: &Options,
    display: &Display,
) -> Result<Outcome> {
    let deployments = warned(options.open(files)?, options).all()?;
    let session = replay::start(&Group::open(deployments)?, playing)?;
    let shown = tui::run(&session, display);
    session.close()?;
    shown.map(|()| Outcome::Fine)
}

fn speed(text: &str) -> Result<f64, String> {
    if text.eq_ignore_ascii_case("max") {
        return Ok(f64::INFINITY);
    }
    let number = text.trim_end_matches(['x', 'X']).parse().ok();
    number
        .filter(|speed| (0.01..=1e6).contains(speed))
        .ok_or_else(|| "give a number from 0.01 to 1000000, or max".into())
}
