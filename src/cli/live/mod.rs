//! `eddytop live`, and what every command on a port shares.

mod args;
mod ports;
mod screenless;

use std::time::Duration;

use color_eyre::eyre::Result;

pub use args::{LineArgs, PortArgs, baud_rate};
pub use ports::{AlarmArgs, Ports};
pub use screenless::{Screenless, Signals, listen};

use super::Outcome;
use super::messages::print_exit_summary;
use super::options::Options;
use crate::link::{Address, Capture, Link, OpenPort};
use crate::monitor::ShipFeed;
use crate::session::live::{self, Station};
use crate::tui::{self, Display};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The port of each instrument, such as /dev/ttyUSB0, COM3 or tcp://host:port, or a mooring's file
    #[arg(required = true, value_name = "PORT")]
    ports: Vec<String>,
    #[command(flatten)]
    port: PortArgs,
    #[command(flatten)]
    nmea: NmeaArgs,
    #[command(flatten)]
    alarms: AlarmArgs,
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
    watch(&args.ports, &args.port, &args.nmea, &args.alarms, &args.options, &args.display)
}

/// For the start screen.
pub(super) fn open(port: &str, options: &Options, display: &Display) -> Result<Outcome> {
    watch(
        &[port.into()],
        &PortArgs::default(),
        &NmeaArgs::default(),
        &AlarmArgs::default(),
        options,
        display,
    )
}

fn watch(
    ports: &[String],
    args: &PortArgs,
    ship: &NmeaArgs,
    alarms: &AlarmArgs,
    options: &Options,
    display: &Display,
) -> Result<Outcome> {
    display.check()?;
    let ports = Ports::open(ports, &args.wiring(), options)?;
    let open_nmea =
        |port: &String| OpenPort::open(&Address::parse(port)?, ship.nmea_baud.or(Some(NMEA_BAUD)));
    let nmea = ship.nmea.as_ref().map(open_nmea).transpose()?;
    let deck = ports.deck.clone();
    let mut stations = ports.start(&args.wiring(), alarms)?;
    if args.wake {
        stations.iter_mut().for_each(|station| station.wake_when_silent(&args.consents()));
    }
    nmea.map(|port| follow_ship(port, ship.alignment, &mut stations)).transpose()?;
    let session = live::start(stations, deck);
    let shown = tui::run(&session, display);
    let summary = session.close()?;
    // A terminal that takes nothing must not keep the process alive.
    let (printing, printed) = crossbeam_channel::bounded::<()>(0);
    std::thread::spawn(move || {
        print_exit_summary(&summary);
        drop(printing);
    });
    let _ = printed.recv_timeout(LONGEST_FAREWELL);
    shown.map(|()| Outcome::Fine)
}

/// Its capture lies beside the first instrument's.
fn follow_ship(port: OpenPort, alignment_deg: Option<f32>, stations: &mut [Station]) -> Result<()> {
    let capture = Capture::of_ship(&stations[0].state().capture);
    let (name, link) = (port.address.to_string(), Link::start(port, &capture)?);
    let feed = ShipFeed::new(name, link.wire.clone(), alignment_deg);
    stations.iter_mut().for_each(|station| station.monitor_mut().follow_ship(feed.clone()));
    stations[0].ship = Some(link);
    Ok(())
}
