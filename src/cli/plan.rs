//! `eddytop plan`.

use color_eyre::eyre::{Result, bail};

use super::Outcome;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {}

pub fn run(_args: Args) -> Result<Outcome> {
    bail!("plan is not built yet")
}
