//! The checklist's verdict in the report's words, with how much of the record gave figures.

use std::collections::BTreeMap;

use super::Subject;
use crate::health::{Alarm, Check, Grade, Judged, Verdict};
use crate::model::finding::Cause;
use crate::model::text::counted;
use crate::model::{AnyWindow, Quality, Quantity, Reading, Stage};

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
        let is_thinned = windows.len()
            < statistics.windows + statistics.windows_without_flow + statistics.windows_left_out;
        let checklist = &subject.snapshot.health.checklist;
        let was_in_water = checklist.judged == Judged::Recovery;
        // Time on deck is no fault of the deployment.
        windows.retain(|it| !was_in_water || !matches!(it.stage(), Stage::InAir | Stage::Excluded));

        let of_all = format!(
            "{}{}{}",
            counted(windows.len() as u64, "window"),
            if was_in_water { " in the water" } else { "" },
            if is_thinned { " (an even sample of the record)" } else { "" }
        );
        let (flowing, flow) = count("a mean flow", &windows, |it| it.get(Quantity::Speed));
        let (_, dissipation) = count("a dissipation", &windows, |it| it.dissipation());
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

        // What only a next deployment needs is not said of a record made on deck.
        let is_fault =
            |check: &&Check| check.status >= Grade::Warn || was_in_water && check.blocks();
        let faults = Vec::from_iter(checklist.checks.iter().filter(is_fault));
        let has = |cause| faults.iter().any(|check| check.cause == cause);
        let (standing, headline) = match () {
            () if has(Cause::NoUsableVelocity) || !was_in_water && flowing == 0 => {
                (Standing::Failed, "No usable velocities.")
            }
            () if !was_in_water => (Standing::Doubtful, "Not shown to have been in the water."),
            () if checklist.verdict == Verdict::NoGo => {
                (Standing::Failed, "Faults were found: read them before using these figures.")
            }
            () if has(Cause::PartIsLost) => (Standing::Doubtful, "The deployment worked in part."),
            () if !faults.is_empty() => {
                (Standing::Doubtful, "The deployment worked, with cautions.")
            }
            () => (Standing::Sound, "The deployment worked, and no fault was found."),
        };
        let cautions =
            faults.iter().map(|check| check.in_words()).chain(cautions(subject)).collect();
        Self { standing, headline, grounds, cautions }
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
    let alarms = subject.snapshot.health.alarms.iter().map(alarm);
    alarms
        .chain(subject.about.warnings.iter().cloned())
        .chain(gaps)
        .chain(changes)
        .chain(subject.about.exclusions.iter().map(|span| span.sentence()))
        .collect()
}
