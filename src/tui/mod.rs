//! Screens, widgets, themes and keys. Drawing computes nothing.

use color_eyre::eyre::{Result, bail};

use crate::session::Session;

/// How the monitor looks.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Display {}

/// Shows the session until the user quits, the terminal vanishes or a signal arrives.
pub fn run(_session: &Session, _display: &Display) -> Result<()> {
    bail!("not built yet")
}
