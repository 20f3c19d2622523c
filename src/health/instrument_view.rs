//! Everything that the rules may read about one instrument.

use std::collections::VecDeque;
use std::sync::Arc;

use super::budget::BudgetHistory;
use super::command::can_be_scheduled;
use super::sampling_pattern::SamplingPattern;
use super::second_stats::Recent;
use super::time_in_water::TimeInWater;
use super::{DialogueResults, Judged, LinkStatus, Mode};
use crate::instruments::dialogue::{Action, SELDOM_S};
use crate::instruments::driver;
use crate::model::finding::{Advice, Remedy};
use crate::model::ping::Layout;
use crate::model::planned::{Value, named};
use crate::model::settings::{Aim, Limits};
use crate::model::setup::Sensors;
use crate::model::{
    BurstStart, Family, Frame, ImuKind, ProbeCheck, Settings, Setup, Status, Supply, Time,
};
use crate::pipeline::timeline::Timeline;

/// Clocks in the data are compared with the computer's this many times.
const CLOCK_COMPARISONS: usize = 10;

#[derive(Clone, Debug)]
pub struct InstrumentView {
    pub settings: Arc<Settings>,
    pub setup: Option<Arc<Setup>>,
    /// Of the latest ping.
    pub layout: Option<Arc<Layout>>,
    pub status: Option<Status>,
    /// Every fault that the error bits have shown, with when it was last shown.
    pub faults: Vec<(String, Time)>,
    /// How many statuses there were, and how many of them showed a fault.
    pub statuses: (u64, u64),
    /// From when to when the clock first stepped back.
    pub steps_back: Option<(Time, Time)>,
    pub timeline: Timeline,
    pub water: TimeInWater,
    pub header: Option<BurstStart>,
    pub probe_check: Option<Arc<ProbeCheck>>,
    pub imu: Option<ImuKind>,
    pub recent: Recent,
    pub sampling: SamplingPattern,
    /// Time spent sampling before a seek's first record.
    pub sampled_before_s: f64,
    pub history: BudgetHistory,
    /// `None` for a recording.
    pub live: Option<LiveLink>,
    pub readings: DialogueResults,
    /// The whole recording has been read.
    pub finished: bool,
}

#[derive(Clone, Debug, Default)]
pub struct LiveLink {
    pub link: LinkStatus,
    newest_sample: Option<Time>,
    /// The computer's UTC when a sample last came, or when silence was last to be expected.
    silent_since: Time,
    /// A sample has come since a dialogue last changed the mode.
    heard_in_this_mode: bool,
    status_seen: Option<Time>,
    /// Each is too low by the time that its record took to arrive.
    ahead_of_utc_s: VecDeque<f64>,
}

impl InstrumentView {
    pub fn new(settings: Arc<Settings>) -> Self {
        Self {
            sampling: SamplingPattern::new(settings.cleaning.dropout_limit_s()),
            sampled_before_s: 0.0,
            settings,
            setup: None,
            layout: None,
            status: None,
            faults: Vec::new(),
            statuses: (0, 0),
            steps_back: None,
            timeline: Timeline::default(),
            water: TimeInWater::default(),
            header: None,
            probe_check: None,
            imu: None,
            recent: Recent::default(),
            history: BudgetHistory::default(),
            live: None,
            readings: DialogueResults::default(),
            finished: false,
        }
    }

    pub fn observe_link(&mut self, link: LinkStatus) {
        let expected = self.live.is_none() || link.lost.is_some() || self.is_quiet_by_design();
        let live = self.live.get_or_insert_default();
        let heard = live.newest_sample != self.sampling.last_sample;
        live.newest_sample = self.sampling.last_sample;
        live.heard_in_this_mode |= heard;
        if heard || expected {
            live.silent_since = link.utc;
        }
        if let Some(status) = self.status
            && live.status_seen.replace(status.time) != Some(status.time)
        {
            if live.ahead_of_utc_s.len() == CLOCK_COMPARISONS {
                live.ahead_of_utc_s.pop_front();
            }
            live.ahead_of_utc_s.push_back(status.time.seconds_since(link.utc) + link.silent_s);
        }
        live.link = link;
    }

