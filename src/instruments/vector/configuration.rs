//! What only a Vector's configurations hold.

use crate::instruments::bytes::u16_at;
use crate::instruments::nortek::configuration::{self, Head, counts_per_m_s, user};
use crate::instruments::nortek::planned;
use crate::model::{BurstPlan, Setup};

/// Nortek's other instruments write the same three configurations.
pub fn is_a_vectors(setup: &Setup) -> bool {
    setup.serial.as_ref().is_some_and(|serial| serial.starts_with("VEC"))
        || setup.frequency_khz == Some(6000.0)
}

/// Returns whether a compass and a tilt sensor are fitted.
pub fn read_head(record: &[u8], setup: &mut Setup) -> bool {
    let head = Head::read(record);
    setup.frequency_khz = Some(head.frequency_khz);
    let vector = setup.point.get_or_insert_default();
    vector.beam_to_xyz = Some(head.beam_to_xyz());
    vector.head_serial = head.serial;
    head.has_compass
}

/// Returns whether velocities are in steps of 0.1 mm/s.
pub fn read_user(record: &[u8], setup: &mut Setup) -> bool {
    configuration::read_user(record, setup);
    let word = |at| u16_at(record, at);
    let mode = |bit: u32| word(user::MODE) >> bit & 1 == 1;
    let (interval, samples) = (word(user::AVERAGING), word(user::BURST_SAMPLES));
    setup.nominal_rate_hz = (2..=512).contains(&interval).then(|| 512.0 / f64::from(interval));
    setup.burst = (samples > 0)
        .then(|| BurstPlan { samples: samples.into(), interval_s: word(user::INTERVAL).into() });
    let vector = setup.point.get_or_insert_default();
    vector.power_level = Some((word(20) >> 5 & 0b11) as u8);
    vector.serial_output = Some(mode(5));
    let span_m_s = f64::from(word(436)) / f64::from(counts_per_m_s(mode(4)));
    vector.inferred_vertical_range_m_s = (span_m_s > 0.0).then_some(span_m_s / 2.0);
    setup.stored = planned::stored(setup, record, None).into();
    mode(4)
}
