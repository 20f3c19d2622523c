//! A simulated current meter on a frame, which records east, north and up.

use super::decode::{AQUADOPP, BOARD, VELOCITY, VELOCITY_BYTES};
use crate::instruments::nortek::configuration::user;
use crate::instruments::nortek::encode::{self, USUAL_SENSORS, put_signed};
use crate::instruments::nortek::simulator::point::{self, Model, Reading};
use crate::instruments::nortek::simulator::with_defaults;
use crate::instruments::simulator::{Fault, Simulator};
use crate::model::{Attitude, Frame, Setup, Status, Supply};

pub const SIMULATOR: Simulator = Simulator {
    about: "A Nortek Aquadopp current meter",
    add_flags: point::add_flags,
    from_flags: |flags| point::from_flags(MODEL, flags),
    demo_about: "A Nortek Aquadopp current meter on a frame",
    demo: || with_defaults(&SIMULATOR),
};

const MODEL: &Model = &Model {
    family: AQUADOPP,
    board: BOARD,
    frame: Frame::Earth,
    frequency_khz: 2000.0,
    settable_hz: |rate_hz| rate_hz.recip().round().recip(),
    impossible_faults: &[Fault::ImuOff],
    opening,
    sample,
};

/// Row by row, of a head whose beams are 65 degrees from its axis.
const BEAM_TO_XYZ: [f32; 9] = [0.736, -0.368, -0.368, 0.0, -0.637, 0.637, 0.789, 0.789, 0.789];

fn opening(setup: &Setup, out: &mut Vec<u8>) {
    let interval_s = setup.nominal_rate_hz.map_or(1.0, f64::recip).round() as u16;
    let words =
        [(user::AVERAGING, 1), (user::BEAMS, 3), (user::CELLS, 1), (user::INTERVAL, interval_s)];
    encode::hardware_configuration(setup, out);
    encode::head_configuration(setup, USUAL_SENSORS, 65, &BEAM_TO_XYZ, out);
    encode::user_configuration(setup, &words, out);
}

fn sample(reading: &Reading, out: &mut Vec<u8>) {
    let flicker = reading.noise_m_s[3].clamp(-0.02, 0.02);
    let status = Status {
        time: reading.time,
        offset: 0,
        supply: Some(Supply::BatteryVolts(if reading.has_low_battery { 8.6 } else { 13.6 })),
        sound_speed_m_s: 1486.0,
        temperature_c: Some(10.0 + flicker),
        attitude: Some(Attitude {
            heading_deg: 70.0 + 20.0 * flicker,
            pitch_deg: 1.2,
            roll_deg: -0.6,
            z_down: false,
        }),
        tilt_out_of_range: false,
        error_bits: 0,
        status_bits: 0,
    };
    encode::record(VELOCITY, VELOCITY_BYTES, out, |bytes| {
        encode::put_readings(
            bytes,
            &status,
            if reading.on_deck { 0.1 } else { 20.0 } + flicker,
            10,
        );
        for i in 0..3 {
            put_signed(bytes, 30 + 2 * i, 1000.0 * (reading.water_m_s[i] + reading.noise_m_s[i]));
            bytes[36 + i] =
                if reading.hears[i] { 120 } else { 18 } + (reading.number as usize + i) as u8 % 3;
        }
    });
}
