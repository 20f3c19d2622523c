//! `eddytop plan`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Command};
use color_eyre::eyre::{Result, bail, ensure};
use serde_json::json;

use super::Outcome;
use super::messages::print_result;
use super::models;
use super::options::Options;
use super::process::unusable;
use crate::advice::explain;
use crate::config::Section;
use crate::deployment::is_mooring_file;
use crate::health::plan::{self, Limit, Plan};
use crate::instruments::families;
use crate::model::Sampling;
use crate::model::spec::{Kind, Rates};
use crate::model::text::bytes_in_words;
use crate::model::time::duration_in_words;
use crate::model::{BurstPlan, Family, ImuKind, Settings, Time};

const USUAL_CELLS: u16 = 30;

#[derive(clap::Args)]
#[group(skip)]
#[command(
    allow_negative_numbers = true,
    after_help = "The exit status is 1 if the battery or the memory will not last, and otherwise 0."
)]
pub struct Args {
    /// A model, or a mooring's file
    #[arg(default_value = "vector", ignore_case = true, value_parser = SubjectParser)]
    model: Subject,
    /// Samples, pings or ensembles a second [default: 16 for a Vector, 8 for a Signature, else 2]
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// Samples in each burst [default: continuous]
    #[arg(long, value_name = "N", requires = "burst_interval", value_parser = clap::value_parser!(u32).range(1..))]
    burst_samples: Option<u32>,
    /// The time from the start of one burst to the start of the next
    #[arg(long, value_name = "SECONDS", requires = "burst_samples")]
    burst_interval: Option<u32>,
    /// Whether a Vector records its IMU, and in which format
    #[arg(long, default_value = "cc", ignore_case = true)]
    imu: Imu,
    /// The number of a profiler's cells
    #[arg(long, value_name = "N", default_value_t = USUAL_CELLS, value_parser = clap::value_parser!(u16).range(1..=1023))]
    cells: u16,
    /// The vertical beam of a Signature or Sentinel V is not used
    #[arg(long)]
    four_beams: bool,
    /// The Signature records its attitude sensor (AHRS)
    #[arg(long)]
    ahrs: bool,
    /// The profiler records bottom track
    #[arg(long)]
    bottom_track: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone)]
enum Subject {
    Model(Family),
    Mooring(PathBuf),
}

#[derive(Clone)]
struct SubjectParser;

