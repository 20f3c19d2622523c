//! `eddytop demo`: the player on a simulated recording, which lives in a temporary folder.

use std::path::{Path, PathBuf};

use color_eyre::eyre::{Result, WrapErr};

use super::Outcome;
use super::options::Options;
use crate::session::replay;
use crate::simulate::{profiler, vector};
use crate::tui::Display;

const LENGTH_S: u64 = 3600;
/// The history that is there on the first screen.
const LEAD_S: f64 = 1800.0;
const HEAD_POSITION_M: [f64; 3] = [0.5, 0.0, -0.25];
const LUNAR_TIDE_H: f64 = 12.42;
const NO_ROOM: &str =
    "the demo needs 20 MB in the temporary folder. Set TMPDIR to a folder with room";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The instrument to simulate
    #[arg(value_enum, default_value = "vector", ignore_case = true)]
    model: Model,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    /// A Nortek Vector with an IMU, on a swaying mooring
    Vector,
    /// A five-beam Nortek Signature on the seabed
    Signature,
    /// A five-beam Teledyne Sentinel V on the seabed
    Sentinel,
    /// A four-beam Teledyne Workhorse on the seabed
    Workhorse,
}

pub fn run(args: Args) -> Result<Outcome> {
    play(args.model, &args.options, &args.display)
}

/// For the start screen.
pub(super) fn show(options: &Options, display: &Display) -> Result<Outcome> {
    play(Model::Vector, options, display)
}

fn play(model: Model, options: &Options, display: &Display) -> Result<Outcome> {
    let folder = tempfile::Builder::new().prefix("eddytop-demo").tempdir().wrap_err(NO_ROOM)?;
    let path = match model {
        Model::Vector => write_vector(folder.path()),
        Model::Signature => {
            write_profiler(profiler::Model::Signature, folder.path().join("demo.ad2cp"))
        }
        Model::Sentinel => {
            write_profiler(profiler::Model::Sentinel, folder.path().join("demo.pd0"))
        }
        Model::Workhorse => {
            write_profiler(profiler::Model::Workhorse, folder.path().join("demo.000"))
        }
    }?;
    let playing = replay::PlayOptions { lead_s: Some(LEAD_S), ..Default::default() };
    super::replay::play(&[path], playing, options, display)
}

fn write_vector(folder: &Path) -> Result<PathBuf> {
    let scenario = vector::Scenario {
        rate_hz: 32,
        head_position_m: HEAD_POSITION_M,
        tide_period_h: Some(LUNAR_TIDE_H),
        ..Default::default()
    };
    let path = folder.join("demo.vec");
    std::fs::write(&path, scenario.recording(LENGTH_S)?).wrap_err(NO_ROOM)?;
    let sidecar =
        serde_json::json!({ "inst2head_vec": HEAD_POSITION_M, "inst2head_rotmat": "identity" });
    std::fs::write(path.with_extension("userdata.json"), sidecar.to_string()).wrap_err(NO_ROOM)?;
    Ok(path)
}

fn write_profiler(model: profiler::Model, path: PathBuf) -> Result<PathBuf> {
    let scenario =
        profiler::Scenario { tide_period_h: Some(LUNAR_TIDE_H), ..profiler::Scenario::of(model) };
    std::fs::write(&path, scenario.recording(LENGTH_S)?).wrap_err(NO_ROOM)?;
    Ok(path)
}
