//! When each alarm's cause is present.

use super::{AlarmKind, Alarms, Observation};
use crate::health::beams::EchoQuality;
use crate::health::budget::{self, Volts};
use crate::health::instrument_view::InstrumentView;
use crate::health::log::Log;
use crate::health::second_stats::SecondStats;
use crate::health::{Budget, Grade, Medium, Mode};
use crate::model::text::bytes_in_words;
use crate::model::time::duration_in_words;
use crate::model::{PointWindow, Stage, Supply};

impl Alarms {
    pub fn judge_link(&mut self, view: &InstrumentView, log: &mut Log) {
        let Some(link) = view.live.as_ref().map(|live| &live.link) else { return };
        let look = &mut Observation::at(view.now(), view, log);
        self.set(AlarmKind::LinkLost, look, link.lost.as_ref(), |why| format!("link lost: {why}"));
        let silence_s = view.unexplained_silence_s().filter(|_| link.lost.is_none());
        self.set(AlarmKind::Silence, look, silence_s, |seconds| {
            let bytes_come = link.silent_s < view.limits().silence_s;
            let what = if bytes_come { "bytes but no velocities" } else { "no data" };
            format!("{what} for {}", duration_in_words(seconds))
        });
        self.set(AlarmKind::Capture, look, link.capture_error.as_ref(), |why| {
            format!("capture not saved: {why}")
        });
        let low =
            link.disk_free_bytes.filter(|&free| (free as f64) < view.limits().min_disk_mb * 1e6);
        self.set(AlarmKind::DiskLow, look, low, |free| {
            format!("disk nearly full: {} free", bytes_in_words(free as f64))
        });
    }

    pub fn judge_mode(&mut self, view: &InstrumentView, log: &mut Log) {
        let look = &mut Observation::at(view.now(), view, log);
        if view.is_idle() && view.sampling.last_sample.is_none() {
            // It was idle all along, so its silence was no fault.
            self.slots[AlarmKind::Silence as usize].latch = None;
        }
        let why = match view.readings.mode {
            Some(Mode::Stopped) => Some("stopped"),
            Some(Mode::Testing) => Some("test only"),
            Some(Mode::PoweredDown) => Some("powered down"),
            _ => (view.readings.recorder_on == Some(false)).then_some("recorder off"),
        };
        self.set(AlarmKind::NotRecording, look, why, |why| {
            format!("{}: {why}", view.not_deployed_label())
        });
    }

    pub fn judge_status(&mut self, faults: &[String], view: &InstrumentView, log: &mut Log) {
        let look = &mut Observation::at(view.latest(), view, log);
        self.set(AlarmKind::ErrorBits, look, faults.first(), |first| match faults.len() {
            1 => format!("instrument fault: {first}"),
            all => format!("instrument fault: {first}, and {} more", all - 1),
        });
        let spent = match (view.supply(), view.family()) {
            (Some(Supply::BatteryVolts(volts)), Some(family)) => {
                Volts::of(family, &view.settings).is_spent(volts.into()).then_some(volts)
            }
            _ => None,
        };
        self.set(AlarmKind::BatterySpent, look, spent, |volts| {
            format!("battery low: {volts:.1} V")
        });
        // The status of a profiler or a current meter is in the same record as its velocities.
        let is_meter = view.setup.as_ref().is_some_and(|setup| setup.sensors.averages);
        let may_stop = view.live.is_none() && view.is_point() && !is_meter;
        let stopped = may_stop.then(|| view.unexplained_silence_s()).flatten();
        self.set(AlarmKind::VelocitiesStopped, look, stopped, |_| "velocities have stopped".into());
    }

    pub fn judge_budgets(&mut self, view: &InstrumentView, log: &mut Log) {
        if view.is_recovered() {
            return;
        }
        let look = &mut Observation::at(view.latest(), view, log);
        let short = |budget: Budget| (budget.status == Grade::Fail).then_some(budget.outlook);
        self.set(AlarmKind::BatteryShort, look, short(budget::battery_outlook(view)), |outlook| {
            format!("battery will not last: {outlook}")
        });
        self.set(AlarmKind::MemoryShort, look, short(budget::memory_outlook(view)), |outlook| {
            format!("memory will not last: {outlook}")
        });
    }

