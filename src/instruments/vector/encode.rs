//! Records to the bytes that a Vector would write. Velocities are in steps of 1 mm/s.

use super::layout::{self, write_clock};
use crate::instruments::bytes::put;
pub use crate::instruments::nortek::encode::hardware_configuration;
use crate::instruments::nortek::encode::{self, put_signed, put_words, record};
use crate::model::{
    BurstStart, GRAVITY_M_S2, Imu, ImuKind, Mat3, ProbeCheck, Sample, Setup, Status, Vec3,
};

/// An IMU takes the place of the compass and the tilt sensor.
pub fn head_configuration(setup: &Setup, imu_fitted: bool, out: &mut Vec<u8>) {
    let matrix = setup.point.as_ref().and_then(|own| own.beam_to_xyz).unwrap_or_default();
    let sensors = if imu_fitted { 0x0131 } else { encode::USUAL_SENSORS };
    encode::head_configuration(setup, sensors, 0, matrix.as_flattened(), out);
}

pub fn user_configuration(setup: &Setup, imu_on: bool, out: &mut Vec<u8>) {
    /// Pulse timing, beams, cells and the like, which are the same in every known file.
    const FIXED: [(usize, u16); 11] = [
        (4, 2),
        (6, 16),
        (8, 7),
        (10, 44),
        (12, 512),
        (14, 1),
        (18, 3),
        (30, 1),
        (34, 1),
        (36, 7),
        (60, 16_657),
    ];
    let vector = setup.point.clone().unwrap_or_default();
    let bit = |is: Option<bool>, place: u32| u16::from(is == Some(true)) << place;
    let power = u16::from(vector.power_level.unwrap_or(0)) << 5;

    let mode = bit(setup.sound_speed_fixed, 0) | bit(vector.serial_output, 5);
    let span_mm_s = (2000.0 * vector.inferred_vertical_range_m_s.unwrap_or(0.0)) as u16;
    let lag = 60_000_u16.checked_div(span_mm_s).unwrap_or(0);

    let words = [
        (16, setup.nominal_rate_hz.map_or(0, |hz| (512.0 / hz).round() as u16)),
        (20, 0x82 | power),
        (22, power),
        (38, setup.burst.map_or(600, |burst| burst.interval_s as u16)),
        (58, mode | bit(Some(imu_on), 6)),
        (436, span_mm_s),
        (448, lag),
        (450, lag.saturating_mul(2)),
        (452, setup.burst.map_or(0, |burst| burst.samples as u16)),
    ];
    encode::user_configuration(setup, &[&FIXED[..], &words].concat(), out);
}

pub fn velocity_header(burst: &BurstStart, out: &mut Vec<u8>) {
    record(layout::VELOCITY_HEADER, 42, out, |bytes| {
        put(bytes, 4, &burst.time.map_or([0; 6], write_clock));
        put_words(bytes, &[(10, burst.samples as u16)]);
        put(bytes, 12, &burst.noise_counts);
        put(bytes, 16, &burst.noise_correlation_percent);
    });
}

pub fn probe_check(check: &ProbeCheck, out: &mut Vec<u8>) {
    let cells = check.amplitude_counts[0].len();
    record(layout::PROBE_CHECK, (10 + 3 * cells).next_multiple_of(2), out, |bytes| {
        put_words(bytes, &[(4, cells as u16), (6, check.first_index)]);
        put(bytes, 8, &check.amplitude_counts.concat());
    });
}

pub fn system(status: &Status, out: &mut Vec<u8>) {
    record(layout::SYSTEM, 28, out, |bytes| {
        put(bytes, 4, &write_clock(status.time));
        put_signed(bytes, 10, 10.0 * status.supply.map_or(0.0, |supply| supply.volts()));
        put_signed(bytes, 12, 10.0 * status.sound_speed_m_s);
        put_signed(bytes, 20, 100.0 * status.temperature_c.unwrap_or(0.0));
        (bytes[22], bytes[23]) = (status.error_bits as u8, status.status_bits as u8);
        if let Some(attitude) = status.attitude {
            put_signed(bytes, 14, 10.0 * attitude.heading_deg);
            put_signed(bytes, 16, 10.0 * attitude.pitch_deg);
            put_signed(bytes, 18, 10.0 * attitude.roll_deg);
            bytes[23] |= u8::from(attitude.z_down);
        }
    });
}

pub fn velocity(sample: &Sample, counter: u8, out: &mut Vec<u8>) {
    record(layout::VELOCITY, layout::VELOCITY_BYTES, out, |bytes| {
        let [low, middle, high, _] = ((sample.pressure_dbar * 1000.0).round() as u32).to_le_bytes();
        // This record has no length field.
        let [second_low, second_high] = sample.analog_counts[1].to_le_bytes();
        put(bytes, 2, &[second_low, counter, high, second_high, low, middle]);
        put_words(bytes, &[(8, sample.analog_counts[0])]);
        for (i, component) in sample.velocity_m_s.iter().enumerate() {
            put_signed(bytes, 10 + 2 * i, 1000.0 * component);
        }
        put(bytes, 16, &sample.amplitude_counts);
        put(bytes, 19, &sample.correlation_percent);
    });
}

/// Where an IMU record stands in the stream.
#[derive(Clone, Copy, Debug)]
pub struct ImuStamp {
    /// That of the velocity record before it.
    pub counter: u8,
    pub timer: u32,
    /// C3 and D3 hold the changes over this time.
    pub interval_s: f32,
}

pub fn imu(reading: &Imu, to_earth: &Mat3, stamp: ImuStamp, out: &mut Vec<u8>) {
    let acceleration_g = reading.acceleration_m_s2 / GRAVITY_M_S2 as f32;
    let field = reading.magnetic_gauss.unwrap_or_default();
    let (turn, push) =
        (reading.rotation_rad_s * stamp.interval_s, acceleration_g * stamp.interval_s);
    let vectors: &[Vec3] = match reading.kind {
        ImuKind::Cc | ImuKind::D2 => &[acceleration_g, reading.rotation_rad_s, field],
        ImuKind::C3 => &[turn, push],
        ImuKind::D3 => &[turn, push, field],
    };
    // The columns of the stored matrix are north, east and down.
    let towards = |row: usize| to_earth.row(row).transpose();
    let columns = [towards(1), towards(0), -towards(2)].map(|direction| imu_axes(&direction));
    let matrix = (0..9).map(|i| columns[i % 3][i / 3]).filter(|_| reading.kind.has_orientation());
    record(layout::IMU, reading.kind.record_bytes(), out, |bytes| {
        put(bytes, 4, &[stamp.counter, reading.kind.id()]);
        let mut at = 6;
        for value in vectors.iter().flat_map(imu_axes).chain(matrix) {
            put(bytes, at, &value.to_le_bytes());
            at += 4;
        }
        put(bytes, at, &stamp.timer.to_le_bytes());
        if reading.kind != ImuKind::C3 {
            let imu_sum = bytes[5..at + 4].iter().map(|&byte| u16::from(byte)).sum();
            put_words(bytes, &[(at + 4, imu_sum)]);
        }
    });
}

fn imu_axes(body: &Vec3) -> [f32; 3] {
    [body.z, body.y, -body.x]
}
