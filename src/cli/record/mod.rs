//! `eddytop record`.

mod json_line;

use std::io::{self, Write};
use std::time::{Duration, Instant};

use color_eyre::eyre::Result;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::Outcome;
use super::live::{AlarmArgs, LineArgs, Ports, Signals};
use super::options::Options;
use crate::session::live::Station;
use json_line::JsonLines;

const WAKE_EVERY: Duration = Duration::from_secs(1);
/// While all is well. The capture does not wait for this, and decoding in larger pieces costs less.
const DECODE_EVERY: Duration = Duration::from_secs(4);
/// If their reader is stalled, later lines are dropped. The log file has every event.
const LINES_WAITING: usize = 256;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The port of each instrument, such as /dev/ttyUSB0, COM3 or tcp://host:port, or a mooring's file. Nothing is ever sent to a port
    #[arg(required = true, value_name = "PORT")]
    ports: Vec<String>,
    #[command(flatten)]
    line: LineArgs,
    /// Stop after this long [default: at Ctrl-C or SIGTERM]
    #[arg(long)]
    seconds: Option<u64>,
    /// Print a line of JSON for each instrument, at least every 10 s
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    alarms: AlarmArgs,
    #[command(flatten)]
    options: Options,
}

struct Recorded {
    station: Station,
    decoded: Option<Instant>,
    json: Option<JsonLines>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let wiring = args.line.wiring();
    let ports = Ports::open(&args.ports, &wiring, &args.options)?;
    let signals = Signals::watch()?;
    let recorded = |mut station: Station| {
        station.monitor_mut().leave_unwatched();
        Recorded { station, decoded: None, json: args.json.then(JsonLines::default) }
    };
    let mut all = Vec::from_iter(ports.start(&wiring, &args.alarms)?.into_iter().map(recorded));
    let (log, results, are_several) =
        (Printer::to(io::stderr()), Printer::to(io::stdout()), all.len() > 1);
    let decode = |one: &mut Recorded, is_last: bool| {
        one.decoded = Some(Instant::now());
        one.station.poll();
        let whose = if are_several { one.station.snapshot().name() + ": " } else { String::new() };
        one.station.take_log().into_iter().for_each(|line| log.print(format!("{whose}{line}")));
        let line = one.json.as_mut().and_then(|json| json.next(&mut one.station, is_last));
        line.into_iter().for_each(|line| results.print(line));
    };
    let (began, length) = (Instant::now(), args.seconds.map_or(Duration::MAX, Duration::from_secs));
    while !signals.take() && began.elapsed() < length {
        for one in &mut all {
            let is_due = one.decoded.is_none_or(|then| then.elapsed() >= DECODE_EVERY);
            if is_due || !one.station.is_steady() {
                decode(one, false);
            }
        }
        std::thread::sleep(WAKE_EVERY);
    }
    all.iter_mut().for_each(|one| decode(one, true));
    let are_whole = all.iter().all(|one| one.station.capture_is_whole());
    for one in all {
        // Closing many ports takes a while, and is not being stuck.
        signals.take();
        one.station.close(None).into_iter().for_each(|line| log.print(line));
    }
    [log, results].into_iter().for_each(Printer::finish);
    Ok(if are_whole { Outcome::Fine } else { Outcome::Unusable })
}

/// Prints on a thread of its own, so that a reader who takes nothing holds nothing up.
struct Printer {
    lines: Sender<String>,
    ended: Receiver<()>,
}

impl Printer {
    fn to(mut out: impl Write + Send + 'static) -> Self {
        let ((lines, waiting), (printing, ended)) = (bounded::<String>(LINES_WAITING), bounded(0));
        std::thread::spawn(move || {
            waiting.iter().for_each(|line| _ = out.write_all((line + "\n").as_bytes()));
            drop(printing);
        });
        Self { lines, ended }
    }

    fn print(&self, line: String) {
        let _ = self.lines.try_send(line);
    }

    fn finish(self) {
        drop(self.lines);
        let _ = self.ended.recv_timeout(Duration::from_secs(1));
    }
}
