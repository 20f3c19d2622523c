//! `eddytop instrument`.

mod mooring;
mod self_test;

use std::path::PathBuf;

use color_eyre::eyre::{Result, bail, eyre};

use super::check::Checked;
use super::live::{PortArgs, Screenless};
use super::messages::{Outcome, print_exit_summary, print_result, say};
use super::options::Options;
use crate::health::{Grade, Verdict};
use crate::instruments::dialogue::{Action, Done, Failure, InstrumentState};
use crate::model::settings::Origin;
use crate::model::{Settings, Time};
use crate::session::live::{ClockReading, DownloadOptions, DownloadVerdict, save_sidecar};

const DOWNLOAD: &str = "Download";
/// After a start, its data are judged for this long.
const WATCH_S: f64 = 4.0;
const FIRST_SAMPLES_S: f64 = 3.0;
/// No clock on local time is further behind UTC.
const MOST_BEHIND_UTC_S: f64 = 12.0 * 3600.0;

#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "Every action stops the instrument first, except the download of a Signature. Finish with `deploy`.\n\
                        No action has been tried on a real instrument.\n\
                        The exit status is 0 if it was done, 1 if you declined or it is NO-GO, and 2 if it failed."
)]
pub struct Args {
    /// The port, such as /dev/ttyUSB0, COM3, tcp://host:port or rfc2217://host:port, or a mooring's file
    port: String,
    #[arg(ignore_case = true)]
    action: Action,
    #[command(flatten)]
    port_args: PortArgs,
    /// The folder for the downloaded files. No file in it is replaced [default: where the mooring's file looks for them, or else a folder named after the instrument]
    #[arg(short, long, value_name = "FOLDER", help_heading = DOWNLOAD)]
    output: Option<PathBuf>,
    /// Copy only this file. Give its name or its number in the list. It may be repeated
    #[arg(long, value_name = "NAME", help_heading = DOWNLOAD)]
    file: Vec<String>,
    /// Only list the recorder's files
    #[arg(long, help_heading = DOWNLOAD, conflicts_with_all = ["output", "file"])]
    list: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let candidates;
    (args.port, args.options, candidates) = mooring::resolve(&args.port, &args.options)?;
    let settings = args.options.settings(None)?;
    refuse_mistakes(&args, &settings)?;
    let mut port = Screenless::open(&args.port, &args.port_args.wiring(), &args.options)?;
    port.station.download = DownloadOptions {
        folder: args.output.clone(),
        files: args.file.clone(),
        list_only: args.list,
    };
    port.station.candidates = candidates;
    say("note", "listening first");
    let done = if port.listen_first() {
        if let Some(setup) = port.station.snapshot().setup().filter(|_| port.station.is_streaming())
        {
            say("note", &format!("a {} is measuring, and sending its data", setup.model));
        }
        // The action must run to its end even if nobody reads this.
        port.perform(args.action, &args.port_args.consents(), |line| _ = print_result(line))
    } else {
        Err(Failure::interrupted())
    };
    let has_passed = done != Ok(Done::Fully)
        || match args.action {
            Action::Deploy => starts_well(&mut port),
            Action::SelfTest => self_test::finish(&mut port),
            _ => true,
        };
    let copies = port.station.downloaded().to_vec();
    let clock = port.station.info().and_then(ClockReading::of);
    let failed = (!has_passed).then(|| self_test::failures(&port.station));
    print_exit_summary(&port.station.close(failed.as_ref()));
    let judged = judge_download(&copies, &args.options, clock);
    match done.map_err(|error| eyre!(error))? {
        Done::Fully if has_passed => judged,
        _ => Ok(Outcome::NoGo),
    }
}

/// Before the port is opened, so that a slip of the keyboard stops no instrument.
fn refuse_mistakes(args: &Args, settings: &Settings) -> Result<()> {
    if args.action != Action::Download
        && (args.list || args.output.is_some() || !args.file.is_empty())
    {
        bail!("--output, --file and --list are for the action download. Leave them out");
    }
    if let Some(file) = args.output.as_ref().filter(|path| path.is_file()) {
        bail!("{} is a file. Give --output a folder", file.display());
    }
    let earliest = Time::from(chrono::Utc::now().naive_utc()).plus_seconds(-MOST_BEHIND_UTC_S);
    let is_typed =
        args.action == Action::Deploy && settings.origin("deployment.start") == Origin::Flag;
    if let Some(start) = settings.deployment.start.filter(|&start| is_typed && start < earliest) {
        bail!(
            "the start, {}, is already past. Give a later --start, or leave it out to start at once",
            start.date_and_time()
        );
    }
    Ok(())
}

/// Some faults show only in the data, such as a Signature's battery.
fn starts_well(port: &mut Screenless) -> bool {
    port.station.poll();
    let may_send = port.station.info().is_none_or(|info| info.sends_data != Some(false));
    if port.station.state().instrument == InstrumentState::Recording && may_send {
        // A Vector's first samples follow its first records.
        let has_sent = port.station.is_streaming()
            || port.listen_for(FIRST_SAMPLES_S) && port.station.is_streaming();
        let _ = has_sent && port.listen_for(WATCH_S);
    }
    // A wrong clock is said, and loses no data.
    !port
        .station
        .faults_since_deployed()
        .iter()
        .any(|check| check.status == Grade::Fail && check.name != "clock")
}

/// A line for each deployment, and last the whole sheet of the newest.
fn judge_download(
    copies: &[PathBuf],
    options: &Options,
    clock: Option<ClockReading>,
) -> Result<Outcome> {
    if copies.is_empty() {
        return Ok(Outcome::Fine);
    }
    save_sidecar(copies, options, clock).iter().try_for_each(|words| print_result(words))?;
    let DownloadVerdict { lines, newest } = DownloadVerdict::of(copies, options, Checked::of)?;
    lines.iter().try_for_each(|line| print_result(line))?;
    print_result("")?;
    match newest {
        Ok(checked) => checked.print().map(|()| checked.outcome()),
        Err(why) => {
            print_result(&format!("{}  {why}", Verdict::NoGo.name())).map(|()| Outcome::NoGo)
        }
    }
    .map_err(Into::into)
}

impl AsRef<crate::health::Checklist> for Checked {
    fn as_ref(&self) -> &crate::health::Checklist {
        &self.report.checklist
    }
}
