//! Arguments and settings to one of the folders above.

mod check;
#[cfg(feature = "datasets")]
pub mod datasets;
mod demo;
mod export;
mod info;
mod instrument;
mod live;
mod manual;
mod messages;
mod models;
mod options;
mod plan;
mod process;
mod record;
mod replay;
mod report;
mod simulate;
mod start;

use std::io::{self};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use color_eyre::Result;

use crate::advice::explain;
use crate::model::text::inert;
use messages::{Outcome, say};

/// A terminal monitor for ocean turbulence instruments: Nortek's velocimeters and profilers, and Teledyne ADCPs.
///
/// With no command it shows the start screen. Exit status: 0 fine or GO, 1 NO-GO, 2 bad usage or unusable input.
#[derive(Parser)]
#[command(name = "eddytop", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    start: start::Args,
}

#[derive(Subcommand)]
enum Command {
    /// The monitor on a simulated instrument
    Demo(demo::Args),
    /// The monitor on a recording
    Replay(replay::Args),
    /// The monitor on an instrument, capturing every byte
    Live(live::Args),
    /// Capture from an instrument with no screen, for nohup or systemd
    Record(record::Args),
    /// The pre-deployment checklist: GO or NO-GO
    Check(check::Args),
    /// Ask an instrument its state, set its clock, start, stop or deploy it
    Instrument(instrument::Args),
    /// Battery and memory endurance of a sampling plan
    Plan(plan::Args),
    /// Instrument, set-up, time span, gaps and damage of a recording
    Info(info::Args),
    /// Turbulence figures for each window
    Process(process::Args),
    /// The samples, as NetCDF, MATLAB or CSV
    Export(export::Args),
    /// One self-contained HTML page of figures
    Report(report::Args),
    /// A simulated instrument on a pseudo-terminal or TCP port, or in a file
    Simulate(simulate::Args),
    /// Print shell completions
    Completions(manual::CompletionsArgs),
    /// Print the man page
    Man(manual::ManArgs),
}

/// Runs the command line that the process was started with.
pub fn run() -> ExitCode {
    // Only a panic, which is a bug, gets color-eyre's full report; it is too slow for every error.
    let hooks = color_eyre::config::HookBuilder::default().display_env_section(false);
    if let Ok((on_panic, _)) = hooks.try_into_hooks() {
        on_panic.install();
    }
    let outcome = dispatch(parse()).unwrap_or_else(|error| {
        let reader_left = |cause: &(dyn std::error::Error + 'static)| {
            cause
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        };
        if error.chain().any(reader_left) {
            return if process::has_met_unusable_input() {
                Outcome::Unusable
            } else {
                Outcome::Fine
            };
        }
        say("error", &explain(&error));
        Outcome::Unusable
    });
    ExitCode::from(outcome as u8)
}

/// A usage error quotes the arguments, so it is made from inert ones.
fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let quotable = std::env::args_os().map(|argument| inert(&argument.to_string_lossy()));
        match Cli::try_parse_from(quotable) {
            Err(inert_error) => inert_error.exit(),
            Ok(_) => clap::Error::new(error.kind()).exit(),
        }
    })
}

fn dispatch(cli: Cli) -> Result<Outcome> {
    match cli.command {
        None => start::run(cli.start),
        Some(Command::Demo(args)) => demo::run(args),
        Some(Command::Replay(args)) => replay::run(args),
        Some(Command::Live(args)) => live::run(args),
        Some(Command::Record(args)) => record::run(args),
        Some(Command::Check(args)) => check::run(args),
        Some(Command::Instrument(args)) => instrument::run(args),
        Some(Command::Plan(args)) => plan::run(args),
        Some(Command::Info(args)) => info::run(args),
        Some(Command::Process(args)) => process::run(args),
        Some(Command::Export(args)) => export::run(args),
        Some(Command::Report(args)) => report::run(args),
        Some(Command::Simulate(args)) => simulate::run(args),
        Some(Command::Completions(args)) => manual::completions(args, Cli::command()),
        Some(Command::Man(args)) => manual::man(args, Cli::command()),
    }
}
