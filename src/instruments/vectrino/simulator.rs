//! A simulated down-looking Vectrino, whose X points east and whose Z points up.

use super::spec::*;
use crate::instruments::bytes::put;
use crate::instruments::nortek::configuration::user;
use crate::instruments::nortek::encode::{self, put_signed, put_words};
use crate::instruments::nortek::records::write_clock;
use crate::instruments::nortek::simulator::point::{self, Model, Reading};
use crate::instruments::nortek::simulator::with_defaults;
use crate::instruments::simulator::{Fault, Simulator};
use crate::model::{Frame, Setup};

pub const SIMULATOR: Simulator = Simulator {
    about: "A Nortek Vectrino",
    add_flags: |command| {
        point::add_flags(command)
            .mut_arg("rate_hz", |flag| flag.default_value("100"))
            .mut_arg("sampling_volume_m", |flag| flag.default_value("0.007"))
    },
    from_flags: |flags| point::from_flags(MODEL, flags),
    demo_about: "A Nortek Vectrino, held still in a current",
    demo: || with_defaults(&SIMULATOR),
};

const MODEL: &Model = &Model {
    family: VECTRINO,
    board: BOARD,
    frame: Frame::Instrument,
    frequency_khz: 10_000.0,
    settable_hz: f64::round,
    impossible_faults: &[Fault::ImuOff, Fault::Enu, Fault::LowBattery, Fault::FullRecorder],
    opening,
    sample,
};

/// Beams 1 and 3 give X and the first Z; beams 2 and 4 give Y and the second.
const BEAM_TO_XYZ: [[f32; 4]; 4] =
    [[2.0, 0.0, -2.0, 0.0], [0.0, 2.0, 0.0, -2.0], [0.52, 0.0, 0.52, 0.0], [0.0, 0.52, 0.0, 0.52]];
const NOISE_COUNTS: u8 = 11;

fn opening(setup: &Setup, out: &mut Vec<u8>) {
    let rate_word = (RATE_CLOCK_HZ / setup.nominal_rate_hz.unwrap_or(1.0)).round() as u16;
    let words =
        [(user::AVERAGING, rate_word), (user::BEAMS, 4), (user::CELLS, 1), (user::MODE, 1 << 4)];
    encode::hardware_configuration(setup, out);
    encode::head_configuration(setup, 0, 0, BEAM_TO_XYZ.as_flattened(), out);
    encode::user_configuration(setup, &words, out);
    encode::record(VELOCITY_HEADER, 42, out, |bytes| {
        put(bytes, 12, &[NOISE_COUNTS; 4]);
        put_words(bytes, &[(20, 1800), (22, 14_760)]);
    });
}

fn sample(reading: &Reading, out: &mut Vec<u8>) {
    encode::record(VELOCITY, VELOCITY_BYTES, out, |bytes| {
        put(bytes, 2, &[0b11 | FINE_SCALE, reading.number as u8]);
        for (i, component) in [0, 1, 2, 2].into_iter().enumerate() {
            put_signed(
                bytes,
                4 + 2 * i,
                1e4 * (reading.water_m_s[component] + reading.noise_m_s[i]),
            );
            let flicker = (reading.number as usize + i) as u8 % 3;
            let [amplitude, correlation] =
                if reading.hears[i] { [150, 94] } else { [NOISE_COUNTS, 8] };
            (bytes[12 + i], bytes[16 + i]) = (amplitude + flicker, correlation + flicker);
        }
    });
    if reading.number == 0 {
        encode::record(FILE_INFO, 26, out, |bytes| {
            put(bytes, 4, &write_clock(reading.time));
            put(bytes, 10, b"File info:");
        });
    }
}
