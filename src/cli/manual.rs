//! `eddytop completions` and `eddytop man`.

use color_eyre::eyre::{Result, bail};

use super::Outcome;

#[derive(clap::Args)]
pub struct CompletionsArgs {}

#[derive(clap::Args)]
pub struct ManArgs {}

pub fn completions(_args: CompletionsArgs) -> Result<Outcome> {
    bail!("not built yet")
}

pub fn man(_args: ManArgs) -> Result<Outcome> {
    bail!("not built yet")
}
