//! The options of every command that opens a screen.

use std::path::PathBuf;

use color_eyre::Result;

use super::theme::{Colours, Depth};
use super::{Theme, terminal};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Display {
    /// dark, sunlight, night, colour-blind, monochrome, or a .toml file of your own
    #[arg(long, value_name = "NAME|FILE", help_heading = HEADING)]
    theme: Option<PathBuf>,
    /// Draw with ASCII alone, for a font without braille
    #[arg(long, help_heading = HEADING)]
    ascii: bool,
    /// The colours that the terminal has; by default from NO_COLOR, COLORTERM and TERM
    #[arg(long, alias = "colors", value_enum, value_name = "COUNT", help_heading = HEADING)]
    colours: Option<Depth>,
    /// Send the terminal under 2 kB/s, for a slow link
    #[arg(long, help_heading = HEADING)]
    pub(super) low_bandwidth: bool,
}

const HEADING: &str = "The screen";

impl Display {
    /// Fails now if a screen could not be opened later.
    pub fn check(&self) -> Result<()> {
        self.theme()?;
        terminal::require()
    }

    pub(super) fn theme(&self) -> Result<Theme> {
        let detected = Depth::detect(|name| std::env::var(name).ok());
        // A true colour takes twice the bytes.
        let most = if self.low_bandwidth { Depth::Indexed } else { Depth::True };
        Ok(Theme {
            colours: Colours::named(self.theme.as_deref().unwrap_or("dark".as_ref()))?,
            depth: self.colours.unwrap_or(detected.min(most)),
            ascii: self.ascii,
        })
    }
}
