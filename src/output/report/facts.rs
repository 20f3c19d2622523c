//! The words and tables about one instrument: its verdict, its event log and its settings.

use super::Survey;
use super::html::{Html, sentence};
use super::verdict::{Standing, Verdict};
use crate::config::Listed;
use crate::health::{Event, Level};
use crate::model::settings::Origin;
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;
use crate::output::about::{PROGRAM, instrument_name};

const EVENTS_LISTED: usize = 40;

pub fn name(survey: &Survey) -> String {
    let files = match survey.about.files.as_slice() {
        [first, _, _, ..] => format!("{first} and {} more", survey.about.files.len() - 1),
        few => few.join(" and "),
    };
    let simulated = if survey.is_simulated() { "SIMULATED " } else { "" };
    format!("{simulated}{}, {files}", instrument_name(&survey.about.setup))
}

pub fn verdict(html: &mut Html, survey: &Survey, verdict: &Verdict) {
    let tag = match verdict.standing {
        Standing::Sound => "div class=\"verdict sound\"",
        Standing::Doubtful => "div class=\"verdict doubtful\"",
        Standing::Failed => "div class=\"verdict failed\"",
    };
    html.within(tag, |html| {
        html.element("p class=\"quiet\"", &name(survey));
        html.element("p class=\"headline\"", verdict.headline);
        html.sentences(&[survey.statistics().spans.sentences(), verdict.grounds.clone()].concat());
        html.list(&verdict.cautions);
    });
}

pub fn summary(html: &mut Html, survey: &Survey) {
    let (snapshot, setup, statistics) =
        (&survey.snapshot, &survey.about.setup, survey.statistics());
    let joined = |all: &[String]| Vec::from_iter(all.iter().map(|it| sentence(it))).join(" ");
    let flow = statistics.sentences().split_off(statistics.spans.sentences().len());
    let (summary, (from, to)) = (&snapshot.summary, survey.span);
    let rate = summary.rate_hz().map_or_else(String::new, |hz| format!(" at {hz:.3} Hz"));
    let read = format!(
        "{}{rate}, in {}, with {}.",
        counted(summary.tally.samples, if survey.is_profiler() { "ping" } else { "sample" }),
        bytes_in_words(summary.tally.bytes as f64),
        counted(summary.gap_count, "gap"),
    );
    let length = duration_in_words(to.seconds_since(from));
    html.facts(&[
        ("Files", survey.about.files.join(", ")),
        ("Deployment", setup.deployment_name.clone().unwrap_or_default()),
        ("Comment", setup.comment.clone().unwrap_or_default()),
        ("Firmware", setup.firmware.clone().unwrap_or_default()),
        ("Read", read),
        ("Analysed", format!("{} to {} ({length}).", from.date_and_time(), to.date_and_time())),
        ("Flow", joined(&flow).replace("m2/s2", "m²/s²").replace("U^3", "U³")),
        ("Battery", joined(&snapshot.health.battery.happened)),
        ("Memory", joined(&snapshot.health.memory.happened)),
        ("Assumed", joined(&survey.about.assumptions)),
    ]);
}

/// In a long log, the gravest entries.
pub fn events(html: &mut Html, survey: &Survey) {
    let mut events: Vec<&Event> = survey.snapshot.health.events.iter().collect();
    if events.is_empty() {
        return html.element("p", "The event log is empty.");
    }
    events.sort_by_key(|event| std::cmp::Reverse(event.level));
    let left_out = events.drain(EVENTS_LISTED.min(events.len())..).count();
    events.sort_by_key(|event| event.time);
    let row = |event: &Event| {
        let level = match event.level {
            Level::Info => "",
            Level::Warning => "warning: ",
            Level::Alarm => "ALARM: ",
        };
        [
            event.time.map(|time| time.date_and_time()).unwrap_or_default(),
            format!("{level}{}", event.in_words()),
        ]
    };
    html.table(["Time", "Event"], events.into_iter().map(row));
    if left_out > 0 {
        let words =
            format!("And {left_out} more, none graver; the monitor's Health screen lists them.");
        html.element("p class=\"quiet\"", &words);
    }
}

pub fn settings(html: &mut Html, survey: &Survey) {
    let unused: &[&str] = if survey.is_profiler() { &["motion."] } else { &["profiler."] };
    let (assumed, given): (Vec<&Listed>, Vec<&Listed>) =
        survey.about.settings.iter().partition(|setting| setting.origin == Origin::Assumed);
    if given.is_empty() {
        html.element("p", "No setting was given by a flag, a deployment file or a sidecar.");
    } else {
        let row = |it: &Listed| [it.key.clone(), it.text(), it.origin.name().into()];
        html.table(["Given", "Value", "Origin"], given.into_iter().map(row));
    }
    html.element("p", &format!("The rest were assumed: they are the defaults of {PROGRAM}."));
    let bears = |it: &&Listed| {
        !it.value.is_null() && !unused.iter().any(|section| it.key.starts_with(section))
    };
    html.within("div class=\"defaults\"", |html| {
        let rows = assumed.into_iter().filter(bears).map(|it| [it.key.clone(), it.text()]);
        html.table(["Assumed", "Value"], rows);
    });
}
