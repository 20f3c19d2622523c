//! What is particular to a Teledyne's stream.

mod field;

use std::sync::Arc;

use super::formats::{self, Format, Made, encode, ping, setup, status};
use super::{assert_near, decode, decode_chunks};
use crate::instruments::bytes::{put, u16_at};
use crate::instruments::driver;
use crate::instruments::teledyne;
use crate::model::ping::Cells;
use crate::model::{Attitude, Frame, Setup, Status, Supply, Vec3};
use crate::testing::SENTINEL_V;
use crate::testing::WORKHORSE;

/// Where a block begins: 0 is the fixed leader.
fn block_at(record: &[u8], index: usize) -> usize {
    u16_at(record, 6 + 2 * index).into()
}

fn edit_leader(made: &mut Made, reading: usize, at: usize, field: &[u8]) {
    made.edit(reading, |record| {
        let leader = block_at(record, 0);
        put(record, leader + at, field);
    });
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

#[test]
fn pings_survive_encoding_in_every_frame_either_way_up() {
    let frames = [Frame::Beam, Frame::Instrument, Frame::Ship, Frame::Earth];
    for family in [WORKHORSE, SENTINEL_V] {
        for (frame, up) in frames.into_iter().flat_map(|frame| [(frame, true), (frame, false)]) {
            let mut setup = Setup { simulated: true, ..setup(family, frame) };
            setup.profiler.as_mut().unwrap().bottom_track = true;
            let mut wanted = ping(&setup, 3, up);
            let decoded = decode(&encode(&setup, [(wanted.clone(), status(3))]));
            let (found, announced) = (decoded.pings()[0], decoded.setups()[0]);
            let bed = found.bottom.unwrap().bed_velocity_m_s;
            assert_near(bed.unwrap().as_slice(), &[0.5, -1.25, 0.125], 0.003);
            wanted.bottom.as_mut().unwrap().bed_velocity_m_s = bed;
            wanted.percent_good = vec![100; if family == WORKHORSE { 20 } else { 0 }];
            assert_eq!((found, found.looks_up()), (&wanted, up));
            assert_eq!((announced.family, announced.simulated), (family, true));
            let supply = decoded.statuses()[0].supply.unwrap();
            assert_eq!(matches!(supply, Supply::TransmitVolts(_)), family == WORKHORSE);
            assert!((supply.volts() - 15.2).abs() < 0.2);
        }
    }
}

#[test]
fn the_rotations_give_a_worked_example() {
    let layout = teledyne::geometry::layout(
        Cells { count: 1, first_m: 1.0, size_m: 1.0 },
        Frame::Beam,
        20.0,
    );
    let own = layout.beam_to_instrument * nalgebra::Vector4::new(112.0, -153.0, 284.0, -231.0);
    assert_near(own.as_slice(), &[387.4, -752.9, 3.2, -97.2], 0.06);
    let attitude = Attitude { heading_deg: 286.37, pitch_deg: 0.69, roll_deg: 1.91, z_down: true };
    assert_near(
        (teledyne::geometry::to_earth(attitude) * own.xyz()).as_slice(),
        &[613.3, -583.8, 0.7],
        0.06,
    );
}

#[test]
fn beam_directions_agree_with_the_matrix_of_a_convex_or_concave_head() {
    let mut made = Format::Teledyne.make(0..2);
    edit_leader(&mut made, 1, 4, &[0x43]);
    let (decoded, water) = (decode(&made.bytes()), Vec3::new(0.3, -0.7, 0.1));
    for (ping, sign) in decoded.pings().into_iter().zip([1.0, -1.0]) {
        let directions = ping.layout.beam_directions;
        let beams = nalgebra::Vector4::from_fn(|beam, _| directions[beam].dot(&water));
        assert_near(
            (ping.layout.beam_to_instrument * beams).as_slice(),
            &[0.3, -0.7, 0.1, 0.0],
            1e-6,
        );
        assert_eq!(directions[0].x.signum(), sign);
    }
}

#[test]
fn turning_over_or_a_creeping_first_cell_is_no_new_set_up() {
    let mut made = Format::Teledyne.make(0..5);
    edit_leader(&mut made, 1, 4, &[0xCB]);
    edit_leader(&mut made, 2, 32, &152_u16.to_le_bytes());
    edit_leader(&mut made, 4, 12, &50_u16.to_le_bytes());
    let decoded = decode(&made.bytes());
    let pings = decoded.pings();
    assert_eq!(
        pings.iter().map(|ping| ping.looks_up()).collect::<Vec<_>>(),
        [false, true, false, false, false]
    );
    assert!(pings[..4].iter().all(|ping| Arc::ptr_eq(&ping.layout, &pings[0].layout)));
    assert_eq!((decoded.setups().len(), pings[4].layout.cells.size_m), (2, 0.5));
}

#[test]
fn three_beams_are_enough_for_bottom_track_and_two_are_not() {
    let mut setup = setup(WORKHORSE, Frame::Beam);
    setup.profiler.as_mut().unwrap().bottom_track = true;
    let mut made = Made { format: Format::Teledyne, records: formats::profiler(&setup, 0..5) };
    for (reading, beam) in [(0, 0), (1, 1), (2, 2), (3, 3), (4, 0), (4, 2)] {
        made.edit(reading, |record| {
            let track = block_at(record, 6);
            put(record, track + 24 + 2 * beam, &i16::MIN.to_le_bytes());
        });
    }
    let decoded = decode(&made.bytes());
    let beds: Vec<_> =
        decoded.pings().iter().map(|ping| ping.bottom.unwrap().bed_velocity_m_s).collect();
    beds[..4]
        .iter()
        .for_each(|bed| assert_near(bed.unwrap().as_slice(), &[0.5, -1.25, 0.125], 0.005));
    assert_eq!(beds[4], None);
}

#[test]
fn other_heads_and_series_are_refused() {
    let mut made = Format::Teledyne.make(0..2);
    assert!(decode_chunks([&made.bytes()[..]], Some(2)).refusal.unwrap().contains("no series 2"));
    (0..2).for_each(|reading| edit_leader(&mut made, reading, 8, &[3]));
    let decoded = decode(&made.bytes());
    assert!(decoded.pings().is_empty() && decoded.refusal.unwrap().contains("has 3 beams"));
}

#[test]
fn hexadecimal_text_reads_the_same_however_its_lines_are_cut() {
    let made = Format::Teledyne.make(0..12);
    let digits = hex(&made.bytes());
    let cut = |width, stamp: &str| -> String {
        let lines = digits.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap());
        lines.map(|line| format!("{stamp}{line}\r\n")).collect()
    };
    let binary = decode(&made.bytes());
    let length = 2 * made.records[0].1.len();
    let stamped = [
        cut(512, "2026/03/01 12:00:00.123 "),
        cut(101, "[2026-03-01T12:00:00Z]\n"),
        cut(64, "12:00:00\n"),
    ];
    for text in [digits.clone(), digits.to_lowercase(), cut(length, ""), cut(61, "")]
        .into_iter()
        .chain(stamped)
    {
        let decoded = decode(text.as_bytes());
        assert_eq!(decoded.pings(), binary.pings(), "{text:.80}");
        assert_eq!((decoded.stats.bytes, decoded.stats.skipped_bytes), (text.len() as u64, 0));
        let opens_ensemble = |status: &&Status| text[status.offset as usize..].starts_with('7');
        assert!(decoded.statuses().iter().all(opens_ensemble));
        assert!(
            decoded.spelled_out() == decode_chunks(text.as_bytes().chunks(7), None).spelled_out()
        );
    }
}

