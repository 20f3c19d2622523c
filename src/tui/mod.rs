//! Screens, widgets, themes and keys. Drawing computes nothing.

mod canvas;
#[cfg(test)]
mod fixture;
mod screen;
mod screens;
mod theme;

use color_eyre::eyre::{Result, bail};

use crate::session::Session;
use canvas::{Canvas, bar, wrap};
use screen::{Key, Reply, Scene, Screen};
use theme::{Theme, grade_ink, level_ink};

/// How the monitor looks.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Display {}

/// Shows the session until the user quits, the terminal vanishes or a signal arrives.
pub fn run(_session: &Session, _display: &Display) -> Result<()> {
    bail!("not built yet")
}
