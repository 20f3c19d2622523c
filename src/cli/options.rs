//! The flags of the settings, made from their table. Every command accepts all of them.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::say;
use crate::config::listing;
use crate::deployment::Opened;
pub use crate::deployment::Options;
use crate::model::Settings;
use crate::model::settings::{
    self, BUDGET, CHECKS, EVERYTHING, Key, KeyFlag, Purposes, READING, SAMPLES, Takes,
};
use crate::run::{FIGURES_USE, SAMPLES_USE};

/// `None` for a command that takes no settings.
fn purposes_of(command: &str) -> Option<Purposes> {
    Some(match command {
        "plan" => BUDGET,
        "info" => READING,
        "export" => SAMPLES_USE,
        "process" => FIGURES_USE,
        "record" => BUDGET | CHECKS | SAMPLES,
        "check" | "instrument" => EVERYTHING & !settings::SUMMARY,
        "demo" | "replay" | "live" | "report" => EVERYTHING,
        _ => return None,
    })
}

/// Each flag once, with the heading and the first of its keys.
fn flags() -> impl Iterator<Item = (&'static str, &'static Key, KeyFlag)> {
    let of_section = |section: &'static settings::Section| {
        section.keys.iter().filter_map(|key| Some((section.title, key, key.flag?)))
    };
    let all = move || settings::SECTIONS.iter().flat_map(of_section);
    all().filter(move |(_, key, flag)| {
        all()
            .find(|(.., other)| other.name == flag.name)
            .is_some_and(|(_, first, _)| first.name == key.name)
    })
}

impl clap::Args for Options {
    fn augment_args(command: Command) -> Command {
        let file = Arg::new("--deployment")
            .long("deployment")
            .value_name("FILE.toml")
            .value_parser(value_parser!(PathBuf))
            .help("Read the settings from this deployment file. It may also be a .userdata.json or .orient file");
        let set = Arg::new("--set")
            .long("set")
            .value_name("SECTION.KEY=VALUE")
            .action(ArgAction::Append)
            .help("Set any key of the deployment file, such as turbulence.mask_ratio=5. It may be repeated");
        let exclude = Arg::new("--exclude")
            .long("exclude")
            .value_name("FROM..TO")
            .action(ArgAction::Append)
            .allow_hyphen_values(true)
            .help("Leave this span out of every figure. Write the times as for --from. It may be repeated");
        let only = Arg::new("--only")
            .long("only")
            .value_name("NAME")
            .help("Use only this instrument of a mooring's file");
        let defaults = listing(&Settings::default());
        let of_key = |(heading, key, flag): (&'static str, &Key, KeyFlag)| {
            let arg = Arg::new(flag.name).long(&flag.name[2..]).help_heading(heading);
            let value = match flag.takes {
                Takes::Nothing { help, .. } => return arg.action(ArgAction::SetTrue).help(help),
                Takes::Value(name) => name,
            };
            let default = defaults.iter().find(|it| it.key == key.name && !it.value.is_null());
            let default =
                default.map(|it| format!(" [default: {}]", it.text())).unwrap_or_default();
            let arg = arg.value_name(value).help(format!("{}{default}", key.help_with_range()));
            let word = |choice: &settings::Choice| {
                PossibleValue::new(choice.word)
                    .help(Some(choice.help).filter(|help| !help.is_empty()))
            };
            match key.choices {
                [] => arg.allow_hyphen_values(true),
                choices => arg
                    .value_parser(PossibleValuesParser::new(choices.iter().map(word)))
                    .ignore_case(true),
            }
        };
        command
            .args([file, only, set, exclude].map(|arg| arg.help_heading("Settings")))
            .args(flags().map(of_key))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let texts = |name| {
            matches
                .get_many::<String>(name)
                .into_iter()
                .flatten()
                .map(move |text| (name, Some(text)))
        };
        let given = flags().filter_map(|(.., KeyFlag { name, takes })| match takes {
            Takes::Value(_) => Some((name, Some(matches.get_one::<String>(name)?))),
            Takes::Nothing { .. } => matches.get_flag(name).then_some((name, None)),
        });
        let deployment_file = matches.get_one::<PathBuf>("--deployment").cloned();
        let mut options = Self { deployment_file, ..Self::default() };
        for (name, text) in
            ["--only", "--set", "--exclude"].into_iter().flat_map(texts).chain(given)
        {
            options
                .give(name, text.map(String::as_str))
                .map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, format!("{error}\n")))?;
        }
        Ok(options)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

/// Leaves the flags that a command does not use out of its help.
pub fn hide_unused(command: Command) -> Command {
    let Some(purposes) = purposes_of(command.get_name()) else { return command };
    let unused: Vec<_> = flags().filter(|(_, key, _)| key.purposes & purposes == 0).collect();
    command.mut_args(|arg| {
        let is_unused = unused.iter().any(|(.., flag)| arg.get_id() == flag.name)
            || arg.get_id() == "--exclude" && purposes & SAMPLES == 0;
        if is_unused { arg.hide(true) } else { arg }
    })
}

pub fn warn_of_unused(command: &str, matches: &ArgMatches) {
    let Some(purposes) = purposes_of(command) else { return };
    let options = <Options as clap::FromArgMatches>::from_arg_matches(matches).unwrap_or_default();
    options.unused_by(command, purposes).iter().for_each(|warning| say("warning", warning));
}

/// Passes on what `options` opened, with a warning for each flag that applies to none of it.
pub fn warned(opened: Opened, options: &Options) -> Opened {
    options.unused_on(&opened.deployments).iter().for_each(|warning| say("warning", warning));
    opened
}
