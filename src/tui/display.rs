//! The options of every command that opens a screen.

use std::path::PathBuf;

use color_eyre::Result;

use super::theme::{Colours, Depth};
use super::{Theme, terminal};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Display {
    /// The colours: dark, sunlight, night, colour-blind, monochrome, or a .toml file of your own
    #[arg(long, value_name = "NAME|FILE", help_heading = HEADING)]
    theme: Option<PathBuf>,
    /// Draw with ASCII alone, for a font without braille
    #[arg(long, help_heading = HEADING)]
    ascii: bool,
    /// Draw curves in braille dots even in the old Windows console, whose usual fonts lack them
    #[arg(long, conflicts_with = "ascii", help_heading = HEADING)]
    braille: bool,
    /// How many colours the terminal has [default: found from NO_COLOR, COLORTERM and TERM]
    #[arg(long, alias = "colors", value_enum, value_name = "COUNT", help_heading = HEADING)]
    colours: Option<Depth>,
    /// Send less than 2 kB/s to the terminal, for a slow link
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
        let usual = if self.low_bandwidth { detected.min(Depth::Indexed) } else { detected };
        let most = if terminal::obeys_escapes() { Depth::True } else { Depth::Sixteen };
        Ok(Theme {
            colours: Colours::named(self.theme.as_deref().unwrap_or("dark".as_ref()))?,
            depth: self.colours.unwrap_or(usual).min(most),
            ascii: self.ascii || !self.braille && lacks_braille(),
        })
    }
}

/// Every other terminal on Windows sets one of these variables.
fn lacks_braille() -> bool {
    let signs = ["WT_SESSION", "TERM", "TERM_PROGRAM", "SSH_CONNECTION"];
    cfg!(windows) && signs.iter().all(|name| std::env::var_os(name).is_none())
}
