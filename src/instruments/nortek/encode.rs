//! The bytes that the instruments would write, as far as they are alike.

use super::records::{self, write_clock};
use crate::instruments::bytes::{nortek_checksum, put};
use crate::model::{Frame, Setup, Status};

/// A pressure sensor, a compass and a tilt sensor.
pub const USUAL_SENSORS: u16 = 0x0017;

pub fn hardware_configuration(setup: &Setup, out: &mut Vec<u8>) {
    record(records::HARDWARE_CONFIGURATION, 48, out, |bytes| {
        bytes[4..18].fill(b' ');
        put_text(&mut bytes[4..12], &setup.serial);
        let recorder_units = (setup.recorder_bytes.unwrap_or(0) / 65_536).min(0xFFFF) as u16;
        put_words(bytes, &[(18, 1), (20, 0xFFFF), (24, 4), (26, recorder_units)]);
        put_text(&mut bytes[42..46], &setup.firmware);
    });
}

/// `beam_to_xyz` is row by row.
pub fn head_configuration(
    setup: &Setup,
    sensors: u16,
    beam_angle_deg: u16,
    beam_to_xyz: &[f32],
    out: &mut Vec<u8>,
) {
    record(records::HEAD_CONFIGURATION, 224, out, |bytes| {
        let frequency_khz = setup.frequency_khz.unwrap_or(0.0) as u16;
        let beams = beam_to_xyz.len().isqrt().max(3) as u16;
        put_words(bytes, &[(4, sensors), (6, frequency_khz), (8, 1), (220, beams)]);
        put_words(bytes, &[22, 24, 26].map(|at| (at, beam_angle_deg)));
        put_text(&mut bytes[10..22], &setup.point.as_ref().and_then(|own| own.head_serial.clone()));
        for (i, element) in beam_to_xyz.iter().enumerate() {
            put_signed(bytes, 30 + 2 * i, element * 4096.0);
        }
    });
}

/// `words` are the model's own, by their places.
pub fn user_configuration(setup: &Setup, words: &[(usize, u16)], out: &mut Vec<u8>) {
    let frame = match setup.frame {
        Some(Frame::Earth) => 0,
        Some(Frame::Beam) => 2,
        _ => 1,
    };
    record(records::USER_CONFIGURATION, 512, out, |bytes| {
        let salinity = (10.0 * setup.salinity_ppt.unwrap_or(0.0)) as u16;
        put_words(bytes, &[(32, frame), (46, (setup.wraps == Some(true)).into()), (74, salinity)]);
        put_words(bytes, words);
        put_text(&mut bytes[40..46], &setup.deployment_name);
        put(bytes, 48, &setup.start_time.map_or([0; 6], write_clock));
        put_text(&mut bytes[256..335], &setup.comment);
    });
}

/// The start of an Aquadopp or AWAC record, for velocities in steps of 1 mm/s.
pub fn put_readings(bytes: &mut [u8], status: &Status, pressure_dbar: f32, errors_at: usize) {
    put(bytes, 4, &write_clock(status.time));
    put_words(bytes, &[(errors_at, status.error_bits as u16)]);
    put_signed(bytes, 14, 10.0 * status.supply.map_or(0.0, |supply| supply.volts()));
    put_signed(bytes, 16, 10.0 * status.sound_speed_m_s);
    let [low, middle, high, _] = ((pressure_dbar * 1000.0).round() as u32).to_le_bytes();
    put(bytes, 24, &[high, 0x30, low, middle]);
    put_signed(bytes, 28, 100.0 * status.temperature_c.unwrap_or(0.0));
    if let Some(attitude) = status.attitude {
        put_signed(bytes, 18, 10.0 * attitude.heading_deg);
        put_signed(bytes, 20, 10.0 * attitude.pitch_deg);
        put_signed(bytes, 22, 10.0 * attitude.roll_deg);
        bytes[25] |= u8::from(attitude.z_down);
    }
}

/// Appends a record whose fields `fill` sets, with its start and checksum.
pub fn record(id: u8, length: usize, out: &mut Vec<u8>, fill: impl FnOnce(&mut [u8])) {
    let start = out.len();
    out.resize(start + length, 0);
    let bytes = &mut out[start..];
    put(bytes, 0, &[records::SYNC, id]);
    put_words(bytes, &[(2, (length / 2) as u16)]);
    fill(bytes);
    put_words(bytes, &[(length - 2, nortek_checksum(&bytes[..length - 2]))]);
}

pub fn put_words(bytes: &mut [u8], words: &[(usize, u16)]) {
    words.iter().for_each(|(at, word)| put(bytes, *at, &word.to_le_bytes()));
}

pub fn put_signed(bytes: &mut [u8], at: usize, counts: f32) {
    put(bytes, at, &(counts.round() as i16).to_le_bytes());
}

fn put_text(field: &mut [u8], text: &Option<String>) {
    field
        .iter_mut()
        .zip(text.iter().flat_map(|text| text.bytes()))
        .for_each(|(to, byte)| *to = byte);
}
