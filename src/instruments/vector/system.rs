//! The once-a-second system record.

use crate::instruments::bytes::{i16_at, u16_at};

use crate::model::{Attitude, Status, Supply, Time};

const COMPASS_SILENT: u8 = 1;
const TILT_SILENT: u8 = 1 << 6;
const TRANSFORM_FAILED: u8 = 1 << 7;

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
