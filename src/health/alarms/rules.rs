//! When each alarm's cause is present.

use super::{Alarms, Kind, Look};
use crate::health::beams::Echoes;
use crate::health::budget::{self, Volts};
use crate::health::digest::Digest;
use crate::health::known::Known;
use crate::health::log::Log;
use crate::health::{Budget, Grade, Medium, Mode};
use crate::model::text::bytes_in_words;
use crate::model::time::duration_in_words;
use crate::model::{Supply, Window};

impl Alarms {
    pub fn judge_link(&mut self, known: &Known, log: &mut Log) {
        let Some(link) = known.live.as_ref().map(|live| &live.link) else { return };
        let look = &mut Look { time: known.now(), span_s: 1, log };
        self.set(Kind::LinkLost, look, link.lost.as_ref(), |why| format!("link lost: {why}"));
        let silence_s = known.unexplained_silence_s().filter(|_| link.lost.is_none());
        self.set(Kind::Silence, look, silence_s, |seconds| {
            let bytes_come = link.silent_s < known.limits().silence_s;
            let what = if bytes_come { "bytes but no velocities" } else { "no data" };
            format!("{what} for {}", duration_in_words(seconds))
        });
        self.set(Kind::Capture, look, link.capture_error.as_ref(), |why| {
            format!("capture not saved: {why}")
        });
        let low =
            link.disk_free_bytes.filter(|&free| (free as f64) < known.limits().min_disk_mb * 1e6);
        self.set(Kind::DiskLow, look, low, |free| {
            format!("disk nearly full: {} free", bytes_in_words(free as f64))
        });
    }

    pub fn judge_mode(&mut self, known: &Known, log: &mut Log) {
        let look = &mut Look { time: known.now(), span_s: 1, log };
        let why = match known.readings.mode {
            Some(Mode::Stopped) => Some("stopped"),
            Some(Mode::Testing) => Some("test only"),
            Some(Mode::PoweredDown) => Some("powered down"),
            _ => (known.readings.recorder_on == Some(false)).then_some("recorder off"),
        };
        self.set(Kind::NotRecording, look, why, |why| format!("NOT RECORDING: {why}"));
    }

    pub fn judge_status(&mut self, faults: &[String], known: &Known, log: &mut Log) {
        let look = &mut Look { time: known.latest(), span_s: 1, log };
        self.set(Kind::ErrorBits, look, faults.first(), |first| match faults.len() {
            1 => format!("instrument fault: {first}"),
            all => format!("instrument fault: {first}, and {} more", all - 1),
        });
        let spent = match (known.supply(), known.family()) {
            (Some(Supply::BatteryVolts(volts)), Some(family)) => {
                Volts::of(family, &known.settings).is_spent(volts.into()).then_some(volts)
            }
            _ => None,
        };
        self.set(Kind::BatterySpent, look, spent, |volts| format!("battery low: {volts:.1} V"));
        // A profiler's status is part of its ping, so it cannot go on without velocities.
        let may_stop = known.live.is_none() && known.is_vector();
        let stopped = may_stop.then(|| known.unexplained_silence_s()).flatten();
        self.set(Kind::VelocitiesStopped, look, stopped, |_| "velocities have stopped".into());
    }

    pub fn judge_budgets(&mut self, known: &Known, log: &mut Log) {
        let look = &mut Look { time: known.latest(), span_s: 1, log };
        let short = |budget: Budget| (budget.status == Grade::Fail).then_some(budget.outlook);
        self.set(Kind::BatteryShort, look, short(budget::battery_outlook(known)), |outlook| {
            format!("battery will not last: {outlook}")
        });
        self.set(Kind::MemoryShort, look, short(budget::memory_outlook(known)), |outlook| {
            format!("memory will not last: {outlook}")
        });
    }

    pub fn judge_second(&mut self, second: &Digest, echoes: &Echoes, known: &Known, log: &mut Log) {
        let (limits, look) = (known.limits(), &mut Look { time: known.latest(), span_s: 1, log });
        // On deck and at the surface, beams leave the water one at a time.
        let dead = echoes.dead_beam(known).filter(|_| echoes.submerged || known.live.is_some());
        self.set(Kind::DeadBeam, look, dead, |(beam, _)| format!("beam {beam} dead or blocked"));
        let poor = echoes.poorly_correlated().filter(|_| echoes.submerged && dead.is_none());
        self.set(Kind::PoorEcho, look, poor, |(beam, percent)| match echoes.medium {
            Medium::Water => format!("beam {beam} correlation low: {percent:.0} %"),
            _ => format!("correlation only {percent:.0} % at {:.0} dbar", echoes.pressure_dbar),
        });
        let stopped = (known.imu.is_some() && second.accelerations == 0).then_some(());
        self.set(Kind::ImuStopped, look, stopped, |()| "IMU records have stopped".into());
        let tilt = echoes.submerged.then(|| second.tilt_deg()).filter(|&t| t > limits.max_tilt_deg);
        self.set(Kind::Tilt, look, tilt, |deg| {
            format!("tilt {deg:.1} deg, over the limit of {:.0}", limits.max_tilt_deg)
        });
        let lost = Some(known.recent.losses.fraction()).filter(|&f| f > limits.max_lost_fraction);
        self.set(Kind::Damage, look, lost, |fraction| {
            format!("{:.0} % of records lost or damaged", 100.0 * fraction)
        });
    }

    pub fn judge_window(&mut self, window: &Window, medium: Medium, known: &Known, log: &mut Log) {
        let since = self.last_window.replace(window.end).unwrap_or(window.end).max(window.start);
        let full = window.end.seconds_since(window.start) > 0.9 * known.settings.windows.length_s;
        let span_s = if full && since == window.end && known.live.is_none() {
            // The first settled window of a recording stands for its whole length.
            known.settings.windows.length_s as u32
        } else {
            window.end.seconds_since(since).round().max(1.0) as u32
        };
        let look = &mut Look { time: Some(window.end), span_s, log };
        let submerged = window.pressure_dbar > known.limits().submerged_dbar;
        let wrong = window.wrong_geometry && (submerged || medium == Medium::Water);
        self.set(Kind::WrongGeometry, look, wrong.then_some(()), |()| {
            "correction adds energy: wrong head position?".into()
        });
        let bad = submerged && window.bad_fraction >= known.settings.cleaning.warn_bad_fraction;
        self.set(Kind::BadSamples, look, bad.then_some(window.bad_fraction), |fraction| {
            format!("{:.0} % of samples rejected", 100.0 * fraction)
        });
    }
}
