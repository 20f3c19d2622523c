//! What was learnt on deck, saved beside the newest file of a download.

use std::fs::OpenOptions;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use crate::config::{SIDECAR_ENDINGS, listing};
use crate::deployment::{Deployment, Options};
use crate::instruments::dialogue::InstrumentInfo;
use crate::instruments::driver;
use crate::model::Time;
use crate::model::settings::Origin;
use crate::model::text::inert_path;

/// A clock that shows whole seconds cannot be read much better than this.
const LEAST_DRIFT_S: f64 = 1.5;
/// A drift is at most this much, for the setting of the clock, and this share of the time since.
const MOST_DRIFT: (f64, f64) = (5.0, 1e-4);
/// Less than the smallest step between time zones that is common.
const MOST_DRIFT_S: f64 = 25.0 * 60.0;
/// The sections of the settings that describe the deployment, and not its processing.
const SECTIONS: [&str; 4] = ["deployment", "site", "geometry", "battery"];
/// These name another file, or were measured at another time.
const LEFT_OUT: [&str; 2] = ["deployment.expect_file", "battery.measured_volts"];

#[derive(Clone, Copy)]
pub struct ClockReading {
    /// On the computer's UTC.
    at: Time,
    ahead_s: f64,
}

impl ClockReading {
    pub fn of(info: &InstrumentInfo) -> Option<Self> {
        let (clock, ahead_s) = info.clock.zip(info.clock_ahead_s)?;
        Some(Self { at: clock.plus_seconds(-ahead_s), ahead_s })
    }
}

/// Only the newest deployment gets one: the clock may have been set since any other, and the plan
/// was another. Returns what to tell the user, unless there was nothing to save.
pub fn save(copies: &[PathBuf], options: &Options, clock: Option<ClockReading>) -> Option<String> {
    let deployments = options.open_each_start(copies).ok()?.deployments.into_iter();
    let newest = deployments.filter(|it| it.recording.start.is_some()).max_by_key(|it| {
        let dialogue = driver(it.recording.setup.family).dialogue();
        let place = copies.iter().rposition(|path| it.recording.paths.contains(path));
        (place.filter(|_| dialogue.is_some_and(|it| it.lists_oldest_first())), it.recording.start)
    })?;
    let (text, about_clock) = contents(&newest, clock)?;
    let path = newest.recording.paths[0].with_extension(SIDECAR_ENDINGS.last()?);
    let file = OpenOptions::new().write(true).create_new(true).open(&path);
    let name = inert_path(&path);
    Some(match file.and_then(|mut file| file.write_all(text.as_bytes()).and(file.sync_all())) {
        Ok(()) => format!("Saved {name}, which every command reads with the copy. {about_clock}"),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            format!("{name} exists, and is left as it is. Write down the clock's drift")
        }
        Err(error) => format!("Cannot write {name}: {error}. Write down the clock's drift"),
    })
    .map(|words| words.trim_end().into())
}

/// The file's text, and a sentence on the clock.
fn contents(newest: &Deployment, clock: Option<ClockReading>) -> Option<(String, &'static str)> {
    let mut lines = Vec::new();
    for listed in listing(&newest.settings) {
        let section = listed.key.split('.').next().unwrap_or_default();
        let is_given =
            !matches!(listed.origin, Origin::Assumed | Origin::Sidecar | Origin::PlanFile);
        if is_given
            && !listed.value.is_null()
            && SECTIONS.contains(&section)
            && !LEFT_OUT.contains(&listed.key.as_str())
        {
            lines.push(format!("{} = {}", listed.key, listed.value));
        }
    }
    let mut about_clock = "";
    let is_worth_it =
        |clock: &ClockReading| clock.ahead_s.abs() >= LEAST_DRIFT_S || !lines.is_empty();
    if let Some(ClockReading { at, ahead_s }) = clock.filter(is_worth_it) {
        let (plan, (setting_s, share)) = (&newest.settings.deployment, MOST_DRIFT);
        let since_s = at.seconds_since(plan.clock_set.or(newest.recording.start)?);
        // The second limit is that of the correction itself.
        let most_s = (setting_s + share * since_s).min(since_s / 11.0).min(MOST_DRIFT_S);
        let is_given = plan.clock_drift_s.is_some() || plan.clock_checked.is_some();
        let mark = if is_given || ahead_s.abs() > most_s { "# " } else { "" };
        about_clock = match (is_given, mark.is_empty()) {
            (true, _) => "The clock's error is noted there, but the values that you gave are used.",
            (false, false) => {
                "The clock's error is too large to be drift, so it is noted there and NOT applied. Is the clock in another time zone?"
            }
            (false, true) => "The clock's drift is taken out of its times.",
        };
        lines.push(format!("\n# The clock was read against this computer's UTC. {about_clock}"));
        lines.push(format!(
            "{mark}deployment.clock_checked = {}",
            at.date_and_time().replace(' ', "T")
        ));
        lines.push(format!("{mark}deployment.clock_drift_s = {ahead_s:.1}"));
    }
    let heading = "# Written by eddytop when it downloaded this recording. You may edit it.";
    (!lines.is_empty()).then(|| (format!("{heading}\n{}\n", lines.join("\n")), about_clock))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::SIGNATURE;

    #[test]
    fn the_drift_and_the_plan_go_with_the_newest_copy_but_a_time_zone_is_only_noted() {
        for (ahead_s, applied) in [(47.0, Some(47.0)), (-7.0 * 3600.0, None), (1800.0, None)] {
            let folder = tempfile::tempdir().unwrap();
            let copies = ["2025", "2026"].map(|year| {
                let flags = ["--rate=1", "--cells=4", "--start", &format!("{year}-03-01T12:00:00")];
                let simulation = driver(SIGNATURE).simulator().with_flags(&flags).unwrap();
                let path = folder.path().join(format!("{year}.ad2cp"));
                std::fs::write(&path, simulation.recording(3).unwrap()).map(|()| path).unwrap()
            });
            let mut options = Options::default();
            for (flag, text) in
                [("--recovery", "+30d"), ("--head-position", "0,0.5,-1"), ("--window", "60")]
            {
                options.give(flag, Some(text)).unwrap();
            }
            let at = Time::from_calendar(2026, 4, 1, 0, 0, 0).unwrap();
            assert!(save(&copies, &options, Some(ClockReading { at, ahead_s })).is_some());
            let text = std::fs::read_to_string(copies[1].with_extension("eddytop.toml")).unwrap();
            assert!(
                text.contains(&format!("clock_drift_s = {ahead_s:.1}"))
                    && !text.contains("windows")
            );

            let [old, new] = &Options::default().open(&copies).unwrap().all().unwrap()[..] else {
                panic!("not two deployments");
            };
            let plan = &new.settings.deployment;
            assert_eq!(
                (plan.clock_drift_s, old.settings.deployment.clock_drift_s),
                (applied, None)
            );
            assert_eq!(plan.recovery, Time::from_calendar(2026, 3, 31, 12, 0, 0));
            assert_eq!(new.settings.geometry.head_position_m, [0.0, 0.5, -1.0]);

            save(&copies, &options, Some(ClockReading { at, ahead_s: 3.0 }));
            assert_eq!(
                std::fs::read_to_string(copies[1].with_extension("eddytop.toml")).unwrap(),
                text
            );
        }
    }
}
