//! A watch fed by a simulated Vector, for tests.

use std::sync::Arc;

use super::{
    Check, Command, DialogueResults, HealthMonitor, LinkStatus, Mode, PortCommand, Report,
};
use crate::instruments::Decoder;
use crate::instruments::new_decoder;
use crate::instruments::vector::simulator::{Place, Scenario, VectorStream};
use crate::model::settings::Origin;
use crate::model::{Record, Sample, Settings, Status, Supply, Time};

pub struct Rig {
    pub health: HealthMonitor,
    /// The computer's side of a live link; `None` reads a recording.
    pub link: Option<LinkStatus>,
    /// Done to each second's bytes, and to each record, on their way.
    pub spoil_bytes: fn(&mut Vec<u8>),
    pub spoil_record: fn(&mut Record),
    simulator: VectorStream,
    decoder: Decoder,
}

pub fn on_deck() -> Scenario {
    Scenario { place: Place::Deck, ..Scenario::default() }
}

/// Everything that a GO needs, for ten days on two lithium packs' worth of energy.
pub fn planned() -> Settings {
    let mut settings = Settings::default();
    settings.origins.insert("geometry.head_position_m".into(), Origin::Flag);
    settings.deployment.days = Some(10.0);
    (settings.battery.pack_wh, settings.battery.sampling_w) = (Some(330.0), Some(1.0));
    settings
}

/// The item of this name.
pub fn item(report: &Report, name: &str) -> Check {
    let found = report.checklist.checks.iter().find(|check| check.name == name);
    found.unwrap_or_else(|| panic!("no {name} in {:#?}", report.checklist)).clone()
}

impl Rig {
    pub fn recording(scenario: &Scenario, settings: Settings) -> Self {
        Self {
            health: HealthMonitor::new(Arc::new(settings)),
            link: None,
            spoil_bytes: |_| {},
            spoil_record: |_| {},
            simulator: VectorStream::new(scenario).unwrap(),
            decoder: new_decoder(None),
        }
    }

    /// Only listening.
    pub fn live(scenario: &Scenario, settings: Settings) -> Self {
        let (utc, local) = (scenario.start, scenario.start.plus_seconds(-8.0 * 3600.0));
        let command = Some(PortCommand { port: "COM3".into(), baud: None });
        let link = LinkStatus { command, utc, local, baud: Some(38_400), ..LinkStatus::default() };
        let mut rig = Self { link: Some(link.clone()), ..Self::recording(scenario, settings) };
        rig.health.observe_link(link);
        rig
    }

    /// Read by a dialogue, and started for a test.
    pub fn woken(scenario: &Scenario, settings: Settings) -> Self {
        let mut rig = Self::live(scenario, settings).configured(scenario);
        let (mode, recorder_used_bytes) = (Some(Mode::Testing), Some(0));
        rig.health.observe_readings(DialogueResults {
            mode,
            recorder_used_bytes,
            ..DialogueResults::default()
        });
        rig
    }

    pub fn healthy_on_deck() -> Self {
        let mut rig = Self::woken(&on_deck(), planned());
        rig.run(30);
        rig
    }

    pub fn configured(mut self, scenario: &Scenario) -> Self {
        self.feed(&scenario.configurations().concat());
        self
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        let mut records = Vec::new();
        self.decoder.feed(bytes, &mut records);
        for mut record in records {
            (self.spoil_record)(&mut record);
            self.health.observe(&record);
        }
    }

    pub fn run(&mut self, seconds: u32) -> Report {
        for _ in 0..seconds {
            let mut bytes = Vec::new();
            self.simulator.next_second(&mut bytes);
            (self.spoil_bytes)(&mut bytes);
            self.feed(&bytes);
            if let Some(link) = &mut self.link {
                link.silent_s = if bytes.is_empty() { link.silent_s + 1.0 } else { 0.0 };
                self.health.observe_link(link.clone());
                (link.utc, link.local) = (link.utc.plus_seconds(1.0), link.local.plus_seconds(1.0));
            }
        }
        self.report()
    }

    pub fn command(&mut self, command: Command) -> Report {
        self.health.command(command);
        self.report()
    }

    pub fn report(&self) -> Report {
        self.health.report(self.decoder.stats())
    }
}

/// This long after a default scenario begins.
pub fn after(seconds: f64) -> Time {
    Scenario::default().start.plus_seconds(seconds)
}

/// A record of a status and a sample each minute, at 1000 bytes a second.
pub fn deployed(days: f64, volts_on_day: impl Fn(f64) -> f64, settings: Settings) -> HealthMonitor {
    let mut health = HealthMonitor::new(Arc::new(settings));
    health.observe(&Record::Setup(Arc::new(on_deck().setup())));
    for minute in 0..=(days * 1440.0) as u64 {
        let (time, volts) = (after(60.0 * minute as f64), volts_on_day(minute as f64 / 1440.0));
        health.observe(&Record::Sample(Sample::lost(time)));
        health.observe(&Record::Status(Status {
            time,
            offset: 60_000 * minute,
            supply: Some(Supply::BatteryVolts((volts * 10.0).round() as f32 / 10.0)),
            sound_speed_m_s: 1500.0,
            temperature_c: None,
            attitude: None,
            tilt_out_of_range: false,
            error_bits: 0,
            status_bits: 0,
        }));
    }
    health
}
