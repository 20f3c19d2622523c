//! `eddytop demo`: the player on a simulated recording, which lives in a temporary folder.

use color_eyre::eyre::{Result, WrapErr};

use super::Outcome;
use super::options::Options;
use crate::session::replay;
use crate::simulate::vector;
use crate::tui::Display;

const LENGTH_S: u64 = 3600;
/// The history that is there on the first screen.
const LEAD_S: f64 = 1800.0;
const HEAD_POSITION_M: [f64; 3] = [0.5, 0.0, -0.25];

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    show(&args.options, &args.display)
}

/// For the start screen.
pub(super) fn show(options: &Options, display: &Display) -> Result<Outcome> {
    const REMEDY: &str =
        "the demo needs 10 MB in the temporary folder. Set TMPDIR to a folder with room";
    let folder = tempfile::Builder::new().prefix("eddytop-demo").tempdir().wrap_err(REMEDY)?;
    let scenario = vector::Scenario {
        head_position_m: HEAD_POSITION_M,
        tide_period_h: Some(12.42),
        ..Default::default()
    };
    let (mut simulator, mut bytes) = (vector::Simulator::new(&scenario)?, Vec::new());
    (0..LENGTH_S).for_each(|_| simulator.next_second(&mut bytes));
    let path = folder.path().join("demo.vec");
    std::fs::write(&path, bytes).wrap_err(REMEDY)?;
    let sidecar =
        serde_json::json!({ "inst2head_vec": HEAD_POSITION_M, "inst2head_rotmat": "identity" });
    std::fs::write(path.with_extension("userdata.json"), sidecar.to_string()).wrap_err(REMEDY)?;
    super::replay::play(
        &[path],
        replay::Options { lead_s: Some(LEAD_S), ..Default::default() },
        options,
        display,
    )
}