    pub fn observe_readings(&mut self, new: DialogueResults) {
        let old = std::mem::take(&mut self.readings);
        let changed = new.mode.is_some() && new.mode != old.mode;
        let started = matches!(new.mode, Some(Mode::Testing | Mode::Deployed))
            && matches!(old.mode, Some(Mode::Stopped | Mode::PoweredDown));
        if started {
            // The clock may have been set, so the past says nothing about this measurement.
            self.history = BudgetHistory::default();
        }
        if let Some(live) = &mut self.live {
            if changed {
                (live.silent_since, live.heard_in_this_mode) = (live.link.utc, false);
                live.newest_sample = self.sampling.last_sample;
            }
            if new.clock_ahead_of_utc_s.is_some() {
                live.ahead_of_utc_s.clear();
            }
        }
        self.readings = DialogueResults {
            mode: new.mode.or(old.mode),
            clock_ahead_of_utc_s: new.clock_ahead_of_utc_s.or(old.clock_ahead_of_utc_s),
            battery_volts: new.battery_volts.or(old.battery_volts),
            supply_alarm: new.supply_alarm.or(old.supply_alarm),
            recorder_used_bytes: new.recorder_used_bytes.or(old.recorder_used_bytes),
            recorder_free_bytes: new.recorder_free_bytes.or(old.recorder_free_bytes),
            recorder_table_full: new.recorder_table_full.or(old.recorder_table_full),
            recorder_on: new.recorder_on.or(old.recorder_on),
            sends_data: new.sends_data.or(old.sends_data),
            failed_tests: new.failed_tests.or(old.failed_tests),
            stored: new.stored.or(old.stored),
            failure: new.failure.or(old.failure.filter(|_| new.mode.is_none())),
        };
    }

    pub fn limits(&self) -> &Limits {
        &self.settings.limits
    }

    pub fn family(&self) -> Option<Family> {
        self.setup.as_ref().map(|setup| setup.family)
    }

    /// The settings that the data hold, and then those that only a dialogue has read.
    pub fn stored(&self) -> Vec<Value> {
        let in_data = self.setup.as_ref().map_or(&[][..], |setup| &setup.stored);
        let read = self.readings.stored.iter().flat_map(|values| values.iter());
        let only_read = read.filter(|value| named(in_data, &value.name).is_none());
        in_data.iter().chain(only_read).cloned().collect()
    }

    pub fn sensors(&self) -> Sensors {
        self.setup.as_ref().map(|setup| setup.sensors).unwrap_or_default()
    }

    pub fn judged(&self) -> Judged {
        if self.live.is_none() && self.timeline.in_water().is_some() {
            Judged::Recovery
        } else {
            Judged::Deck
        }
    }

    /// As given, or else by whether it stores single pings or samples as fast as turbulence needs.
    pub fn aim(&self) -> Aim {
        let (rate_hz, limits) = (self.rate_hz().unwrap_or(f64::INFINITY), self.limits());
        let profiler = self.setup.as_ref().and_then(|setup| setup.profiler.as_ref());
        let is_turbulence = match (&self.layout, profiler) {
            _ if self.sensors().averages => false,
            (Some(layout), Some(own)) => {
                let is_fast = rate_hz >= if layout.frame == Frame::Beam { 0.99 } else { 1.99 };
                layout.has_single_pings() && is_fast && !own.bottom_track && !own.navigation
            }
            _ => self.imu.is_some() || rate_hz.round() >= limits.min_rate_hz,
        };
        let inferred = if is_turbulence { Aim::Turbulence } else { Aim::Currents };
        self.settings.deployment.aim.unwrap_or(inferred)
    }

    /// A head that has looked sideways from its first moment in place was mounted so. With an IMU,
    /// a point instrument is right at any angle.
    pub fn is_mounted_at(&self, tilt_deg: f64) -> bool {
        const SIDEWAYS_DEG: f64 = 75.0;
        let (steady, tilted) = (self.water.steady, self.water.tilted);
        let from_the_start = steady.seconds - tilted.seconds
            <= u64::from(self.limits().alarm_after_s).min(tilted.seconds);
        self.imu.is_some() && self.is_recovered() || tilt_deg > SIDEWAYS_DEG && from_the_start
    }

    pub fn is_recovered(&self) -> bool {
        self.judged() == Judged::Recovery
    }

    /// It is on a port of this process, and eddytop knows its commands.
    pub fn has_commands(&self) -> bool {
        let is_here = self.live.as_ref().is_some_and(|live| live.link.command.is_some());
        is_here && self.family().is_none_or(|family| driver(family).dialogue().is_some())
    }

    /// A dialogue could tell more than is known.
    pub fn can_be_asked(&self) -> bool {
        self.has_commands() && self.readings.clock_ahead_of_utc_s.is_none()
    }

    /// `opening` and then the whole command, or else the maker's way.
    pub fn advise(&self, opening: &str, action: Action) -> Advice {
        let port = self.live.as_ref().and_then(|live| live.link.command.as_ref());
        let Some(port) = port.filter(|_| self.has_commands()) else {
            return format!("{opening} use the maker's software.").into();
        };
        let (family, mode) = (self.family(), self.readings.mode);
        let remedy = match action {
            Action::Deploy => Remedy::Deploy(port.deploy(family, mode, self.start_to_send())),
            _ => Remedy::SetClock(port.action("set-clock", family, mode)),
        };
        Advice::new(opening, [remedy])
    }

    /// The planned start, where `deploy` can send it.
    pub fn start_to_send(&self) -> Option<Time> {
        let start = self.settings.deployment.start.filter(|&start| Some(start) > self.now())?;
        (self.has_commands()
            && self.readings.mode.is_some()
            && self.family().is_some_and(can_be_scheduled))
        .then_some(start)
    }

