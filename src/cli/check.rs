//! `eddytop check`.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use color_eyre::eyre::{Result, bail};

use super::live::{PortArgs, listen};
use super::messages::{print_exit_summary, print_result};
use super::options::{Options, warned};
use super::process::unusable;
use super::{Outcome, say};
use crate::advice::explain;
use crate::config::Section;
use crate::deployment::{Deployment, Opened, is_mooring_file};
use crate::health::{self, Report, Verdict};
use crate::model::{Setup, Time};
use crate::monitor::{Scan, Snapshot};
use crate::output::checklist::{ChecklistSheet, Format};
use crate::output::file::{OutputFile, tidy_on_interrupt};
use crate::output::mooring_sheet::{MooringSheet, Part};
use crate::output::progress::Progress;
use crate::pipeline::Wants;
use crate::session::live::Station;
use crate::{config, link};

#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "A port gets the deck check, and so does a file in which the instrument never enters the water. For any other file, the question is whether the deployment worked.\n\
                        On deck, a GO needs --days or --recovery. A Vector with an IMU also needs --head-position.\n\
                        The exit status is 0 for GO, 1 for NO-GO, and 2 for a wrong command or unusable input."
)]
pub struct Args {
    /// A port such as /dev/ttyUSB0, COM3 or tcp://host:port, a recording, or a mooring's file
    source: PathBuf,
    /// How long to listen on a port
    #[arg(long, default_value = "30", value_parser = clap::value_parser!(u32).range(1..=86_400))]
    seconds: u32,
    /// Accept a warning or a failure, and save the reason with the result. It may be repeated
    #[arg(long, value_name = "ITEM=REASON", value_parser = acknowledgement)]
    acknowledge: Vec<(String, String)>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also save the result, as .md or .json
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The name of the person who signs the saved result
    #[arg(long, value_name = "NAME")]
    signed_by: Option<String>,
    /// Replace the output file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    port: PortArgs,
    #[command(flatten)]
    options: Options,
}

/// A checklist, and what it is of.
pub struct Checked {
    source: String,
    setup: Option<Arc<Setup>>,
    instrument_time: Option<Time>,
    pub report: Report,
}

impl Checked {
    pub fn of(deployment: &Deployment) -> Result<Self> {
        let recording = &deployment.recording;
        let mut progress = Progress::new(&recording.name());
        let scan = Scan::judge(deployment, Wants::WINDOWS, |scan, _| {
            progress.update(scan.batch.progress())
        })?;
        Ok(Self {
            source: recording.name(),
            report: scan.report(),
            setup: scan.batch.summary().setup,
            instrument_time: scan.last_time,
        })
    }

    /// Takes the acknowledgements and closes the port. Returns what to tell of the instrument's state.
    fn conclude(&mut self, args: &Args, station: Option<Station>) -> Vec<String> {
        let checklist = &mut self.report.checklist;
        for (item, reason) in &args.acknowledge {
            if let Err(why) = checklist.acknowledge(item, reason) {
                say("note", &why);
            }
        }
        checklist.withhold_deployment();
        station.map(|station| station.close(Some(checklist))).unwrap_or_default()
    }

    fn sheet<'a>(&'a self, signed_by: Option<&'a str>) -> ChecklistSheet<'a> {
        ChecklistSheet {
            source: &self.source,
            setup: self.setup.as_deref(),
            instrument_time: self.instrument_time,
            written_utc: chrono::Utc::now().naive_utc().into(),
            report: &self.report,
            signed_by,
        }
    }

    pub fn print(&self) -> io::Result<()> {
        let mut text = Vec::new();
        self.sheet(None).write_text(&mut text)?;
        print_result(String::from_utf8_lossy(&text).trim_end())
    }

