//! What is particular to a Signature's stream.

use std::sync::Arc;

use super::formats::{self, Format, Made, encode, ping, setup, status, time};
use super::{Decoded, assert_near, decode, decode_chunks};
use crate::instruments::bytes::put;
use crate::instruments::driver;
use crate::instruments::new_decoder;
use crate::model::ping::Cells;
use crate::model::{BurstPlan, Frame, Record, Setup, Status};
use crate::testing::SIGNATURE;

/// From the start of a record with the short header.
const STATUS_AT: usize = 78;

fn record(id: u8, header_bytes: u8, payload: &[u8]) -> Vec<u8> {
    let mut record = vec![0; header_bytes.into()];
    put(&mut record, 0, &[0xA5, header_bytes, id, 0x10]);
    put(&mut record, 4, &(payload.len() as u32).to_le_bytes());
    record.extend(payload);
    Format::Signature.seal(&mut record);
    record
}

fn text(tag: u8, text: &str) -> Vec<u8> {
    record(0xA0, 10, &[&[tag], text.as_bytes()].concat())
}

/// Readings 0 to 7 and 16 to 19 are averages, and the rest bursts.
fn dual_profile() -> Made {
    let mut made = Format::Signature.make(0..24);
    for reading in (0..8).chain(16..20) {
        let index = made.index_of(reading);
        made.edit(index, |record| record[2] = 0x16);
        made.records.remove(index - 1);
    }
    made
}

fn numbers(decoded: &Decoded) -> Vec<usize> {
    decoded.readings().iter().map(|(_, m_s)| (m_s * 1000.0).round() as usize).collect()
}

#[test]
fn pings_survive_encoding_in_every_mounting() {
    for (ahrs, z_down, frame) in [
        (true, false, Frame::Beam),
        (true, true, Frame::Earth),
        (false, true, Frame::Instrument),
        (false, false, Frame::Beam),
    ] {
        let mut setup = setup(SIGNATURE, frame);
        let profiler = setup.profiler.as_mut().unwrap();
        (profiler.ahrs, profiler.bottom_track) = (ahrs, true);
        let sent = [0, 1].map(|n| (ping(&setup, n, z_down), status(n)));
        let decoded = decode(&encode(&setup, sent.clone()));
        let (found, wanted) = (decoded.pings()[1], &sent[1].0);
        assert_eq!(
            (found.time, &found.layout, found.attitude),
            (wanted.time, &wanted.layout, wanted.attitude)
        );
        let [own, sent] =
            [found, wanted].map(|ping| ping.vertical.as_ref().map(|own| (own.cells, &own.data)));
        assert_eq!((&found.data, own), (&wanted.data, sent));
        assert_eq!((found.pressure_dbar, found.altimeter_m), (Some(20.125), Some(19.5)));
        assert_eq!((found.looks_up(), found.rotation_rad_s.is_some()), (!z_down, ahrs));
        assert_near(found.to_earth.as_slice(), wanted.to_earth.as_slice(), 1e-6);
        let bottom = found.bottom.unwrap();
        assert_near(bottom.bed_velocity_m_s.unwrap().as_slice(), &[0.5, -1.25, 0.125], 1e-4);
        assert_eq!(bottom.range_m, wanted.bottom.unwrap().range_m);
    }
}

#[test]
fn the_plan_survives_its_text_and_simulated_bytes_say_so_wherever_they_are_joined() {
    let burst = Some(BurstPlan { samples: 100, interval_s: 900.0 });
    let setup = Setup {
        simulated: true,
        burst,
        recorder_bytes: Some(1 << 36),
        ..setup(SIGNATURE, Frame::Beam)
    };
    let records = formats::profiler(&setup, 0..3);
    let whole = decode(&Made { format: Format::Signature, records: records.clone() }.bytes());
    let found = whole.setups()[0];
    assert_eq!(
        (found.model.as_str(), found.burst, found.recorder_bytes),
        ("Nortek Signature500", burst, Some(1 << 36))
    );
    assert!(found.simulated && found.configured && whole.notices().is_empty());
    let joined = decode(&Made { format: Format::Signature, records: records[2..].into() }.bytes());
    assert!(joined.setups()[0].simulated && !joined.setups()[0].configured);
    assert!(joined.notices().contains("25 degrees is assumed"));
}

