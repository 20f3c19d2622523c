//! What the reader of the results must be told: assumptions, damage and doubtful windows.
//! Each kind gets one counted sentence, however often it happened.

use std::collections::BTreeMap;

use super::{Chunk, Summary};
use crate::model::settings::Origin;
use crate::model::text::{bytes_in_words, counted};
use crate::model::{DecodeStats, NoCorrection, Settings, Setup};
use crate::model::{Stage, WindowFlag};

/// What the results take for granted, a sentence each. `uses_imu` if they are corrected with one.
pub fn assumptions(setup: &Setup, uses_imu: bool, settings: &Settings) -> Vec<String> {
    let mut found = Vec::new();
    if setup.simulated {
        found.push("these data are simulated".to_owned());
    }
    if setup.family.is_point()
        && setup.frame.is_none()
        && settings.geometry.recorded_frame.is_none()
    {
        found.push("the stream holds no configuration, so XYZ coordinates are assumed. If it was set to others, give --recorded-frame".into());
    }
    if uses_imu && settings.motion.correct && settings.head_position_origin() == Origin::Assumed {
        found.push("the head is assumed to be on a fixed stem, at 0,0,-0.21 m; give --head-position for a cabled head".into());
    }
    found.extend(settings.exclusions.iter().map(|span| span.sentence()));
    found.extend(setup.notices.iter().cloned());
    found.extend(setup.profiler.iter().flat_map(|profiler| profiler.notices.iter().cloned()));
    found
}

/// What was lost in decoding. A cut-off last record is normal, and gives no warning.
pub fn damage_warnings(summary: &Summary) -> Vec<String> {
    let DecodeStats { skipped_bytes, damaged_places, lost_samples, lost_imu, bad_clocks, .. } =
        summary.stats;
    let skipped = bytes_in_words(skipped_bytes as f64);
    let warnings = [
        (
            damaged_places,
            format!("{skipped} skipped in {}", counted(damaged_places, "damaged place")),
        ),
        (lost_samples, format!("{} lost", counted(lost_samples, "sample"))),
        (lost_imu, format!("{} missing or unusable", counted(lost_imu, "IMU record"))),
        (bad_clocks, format!("{} with an impossible clock", counted(bad_clocks, "record"))),
    ];
    let mut found: Vec<String> =
        warnings.into_iter().filter(|(count, _)| *count > 0).map(|(_, words)| words).collect();
    found.extend(steps_back(summary));
    found.extend(summary.stats.clock_stopped.map(|(time, samples)| {
        format!(
            "the clock stopped at {}, and {} came while it stood still; their times are counted on at the sampling rate, where that is known",
            time.date_and_time(),
            counted(samples, "sample")
        )
    }));
    found.extend(Some(summary.stats.orientation_flickers).filter(|&count| count > 0).map(|count| {
        format!(
            "the orientation bit changed {} while the heading and tilt did not; a change that did not last was ignored, but velocities that the instrument itself turned to east, north and up hold it",
            counted(count, "time")
        )
    }));
    found.extend(summary.stats.file_faults.iter().cloned());
    if let (Some(end), Some(status)) = (summary.end, summary.last_status)
        && status.time.seconds_since(end) > 60.0
    {
        found.push(format!(
            "velocities stop at {}, but system records go on to {}",
            end.date_and_time(),
            status.time.date_and_time()
        ));
    }
    found
}

fn steps_back(summary: &Summary) -> Option<String> {
    let count = summary.stats.clock_steps_back;
    let when = summary.steps_back.first().map(|step| {
        let first = if count > 1 { "first " } else { "" };
        format!(", {first}at {}, to {}", step.from.date_and_time(), step.to.date_and_time())
    });
    (count > 0).then(|| {
        format!("the clock stepped back {}{}", counted(count, "time"), when.unwrap_or_default())
    })
}

/// Counts what is doubtful about the windows.
#[derive(Clone, Debug, Default)]
pub struct WindowWarnings {
    windows: u64,
    patchy: u64,
    refused: u64,
    wrong_geometry: u64,
    uncorrected: BTreeMap<String, u64>,
    flagged: BTreeMap<WindowFlag, u64>,
}

impl WindowWarnings {
    pub fn observe(&mut self, chunk: &Chunk, settings: &Settings) {
        for window in chunk.windows() {
            self.windows += 1;
            self.refused += u64::from(
                window.refused.is_some() && !matches!(window.stage, Stage::InAir | Stage::Excluded),
            );
            self.patchy += u64::from(
                window.refused.is_none()
                    && window.bad_fraction >= settings.cleaning.warn_bad_fraction,
            );
            self.wrong_geometry += u64::from(window.detail.wrong_geometry);
        }
        self.windows += chunk.profile_windows().len() as u64;
        let of_profiles = chunk.profile_windows().iter().flat_map(|window| &window.flags);
        for &flag in chunk.windows().iter().flat_map(|window| &window.flags).chain(of_profiles) {
            *self.flagged.entry(flag).or_default() += 1;
        }
        // An instrument that never has an IMU is not expected to correct for motion.
        let is_expected = |why: &NoCorrection| {
            chunk.setup.sensors.may_have_imu || *why == NoCorrection::NoBeamMatrix
        };
        if let Some(why) = chunk.uncorrected().filter(is_expected) {
            *self.uncorrected.entry(why.to_string()).or_default() += 1;
        }
    }

    pub fn sentences(&self, settings: &Settings) -> Vec<String> {
        let share = 100.0 * settings.cleaning.warn_bad_fraction;
        let kinds = [
            (self.wrong_geometry, "the correction adds energy, so the head position or rotation is probably wrong; check --head-position".to_owned()),
            (self.patchy, format!("over {share:.0} % of the samples were rejected and filled in")),
            (self.refused, "there are too few good samples for figures".to_owned()),
        ];
        let of_all = counted(self.windows, "window");
        let windows = kinds
            .into_iter()
            .chain(
                self.flagged
                    .iter()
                    .map(|(flag, &count)| (count, format!("{} ({})", flag.warning, flag.word))),
            )
            .filter(|(count, _)| *count > 0)
            .map(|(count, words)| format!("in {count} of {of_all} {words}"));
        self.uncorrected
            .keys()
            .map(|why| format!("no motion correction and no mask: {why}"))
            .chain(windows)
            .collect()
    }
}
