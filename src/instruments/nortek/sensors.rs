//! The readings with which every Aquadopp and AWAC record starts, and the meaning of the error and
//! status bits, which a Vector shares.

use std::ops::RangeInclusive;

use super::configuration::counts_per_m_s;
use super::records::read_clock;
use crate::instruments::bytes::{i16_at, u16_at};
use crate::instruments::profiler::PingClock;
use crate::model::record::Condition;
use crate::model::{Attitude, DecodeStats, Status, Supply, Time};

/// Pitch and roll out of range.
pub const TILT_BITS: u32 = 0b1100;
/// A word outside this, in 0.1 m/s, is the second analog input, which takes the sound speed's place.
const SOUND_SPEEDS: RangeInclusive<u16> = 13_000..=17_000;

const ERRORS: [&str; 8] = [
    "compass silent",
    "measurement data suspect",
    "a sensor is misbehaving",
    "internal buffer overrun",
    "flash memory fault",
    "beam order fault",
    "tilt sensor silent",
    "transform failed: output is XYZ, not ENU",
];

/// A record of at least 30 bytes.
#[derive(Clone, Copy)]
pub struct Readings<'a>(pub &'a [u8]);

impl Readings<'_> {
    #[inline]
    pub fn attitude(self) -> Attitude {
        let [heading_deg, pitch_deg, roll_deg] =
            [18, 20, 22].map(|at| f32::from(i16_at(self.0, at)) / 10.0);
        Attitude { heading_deg, pitch_deg, roll_deg, z_down: self.0[25] & 1 == 1 }
    }

    #[inline]
    pub fn pressure_dbar(self) -> f32 {
        (u32::from(self.0[24]) << 16 | u32::from(u16_at(self.0, 26))) as f32 / 1000.0
    }

    #[inline]
    pub fn counts_per_m_s(self) -> f32 {
        counts_per_m_s(self.0[25] & 0b10 != 0)
    }

    #[inline]
    pub fn holds_second_analog_input(self) -> bool {
        !SOUND_SPEEDS.contains(&u16_at(self.0, 16))
    }

    #[inline]
    pub fn analog_counts(self) -> [u16; 2] {
        [u16_at(self.0, 12), u16_at(self.0, 16)]
    }

    /// `errors_at` is the place of the error word.
    #[inline]
    pub fn status(
        self,
        time: Time,
        offset: u64,
        errors_at: usize,
        has_sound_speed: bool,
    ) -> Status {
        let tenths = |at| f32::from(u16_at(self.0, at)) / 10.0;
        Status {
            time,
            offset,
            supply: Some(Supply::BatteryVolts(tenths(14))),
            sound_speed_m_s: if has_sound_speed { tenths(16) } else { f32::NAN },
            temperature_c: Some(f32::from(i16_at(self.0, 28)) / 100.0),
            attitude: Some(self.attitude()),
            tilt_out_of_range: u32::from(self.0[25]) & TILT_BITS != 0,
            error_bits: self.0[errors_at].into(),
            status_bits: self.0[25].into(),
        }
    }
}

/// Times records that carry a clock and no counter.
#[derive(Clone, Debug, Default)]
pub struct RecordClock {
    pub pings: PingClock,
    /// The records that could have been written so far.
    count: u32,
    skipped_bytes: u64,
    /// The latest clock field without its seconds, and its time.
    minute: Option<([u8; 6], Time)>,
}

impl RecordClock {
    /// Records count as lost where bytes were skipped and the clock jumped too.
    #[inline]
    pub fn place(
        &mut self,
        record: &[u8],
        milliseconds: u16,
        rate_hz: Option<f64>,
        stats: &mut DecodeStats,
    ) -> Option<Time> {
        let skipped = stats.skipped_bytes.saturating_sub(self.skipped_bytes);
        self.skipped_bytes = stats.skipped_bytes;
        let clock = self.read(record).filter(|_| milliseconds < 1000);
        let clock = clock.map(|it| Time::from_micros(it.micros() + 1000 * i64::from(milliseconds)));
        let step_s = rate_hz.map(f64::recip);
        let mut steps = 1;
        if skipped > 0
            && let Some((now, before)) = clock.zip(self.pings.latest())
            && let Some(step_s) = step_s.or(self.pings.step_s())
        {
            let by_bytes = 1 + skipped.div_ceil(record.len() as u64);
            steps = by_bytes.min((now.seconds_since(before) / step_s).round().max(1.0) as u64);
        }
        self.count = self.count.wrapping_add(steps as u32);
        self.pings.place(clock, self.count, step_s, stats)
    }

    /// The calendar is worked out once a minute, since that takes longer than the rest of a record.
    #[inline]
    fn read(&mut self, record: &[u8]) -> Option<Time> {
        let mut field: [u8; 6] = *record[4..].first_chunk()?;
        let second = std::mem::take(&mut field[1]);
        let minute = match self.minute {
            Some((known, time)) if known == field => time,
            _ => self.minute.insert((field, read_clock(&field)?)).1,
        };
        let (tens, ones) = (i64::from(second >> 4), i64::from(second & 15));
        (tens < 6 && ones < 10)
            .then(|| Time::from_micros(minute.micros() + 1_000_000 * (10 * tens + ones)))
    }
}

pub fn conditions(status: &Status) -> Vec<Condition> {
    let errors = ERRORS.iter().enumerate().filter(|(bit, _)| status.error_bits >> bit & 1 == 1);
    let mut found: Vec<_> =
        errors.map(|(_, &words)| Condition { words: words.into(), is_fault: true }).collect();
    let mut note = |words: String| found.push(Condition { words, is_fault: false });
    for (bit, angle) in [(2, "pitch"), (3, "roll")] {
        if status.status_bits >> bit & 1 == 1 {
            note(format!("{angle} beyond the tilt sensor's range"));
        }
    }
    let two_bits = |from: u32| (status.status_bits >> from & 0b11) as usize;
    note(format!(
        "woken by {}",
        ["bad power", "power applied", "a break", "its clock"][two_bits(4)]
    ));
    note(format!("power level {}", ["high", "high-", "low+", "low"][two_bits(6)]));
    found
}