#[test]
fn bursts_are_followed_although_averages_come_first() {
    let decoded = decode(&dual_profile().bytes());
    assert_eq!(numbers(&decoded), [8, 9, 10, 11, 12, 13, 14, 15, 20, 21, 22, 23]);
    assert_eq!((decoded.stats.samples, decoded.passed_over()), (12, vec![("averages", 12)]));
    assert_eq!(decoded.setups().len(), 1);
    assert!(decoded.notices().contains("series 2 (averages)"));
}

#[test]
fn without_text_averages_show_at_once_and_give_way_to_bursts() {
    let mut made = dual_profile();
    made.records.remove(0);
    let (mut decoder, mut early) = (new_decoder(None), Vec::new());
    decoder.feed(&made.bytes()[..made.offset_of(2)], &mut early);
    assert!(matches!(early.last(), Some(Record::Ping(_))));
    let decoded = decode(&made.bytes());
    assert_eq!(numbers(&decoded), (0..16).chain(20..24).collect::<Vec<_>>());
    let series = |setup: &&Arc<Setup>| setup.profiler.as_ref().unwrap().series.unwrap();
    assert_eq!(decoded.setups().iter().map(series).collect::<Vec<_>>(), [2, 1]);
}

#[test]
fn averages_are_followed_when_the_promised_bursts_never_come() {
    let mut made = dual_profile();
    made.records.truncate(made.index_of(8) - 1);
    assert_eq!(numbers(&decode(&made.bytes())), (0..8).collect::<Vec<_>>());
}

#[test]
fn a_series_can_be_chosen_and_a_missing_one_is_refused() {
    let mut made = dual_profile();
    made.edit(made.index_of(22), |record| record[STATUS_AT + 2] |= 1);
    let bytes = made.bytes();
    let series = |number| decode_chunks([&bytes[..]], Some(number));
    assert_eq!(numbers(&series(2)), (0..8).chain(16..20).collect::<Vec<_>>());
    assert!(series(2).pings().iter().all(|ping| ping.vertical.is_none()));
    assert_eq!((numbers(&series(3)), series(3).refusal), (vec![22], None));
    assert!(series(4).refusal.unwrap().contains("1 (bursts) and 2 (averages) and 3"));
}

#[test]
fn two_shapes_that_take_turns_are_two_series() {
    let mut made = Format::Signature.make(0..12);
    for reading in (1..12).step_by(2) {
        made.edit(made.index_of(reading), |record| record[40] = 4);
    }
    let bytes = made.bytes();
    // The first of the other shape cannot be told from a new configuration.
    assert_eq!(numbers(&decode(&bytes)), [0, 1, 2, 4, 6, 8, 10]);
    assert_eq!(numbers(&decode_chunks([&bytes[..]], Some(3))), [3, 5, 7, 9, 11]);
}

#[test]
fn a_new_configuration_is_announced_and_a_repeated_one_is_not() {
    let first = setup(SIGNATURE, Frame::Beam);
    let mut second = first.clone();
    let layout = Arc::make_mut(second.profiler.as_mut().unwrap().layout.as_mut().unwrap());
    layout.cells = Cells { count: 9, first_m: 0.75, size_m: 0.25 };
    let part = |setup: &Setup, from| {
        encode(setup, (from..from + 4).map(|n| (ping(setup, n, false), status(n))))
    };
    let decoded = decode(&[part(&first, 0), part(&first, 4), part(&second, 8)].concat());
    let pings = decoded.pings();
    assert_eq!(decoded.setups().len(), 2);
    assert!(Arc::ptr_eq(&pings[0].layout, &pings[7].layout));
    assert_eq!(Some(&pings[8].layout), second.profiler.unwrap().layout.as_ref());
}

