//! What the profiler decoders share: the beat of pings, and announcing a set-up.

use std::sync::Arc;

use crate::model::ping::BeamData;
use crate::model::{DecodeStats, Record, Setup, Status, Time};

/// Checks each ping's clock and counter against the one before, and paces the status records.
#[derive(Clone, Debug, Default)]
pub struct PingClock {
    latest: Option<Time>,
    /// `latest` was read from the clock, not carried forward.
    latest_was_read: bool,
    /// The last two steps between clock readings. One of them may be a pause between bursts.
    steps_s: [Option<f64>; 2],
    counter: Option<u32>,
    status_second: Option<Time>,
    unreported_errors: u32,
    unreported_events: u32,
}

impl PingClock {
    pub fn latest(&self) -> Option<Time> {
        self.latest
    }

    /// The usual time between pings, as measured.
    pub fn step_s(&self) -> Option<f64> {
        self.steps_s.into_iter().flatten().reduce(f64::min)
    }

    /// Counts a ping and gives its time. An impossible clock is replaced by the next beat; where
    /// no beat is known yet, the ping is counted as passed over.
    #[inline]
    pub fn place(
        &mut self,
        clock: Option<Time>,
        counter: u32,
        nominal_step_s: Option<f64>,
        stats: &mut DecodeStats,
    ) -> Option<Time> {
        stats.samples += 1;
        let usual_s = nominal_step_s.or(self.step_s());
        let counted = self.counter.replace(counter).and_then(|last| counter.checked_sub(last));
        let time = clock.or_else(|| Some(self.latest?.plus_seconds(usual_s?)));
        match (clock, self.latest.filter(|_| self.latest_was_read)) {
            (Some(clock), Some(latest)) if clock < latest => stats.clock_steps_back += 1,
            (Some(clock), Some(latest)) if clock > latest => {
                let step_s = clock.seconds_since(latest);
                // Counters restart and stick, so a jump counts only where the clock jumped too.
                let lost = counted.filter(|&pings| {
                    let agrees = |usual_s: f64| step_s > 0.75 * usual_s * f64::from(pings);
                    pings > 1 && usual_s.is_some_and(agrees)
                });
                stats.lost_samples += lost.map_or(0, |pings| u64::from(pings - 1));
                self.steps_s = [Some(step_s / f64::from(lost.unwrap_or(1))), self.steps_s[0]];
            }
            (Some(_), _) => {}
            (None, _) => stats.bad_clocks += 1,
        }
        if time.is_none() {
            stats.pass_over("pings with no usable time");
        }
        (self.latest, self.latest_was_read) = (time.or(self.latest), clock.is_some());
        time
    }

    /// Hands on the first status of each second. Errors, and the status bits in `event_mask`, of
    /// the pings in between are carried to the next one, so that a passing fault is not missed.
    #[inline]
    pub fn report(&mut self, mut status: Status, event_mask: u32, out: &mut Vec<Record>) {
        if status.error_bits != 0 {
            self.unreported_errors = status.error_bits;
        }
        self.unreported_events |= status.status_bits & event_mask;
        let second = Some(status.time.floor(1));
        if std::mem::replace(&mut self.status_second, second) != second {
            status.error_bits = std::mem::take(&mut self.unreported_errors);
            status.status_bits |= std::mem::take(&mut self.unreported_events);
            out.push(Record::Status(status));
        }
    }
}

/// Hands on `setup` unless it is the one last announced.
pub fn announce(setup: Setup, announced: &mut Option<Arc<Setup>>, out: &mut Vec<Record>) {
    if announced.as_deref() != Some(&setup) {
        out.push(Record::Setup(Arc::clone(announced.insert(Arc::new(setup)))));
    }
}

/// Both makers mark a bad velocity so.
pub const BAD_VELOCITY: i16 = i16::MIN;

#[inline]
pub fn velocity_m_s(field: [u8; 2], counts_per_m_s: f32) -> f32 {
    let counts = i16::from_le_bytes(field);
    if counts == BAD_VELOCITY { f32::NAN } else { f32::from(counts) / counts_per_m_s }
}

/// In mm/s, for the encoders.
pub fn velocity_field(velocity_m_s: f32) -> [u8; 2] {
    let counts = ((velocity_m_s * 1000.0).round() as i16).max(-i16::MAX);
    if velocity_m_s.is_nan() { BAD_VELOCITY } else { counts }.to_le_bytes()
}

/// The digits of a serial number, for the encoders.
pub fn serial_number(setup: &Setup) -> u32 {
    let digits = setup.serial.iter().flat_map(|serial| serial.chars()).filter(char::is_ascii_digit);
    digits.collect::<String>().parse().unwrap_or(0)
}

/// From blocks that hold one beam after another.
#[inline]
pub fn beam_data([velocity, amplitude, correlation]: [&[u8]; 3], counts_per_m_s: f32) -> BeamData {
    let (velocities, _) = velocity.as_chunks();
    let mut data = BeamData::with_capacity(velocities.len());
    data.velocity_m_s.extend(velocities.iter().map(|&field| velocity_m_s(field, counts_per_m_s)));
    data.amplitude_counts.extend_from_slice(amplitude);
    data.correlation_counts.extend_from_slice(correlation);
    data
}