    pub fn judge_second(
        &mut self,
        second: &SecondStats,
        echoes: &EchoQuality,
        view: &InstrumentView,
        log: &mut Log,
    ) {
        let (limits, look) = (view.limits(), &mut Observation::at(view.latest(), view, log));
        // On deck and at the surface, beams leave the water one at a time.
        let (medium, steady_s) = view.recent.steady;
        let in_water =
            echoes.submerged || medium == Medium::Water && steady_s > limits.alarm_after_s;
        let dead = match echoes.submerged || view.live.is_some() {
            true => echoes.dead_beam(view),
            false => echoes.silent_beam(view).filter(|_| in_water),
        };
        self.set(AlarmKind::DeadBeam, look, dead, |(beam, _)| {
            format!("beam {beam} dead or blocked")
        });
        let poor = echoes.poorly_correlated().filter(|_| in_water && dead.is_none());
        self.set(AlarmKind::PoorEcho, look, poor, |(beam, percent)| match echoes.medium {
            Medium::Water => format!("beam {beam} correlation low: {percent:.0} %"),
            _ => format!("correlation only {percent:.0} % at {:.0} dbar", echoes.pressure_dbar),
        });
        let stopped = (view.imu.is_some() && second.accelerations == 0).then_some(());
        self.set(AlarmKind::ImuStopped, look, stopped, |()| "IMU records have stopped".into());
        let is_too_large = |&deg: &f64| {
            deg > limits.max_tilt_deg
                && !view.timeline.is_changing_depth()
                && !view.is_mounted_at(deg)
        };
        let tilt = in_water.then(|| second.tilt_deg()).filter(is_too_large);
        self.set(AlarmKind::Tilt, look, tilt, |deg| {
            format!("tilt {deg:.1} deg, over the limit of {:.0}", limits.max_tilt_deg)
        });
        let half_out = echoes.is_half_out(second.tilt_deg(), view).then_some(());
        self.set(AlarmKind::HalfOut, look, half_out, |()| "partly out of the water".into());
        let lost = Some(view.recent.losses.fraction()).filter(|&f| f > limits.max_lost_fraction);
        self.set(AlarmKind::Damage, look, lost, |fraction| {
            format!("{:.0} % of records lost or damaged", 100.0 * fraction)
        });
    }

    pub fn judge_window(&mut self, window: &PointWindow, view: &InstrumentView, log: &mut Log) {
        let since = self.last_window.replace(window.end).unwrap_or(window.end).max(window.start);
        let full = window.end.seconds_since(window.start) > 0.9 * view.settings.windows.length_s;
        let span_s = if full && since == window.end && view.live.is_none() {
            // The first settled window of a recording stands for its whole length.
            view.settings.windows.length_s as u32
        } else {
            window.end.seconds_since(since).round().max(1.0) as u32
        };
        let look = &mut Observation { span_s, ..Observation::at(Some(window.end), view, log) };
        let in_water = window.stage == Stage::InPlace;
        // The first seconds of a live window can add energy by chance, and an alarm may wake somebody.
        let is_young =
            view.live.is_some() && !full && window.end.seconds_since(window.start) < 60.0;
        let wrong = window.detail.wrong_geometry && in_water && !is_young;
        self.set(AlarmKind::WrongGeometry, look, wrong.then_some(()), |()| {
            "correction adds energy: wrong head position?".into()
        });
        let bad = in_water && window.bad_fraction >= view.settings.cleaning.warn_bad_fraction;
        self.set(AlarmKind::BadSamples, look, bad.then_some(window.bad_fraction), |fraction| {
            format!("{:.0} % of samples rejected", 100.0 * fraction)
        });
    }
}