#[test]
fn a_vertical_ping_goes_only_with_its_own_burst_record() {
    let mut made = Format::Signature.make(0..6);
    let index = made.index_of(2);
    made.records.drain(index..index + 2);
    let decoded = decode(&made.bytes());
    let vertical =
        |ping: &&crate::model::Ping| ping.vertical.as_ref().map(|beam| beam.data.velocity_m_s[0]);
    assert_eq!(
        decoded.pings().iter().map(vertical).collect::<Vec<_>>(),
        [Some(1.0), Some(1.001), None, Some(1.004), Some(1.005)]
    );
    assert_eq!(decoded.passed_over(), [("vertical-beam pings without a partner", 1)]);
}

#[test]
fn long_headers_are_read_and_unknown_records_counted() {
    let mut made = Format::Signature.make(0..4);
    let index = made.index_of(1);
    made.records[index].1 = record(0x15, 12, &made.records[index].1[10..]);
    made.edit(made.index_of(3), |record| record[10] = 7);
    made.records.extend(
        [record(0x23, 12, &[0xA5; 82_321]), record(0x77, 10, &[1])].map(|record| (None, record)),
    );
    let decoded = decode(&made.bytes());
    assert_eq!((numbers(&decoded), decoded.stats.skipped_bytes), (vec![0, 1, 2], 0));
    let kinds = [
        "raw echo records",
        "records of unknown kind 77",
        "velocity records of an unknown version",
    ];
    assert_eq!(decoded.passed_over()[..3], kinds.map(|kind| (kind, 1)));
}

#[test]
fn missing_beams_and_marked_values_are_missing() {
    let mut made = Format::Signature.make(0..2);
    made.edit(made.index_of(0), |record| put(record, 86, &i16::MIN.to_le_bytes()));
    made.edit(made.index_of(1), |record| put(record, 64, &0x5431_u16.to_le_bytes()));
    made.records.remove(made.index_of(1) - 1);
    let decoded = decode(&made.bytes());
    let pings = decoded.pings();
    assert_near(&pings[0].data.velocity_m_s[..2], &[f32::NAN, -0.037], 0.0);
    let first_cells: Vec<f32> = pings[1].data.velocity_m_s.iter().step_by(5).copied().collect();
    assert_near(&first_cells, &[0.001, f32::NAN, -0.184, -0.369], 0.0);
    assert_eq!(pings[1].vertical.as_ref().unwrap().data.velocity_m_s[0], -0.554);
}

#[test]
fn licence_keys_stay_in_the_decoder() {
    let listed = "LISTLICENSE,KEY=\"S3CRETS3CRET1\",DESC=\"Burst\"";
    for hostile in [
        text(0x10, &format!("ID,STR=\"Signature500\",SN=4711\r\n{listed}\r\nGETPLAN,FN=\"a\"\r\n")),
        text(0x10, &format!("GETPLAN,FN=\"cut short {listed}\r\n")),
        text(0x00, listed),
    ] {
        let mut made = Format::Signature.make(0..2);
        made.records[0].1 = hostile;
        let decoded = decode(&made.bytes());
        assert!(decoded.pings().len() == 2 && !decoded.spelled_out().contains("S3CRET"));
    }
}

#[test]
fn a_fault_between_two_status_records_is_reported_in_words() {
    let setup = setup(SIGNATURE, Frame::Beam);
    let faulty = |n| Status { error_bits: 0x0400, status_bits: 3 << 28 | 1 << 17, ..status(n) };
    let pings =
        (0..12).map(|n| (ping(&setup, n, false), if n == 2 { faulty(n) } else { status(n) }));
    let decoded = decode(&encode(&setup, pings));
    let faults = |status: &&Status| {
        let faults =
            driver(SIGNATURE).conditions(status).into_iter().filter(|found| found.is_fault);
        (status.time, faults.map(|fault| fault.words).collect::<Vec<_>>().join("; "))
    };
    let words = "tag error on beam 2; a measurement was skipped for low voltage";
    assert_eq!(
        decoded.statuses().iter().map(faults).collect::<Vec<_>>(),
        [(time(0), "".into()), (time(4), words.into()), (time(8), "".into())]
    );
}

