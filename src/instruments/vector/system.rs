//! The once-a-second system record and the meaning of its bits.

use crate::instruments::bytes::{i16_at, u16_at};
use crate::model::record::Condition;
use crate::model::{Attitude, Status, Supply, Time};

const COMPASS_SILENT: u8 = 1;
const TILT_SILENT: u8 = 1 << 6;
const TRANSFORM_FAILED: u8 = 1 << 7;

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

pub fn fine_scale(record: &[u8]) -> bool {
    record[23] & 0b10 != 0
}

/// An instrument set to ENU is writing XYZ.
pub fn fell_back_to_xyz(record: &[u8]) -> bool {
    record[22] & (COMPASS_SILENT | TRANSFORM_FAILED) != 0
}

/// `has_compass` is `None` when the head's configuration has not been seen.
pub fn attitude(record: &[u8], has_compass: Option<bool>) -> Option<Attitude> {
    let angles = [14, 16, 18].map(|at| i16_at(record, at));
    // A head without the sensors leaves all three at zero.
    let fitted = has_compass.unwrap_or(angles != [0; 3]);
    let [heading_deg, pitch_deg, roll_deg] = angles.map(|tenths| f32::from(tenths) / 10.0);
    (fitted && record[22] & (COMPASS_SILENT | TILT_SILENT) == 0).then_some(Attitude {
        heading_deg,
        pitch_deg,
        roll_deg,
        z_down: record[23] & 1 == 1,
    })
}

pub fn status(record: &[u8], time: Time, offset: u64, attitude: Option<Attitude>) -> Status {
    Status {
        time,
        offset,
        supply: Some(Supply::BatteryVolts(f32::from(u16_at(record, 10)) / 10.0)),
        sound_speed_m_s: f32::from(u16_at(record, 12)) / 10.0,
        temperature_c: Some(f32::from(i16_at(record, 20)) / 100.0),
        attitude,
        tilt_out_of_range: record[23] & 0b1100 != 0,
        error_bits: record[22].into(),
        status_bits: record[23].into(),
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
