//! The lines of `record --json`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::health::Medium;
use crate::model::{Supply, Time};
use crate::session::live::Station;

/// The data are decoded every 4 s, so a line comes after 8 s.
const LINE_AFTER: Duration = Duration::from_millis(5500);
const SPEED_SPAN_S: f64 = 10.0;

/// Of one instrument.
#[derive(Default)]
pub struct JsonLines {
    printed: Option<Instant>,
    kinds: Vec<&'static str>,
    has_data: bool,
}

impl JsonLines {
    /// A line, if one is due or the alarms have changed. Old readings are null.
    pub fn next(&mut self, station: &mut Station, is_last: bool) -> Option<String> {
        let mut active = station.monitor_mut().health_mut().latched();
        active.retain(|(_, alarm)| alarm.active);
        let kinds = Vec::from_iter(active.iter().map(|(kind, _)| *kind));
        let snapshot = Arc::clone(station.snapshot());
        let has_data = snapshot.now.is_some();
        let is_due = self.printed.get_or_insert_with(Instant::now).elapsed() >= LINE_AFTER;
        if !(is_due || is_last || kinds != self.kinds || has_data != self.has_data) {
            return None;
        }
        *self = Self { printed: Some(Instant::now()), kinds, has_data };
        let is_fresh = station.is_streaming();
        let speed = (is_fresh && snapshot.health.medium != Medium::Air)
            .then(|| station.monitor_mut().mean_speed_m_s(SPEED_SPAN_S));
        let volts = match snapshot.summary.last_status.and_then(|status| status.supply) {
            Some(Supply::BatteryVolts(volts)) if is_fresh => Some(f64::from(volts)),
            _ => None,
        };
        let rounded = |value: f64| (1000.0 * value).round() / 1000.0;
        let (setup, utc) = (snapshot.setup(), Time::from(chrono::Utc::now().naive_utc()));
        let line = json!({
            "time": snapshot.now,
            "utc": utc,
            "name": snapshot.settings.name,
            "port": snapshot.source,
            "instrument": setup.map(|setup| &setup.model),
            "serial": setup.and_then(|setup| setup.serial.as_ref()),
            "simulated": setup.is_some_and(|setup| setup.simulated),
            "alarms": Vec::from_iter(active.iter().map(|(_, alarm)| &alarm.words)),
            "alarm_kinds": self.kinds,
            "speed": speed.flatten().map(rounded),
            "battery_volts": volts.map(rounded),
            "captured_bytes": station.state().capture_bytes,
        });
        Some(line.to_string())
    }
}
