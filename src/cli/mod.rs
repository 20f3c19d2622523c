//! Arguments and settings to one of the folders above.

mod check;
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

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use color_eyre::Result;

use crate::advice::explain;
use crate::model::text::inert;
use messages::{Outcome, say};

/// A terminal monitor for ocean turbulence instruments: Nortek's velocimeters and profilers, and Teledyne ADCPs.
///
/// With no command, eddytop lists the ports and recordings that it can open. To try it without an instrument, run: eddytop demo
///
/// The exit status is 0 for success or GO, 1 for NO-GO, and 2 for a wrong command or unusable input.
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
    /// Show the monitor with a simulated instrument
    ///
    /// Example: eddytop demo signature
    Demo(demo::Args),
    /// Play a recording in the monitor
    ///
    /// Example: eddytop replay mooring.VEC --speed 10
    Replay(replay::Args),
    /// Watch an instrument on a port, and save every byte that it sends
    ///
    /// Example: eddytop live COM3 --baud 115200
    Live(live::Args),
    /// Save every byte from an instrument, with no screen
    ///
    /// Example: eddytop record /dev/ttyUSB0 --baud 115200 --capture tow3.raw
    Record(record::Args),
    /// Give a GO or NO-GO, before a deployment or after its recovery
    ///
    /// Example: eddytop check COM3 --wake --days 10
    Check(check::Args),
    /// Read an instrument's status, set its clock, or test, deploy or download it
    ///
    /// Example: eddytop instrument COM3 set-clock
    Instrument(instrument::Args),
    /// Calculate how long the battery and the memory will last
    ///
    /// Example: eddytop plan vector --days 30 --packs 2 --chemistry lithium
    Plan(plan::Args),
    /// Describe a recording: its instrument, set-up, times, gaps and damage
    ///
    /// Example: eddytop info mooring.VEC
    Info(info::Args),
    /// Calculate the mean flow and the turbulence in each window of a recording
    ///
    /// Example: eddytop process mooring.VEC --window 600 -o results.nc
    Process(process::Args),
    /// Write the samples of a recording as NetCDF, MATLAB or CSV
    ///
    /// Example: eddytop export mooring.VEC -o samples.nc
    Export(export::Args),
    /// Write a report with plots, as one HTML page
    ///
    /// Example: eddytop report mooring.VEC -o mooring.html
    Report(report::Args),
    /// Simulate an instrument on a port, or write a simulated recording
    ///
    /// Example: eddytop simulate vector --on-deck --idle
    Simulate(simulate::Args),
    /// Print the script that lets a shell complete eddytop's commands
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
    crate::output::file::survive_size_limit();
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

fn program() -> clap::Command {
    Cli::command().mut_subcommands(options::hide_unused)
}

/// A usage error quotes the arguments, so it is made from inert ones.
fn parse() -> Cli {
    let matches = program().try_get_matches().unwrap_or_else(|error| {
        let quotable = std::env::args_os().map(|argument| inert(&argument.to_string_lossy()));
        match program().try_get_matches_from(quotable) {
            Err(inert_error) => inert_error.exit(),
            Ok(_) => clap::Error::new(error.kind()).exit(),
        }
    });
    if let Some((command, own)) = matches.subcommand() {
        options::warn_of_unused(command, own);
    }
    Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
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
        Some(Command::Completions(args)) => manual::completions(args, program()),
        Some(Command::Man(args)) => manual::man(args, program()),
    }
}

#[test]
fn every_example_in_the_help_is_a_valid_command() {
    let program = Cli::command();
    let abouts = program.get_subcommands().filter_map(|it| Some(it.get_long_about()?.to_string()));
    let examples: Vec<String> =
        abouts.filter_map(|it| Some(it.split_once("Example: ")?.1.into())).collect();
    assert_eq!(examples.len(), 12);
    for example in examples {
        assert!(Cli::try_parse_from(example.split(' ')).is_ok(), "{example}");
    }
}
