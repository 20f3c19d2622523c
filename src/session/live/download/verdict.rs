//! The verdict on a download. It is that of the newest deployment, as `check` would give it.

use std::path::PathBuf;

use color_eyre::Result;

use crate::deployment::{DEPLOYMENTS_APART_S, Deployment, Opened, Options};
use crate::health::{Check, Checklist, Judged, Verdict};
use crate::instruments::driver;
use crate::model::Time;
use crate::monitor::Scan;
use crate::pipeline::{Summary, Wants};

pub struct DownloadVerdict<T> {
    /// What was not judged and, if there are several deployments, a line for each.
    pub lines: Vec<String>,
    /// The newest deployment's result, or why it is NO-GO without one.
    pub newest: Result<T, String>,
}

impl<T: AsRef<Checklist>> DownloadVerdict<T> {
    /// `copies` are in the order of the recorder's list.
    pub fn of(
        copies: &[PathBuf],
        options: &Options,
        mut judge: impl FnMut(&Deployment) -> Result<T>,
    ) -> Result<Self> {
        let Opened { deployments, errors } = options.open_each_start(copies)?;
        let mut lines: Vec<String> = errors.iter().map(|it| format!("Not judged: {it}")).collect();
        let mut all = Vec::new();
        for deployment in deployments.into_iter().filter(|it| it.recording.start.is_some()) {
            let places = deployment
                .recording
                .paths
                .iter()
                .map(|path| copies.iter().position(|it| it == path));
            let place = places.flatten().max().unwrap_or(0);
            for (start, part) in parts_of(deployment)? {
                all.push(Judgement { place, start, result: judge(&part)?, deployment: part });
            }
        }
        all.sort_by_key(|it| (it.start, it.place));
        if all.len() > 1 {
            lines.extend(all.iter().map(Judgement::in_words));
        }
        let newest = newest(all, copies, &mut lines);
        Ok(Self { lines, newest })
    }
}

struct Judgement<T> {
    /// Of its last file in the recorder's list.
    place: usize,
    start: Option<Time>,
    deployment: Deployment,
    result: T,
}

impl<T: AsRef<Checklist>> Judgement<T> {
    fn name(&self) -> String {
        let start = self.start.map(Time::date_and_time).unwrap_or_default();
        format!("{}, from {start}", self.deployment.recording.name())
    }

    fn was_in_water(&self) -> bool {
        self.result.as_ref().judged == Judged::Recovery
    }

    fn has_worked(&self) -> bool {
        self.was_in_water() && self.result.as_ref().verdict == Verdict::Go
    }

    fn in_words(&self) -> String {
        let Checklist { verdict, summary, .. } = self.result.as_ref();
        match self.was_in_water() {
            true => format!("{}: {}, {summary}", self.name(), verdict.name()),
            false => format!("{}: never in the water", self.name()),
        }
    }
}

/// `all` is in order of time.
fn newest<T: AsRef<Checklist>>(
    mut all: Vec<Judgement<T>>,
    copies: &[PathBuf],
    lines: &mut Vec<String>,
) -> Result<T, String> {
    let mut newest = all.pop().ok_or("no copy holds a measurement")?;
    let family = newest.deployment.recording.setup.family;
    let is_in_order = driver(family).dialogue().is_some_and(|it| it.lists_oldest_first());
    let last_place = all.iter().map(|it| it.place).fold(newest.place, usize::max);
    let if_a_test = match all.iter().chain([&newest]).any(Judgement::was_in_water) {
        true => {
            ". If it is only a test after the recovery, name the deployment's file to eddytop check"
        }
        false => "",
    };
    let is_data = |path: &&PathBuf| {
        is_in_order
            || path.extension().is_some_and(|it| it.eq_ignore_ascii_case(family.extension()))
    };
    if let Some(empty) = copies[last_place + 1..].iter().rfind(is_data) {
        let name =
            crate::model::text::inert(&empty.file_name().unwrap_or_default().to_string_lossy());
        return Err(format!("the recorder's last file, {name}, holds no measurement{if_a_test}"));
    }
    // A clock that has lost its time makes the newest file look old.
    if let Some(last) = all
        .into_iter()
        .rfind(|it| is_in_order && it.place == last_place && it.place != newest.place)
    {
        lines.push(format!(
            "The recorder's last file is not the latest by its clock, so the worse of {} and {} counts",
            last.deployment.recording.name(),
            newest.deployment.recording.name()
        ));
        newest = if newest.has_worked() { last } else { newest };
    }
    match newest.was_in_water() {
        true => Ok(newest.result),
        false => {
            Err(format!("the newest record, {}, was never in the water{if_a_test}", newest.name()))
        }
    }
}

