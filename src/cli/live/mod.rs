//! `eddytop live`, and what every command on a port shares.

mod args;
mod screenless;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use color_eyre::eyre::Result;

pub use args::{LineArgs, PortArgs, baud_rate};
pub use screenless::{Screenless, listen};

use super::Outcome;
use super::messages::print_exit_summary;
use super::options::Options;
use crate::link::{Address, Capture, Link, OpenPort};
use crate::model::text::inert;
use crate::monitor::ShipFeed;
use crate::session::live::{self, Station};
use crate::tui::{self, Display};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The port of each instrument, such as /dev/ttyUSB0, COM3 or tcp://host:port
    #[arg(required = true, value_name = "PORT")]
    ports: Vec<String>,
    #[command(flatten)]
    port: PortArgs,
    #[command(flatten)]
    nmea: NmeaArgs,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
}

#[derive(Default, clap::Args)]
#[command(about = None, long_about = None)]
struct NmeaArgs {
    /// A second port with the ship's position, velocity and heading, for a profiler on board
    #[arg(long, value_name = "PORT")]
    nmea: Option<String>,
    /// The baud rate of the --nmea port [default: 4800]
    #[arg(long, value_name = "N", requires = "nmea", value_parser = baud_rate())]
    nmea_baud: Option<u32>,
    /// The angle of the head, clockwise from the bow. With it, the ship's heading is used and not the compass [default: a Teledyne's EA setting]
    #[arg(long, value_name = "DEGREES", requires = "nmea", allow_hyphen_values = true, value_parser = angle_deg)]
    alignment: Option<f32>,
}

fn angle_deg(text: &str) -> Result<f32, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|deg| (-360.0..=360.0).contains(deg))
        .ok_or("give an angle from -360 to 360")
}

/// The rate of the NMEA 0183 standard.
const NMEA_BAUD: u32 = 4800;
const LONGEST_FAREWELL: Duration = Duration::from_secs(3);

pub fn run(args: Args) -> Result<Outcome> {
    watch(&args.ports, &args.port, &args.nmea, &args.options, &args.display)
}

/// For the start screen.
pub(super) fn open(port: &str, options: &Options, display: &Display) -> Result<Outcome> {
    watch(&[port.into()], &PortArgs::default(), &NmeaArgs::default(), options, display)
}

fn watch(
    ports: &[String],
    args: &PortArgs,
    ship: &NmeaArgs,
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
    let open_nmea =
        |port: &String| OpenPort::open(&Address::parse(port)?, ship.nmea_baud.or(Some(NMEA_BAUD)));
    let nmea = ship.nmea.as_ref().map(open_nmea).transpose()?;
    let mut stations = Vec::new();
    for (port, wiring) in opened {
        let mut station = Station::start(port, &wiring, Arc::clone(&settings))?;
        if args.wake {
            station.wake_when_silent(&args.consents());
        }
        stations.push(station);
    }
    let nmea = nmea.map(|port| follow_ship(port, ship.alignment, &mut stations)).transpose()?;
    let session = live::start(stations);
    let shown = tui::run(&session, display);
    let mut summary = session.close()?;
    if let Some((link, capture)) = nmea {
        link.close();
        let (condition, capture) = (link.wire.condition(), inert(&capture.to_string_lossy()));
        let trouble =
            condition.disk.error().map_or(String::new(), |error| format!(", and then: {error}"));
        summary.push(format!(
            "The ship's NMEA: {} bytes in {capture}{trouble}",
            condition.disk.written_bytes
        ));
    }
    // A terminal that takes nothing must not keep the process alive.
    let (printing, printed) = crossbeam_channel::bounded::<()>(0);
    std::thread::spawn(move || {
        print_exit_summary(&summary);
        drop(printing);
    });
    let _ = printed.recv_timeout(LONGEST_FAREWELL);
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

/// Its capture lies beside the first instrument's.
fn follow_ship(
    port: OpenPort,
    alignment_deg: Option<f32>,
    stations: &mut [Station],
) -> Result<(Link, PathBuf)> {
    let beside = &stations[0].state().capture;
    let capture =
        if Capture::is_sink(beside) { beside.clone() } else { beside.with_added_extension("nmea") };
    let (name, link) = (port.address.to_string(), Link::start(port, &capture)?);
    let feed = ShipFeed::new(name, link.wire.clone(), alignment_deg);
    stations.iter_mut().for_each(|station| station.monitor_mut().follow_ship(feed.clone()));
    Ok((link, capture))
}