impl TypedValueParser for SubjectParser {
    type Value = Subject;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        typed: &OsStr,
    ) -> Result<Subject, clap::Error> {
        match is_mooring_file(Path::new(typed)) {
            true => Ok(Subject::Mooring(typed.into())),
            false => models::parser(|_, value| Some(value))
                .parse_ref(command, arg, typed)
                .map(Subject::Model),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(families().map(|family| family.keyword.into())))
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Imu {
    Cc,
    C3,
    None,
}

pub fn run(args: Args) -> Result<Outcome> {
    let family = match &args.model {
        Subject::Model(family) => *family,
        Subject::Mooring(path) => return of_mooring(&args, path),
    };
    let settings = args.options.settings(None)?;
    let in_file = sampling_in_file(&settings, Some(family))?.filter(|_| !args.describes_sampling());
    let sampling = in_file.map_or_else(|| args.sampling(family), Ok)?;
    let plan = planned(&sampling, &settings)?;
    print_result(&match args.json {
        true => serde_json::to_string_pretty(&plan)?,
        false => lines(&plan, &sampling).join("\n"),
    })?;
    Ok(if plan.fits == Some(false) { Outcome::NoGo } else { Outcome::Fine })
}

fn planned(sampling: &Sampling, settings: &Settings) -> Result<Plan> {
    let start = settings.deployment.start.unwrap_or_else(|| chrono::Utc::now().naive_utc().into());
    Ok(Plan::new(sampling, start, needed_s(settings, start)?, settings))
}

/// An instrument whose sampling is not known is listed too, and then the mooring is not known to fit.
fn of_mooring(args: &Args, path: &PathBuf) -> Result<Outcome> {
    ensure!(
        !args.describes_sampling(),
        "each instrument of a mooring has its own sampling. To try another, give its model, --deployment and --only"
    );
    let named = std::slice::from_ref(path);
    let (mut texts, mut objects, mut fits, mut outcome) = (vec![], vec![], vec![], Outcome::Fine);
    for (section, options) in args.options.each_instrument(named)? {
        let found =
            sampling_of(&section, &options, named).and_then(|(sampling, source, settings)| {
                let plan = planned(&sampling, &settings)?;
                // Where a cable powers it, nothing can run out.
                Ok((
                    plan.fits.or(sampling.family.is_cabled().then_some(true)),
                    plan,
                    sampling,
                    source,
                ))
            });
        let (name, mut object) = (&section.name, json!({}));
        match found {
            Ok((own, plan, sampling, source)) => {
                texts.push(format!(
                    "{name}, as in {source}\n{}\n",
                    lines(&plan, &sampling).join("\n")
                ));
                object = serde_json::to_value(plan)?;
                fits.push((name.clone(), own));
            }
            Err(error) => {
                (outcome, object["error"]) = (unusable(&error), explain(&error).into());
                fits.push((name.clone(), None));
            }
        }
        object["name"] = name.as_str().into();
        objects.push(object);
    }
    let those = |answer| {
        Vec::from_iter(fits.iter().filter(|it| it.1 == answer).map(|it| it.0.as_str())).join(", ")
    };
    let (all_fit, summary) = match (those(Some(false)), those(None)) {
        (short, _) if !short.is_empty() => {
            (Some(false), format!("The mooring does NOT fit: {short}."))
        }
        (_, unknown) if !unknown.is_empty() => {
            (None, format!("Whether the mooring fits is not known: {unknown}."))
        }
        _ => (Some(true), "Every instrument of the mooring fits.".into()),
    };
    print_result(&match args.json {
        true => format!("{:#}", json!({"fits": all_fit, "instruments": objects})),
        false => texts.into_iter().chain([summary]).collect::<Vec<_>>().join("\n"),
    })?;
    Ok(if outcome == Outcome::Fine && all_fit == Some(false) { Outcome::NoGo } else { outcome })
}

/// With where it is from, and the section's settings.
fn sampling_of(
    section: &Section,
    options: &crate::deployment::Options,
    named: &[PathBuf],
) -> Result<(Sampling, &'static str, Settings)> {
    let newest = match section.recordings().is_empty() {
        true => None,
        false => options.open(named)?.all()?.pop().map(|deployment| deployment.recording),
    };
    let family = newest.as_ref().map(|recording| recording.setup.family);
    let settings = options.settings(None)?;
    if let Some(sampling) = sampling_in_file(&settings, family)? {
        return Ok((sampling, "its plan file", settings));
    }
    if let Some(sampling) = newest.and_then(|it| Sampling::of(&it.setup, it.imu)) {
        return Ok((sampling, "its newest recording", settings));
    }
    Err(section
        .refusal("has no plan file or recording that gives its sampling. Give it expect or files")
        .into())
}

/// Of the plan file's last deployment. A file for another family is refused, with its days and battery.
fn sampling_in_file(settings: &Settings, family: Option<Family>) -> Result<Option<Sampling>> {
    let Some(file) = &settings.plan_file else { return Ok(None) };
    match file.0.iter().rfind(|plan| family.is_none_or(|family| family == plan.family)) {
        Some(plan) => Ok(plan.sampling),
        None => bail!(
            "the plan file is for {}, and not for a {}. Name that model, or give another file",
            file.instruments_in_words(),
            family.map_or("", |family| family.name)
        ),
    }
}

impl Args {
    fn describes_sampling(&self) -> bool {
        let is_set =
            self.rate.is_some() || self.burst_samples.is_some() || self.cells != USUAL_CELLS;
        is_set || self.imu != Imu::Cc || self.four_beams || self.ahrs || self.bottom_track
    }

    fn sampling(&self, family: Family) -> Result<Sampling> {
        let Rates { usual_hz, least_hz, most_hz } = family.rates;
        let rate_hz = self.rate.unwrap_or(usual_hz);
        ensure!(
            (least_hz..=most_hz).contains(&rate_hz),
            "a {} cannot sample at {rate_hz} Hz. Give a --rate from {least_hz} to {most_hz}",
            family.name
        );
        let burst = (self.burst_samples.zip(self.burst_interval))
            .map(|(samples, interval_s)| BurstPlan { samples, interval_s: interval_s.into() });
        if let Some(burst) = burst {
            let awake_s = plan::awake_s(family, rate_hz, burst).ceil();
            ensure!(
                awake_s <= burst.interval_s,
                "a burst of {} samples takes {awake_s} s. Give a --burst-interval of at least that",
                burst.samples
            );
        }
        let imu = match self.imu {
            Imu::Cc => Some(ImuKind::Cc),
            Imu::C3 => Some(ImuKind::C3),
            Imu::None => None,
        };
        let imu = imu.filter(|_| family.may_have_imu);
        let vertical_beam = !self.four_beams && family.has_vertical_beam();
        let (cells, ahrs, bottom_track) = (self.cells.into(), self.ahrs, self.bottom_track);
        Ok(Sampling { family, rate_hz, burst, imu, cells, vertical_beam, ahrs, bottom_track })
    }
}

fn needed_s(settings: &Settings, start: Time) -> Result<Option<f64>> {
    match settings.deployment.recovery_after(start) {
        Some(recovery) if recovery <= start => bail!(
            "the recovery, {}, is already past. Give a later --recovery, or --start as well",
            recovery.date_and_time()
        ),
        recovery => Ok(recovery.map(|recovery| recovery.seconds_since(start))),
    }
}

fn lines(plan: &Plan, sampling: &Sampling) -> Vec<String> {
    let in_bursts = |burst: BurstPlan| {
        let [length, interval] =
            [f64::from(burst.samples) / plan.rate_hz, burst.interval_s].map(duration_in_words);
        format!("bursts of {length} every {interval}")
    };
    let records = match (sampling.family.kind, sampling.imu) {
        (Kind::Point, Some(kind)) => format!("IMU format {:X}", kind.id()),
        (Kind::Point, None) if sampling.family.may_have_imu => "no IMU".into(),
        (Kind::Point, None) => "one point".into(),
        (Kind::Profiler { slanted_beams, .. }, _) => format!(
            "{} beams, {} cells",
            slanted_beams + usize::from(sampling.vertical_beam),
            sampling.cells
        ),
    };
    let rhythm = plan.burst.map_or("continuous".into(), in_bursts);
    let rate = match plan.rate_hz {
        ..0.5 => format!("one every {}", duration_in_words(plan.rate_hz.recip())),
        hz => format!("{hz} Hz"),
    };
    let line = plan.baud.map_or("Ethernet".into(), |baud| format!("{baud} baud"));
    let mut lines = vec![
        format!("{}, {records}, {rate}, {rhythm}", plan.instrument),
        format!("{} a day; live output needs {line}", bytes_in_words(plan.bytes_per_day)),
    ];
    if sampling.family.is_cabled() {
        lines.push(
            "\nIt has no battery and no recorder: a cable powers it, and a computer records it."
                .into(),
        );
        return lines;
    }
    for (name, end, limit) in
        [("Battery", "empty", &plan.battery), ("Memory", "full", &plan.memory)]
    {
        let Limit { words, basis, runs_out, .. } = limit;
        lines.push(format!("\n{name:9}{words}"));
        let date =
            runs_out.map(|time| format!("{end}: {}", time.calendar().format("%Y-%m-%d %H:%M")));
        lines.extend(date.iter().chain(basis).map(|words| format!("{:9}{words}", "")));
    }
    let assumed = plan.battery.assumed || plan.memory.assumed;
    let on = if assumed { ", on assumed figures" } else { "" };
    let what = if plan.battery.days.is_some() { "Both" } else { "The memory" };
    lines.push(match (plan.fits, plan.suggested_burst) {
        (Some(true), _) => format!("\nIt fits{on}."),
        (Some(false), Some(burst)) => format!(
            "\nIt does NOT fit{on}. {what} would last with\n{}: --burst-samples {} --burst-interval {}",
            in_bursts(burst),
            burst.samples,
            burst.interval_s
        ),
        (Some(false), None) => format!("\nIt does NOT fit{on}, even with one burst a day."),
        (None, _) if plan.days_needed.is_none() => {
            "\nGive --days or --recovery to see if it fits.".into()
        }
        (None, _) => "\nWhether it fits is not known.".into(),
    });
    lines
}