/// A Signature that is started again goes on with the same file. Each part comes with its start.
fn parts_of(whole: Deployment) -> Result<Vec<(Option<Time>, Deployment)>> {
    let (span, mut last) = (&whole.settings.windows, None::<Time>);
    let mut starts = Vec::new();
    if span.from.is_none() && span.to.is_none() {
        Summary::of(&whole.recording, &whole.settings, |records, _| {
            for time in records.iter().filter_map(|record| record.time()) {
                let pause_s = last.replace(time).map(|last| time.seconds_since(last));
                starts.extend(pause_s.is_none_or(|s| s > DEPLOYMENTS_APART_S).then_some(time));
            }
        })?;
    }
    if starts.len() < 2 || !starts.is_sorted() {
        return Ok(vec![(whole.recording.start, whole)]);
    }
    let part = |(place, &start): (usize, &Time)| {
        let mut part = whole.clone();
        part.settings.windows.from = (place > 0).then_some(start);
        part.settings.windows.to = starts.get(place + 1).copied();
        (Some(start), part)
    };
    Ok(starts.iter().enumerate().map(part).collect())
}

impl AsRef<Checklist> for Checklist {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// For the monitor: what stands in the way of GO, and last the verdict.
pub fn verdict_in_words(copies: &[PathBuf], options: &Options) -> Vec<String> {
    let judge =
        |it: &Deployment| Ok(Scan::judge(it, Wants::WINDOWS, |_, _| {})?.report().checklist);
    let DownloadVerdict { mut lines, newest } = match DownloadVerdict::of(copies, options, judge) {
        Ok(verdict) => verdict,
        Err(error) => return vec![format!("Not judged: {error}")],
    };
    match newest {
        Ok(list) => {
            lines.extend(list.checks.iter().filter(|check| check.blocks()).map(Check::in_words));
            lines.push(format!("{}: {}", list.verdict.name(), list.summary));
        }
        Err(why) => lines.push(format!("{}: {why}", Verdict::NoGo.name())),
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::SIGNATURE;

    /// Half a minute from each start, in the water or on deck.
    fn file(parts: &[(&str, bool)]) -> Vec<u8> {
        let part = |&(start, is_wet): &(&str, bool)| {
            let flags = ["--rate=1", "--cells=8", "--start", &format!("{start}:00:00")];
            let mut simulation = driver(SIGNATURE).simulator().with_flags(&flags).unwrap();
            simulation.apply_faults(&[], !is_wet).unwrap();
            simulation.recording(30).unwrap()
        };
        parts.iter().flat_map(part).collect()
    }

    #[test]
    fn only_the_newest_deployment_gives_a_go() {
        let (old, new) = (("2025-03-01T12", true), ("2026-03-01T12", true));
        let (lost, next_morning) = (("2026-03-01T12", false), ("2025-03-02T06", false));
        for (files, expected) in [
            (vec![file(&[("2025-03-01T12", false)]), file(&[new])], "GO"),
            (vec![file(&[old, new])], "GO"),
            (vec![file(&[old]), file(&[lost])], "NO-GO: the newest record, 1.ad2cp"),
            (vec![file(&[lost]), file(&[old])], "NO-GO: the newest record, 0.ad2cp"),
            (vec![file(&[old]), file(&[next_morning])], "NO-GO: the newest record, 1.ad2cp"),
            (vec![file(&[old, lost])], "NO-GO: the newest record, 0.ad2cp, from 2026-03-01"),
            (vec![file(&[old]), Vec::new()], "NO-GO: the recorder's last file, 1.ad2cp"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let save = |(place, bytes): (usize, &Vec<u8>)| {
                let path = folder.path().join(format!("{place}.ad2cp"));
                std::fs::write(&path, bytes).map(|()| path).unwrap()
            };
            let copies: Vec<PathBuf> = files.iter().enumerate().map(save).collect();
            let lines = verdict_in_words(&copies, &Options::default());
            assert!(lines.last().unwrap().starts_with(expected), "{expected}: {lines:#?}");
        }
    }
}
