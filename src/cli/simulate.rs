//! `eddytop simulate`.

use std::fs::OpenOptions;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use color_eyre::eyre::{Result, bail, eyre};

use super::{Outcome, say};
use crate::instruments::simulator::{Fault, InitialState, Mode, Simulation};
use crate::instruments::{DRIVERS, driver};
use crate::link::simulated::{self, Cable, Service};
use crate::model::text::inert_path;
use crate::output::file::{OutputFile, tidy_on_interrupt};
use clap::{ArgMatches, Command, FromArgMatches, ValueEnum};

const FILE_SECONDS: u64 = 600;
const ON_A_PORT: &str = "On a port";

/// The subcommand that was chosen, of which there is one for each instrument, and its flags.
pub struct Args(Option<(String, ArgMatches)>);

impl clap::Args for Args {
    fn augment_args(command: Command) -> Command {
        let models = DRIVERS.iter().map(|driver| {
            let (simulator, command) = (driver.simulator(), Command::new(driver.family().keyword));
            (simulator.add_flags)(Connection::augment_args(command)).about(simulator.about)
        });
        command
            .subcommands(models)
            .subcommand_required(true)
            .arg_required_else_help(true)
            .subcommand_value_name("MODEL")
            .subcommand_help_heading("Models")
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Args {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone().remove_subcommand()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

#[derive(clap::Args)]
#[group(skip)]
struct Connection {
    /// Write a recording, and do not open a port. Give - for standard output
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["tcp", "idle", "speed", "baud", "received", "on_recorder"])]
    output: Option<PathBuf>,
    /// Replace the recording if it exists
    #[arg(long, requires = "output")]
    force: bool,
    /// How long to simulate [default: 600 for a recording; on a port, for ever]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=400 * 86_400))]
    seconds: Option<u64>,
    /// The instrument lies still in air
    #[arg(long)]
    on_deck: bool,
    /// Simulate a fault. It may be repeated
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    fault: Vec<Fault>,
    /// Use a TCP port of this computer, and not a pseudo-terminal. With no number, a free port is chosen
    #[arg(long, value_name = "NUMBER", num_args = 0..=1, default_missing_value = "0", help_heading = ON_A_PORT)]
    tcp: Option<u16>,
    /// Be a serial server in RFC 2217 mode on that TCP port
    #[arg(long, requires = "tcp", help_heading = ON_A_PORT)]
    rfc2217: bool,
    /// Put this recording on the recorder, so that it can be downloaded. It may be repeated
    #[arg(long, value_name = "FILE", help_heading = ON_A_PORT)]
    on_recorder: Vec<PathBuf>,
    /// The rate to which a Teledyne's break goes back [default: --baud]
    #[arg(long, value_name = "N", requires = "baud", value_parser = super::live::baud_rate(), help_heading = ON_A_PORT)]
    saved_baud: Option<u32>,
    /// Send nothing until a break wakes it. With `--fault deployed`, it records while it is silent
    #[arg(long, help_heading = ON_A_PORT)]
    idle: bool,
    /// How many times as fast as real time it measures [default: 1]
    #[arg(long, value_name = "N", help_heading = ON_A_PORT)]
    speed: Option<f64>,
    /// Send at this baud rate. A port that is set to another rate receives noise
    #[arg(long, value_name = "N", value_parser = super::live::baud_rate(), help_heading = ON_A_PORT)]
    baud: Option<u32>,
    /// Add every byte that the instrument receives to this file
    #[arg(long, value_name = "FILE", help_heading = ON_A_PORT)]
    received: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let chosen = args
        .0
        .and_then(|(keyword, flags)| Some((crate::instruments::family_named(&keyword)?, flags)));
    let (family, flags) = chosen.ok_or_else(|| eyre!("name the instrument to simulate"))?;
    let connection = Connection::from_arg_matches(&flags)?;
    let mut instrument = (driver(family).simulator().from_flags)(&flags)?;
    let mode = match connection.idle {
        _ if connection.fault.contains(&Fault::Deployed) => Mode::Deployed,
        _ if connection.fault.contains(&Fault::Waiting) => Mode::Waiting,
        true => Mode::Asleep,
        false => Mode::Testing,
    };
    let schedules = driver(family).dialogue().is_some_and(|it| it.scheduling().can_be_sent());
    if mode == Mode::Waiting && !schedules {
        bail!("a {} cannot have --fault waiting. Choose another fault", family.name);
    }
    let initial = InitialState { mode, faults: connection.fault.clone() };
    instrument.apply_faults(&initial.faults, connection.on_deck)?;
    match &connection.output {
        Some(path) => write_recording(&*instrument, &initial, path, &connection),
        None => serve(instrument, &initial, &connection),
    }
    .map(|()| Outcome::Fine)
}

fn write_recording(
    instrument: &dyn Simulation,
    initial: &InitialState,
    path: &Path,
    connection: &Connection,
) -> Result<()> {
    use Fault::*;
    let on_a_port = [
        FullRecorder,
        Silence,
        Naks,
        Deployed,
        Waiting,
        RecordOnly,
        Ethernet,
        NoSoftBreak,
        BadLink,
    ];
    if let Some(fault) =
        on_a_port.iter().find(|&&fault| initial.has(fault)).and_then(ValueEnum::to_possible_value)
    {
        bail!(
            "{} can be simulated only on a port. Leave out -o, or leave out the fault",
            fault.get_name()
        );
    }
    let mut cable = Cable::new(initial, None);
    let mut write_to = |out: &mut dyn Write| -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 18, out);
        let (mut bytes, mut next_second) = instrument.stream()?;
        for _ in 0..connection.seconds.unwrap_or(FILE_SECONDS) {
            next_second(&mut bytes);
            out.write_all(&cable.carry(&bytes, 0.0, None))?;
            bytes.clear();
        }
        Ok(out.flush()?)
    };
    if path == Path::new("-") {
        return write_to(&mut io::stdout());
    }
    tidy_on_interrupt()?;
    let mut file = OutputFile::create(path, connection.force, &[])?;
    write_to(&mut file)?;
    file.finish()
}