#[test]
fn a_signature_with_x_up_looks_level_along_its_heading() {
    let mut setup = setup(SIGNATURE, Frame::Beam);
    setup.profiler.as_mut().unwrap().ahrs = false;
    let mut made = Made { format: Format::Signature, records: formats::profiler(&setup, 0..1) };
    made.edit(made.index_of(0), |record| {
        record[STATUS_AT + 3] &= 0xF1;
        record[STATUS_AT - 22..][..6].copy_from_slice(&[0, 0x40, 0, 0, 0, 0]);
    });
    let decoded = decode(&made.bytes());
    let to_earth = decoded.pings()[0].to_earth;
    assert_near(to_earth.column(0).as_slice(), &[0.0, 0.0, 1.0], 1e-4);
    // The sine and cosine of the heading, 211.5 degrees.
    assert_near(to_earth.column(2).as_slice(), &[-0.5225, -0.8526, 0.0], 1e-4);
    assert!(
        (to_earth.determinant() - 1.0).abs() < 1e-4 && decoded.notices().contains("on its side")
    );
}

#[test]
fn a_gliders_three_beams_are_combined_by_their_own_angles_on_the_dive_and_the_climb() {
    // The text has the matrix of beams 2, 3 and 4 only.
    let head = "ID,STR=\"Glider\",SN=4711\r\nGETBURST,NB=3,CH=234\r\nGETXFBURST,ROWS=3,COLS=3,M11=0.51,M12=-1.36,M13=0.51,\
                M21=-1.1831,M22=0,M23=1.1831,M31=0.5518,M32=0,M33=0.5518";
    let mut setup = setup(SIGNATURE, Frame::Beam);
    let profiler = setup.profiler.as_mut().unwrap();
    (profiler.ahrs, profiler.vertical_beam) = (false, false);
    // 1 over the sine of 47.5 degrees is 1.3563, and 1 over twice its tangent and cos 25 is 0.5055.
    for (beam_map, off, x) in [
        ([0x32, 0x04], 0, [0.0, 0.51, -1.36, 0.51]),
        ([0x21, 0x04], 2, [1.3563, -0.5055, 0.0, -0.5055]),
    ] {
        let mut made = Made { format: Format::Signature, records: formats::profiler(&setup, 0..1) };
        let index = made.index_of(0);
        made.edit(index, |record| {
            record[41] = record[41] & 0x0F | 0x30;
            put(record, 64, &beam_map);
        });
        let decoded = decode(&[text(0x10, head), made.records[index].1.clone()].concat());
        let layout = &decoded.pings()[0].layout;
        assert!(!layout.is_on(off) && layout.beams_on().count() == 3);
        assert_near(layout.beam_to_instrument.row(0).transpose().as_slice(), &x, 2e-4);
    }
}

#[test]
fn bottom_track_is_read_without_its_beam_count() {
    use super::formats::{Format, Made, profiler, setup};
    let mut tracking = setup(crate::testing::SIGNATURE, crate::model::Frame::Beam);
    tracking.profiler.as_mut().unwrap().bottom_track = true;
    let mut made = Made { format: Format::Signature, records: profiler(&tracking, 0..4) };
    for index in 0..made.records.len() {
        if made.records[index].1[2] == 0x17 {
            made.edit(index, |record| record[41] &= 0x0F);
        }
    }
    let bed = decode(&made.bytes()).pings()[2].bottom.unwrap().bed_velocity_m_s.unwrap();
    assert_near(bed.as_slice(), &[0.5, -1.25, 0.125], 1e-3);
}
