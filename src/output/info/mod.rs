//! What a recording holds, at a glance.

mod readings;
mod text;

use color_eyre::Result;
use serde_json::{Value, json};

use super::about::AboutInstrument;
use super::progress::Progress;
use crate::methods::point::beams;
use crate::model::{OutputFrame, Settings};
use crate::pipeline::{Recording, Summary};
use readings::Readings;

pub struct Info {
    about: AboutInstrument,
    summary: Summary,
    readings: Readings,
}

impl Info {
    pub fn read(recording: &Recording, settings: &Settings) -> Result<Self> {
        let (mut readings, mut progress) = (Readings::default(), Progress::new(&recording.name()));
        let summary = Summary::of(recording, settings, |records, share| {
            readings.observe(records, &recording.setup);
            progress.update(share);
        })?;
        let mut about = AboutInstrument::new(recording, settings, &summary, OutputFrame::Recorded);
        let matrix = recording.setup.point.as_ref().and_then(|own| own.beam_matrix());
        if matrix.is_some_and(|matrix| !beams::is_sound(&matrix)) {
            about.warnings.push(
                "the head's beam matrix is corrupt, so only the recorded frame can be trusted"
                    .into(),
            );
        }
        Ok(Self { about, summary, readings: readings.finished() })
    }

    pub fn json(&self) -> Value {
        let (summary, setup, stats) = (&self.summary, &self.about.setup, &self.summary.stats);
        json!({
            "file": self.about.files[0],
            "instrument": setup.model,
            "serial": setup.serial,
            "simulated": self.about.simulated,
            "frame": setup.frame,
            "rate_hz": summary.rate_hz(),
            "start": summary.start,
            "end": summary.end,
            "samples": stats.samples,
            "sampled_s": summary.sampled_s(),
            "imu": summary.imu,
            "bursts": summary.bursts,
            "bytes": stats.bytes,
            "skipped_bytes": stats.skipped_bytes,
            "damaged_places": stats.damaged_places,
            "damage": stats.damage,
            "logger_bytes": stats.logger_bytes,
            "lost_samples": stats.lost_samples,
            "lost_imu": stats.lost_imu,
            "bad_clocks": stats.bad_clocks,
            "clock_steps_back": stats.clock_steps_back,
            "clock_stopped": stats.clock_stopped.map(|(at, samples)| json!({ "at": at, "samples": samples })),
            "orientation_flickers": stats.orientation_flickers,
            "passed_over": stats.passed_over,
            "gap_count": summary.gap_count,
            "gaps": summary.gaps,
            "setup": setup,
            "setup_changes": summary.setup_changes,
            "first_status": summary.first_status,
            "last_status": summary.last_status,
            "readings": self.readings,
            "assumptions": self.about.assumptions,
            "warnings": self.about.warnings,
            "version": env!("CARGO_PKG_VERSION"),
        })
    }
}