    /// It is set to send no data, so only a dialogue can judge it.
    pub fn records_only(&self) -> bool {
        self.readings.sends_data == Some(false)
    }

    /// From one profile or average to the next, where a crew cannot wait for several.
    pub fn seldom_interval_s(&self) -> Option<f64> {
        let setup =
            self.setup.as_ref().filter(|it| it.family.is_profiler() || it.sensors.averages)?;
        let interval_s = setup.burst.map(|plan| plan.interval_s).or(self.rate_hz().map(f64::recip));
        interval_s.filter(|&interval_s| interval_s >= SELDOM_S)
    }

    /// It has answered, and sends nothing or too seldom. The crew may accept that no data came.
    pub fn may_go_without_data(&self) -> bool {
        self.records_only()
            || self.seldom_interval_s().is_some() && self.readings.clock_ahead_of_utc_s.is_some()
    }

    /// A Signature or a Teledyne records its test, unless its recorder is off.
    pub fn not_deployed_label(&self) -> &'static str {
        let records = self.readings.mode == Some(Mode::Testing)
            && self.readings.sends_data.is_some()
            && self.readings.recorder_on != Some(false);
        if records { "NOT DEPLOYED" } else { "NOT RECORDING" }
    }

    pub fn is_point(&self) -> bool {
        self.family().is_some_and(|family| family.is_point())
    }

    /// As set, or else as measured.
    pub fn rate_hz(&self) -> Option<f64> {
        self.setup.as_ref().and_then(|setup| setup.nominal_rate_hz).or(self.sampling.rate_hz())
    }

    /// Under load where there are data, since that is what counts.
    pub fn supply(&self) -> Option<Supply> {
        let asked = self.readings.battery_volts.map(|volts| Supply::BatteryVolts(volts as f32));
        self.status.and_then(|status| status.supply).or(asked)
    }

    /// The instrument's clock minus the computer's UTC, and how far that may be out.
    pub fn clock_ahead_of_utc_s(&self) -> Option<(f64, f64)> {
        let in_data = self.live.as_ref()?.ahead_of_utc_s.iter().copied().reduce(f64::max);
        // An ensemble bears the time of its start and is sent at its end.
        let in_data = in_data.map(|ahead_s| (ahead_s, self.sampling.step_s()));
        self.readings.clock_ahead_of_utc_s.map(|ahead_s| (ahead_s, 0.0)).or(in_data)
    }

    /// The time of the latest record.
    pub fn latest(&self) -> Option<Time> {
        self.sampling.last_sample.max(self.status.map(|status| status.time))
    }

    /// The instrument's clock, which runs on in a silence; the computer's until that is known.
    pub fn now(&self) -> Option<Time> {
        let Some(live) = &self.live else { return self.latest() };
        let running_on = self.clock_ahead_of_utc_s().map(|(s, _)| live.link.utc.plus_seconds(s));
        let silent = live.link.silent_s > self.limits().silence_s || self.is_idle();
        let (first, second) = (self.latest(), running_on);
        if silent { second.or(first) } else { first.or(second) }.or(Some(live.link.utc))
    }

    /// A sample has come since a dialogue last changed its mode.
    pub fn is_sending(&self) -> bool {
        self.live.as_ref().is_some_and(|live| live.heard_in_this_mode)
    }

    /// A dialogue has left it not measuring.
    pub fn is_idle(&self) -> bool {
        matches!(self.readings.mode, Some(Mode::Stopped | Mode::PoweredDown))
    }

    /// The instrument's start time, while that is still to come.
    pub fn coming_start(&self) -> Option<Time> {
        self.setup.as_ref()?.start_time.filter(|&start| Some(start) > self.now())
    }

    /// Stopped, waiting for its start, or deployed with no serial output.
    fn is_quiet_by_design(&self) -> bool {
        let heard = self.is_sending();
        let sends = self.setup.as_ref().and_then(|setup| setup.point.as_ref()?.serial_output);
        let deployed = self.readings.mode == Some(Mode::Deployed);
        self.is_idle()
            || deployed
                && (!sends.unwrap_or(heard) || self.records_only() || self.coming_start().is_some())
    }

    pub fn sampled_s(&self) -> f64 {
        self.sampled_before_s + self.sampling.sampled_s()
    }

    /// For how long no sample has come, if that is longer than anything explains.
    pub fn unexplained_silence_s(&self) -> Option<f64> {
        let (silent_s, pause_s) = match &self.live {
            Some(live) => {
                (live.link.utc.seconds_since(live.silent_since), self.sampling.longest_pause_s())
            }
            None => (
                self.status?.time.seconds_since(self.sampling.last_sample?),
                // The system records of a burst begin before its samples.
                self.sampling
                    .burst_plan()
                    .map_or(self.sampling.longest_pause_s(), |p| p.interval_s),
            ),
        };
        (silent_s > self.limits().silence_s + pause_s).then_some(silent_s)
    }
}
