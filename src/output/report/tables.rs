//! The words and tables about one instrument: its verdict, its event log and its settings.

use super::Subject;
use super::html::Html;
use super::html::paragraph;
use super::verdict::{Assessment, Standing};
use crate::config::Listed;
use crate::health::{Event, Level};
use crate::model::settings::Origin;
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;
use crate::output::about::{PROGRAM, instrument_name};

const EVENTS_LISTED: usize = 40;

pub fn name(subject: &Subject) -> String {
    let files = match subject.about.files.as_slice() {
        [first, _, _, ..] => format!("{first} and {} more", subject.about.files.len() - 1),
        few => few.join(" and "),
    };
    let simulated = if subject.about.simulated { "SIMULATED " } else { "" };
    let named = subject.about.name.as_ref().map_or(String::new(), |name| format!("{name}: "));
    format!("{named}{simulated}{}, {files}", instrument_name(&subject.about.setup))
}

pub fn verdict(html: &mut Html, subject: &Subject, verdict: &Assessment) {
    let tag = match verdict.standing {
        Standing::Sound => "div class=\"verdict sound\"",
        Standing::Doubtful => "div class=\"verdict doubtful\"",
        Standing::Failed => "div class=\"verdict failed\"",
    };
    html.within(tag, |html| {
        html.element("p class=\"quiet\"", &name(subject));
        html.element("p class=\"headline\"", verdict.headline);
        html.sentences(
            &[subject.statistics().timeline_sentences(), verdict.grounds.clone()].concat(),
        );
        html.list(&verdict.cautions);
    });
}

pub fn summary(html: &mut Html, subject: &Subject) {
    let (snapshot, setup, statistics) =
        (&subject.snapshot, &subject.about.setup, subject.statistics());

    let flow = statistics.sentences().split_off(statistics.timeline_sentences().len());
    let (summary, (from, to)) = (&snapshot.summary, subject.span);
    let rate = summary.rate_hz().map_or_else(String::new, |hz| format!(" at {hz:.3} Hz"));
    let read = format!(
        "{}{rate}, in {}, with {}.",
        counted(summary.stats.samples, if subject.is_profiler() { "ping" } else { "sample" }),
        bytes_in_words(summary.stats.bytes as f64),
        counted(summary.gap_count, "gap"),
    );
    let length = duration_in_words(to.seconds_since(from));
    html.facts(&[
        ("Files", subject.about.files.join(", ")),
        ("Deployment", setup.deployment_name.clone().unwrap_or_default()),
        ("Comment", setup.comment.clone().unwrap_or_default()),
        ("Firmware", setup.firmware.clone().unwrap_or_default()),
        ("Read", read),
        ("Analysed", format!("{} to {} ({length}).", from.date_and_time(), to.date_and_time())),
        ("Flow", paragraph(&flow).replace("m2/s2", "m²/s²").replace("U^3", "U³")),
        ("Battery", paragraph(&snapshot.health.battery.happened)),
        ("Memory", paragraph(&snapshot.health.memory.happened)),
        ("Assumed", paragraph(&subject.about.assumptions)),
    ]);
}

/// In a long log, the gravest entries.
pub fn events(html: &mut Html, subject: &Subject) {
    let mut events: Vec<&Event> = subject.snapshot.health.events.iter().collect();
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

pub fn settings(html: &mut Html, subject: &Subject) {
    let unused: &[&str] = if subject.is_profiler() { &["motion."] } else { &["profiler."] };
    let (assumed, given): (Vec<&Listed>, Vec<&Listed>) =
        subject.about.settings.iter().partition(|setting| setting.origin == Origin::Assumed);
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
