//! `eddytop check`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use color_eyre::eyre::{Result, bail};

use super::live::{PortArgs, listen};
use super::messages::print_exit_summary;
use super::options::Options;
use super::{Outcome, say};
use crate::health::{self, Report, Verdict};
use crate::methods::point::head_position::HeadFit;
use crate::model::{Setup, Time};
use crate::monitor::Scan;
use crate::output::checklist::{ChecklistSheet, Format};
use crate::output::file::OutputFile;
use crate::output::progress::Progress;
use crate::pipeline::{Batch, Recording, Wants};
use crate::{config, link};

#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "A GO needs the plan (--days or --recovery) and, for an IMU Vector, --head-position.\n\
                        Exit status: 0 GO, 1 NO-GO, 2 bad usage or unusable input."
)]
pub struct Args {
    /// A port such as /dev/ttyUSB0, COM3 or tcp://host:port, or a recording
    source: String,
    /// How long to listen on a port
    #[arg(long, default_value = "30", value_parser = clap::value_parser!(u32).range(1..=86_400))]
    seconds: u32,
    /// Accept a warning or a failure, and record why; may be repeated
    #[arg(long, value_name = "ITEM=REASON", value_parser = acknowledgement)]
    acknowledge: Vec<(String, String)>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also save the result, as .md or .json
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    port: PortArgs,
    #[command(flatten)]
    options: Options,
}

struct CheckResult {
    source: String,
    setup: Option<Arc<Setup>>,
    instrument_time: Option<Time>,
    report: Report,
    /// The state in which a port's instrument was left.
    exit_summary: Vec<String>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = [PathBuf::from(&args.source)];
    if let Some(path) = &args.output {
        // Refuse now, not after the instrument has been woken.
        Format::of(path)?;
        OutputFile::create(path, args.force, &inputs)?;
    }
    let mut found = match link::is_port(&args.source) {
        true => on_port(&args)?,
        false if args.port.wake => bail!("--wake is for a port, and {} is not one", args.source),
        false => on_recording(Path::new(&args.source), &args.options)?,
    };
    for (item, reason) in &args.acknowledge {
        if let Err(why) = found.report.checklist.acknowledge(item, reason) {
            say("note", &why);
        }
    }
    let sheet = ChecklistSheet {
        source: &found.source,
        setup: found.setup.as_deref(),
        instrument_time: found.instrument_time,
        written_utc: chrono::Utc::now().naive_utc().into(),
        report: &found.report,
    };
    let printed = match args.json {
        true => writeln!(io::stdout(), "{:#}", sheet.json()),
        false => sheet.write_text(&mut io::stdout()),
    };
    print_exit_summary(&found.exit_summary);
    if let Some(path) = &args.output {
        sheet.save(path, args.force, &inputs)?;
    }
    // A reader that leaves early must not turn a NO-GO into an exit status of 0.
    match found.report.checklist.verdict {
        Verdict::Go => Ok(printed.map(|()| Outcome::Fine)?),
        Verdict::NoGo => Ok(Outcome::NoGo),
    }
}

fn on_port(args: &Args) -> Result<CheckResult> {
    let settings = Arc::new(args.options.settings(None)?);
    let heard = listen(&args.source, &args.port, settings, args.seconds.into())?;
    let snapshot = heard.snapshot;
    if let Some(why) = &snapshot.refusal {
        print_exit_summary(&heard.exit_summary);
        bail!("{why}");
    }
    Ok(CheckResult {
        source: snapshot.source,
        setup: snapshot.summary.setup,
        instrument_time: snapshot.now,
        report: snapshot.health,
        exit_summary: heard.exit_summary,
    })
}

fn on_recording(path: &Path, options: &Options) -> Result<CheckResult> {
    let recording = Recording::open(path, options.series()?)?;
    let settings = options.settings(Some(&recording))?;
    let mut scan = Scan::of_chosen_span(Batch::open(&recording, &settings, Wants::WINDOWS)?);
    let (mut head, mut progress) = (HeadFit::default(), Progress::new(&recording.name()));
    while let Some(chunk) = scan.next_chunk(|_, source| progress.follow(source))? {
        head.add(chunk.samples(), &chunk.setup, &settings);
    }
    let (summary, health) = (scan.batch.summary(), &mut scan.observer.health);
    health.adopt_head_fit(&head);
    Ok(CheckResult {
        source: recording.name(),
        report: health.report(&summary.stats),
        setup: summary.setup,
        instrument_time: scan.last_time,
        exit_summary: Vec::new(),
    })
}

fn acknowledgement(text: &str) -> Result<(String, String), String> {
    let (item, reason) = text.split_once('=').unwrap_or((text, ""));
    let item = item.trim().to_lowercase().replace([' ', '_'], "-");
    if !health::item_names().any(|name| name == item) {
        return Err(match config::nearest(&item, health::item_names()) {
            Some(name) => format!("there is no such item. Did you mean {name}?"),
            None => format!("the items are {}", Vec::from_iter(health::item_names()).join(", ")),
        });
    }
    if reason.trim().is_empty() {
        return Err(format!("give a reason, as in {item}=\"checked by hand\""));
    }
    Ok((item, reason.into()))
}
