//! The readings with which every Aquadopp and AWAC record starts, and the meaning of the error and
//! status bits, which a Vector shares.

use std::ops::RangeInclusive;

use super::configuration::{Configurations, counts_per_m_s};
use super::records::read_clock;
use crate::instruments::bytes::{i16_at, u16_at};
use crate::instruments::clock::PingClock;
use crate::model::record::Condition;
use crate::model::{Attitude, BurstPlan, DecodeStats, Setup, Status, Supply, Time};

/// Pitch and roll out of range.
pub const TILT_BITS: u32 = 0b1100;
/// A word outside this, in 0.1 m/s, is the second analog input, which takes the sound speed's place.
const SOUND_SPEEDS: RangeInclusive<u16> = 13_000..=17_000;

/// A longer pause is more likely a clock that was set.
const LONGEST_LOSS_S: f64 = 30.0 * 86_400.0;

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

/// Steadies a point instrument's orientation bit. Nothing turns over while its heading and tilt stay
/// as they are, so such a change is believed only once it has lasted.
#[derive(Clone, Copy, Debug, Default)]
pub struct WayUp {
    /// The latest reading whose bit was believed.
    believed: Option<Attitude>,
    /// Readings in a row that had that bit, and since then the other.
    agreeing: u32,
    contrary: u32,
}

impl WayUp {
    const LONGEST_FLICKER: u32 = 10;

    #[inline]
    pub fn steadied(&mut self, read: Attitude, stats: &mut DecodeStats) -> Attitude {
        if let Some(believed) = self.believed.filter(|believed| believed.z_down != read.z_down) {
            if believed.is_near(read) && self.contrary < self.agreeing.min(Self::LONGEST_FLICKER) {
                stats.orientation_flickers += u64::from(self.contrary == 0);
                self.contrary += 1;
                return Attitude { z_down: believed.z_down, ..read };
            }
            self.agreeing = self.contrary;
        }
        (self.believed, self.contrary) = (Some(read), 0);
        self.agreeing = self.agreeing.saturating_add(1);
        read
    }
}

/// Times records that carry a clock and no counter.
#[derive(Clone, Debug, Default)]
pub struct RecordClock {
    pub pings: PingClock,
    /// The records that could have been written so far.
    count: u32,
    skipped_bytes: u64,
    /// The shortest pause that the plan of the latest configuration explains.
    planned_pause_s: Option<f64>,
    /// The configuration says that there are wave or diagnostic bursts, and none has been seen.
    awaits_other_records: bool,
    /// Since the last record that was timed, one of another kind has come.
    was_interrupted: bool,
    keeps_configured_rate: bool,
    /// The latest clock field without its seconds, and its time.
    minute: Option<([u8; 6], Time)>,
}

impl RecordClock {
    /// As [`PingClock::restart`].
    pub fn restart(&mut self) {
        self.pings.restart();
    }

    /// For the records that follow a configuration.
    pub fn follow(&mut self, setup: &Setup, configurations: &Configurations) {
        let pause_s = |(plan, hz): (BurstPlan, f64)| plan.interval_s - f64::from(plan.samples) / hz;
        self.planned_pause_s = setup.burst.zip(setup.nominal_rate_hz).map(pause_s);
        self.awaits_other_records = configurations.has_other_bursts();
        (self.was_interrupted, self.keeps_configured_rate) = (true, false);
    }

    /// A burst of waves or diagnostics takes the place of the regular records.
    pub fn interrupt(&mut self) {
        (self.was_interrupted, self.awaits_other_records) = (true, false);
    }

    /// Whole intervals without a record count as lost, unless something explains the pause. Then
    /// only as many count as the skipped bytes could have held.
    #[inline]
    pub fn place(
        &mut self,
        record: &[u8],
        milliseconds: u16,
        rate_hz: Option<f64>,
        stats: &mut DecodeStats,
    ) -> Option<(Time, u8)> {
        let skipped = stats.skipped_bytes.saturating_sub(self.skipped_bytes);
        self.skipped_bytes = stats.skipped_bytes;
        let clock = self.read(record).filter(|_| milliseconds < 1000);
        let clock = clock.map(|it| Time::from_micros(it.micros() + 1000 * i64::from(milliseconds)));
        let step_s = rate_hz.map(f64::recip);
        let (mut steps, was_interrupted) = (1, std::mem::take(&mut self.was_interrupted));
        if let Some((now, before)) = clock.zip(self.pings.latest())
            && let Some(usual_s) = step_s.or(self.pings.step_s())
        {
            let pause_s = now.seconds_since(before);
            if pause_s < 1.5 * usual_s {
                self.keeps_configured_rate |= step_s.is_some() && pause_s > 0.5 * usual_s;
            } else {
                let is_explained = was_interrupted
                    || self.awaits_other_records
                    || !self.keeps_configured_rate
                    || pause_s >= self.planned_pause_s.unwrap_or(LONGEST_LOSS_S);
                let by_bytes = 1 + skipped.div_ceil(record.len() as u64);
                let by_clock = (pause_s / usual_s).round() as u64;
                steps = if is_explained { by_bytes.min(by_clock) } else { by_clock };
            }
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
