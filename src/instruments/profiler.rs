//! What the profiler decoders share: pacing the status records, and announcing a set-up.

use std::sync::Arc;

use crate::model::ping::BeamData;
use crate::model::{Record, Setup, Status, Time};

#[derive(Clone, Debug, Default)]
pub struct StatusPacer {
    status_second: Option<Time>,
    unreported_errors: u32,
    unreported_events: u32,
}

impl StatusPacer {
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
