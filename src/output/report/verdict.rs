//! Whether the deployment worked, in words.

use std::collections::BTreeMap;

use super::Subject;
use crate::health::{Alarm, Level};
use crate::model::text::counted;
use crate::model::time::duration_in_words;
use crate::model::{AnyWindow, Quality, Quantity, Reading};

/// With figures in a smaller share of its windows, a record is usable only in part.
const WHOLE_SHARE: f64 = 0.9;
/// Data that end sooner than this share of the planned time ended early.
const PLANNED_SHARE: f64 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Sound,
    Doubtful,
    Failed,
}

pub struct Assessment {
    pub standing: Standing,
    pub headline: &'static str,
    /// How much of the record gave figures.
    pub grounds: Vec<String>,
    pub cautions: Vec<String>,
}

impl Assessment {
    pub fn of(subject: &Subject) -> Self {
        let (archive, statistics) = (&subject.snapshot.archive, subject.statistics());
        let mut windows = Vec::from_iter(archive.any_windows());
        let is_thinned = windows.len() < statistics.windows + statistics.windows_without_flow;
        // Time on deck is no fault of the deployment.
        let wet = statistics.spans.in_water;
        // After a step back of the clock, times no longer say what lies between its start and end.
        let ordered = wet.filter(|_| subject.snapshot.summary.steps_back.is_empty());
        windows.retain(|it| {
            ordered.is_none_or(|wet| it.span()[1] > wet.from && it.span()[0] < wet.to)
        });

        let of_all = format!(
            "{}{}{}",
            counted(windows.len() as u64, "window"),
            if ordered.is_some() { " in the water" } else { "" },
            if is_thinned { " (an even sample of the record)" } else { "" }
        );
        let (flowing, flow) = count("a mean flow", &windows, |it| it.get(Quantity::Speed));
        let (dissipating, dissipation) = count("a dissipation", &windows, |it| it.dissipation());
        let mut grounds = vec![format!("Of {of_all}, {flow}, and {dissipation}.")];
        let doubts = [
            (Quality::Rough, "its interval is wide"),
            (Quality::Suspect, "a test of the model failed"),
        ];
        for (quality, why) in doubts {
            let count = windows.iter().filter(|window| window.quality() == Some(quality)).count();
            grounds.extend(
                (count > 0)
                    .then(|| format!("In {count} the dissipation is {}: {why}.", quality.word())),
            );
        }

        let alarms = &subject.snapshot.health.alarms;
        let (early, cautions) = (ended_early(subject), cautions(subject));
        let is_partial = (flowing as f64) < WHOLE_SHARE * windows.len() as f64 || early.is_some();
        let (standing, headline) = match () {
            () if flowing == 0 => (Standing::Failed, "No usable velocities."),
            () if wet.is_none() => (Standing::Doubtful, "Not shown to have been in the water."),
            () if alarms.iter().any(|alarm| alarm.level == Level::Alarm) => {
                (Standing::Failed, "Faults were found: read them before using these figures.")
            }
            () if is_partial => (Standing::Doubtful, "The deployment worked in part."),
            () if !windows.iter().any(|window| window.has_turbulence()) => {
                (Standing::Doubtful, "Mean flow only: the record gives no turbulence figures.")
            }
            () if dissipating == 0 => (
                Standing::Doubtful,
                "The flow was measured, but no dissipation could be estimated.",
            ),
            () if cautions.is_empty() => {
                (Standing::Sound, "The deployment worked, and no fault was found.")
            }
            () => (Standing::Doubtful, "The deployment worked, with cautions."),
        };
        Self { standing, headline, grounds, cautions: early.into_iter().chain(cautions).collect() }
    }
}

/// The windows that give `what`, and that in words with the commonest reason for the others.
fn count(what: &str, windows: &[AnyWindow], read: fn(&AnyWindow) -> Reading) -> (usize, String) {
    let mut reasons = BTreeMap::<String, usize>::new();
    for missing in windows.iter().map(read).filter(|reading| !reading.value.is_finite()) {
        let why = missing.reason.map_or("no reason was given".into(), |why| why.to_string());
        *reasons.entry(why).or_default() += 1;
    }
    let giving = windows.len() - reasons.values().sum::<usize>();
    let commonest = reasons.iter().max_by_key(|(_, count)| **count);
    let lead = match (giving, reasons.len()) {
        (0, 1) => "",
        (_, 1) => "the rest: ",
        _ => "among the rest: ",
    };
    let why = commonest.map_or_else(String::new, |(why, _)| format!(" ({lead}{why})"));
    let subject = match giving {
        0 => "none gives".into(),
        1 => "1 gives".into(),
        many => format!("{many} give"),
    };
    (giving, format!("{subject} {what}{why}"))
}

fn ended_early(subject: &Subject) -> Option<String> {
    let (summary, recovery) =
        (&subject.snapshot.summary, subject.snapshot.health.battery.recovery?);
    let (start, end) = summary.start.zip(summary.end)?;
    let early_s =
        recovery.seconds_since(end) - subject.about.setup.burst.map_or(0.0, |plan| plan.interval_s);
    (early_s > (1.0 - PLANNED_SHARE) * recovery.seconds_since(start).abs()).then(|| {
        format!(
            "the data end {} before the planned recovery",
            duration_in_words(recovery.seconds_since(end))
        )
    })
}

fn cautions(subject: &Subject) -> Vec<String> {
    let alarm = |alarm: &Alarm| {
        let since = alarm
            .since
            .map_or_else(String::new, |time| format!(", raised at {}", time.date_and_time()));
        format!(
            "{}{since}{}",
            alarm.words,
            if alarm.active { " and standing at the end" } else { "" }
        )
    };
    let summary = &subject.snapshot.summary;
    let gaps = (summary.gap_count > 0 && subject.about.setup.burst.is_none()).then(|| {
        format!("{} in a record with no known plan of bursts", counted(summary.gap_count, "gap"))
    });
    let changes = (summary.setup_changes > 0).then(|| {
        format!(
            "the set-up was announced again or changed {}",
            counted(summary.setup_changes, "time")
        )
    });
    let moving = subject.statistics().spans.suggested_flags.as_ref();
    let moving =
        moving.map(|_| "the statistics include time that was not spent on the bottom".into());
    let alarms = subject.snapshot.health.alarms.iter().map(alarm);
    alarms
        .chain(subject.about.warnings.iter().cloned())
        .chain(gaps)
        .chain(changes)
        .chain(moving)
        .collect()
}
