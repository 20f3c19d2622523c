//! `eddytop live`, and what every command on a port shares.

mod args;
mod screenless;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use color_eyre::eyre::Result;

pub use args::{LineArgs, PortArgs, baud_rate};
pub use screenless::{Screenless, listen};

use super::Outcome;
use super::messages::print_exit_summary;
use super::options::Options;
use crate::link::{Address, Capture};
use crate::session::live::{self, Station};
use crate::tui::{self, Display};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Such as /dev/ttyUSB0, COM3 or tcp://host:port
    #[arg(required = true, value_name = "PORT")]
    ports: Vec<String>,
    #[command(flatten)]
    port: PortArgs,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    watch(&args.ports, &args.port, &args.options, &args.display)
}

/// For the start screen.
pub(super) fn open(port: &str, options: &Options, display: &Display) -> Result<Outcome> {
    watch(&[port.into()], &PortArgs::default(), options, display)
}

fn watch(
    ports: &[String],
    args: &PortArgs,
    options: &Options,
    display: &Display,
) -> Result<Outcome> {
    display.check()?;
    let settings = Arc::new(options.settings(None)?);
    // Every port is opened before any capture is made, so that a wrong name leaves no files.
    let mut opened = Vec::new();
    for port in ports {
        let address = Address::parse(port)?;
        let mut wiring = args.wiring();
        wiring.capture = wiring
            .capture
            .map(|name| if ports.len() > 1 { for_port(name, &address) } else { name });
        opened.push((wiring.open(&address)?, wiring));
    }
    let mut stations = Vec::new();
    for (port, wiring) in opened {
        let mut station = Station::start(port, &wiring, Arc::clone(&settings))?;
        if args.wake {
            station.wake_when_silent(&args.consents());
        }
        stations.push(station);
    }
    let session = live::start(stations);
    let shown = tui::run(&session, display);
    print_exit_summary(&session.close()?);
    shown.map(|()| Outcome::Fine)
}

/// `deck.raw` becomes `deck-ttyUSB0.raw`.
fn for_port(capture: PathBuf, address: &Address) -> PathBuf {
    if Capture::is_sink(&capture) {
        return capture;
    }
    let mut name = capture.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{}", address.stem()));
    capture.with_file_name(
        Path::new(&name).with_added_extension(capture.extension().unwrap_or_default()),
    )
}
