//! Watching a line on which one instrument may give way to another. The log and the alarms are the
//! line's. Everything else is an instrument's, and is forgotten with it.

use std::sync::Arc;

use super::HealthMonitor;
use crate::health::{Alarm, Kinship};
use crate::model::{Settings, Setup};

impl HealthMonitor {
    /// Contact is broken. The pattern of sampling stays, so that the alarm for silence goes on.
    pub fn forget_instrument(&mut self) {
        let former = std::mem::replace(self, Self::new(Arc::clone(&self.view.settings)));
        (self.log, self.alarms) = (former.log, former.alarms);
        (self.view.live, self.view.sampling) = (former.view.live, former.view.sampling);
        self.view.readings.failure = former.view.readings.failure;
        self.alarms.judge_mode(&self.view, &mut self.log);
    }

    /// Contact is made again. `former` is this watch as it was before it forgot.
    pub fn meet_instrument(&mut self, former: Self, kinship: Kinship) {
        let fresh = Self::new(Arc::clone(&self.view.settings)).view;
        (self.view.sampling, self.view.readings.failure) = (fresh.sampling, None);
        if let Some(live) = self.view.live.take() {
            self.view.observe_link(live.link);
        }
        match kinship {
            Kinship::Same => {
                (self.bench, self.acknowledged) = (former.bench, former.acknowledged);
                self.view.history = former.view.history;
            }
            Kinship::Unknown => {}
            Kinship::Other => {
                self.alarms.forget_instrument();
                self.alarms.judge_mode(&self.view, &mut self.log);
            }
        }
    }

    /// The instrument has proved to be one that has settings of its own.
    pub fn change_settings(&mut self, settings: Arc<Settings>) {
        self.alarms.set_limits(&settings.limits);
        self.view.settings = settings;
    }

    /// Every alarm that is held, with the name of its kind.
    pub fn latched(&mut self) -> Vec<(&'static str, Alarm)> {
        self.alarms.latched().map(|(kind, alarm)| (kind, alarm.clone())).collect()
    }

    /// For those that another viewer has acknowledged.
    pub fn acknowledge_where(&mut self, is_it: impl Fn(&str, &Alarm) -> bool) {
        self.alarms.latched().for_each(|(kind, alarm)| alarm.acknowledged |= is_it(kind, alarm));
    }

    /// What was measured on one instrument is not true of the next. `given` holds the options.
    pub fn forget_measured_settings(&mut self, given: &Settings) {
        let settings = Arc::make_mut(&mut self.view.settings);
        settings.battery.measured_volts = given.battery.measured_volts;
        settings.deployment.recorder_free_mb = given.deployment.recorder_free_mb;
        settings.geometry.recorded_frame = given.geometry.recorded_frame;
        for key in
            ["battery.measured_volts", "deployment.recorder_free_mb", "geometry.recorded_frame"]
        {
            match given.origins.get(key) {
                Some(&origin) => settings.origins.insert(key.into(), origin),
                None => settings.origins.remove(key),
            };
        }
    }

    /// A Teledyne's ensembles do not say how often they come. A dialogue has read that, and it
    /// cannot be measured on deck if they come seldom.
    pub(super) fn with_plan_as_read(&self, setup: &Arc<Setup>) -> Arc<Setup> {
        let is_seldom = self.view.may_go_without_data() && setup.nominal_rate_hz.is_none();
        let Some(read) = self.view.setup.as_ref().filter(|_| is_seldom) else {
            return Arc::clone(setup);
        };
        let mut setup = Setup { nominal_rate_hz: read.nominal_rate_hz, ..Setup::clone(setup) };
        if let Some((own, read)) = setup.profiler.as_mut().zip(read.profiler.as_ref()) {
            own.forecast_bytes_per_s = own.forecast_bytes_per_s.or(read.forecast_bytes_per_s);
        }
        Arc::new(setup)
    }

    /// No sample has come for longer than anything explains.
    pub fn has_fallen_silent(&self) -> bool {
        self.view.unexplained_silence_s().is_some()
    }

    /// How often the data have broken off in a way that the sampling plan does not explain.
    pub fn unexplained_gaps(&self) -> u64 {
        self.view.sampling.unexplained_gaps
    }

    /// The sequence number of the latest entry in the log.
    pub fn latest_event(&self) -> u64 {
        self.log.issued()
    }
}