fn serve(
    mut instrument: Box<dyn Simulation>,
    initial: &InitialState,
    connection: &Connection,
) -> Result<()> {
    let speed = connection.speed.unwrap_or(1.0);
    if !(0.01..=10_000.0).contains(&speed) {
        bail!("--speed is {speed}. Give 0.01 to 10000");
    }
    // A scenario that cannot be is refused before anyone waits for it.
    instrument.device(initial)?;
    let mut received: Box<dyn Write> = match &connection.received {
        Some(path) => {
            Box::new(OpenOptions::new().append(true).create(true).open(path).map_err(|error| {
                eyre!("cannot write {}: {error}. Give --received another file", inert_path(path))
            })?)
        }
        None => Box::new(io::sink()),
    };
    let read = |path: &PathBuf| {
        let name = inert_path(path);
        std::fs::read(path)
            .map_err(|error| eyre!("cannot read {name}: {error}. Give --on-recorder a recording"))
    };
    let files = connection.on_recorder.iter().map(read).collect::<Result<Vec<_>>>()?;
    let mut socket = connection.tcp.map_or_else(simulated::pseudo_terminal, simulated::tcp)?;
    if connection.rfc2217 {
        socket = simulated::serial_server(socket);
    }
    let mut on_mode = |mode: Mode| say("mode", mode.name());
    on_mode(initial.mode);
    writeln!(io::stdout(), "{}", socket.name())?;
    say(
        "note",
        &format!(
            "simulated; watch it with `eddytop live {}`, and stop it with Ctrl-C",
            socket.name()
        ),
    );
    let service = Service {
        socket,
        cable: Cable::new(initial, connection.baud).with_saved_baud(connection.saved_baud),
        speed,
        quiet: connection.idle && initial.mode == Mode::Deployed,
        received: &mut received,
        on_mode: &mut on_mode,
    };
    let switch_on = || {
        instrument.start_at(chrono::Utc::now().naive_utc().into());
        let mut device = instrument.device(initial)?;
        files.into_iter().for_each(|file| device.put_on_recorder(file));
        Ok(device)
    };
    service.run(switch_on, connection.seconds.map_or(f64::INFINITY, |seconds| seconds as f64))
}