#[test]
fn a_lost_digit_costs_one_ensemble() {
    let mut digits = hex(&Format::Teledyne.make(0..6).bytes());
    let length = digits.len() / 6;
    digits.remove(2 * length + 100);
    let decoded = decode(format!("\r\n\r\n{digits}").as_bytes());
    assert_eq!((decoded.pings().len(), decoded.stats.lost_samples), (5, 1));
    let damage = decoded.stats.damage[0];
    assert_eq!((damage.offset, damage.bytes), (4 + 2 * length as u64, length as u64 - 1));
}

#[test]
fn only_bits_that_healthy_units_leave_clear_are_faults() {
    let faults = |family, error_bits, status_bits| {
        let found = driver(family).conditions(&Status { error_bits, status_bits, ..status(0) });
        found
            .into_iter()
            .filter(|found| found.is_fault)
            .map(|fault| fault.words)
            .collect::<Vec<_>>()
    };
    assert!(faults(WORKHORSE, 0, 0x8800_8180).is_empty());
    assert_eq!(
        faults(WORKHORSE, 1 << 4, 1 << 6),
        ["demodulator 1 failed its test", "restarted by the watchdog"]
    );
    assert_eq!(
        faults(SENTINEL_V, 0x0205, 0),
        ["the battery is too low to ping (code 5, one of 2 faults)"]
    );
}
