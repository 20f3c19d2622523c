//! The hardware, head and user configurations.

use super::layout::read_clock;
use crate::instruments::bytes::{i16_at, u16_at};
use crate::model::setup::SIMULATED_MARK;
use crate::model::{BurstPlan, Frame, Setup, text};

/// Returns the name of the instrument if it is not a Vector.
pub fn read_hardware(record: &[u8], setup: &mut Setup) -> Option<&'static str> {
    setup.serial = text::field(&record[4..12]);
    setup.firmware = text::field(&record[42..46]);
    setup.recorder_bytes = Some(u64::from(u16_at(record, 26)) * 65_536);
    match &record[4..7] {
        b"WPR" => Some("AWAC"),
        b"AQD" | b"PRF" => Some("Aquadopp"),
        b"VNO" => Some("Vectrino"),
        _ => None,
    }
}

/// Returns whether a compass and a tilt sensor are fitted.
pub fn read_head(record: &[u8], setup: &mut Setup) -> bool {
    setup.frequency_khz = Some(u16_at(record, 6).into());
    let vector = setup.point.get_or_insert_default();
    vector.head_serial = text::field(&record[10..22]);
    let element =
        |row: usize, column: usize| f32::from(i16_at(record, 30 + 6 * row + 2 * column)) / 4096.0;
    vector.beam_to_xyz = Some([0, 1, 2].map(|row| [0, 1, 2].map(|column| element(row, column))));
    u16_at(record, 4) & 0b110 == 0b110
}

/// Returns whether velocities are in steps of 0.1 mm/s.
pub fn read_user(record: &[u8], setup: &mut Setup) -> bool {
    let word = |at| u16_at(record, at);
    let mode = |bit: u32| word(58) >> bit & 1 == 1;
    setup.configured = true;
    setup.nominal_rate_hz = (2..=512).contains(&word(16)).then(|| 512.0 / f64::from(word(16)));
    setup.frame =
        [Frame::Earth, Frame::Instrument, Frame::Beam].get(usize::from(word(32))).copied();
    setup.burst = (word(452) > 0)
        .then(|| BurstPlan { samples: word(452).into(), interval_s: word(38).into() });
    setup.deployment_name = text::field(&record[40..46]);
    setup.wraps = Some(word(46) != 0);
    setup.start_time = read_clock(&record[48..54]);
    setup.sound_speed_fixed = Some(mode(0));
    setup.salinity_ppt = Some(f64::from(word(74)) / 10.0);
    // Binary settings sit in the later part of the comment field.
    setup.comment = text::field(&record[256..336]);
    setup.simulated =
        setup.comment.as_ref().is_some_and(|comment| comment.starts_with(SIMULATED_MARK));
    let vector = setup.point.get_or_insert_default();
    vector.power_level = Some((word(20) >> 5 & 0b11) as u8);
    vector.serial_output = Some(mode(5));
    let span_m_s = f64::from(word(436)) / f64::from(counts_per_m_s(mode(4)));
    vector.inferred_vertical_range_m_s = (span_m_s > 0.0).then_some(span_m_s / 2.0);
    mode(4)
}

pub fn counts_per_m_s(fine_scale: bool) -> f32 {
    if fine_scale { 10_000.0 } else { 1000.0 }
}
