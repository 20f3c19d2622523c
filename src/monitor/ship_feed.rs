//! The ship's NMEA sentences from a port of their own, added to a profiler's pings as they arrive.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::health::Level;
use crate::link::Wire;
use crate::model::frame::{heading_deg, magnetic_to_true};
use crate::model::ping::{HeadingSource, Navigation};
use crate::model::{Mat3, Ping, Vec3};

/// A receiver sends at least once in this time, so an older reading is out of date.
const FRESH: Duration = Duration::from_millis(2500);
const SILENT: Duration = Duration::from_secs(10);
/// Enough for an average of several minutes.
const READINGS_KEPT: usize = 8192;
const LONGEST_LINE_BYTES: usize = 256;

struct Received {
    wire: Wire,
    /// The start of a line whose end has not come.
    line: Vec<u8>,
    readings: VecDeque<(Instant, Navigation)>,
}

/// Each instrument has a clone, and they share the port.
#[derive(Clone)]
pub struct ShipFeed {
    port: String,
    received: Arc<Mutex<Received>>,
    /// Of the head, clockwise from the bow.
    alignment_deg: Option<f32>,
    opened: Instant,
    last_ping: Instant,
    used_heading: bool,
    /// What the log was last told.
    told: Option<String>,
}

impl ShipFeed {
    /// `port` is its name, as safe text.
    pub fn new(port: String, wire: Wire, alignment_deg: Option<f32>) -> Self {
        let received =
            Arc::new(Mutex::new(Received { wire, line: Vec::new(), readings: VecDeque::new() }));
        let opened = Instant::now();
        Self {
            port,
            received,
            alignment_deg,
            opened,
            last_ping: opened,
            used_heading: false,
            told: None,
        }
    }

    fn received(&self) -> MutexGuard<'_, Received> {
        self.received.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes in what has arrived. Returns a line for the log when what the port gives has changed.
    pub(super) fn poll(&mut self) -> Option<(Level, String)> {
        let now = Instant::now();
        self.received().take_in(now);
        let (recent, condition) =
            (self.since(|age| age < SILENT), self.received().wire.condition());
        let kinds = [
            (recent.position.is_some(), "position"),
            (recent.velocity_m_s.is_some(), "velocity"),
            (recent.heading_deg.is_some(), "heading"),
        ];
        let given = Vec::from_iter(
            kinds.into_iter().filter_map(|(is_given, kind)| is_given.then_some(kind)),
        );
        let (level, words) = match (given.is_empty(), &condition.lost) {
            _ if now - self.opened < FRESH => return None,
            (false, _) => (Level::Info, format!("gives the ship's {}", given.join(", "))),
            _ if now - self.opened < SILENT => return None,
            (true, Some(why)) => (Level::Warning, format!("is lost: {why}")),
            (true, None) if condition.last_byte.elapsed() >= SILENT => {
                (Level::Warning, "is silent".into())
            }
            (true, None) => (
                Level::Warning,
                "sends no valid fix or heading; check the receiver and --nmea-baud".into(),
            ),
        };
        let words = format!("The NMEA port {} {words}", self.port);
        (self.told.replace(words.clone()).as_ref() != Some(&words)).then_some((level, words))
    }

    /// Of the readings whose age passes the test.
    fn since(&self, is_wanted: impl Fn(Duration) -> bool) -> Navigation {
        let (received, now) = (self.received(), Instant::now());
        let first = received.readings.partition_point(|&(at, _)| !is_wanted(now - at));
        Navigation::merged(received.readings.range(first..).map(|&(_, reading)| reading))
    }

    /// An average takes every reading since the one before it, and a single ping the latest.
    pub(super) fn add_to(&mut self, ping: &mut Ping) {
        let since_last = std::mem::replace(&mut self.last_ping, Instant::now()).elapsed();
        let spanned =
            if ping.layout.has_single_pings() { Duration::from_millis(500) } else { since_last };
        let (own, fresh) = (self.since(|age| age <= spanned), self.since(|age| age <= FRESH));
        let stored = ping.navigation;
        ping.navigation = Navigation {
            position: own.position.or(fresh.position).or(stored.position),
            velocity_m_s: own.velocity_m_s.or(fresh.velocity_m_s).or(stored.velocity_m_s),
            ..stored
        };
        let forward = ping.layout.to_sensor_axes.tr_mul(&Vec3::x());
        let heading_in =
            |axes: Mat3| heading_deg((axes * forward).x.into(), (axes * forward).y.into()) as f32;
        let set_deg = ping.to_ship.map(heading_in).filter(|deg| (0.01..359.99).contains(deg));
        // The instrument's own compass is better than the ship's while the head's alignment is not known.
        let alignment_deg = self
            .alignment_deg
            .or(set_deg)
            .or((ping.heading != HeadingSource::Compass).then_some(0.0));
        match own.heading_deg.or(fresh.heading_deg).zip(alignment_deg) {
            Some((bow_deg, alignment_deg)) => {
                let turn =
                    magnetic_to_true((bow_deg + alignment_deg - heading_in(ping.to_earth)).into());
                ping.reorient(turn * ping.to_earth, HeadingSource::Ship);
                (ping.attitude.heading_deg, ping.navigation.heading_deg, self.used_heading) =
                    (bow_deg, Some(bow_deg), true);
            }
            None if self.used_heading => ping.heading = HeadingSource::Missing,
            None => {}
        }
    }
}

impl Received {
    fn take_in(&mut self, now: Instant) {
        for byte in self.wire.take_bytes() {
            if byte == b'\n' || byte == b'\r' {
                self.readings
                    .extend(Navigation::from_sentence(&self.line).map(|reading| (now, reading)));
                self.line.clear();
            } else if self.line.len() < LONGEST_LINE_BYTES {
                self.line.push(byte);
            }
        }
        self.readings.drain(..self.readings.len().saturating_sub(READINGS_KEPT));
    }
}
