//! `eddytop record`.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use color_eyre::eyre::Result;
use crossbeam_channel::bounded;

use super::Outcome;
use super::live::{LineArgs, Screenless};
use super::options::Options;

const WAKE_EVERY: Duration = Duration::from_secs(1);
/// While all is well. The capture does not wait for this, and decoding in larger pieces costs less.
const DECODE_EVERY: Duration = Duration::from_secs(4);
/// If standard error is stalled, later lines are only in the log file.
const LINES_WAITING: usize = 256;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The port, such as /dev/ttyUSB0, COM3 or tcp://host:port. Nothing is ever sent to it
    port: String,
    #[command(flatten)]
    line: LineArgs,
    /// Stop after this long [default: at Ctrl-C or SIGTERM]
    #[arg(long)]
    seconds: Option<u64>,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    let settings = Arc::new(args.options.settings(None)?);
    let mut port = Screenless::open(&args.port, &args.line.wiring(), settings)?;
    port.station.monitor_mut().leave_unwatched();
    let ((print, lines), (printing, printed)) =
        (bounded::<String>(LINES_WAITING), bounded::<()>(0));
    std::thread::spawn(move || {
        lines.iter().for_each(|line| _ = writeln!(io::stderr(), "{line}"));
        drop(printing);
    });
    let (began, length) = (Instant::now(), args.seconds.map_or(Duration::MAX, Duration::from_secs));
    let decode = |port: &mut Screenless| {
        port.station.poll();
        port.station.take_log().into_iter().for_each(|line| _ = print.try_send(line));
    };
    let mut decoded = None::<Instant>;
    while !port.take_signal() && began.elapsed() < length {
        if !port.station.is_steady() || decoded.is_none_or(|then| then.elapsed() >= DECODE_EVERY) {
            decoded = Some(Instant::now());
            decode(&mut port);
        }
        std::thread::sleep(WAKE_EVERY);
    }
    decode(&mut port);
    let is_whole = port.station.capture_is_whole();
    port.station.close(None).into_iter().for_each(|line| _ = print.try_send(line));
    drop(print);
    let _ = printed.recv_timeout(Duration::from_secs(1));
    Ok(if is_whole { Outcome::Fine } else { Outcome::Unusable })
}
