//! `eddytop demo`: the player on a simulated recording, which lives in a temporary folder.

use color_eyre::eyre::{Result, WrapErr};

use super::Outcome;
use super::models;
use super::options::Options;
use crate::instruments::{DRIVERS, driver};
use crate::model::Family;
use crate::session::replay;
use crate::tui::Display;

const LENGTH_S: u64 = 3600;
/// The history that is there on the first screen.
const LEAD_S: f64 = 1800.0;

const NO_ROOM: &str = "the demo needs 20 MB in the temporary folder. Free some space, or set TMPDIR (on Windows, TMP) to another folder";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The instrument to simulate
    #[arg(default_value = DRIVERS[0].family().keyword, ignore_case = true, value_parser = models::parser(|driver, value| Some(value.help(driver.simulator().demo_about))))]
    model: Family,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    play(args.model, &args.options, &args.display)
}

/// For the start screen.
pub(super) fn show(options: &Options, display: &Display) -> Result<Outcome> {
    play(DRIVERS[0].family(), options, display)
}

fn play(family: Family, options: &Options, display: &Display) -> Result<Outcome> {
    let folder = tempfile::Builder::new().prefix("eddytop-demo").tempdir().wrap_err(NO_ROOM)?;
    let simulation = (driver(family).simulator().demo)();
    let path = folder.path().join("demo").with_extension(family.extension().to_lowercase());
    std::fs::write(&path, simulation.recording(LENGTH_S)?).wrap_err(NO_ROOM)?;
    if let Some(head_m) = simulation.head_position_m() {
        let sidecar =
            serde_json::json!({ "inst2head_vec": head_m, "inst2head_rotmat": "identity" });
        std::fs::write(path.with_extension("userdata.json"), sidecar.to_string())
            .wrap_err(NO_ROOM)?;
    }
    let playing = replay::PlayOptions { lead_s: Some(LEAD_S), ..Default::default() };
    super::replay::play(&[path], playing, options, display)
}