    pub fn outcome(&self) -> Outcome {
        if self.report.checklist.verdict == Verdict::Go { Outcome::Fine } else { Outcome::NoGo }
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = args.options.inputs(std::slice::from_ref(&args.source))?;
    if let Some(path) = &args.output {
        // Refuse now, not after the instrument has been woken.
        Format::of(path)?;
        OutputFile::create(path, args.force, &inputs)?;
    }
    if is_mooring_file(&args.source) {
        return of_mooring(&args, &inputs);
    }
    let (mut checked, station) = match args.source.to_str().filter(|source| link::is_port(source)) {
        Some(port) => {
            in_its_section(port, &args).map(|(checked, station)| (checked, Some(station)))?
        }
        None if args.port.wake => {
            bail!("--wake is for a port, and {} is not one", args.source.display())
        }
        None => (on_recording(&args)?, None),
    };
    let exit_summary = checked.conclude(&args, station);
    let sheet = checked.sheet(args.signed_by.as_deref());
    let printed =
        if args.json { print_result(&format!("{:#}", sheet.json())) } else { checked.print() };
    print_exit_summary(&exit_summary);
    if let Some(path) = &args.output {
        tidy_on_interrupt()?;
        sheet.save(path, args.force, &inputs)?;
    }
    printed?;
    Ok(checked.outcome())
}

/// Each instrument by its recordings if it has any, and else on its port. One that cannot be
/// judged is on the sheet too, and is no GO.
fn of_mooring(args: &Args, inputs: &[PathBuf]) -> Result<Outcome> {
    let (named, mut parts, mut outcome) =
        (std::slice::from_ref(&args.source), Vec::new(), Outcome::Fine);
    let instruments = args.options.each_instrument(named)?;
    for (section, options) in &instruments {
        let judged = match section.port.as_ref().filter(|_| section.recordings().is_empty()) {
            Some(port) => on_its_port(section, port, args, options).map(|checked| vec![checked]),
            None => {
                options.open(named).and_then(Opened::all).map_err(Into::into).and_then(|found| {
                    let judge = |it| {
                        Checked::of(it).map(|mut checked| (checked.conclude(args, None), checked).1)
                    };
                    found.iter().map(judge).collect()
                })
            }
        };
        match judged {
            Ok(all) => {
                parts.extend(all.into_iter().map(|checked| (section.name.as_str(), Ok(checked))))
            }
            Err(error) => {
                outcome = unusable(&error);
                parts.push((section.name.as_str(), Err(explain(&error))));
            }
        }
    }
    let signed_by = args.signed_by.as_deref();
    let sheets = parts.iter().map(|(name, it)| match it {
        Ok(checked) => (*name, Part::Present(checked.sheet(signed_by))),
        Err(why) => (*name, Part::NotJudged(why.clone())),
    });
    let name = args.options.with_mooring_among(named)?.settings_before_open()?.deployment.name;
    let sheet = MooringSheet { name: name.as_deref(), signed_by, instruments: sheets.collect() };
    let printed =
        print_result(&if args.json { format!("{:#}", sheet.json()) } else { sheet.text()? });
    if let Some(path) = &args.output {
        tidy_on_interrupt()?;
        sheet.save(path, args.force, inputs)?;
    }
    printed?;
    Ok(if outcome == Outcome::Fine && sheet.verdict() == Verdict::NoGo {
        Outcome::NoGo
    } else {
        outcome
    })
}

fn on_its_port(section: &Section, port: &str, args: &Args, options: &Options) -> Result<Checked> {
    say("note", &format!("checking {} on {port}", section.name));
    let (mut checked, station) = on_port(port, args, options)?;
    print_exit_summary(&checked.conclude(args, Some(station)));
    match checked.setup.as_deref().filter(|_| section.serial.is_some()) {
        Some(setup @ Setup { serial: Some(found), .. }) if !section.has_serial_of(setup) => {
            Err(section
                .refusal(&format!(
                    "is not the one on {port}, which is {found}. Move the cable, or correct serial"
                ))
                .into())
        }
        _ => Ok(checked),
    }
}

/// In a mooring, a verdict by the wrong section's settings would be no verdict.
fn in_its_section(port: &str, args: &Args) -> Result<(Checked, Station)> {
    let (checked, station) = on_port(port, args, &args.options)?;
    let (mooring, name) = (args.options.mooring()?, checked.report.settings.name.as_ref());
    let wanted = mooring.chosen.map(|number| &mooring.sections[number].name);
    let other = wanted.zip(name).filter(|(wanted, name)| wanted != name).map(|(wanted, name)| {
        format!("{name} is on {port}, and not {wanted}. Move the cable, or correct --only")
    });
    if let Some(why) = station.why_no_section().map(str::to_owned).or(other) {
        print_exit_summary(&station.close(None));
        bail!("{why}");
    }
    match name {
        Some(name) => say("note", &format!("judged by the settings of {name}")),
        None if mooring.sections.is_empty() => {}
        None => say(
            "warning",
            "no serial number was read, so its own settings in the mooring's file were not used. Give --only NAME, or --wake",
        ),
    }
    Ok((checked, station))
}

fn on_port(port: &str, args: &Args, options: &Options) -> Result<(Checked, Station)> {
    let (station, finished) = listen(port, &args.port, options, args.seconds.into())?;
    let snapshot = Snapshot::clone(&station.present());
    let interrupted = (!finished).then(|| {
        "the check was interrupted before its end, so there is no verdict. Run it again".into()
    });
    if let Some(why) = snapshot.refusal.or(interrupted) {
        print_exit_summary(&station.close(None));
        bail!("{why}");
    }
    let read = station.info().and_then(|info| info.setup.clone()).map(Arc::new);
    let checked = Checked {
        source: snapshot.source,
        setup: snapshot.summary.setup.or(read),
        instrument_time: snapshot.now,
        report: snapshot.health,
    };
    Ok((checked, station))
}

fn on_recording(args: &Args) -> Result<Checked> {
    let opened = args.options.open(std::slice::from_ref(&args.source))?;
    Checked::of(&warned(opened, &args.options).all()?[0])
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
