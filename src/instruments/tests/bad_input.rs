//! Each kind of bad input, in each format.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::formats::{FORMATS, Format, Made, RATE_HZ, status, time};
use super::{Decoded, decode, decode_chunks};
use crate::instruments::bytes::{put, u16_at};
use crate::instruments::new_decoder;
use crate::instruments::vector::encode;
use crate::model::Record;

const ALL: Range<usize> = 0..40;

/// Exactly these readings came through, each with its own time.
#[track_caller]
pub fn assert_readings(format: Format, decoded: &Decoded, wanted: impl IntoIterator<Item = usize>) {
    let found = decoded.readings();
    let numbers: Vec<usize> =
        found.iter().map(|(_, m_s)| (m_s * 1000.0).round() as usize).collect();
    assert_eq!(numbers, wanted.into_iter().collect::<Vec<_>>(), "{format:?}");
    for ((found, _), number) in found.into_iter().zip(numbers) {
        // A Vector's clock has whole seconds, which place a sample to half an interval.
        let slack_s = if format == Format::Vector { 0.5 / RATE_HZ as f64 + 0.01 } else { 1e-6 };
        assert!(
            found.seconds_since(time(number)).abs() < slack_s,
            "{format:?}: {number} at {found}"
        );
    }
}

fn all_but(lost: usize) -> impl Iterator<Item = usize> {
    ALL.filter(move |&reading| reading != lost)
}

fn places(decoded: &Decoded) -> Vec<(usize, usize, bool)> {
    let places = decoded.stats.damage.iter();
    places.map(|damage| (damage.offset as usize, damage.bytes as usize, damage.at_end)).collect()
}

/// The record whose clock times a reading, and where in it each field is with an impossible value.
fn clock_fields(made: &Made, reading: usize) -> (usize, Vec<(usize, u8)>) {
    let index = made.index_of(reading);
    match made.format {
        Format::Vector => {
            (index - 1, vec![(4, 0x60), (5, 0x5A), (6, 0x32), (6, 0), (7, 0x24), (9, 0x13)])
        }
        Format::Signature => (
            index,
            vec![(18, 0), (19, 12), (20, 0), (20, 32), (21, 24), (22, 60), (23, 61), (25, 0xFD)],
        ),
        Format::Teledyne => {
            let clock = usize::from(u16_at(&made.records[index].1, 8)) + 4;
            let fields = [(0, 100), (1, 13), (1, 0), (2, 32), (3, 24), (4, 60), (5, 60), (6, 100)];
            (index, fields.map(|(at, value)| (clock + at, value)).into())
        }
    }
}

#[test]
fn a_sound_stream_loses_nothing_although_counters_and_timers_wrap() {
    for format in FORMATS {
        let mut made = format.make(0..300);
        for reading in (0..300).filter(|_| format != Format::Vector) {
            made.edit(made.index_of(reading), |record| {
                let counter = (reading as u32).wrapping_sub(150).to_le_bytes();
                if format == Format::Signature {
                    return put(record, 82, &counter);
                }
                let leader = usize::from(u16_at(record, 8));
                put(record, leader + 2, &counter[..2]);
                record[leader + 11] = counter[2];
            });
        }
        let decoded = decode(&made.bytes());
        assert_readings(format, &decoded, 0..300);
        let stats = &decoded.stats;
        let faults =
            [stats.skipped_bytes, stats.lost_samples, stats.lost_imu, stats.clock_steps_back];
        assert_eq!((stats.samples, faults, decoded.setups().len()), (300, [0; 4], 1), "{format:?}");
    }
}

#[test]
fn bytes_lost_or_inserted_cost_only_their_record() {
    for format in FORMATS {
        for (removed, inserted) in [(1, 0), (7, 0), (0, 1), (0, 300), (1, 1)] {
            let mut made = format.make(ALL);
            let index = made.index_of(18);
            made.records[index].1.splice(11..11 + removed, vec![0x5B; inserted]);
            let decoded = decode(&made.bytes());
            assert_readings(format, &decoded, all_but(18));
            assert_eq!(
                places(&decoded),
                [(made.offset_of(index), made.records[index].1.len(), false)]
            );
            assert_eq!(decoded.stats.lost_samples, 1, "{format:?}");
        }
    }
}

#[test]
fn long_runs_of_filler_or_sync_bytes_are_one_damaged_place() {
    const RUN_BYTES: usize = 300_000;
    for format in FORMATS {
        let opening = format.make(0..1).records.pop().unwrap().1;
        for pattern in [&[0][..], &[0xFF], &[format.sync()], &opening[..2], &opening[..10]] {
            let mut made = format.make(ALL);
            let index = made.index_of(18);
            made.records.insert(index, (None, pattern.repeat(RUN_BYTES / pattern.len())));
            let decoded = decode_chunks(made.bytes().chunks(4096), None);
            assert_readings(format, &decoded, ALL);
            assert_eq!(places(&decoded), [(made.offset_of(index), RUN_BYTES, false)], "{format:?}");
        }
    }
}

#[test]
fn a_capture_may_start_mid_record_or_with_command_text() {
    let text = b"\r\n[BREAK Wakeup A]\r\n>cs\r\nCOMMAND MODE\r\nOK\r\n\x06\x06";
    for format in FORMATS {
        let made = format.make(ALL);
        let decoded = decode(&[text, &made.bytes()[..]].concat());
        assert_readings(format, &decoded, ALL);
        assert_eq!(places(&decoded), [(0, text.len(), false)]);
        let decoded = decode(&made.bytes()[made.offset_of(made.index_of(5)) + 3..]);
        assert_readings(format, &decoded, 6..ALL.end);
        assert_eq!(decoded.stats.damage[0].after, None);
    }
}

#[test]
fn an_end_cut_off_at_any_byte_keeps_what_is_whole() {
    for format in FORMATS {
        let made = format.make(0..10);
        let (bytes, index) = (made.bytes(), made.index_of(9));
        for kept in 1..made.records[index].1.len() {
            let decoded = decode(&bytes[..made.offset_of(index) + kept]);
            assert_readings(format, &decoded, 0..9);
            assert_eq!(places(&decoded), [(made.offset_of(index), kept, true)]);
            assert_eq!(decoded.stats.damaged_places, 0);
        }
    }
}

#[test]
fn an_empty_file_or_one_of_another_kind_is_not_recognised() {
    let mut noise = vec![0; 500_000];
    ChaCha8Rng::seed_from_u64(1).fill(&mut noise[..]);
    let table = "time,u,v\r\n12:00:00,0.7F7F,77\r\n".repeat(1000);
    for bytes in [&[][..], &[0; 10_000], &noise, table.as_bytes(), b"\x7FELF\x02\x01\x01\0\0\0\0\0"]
    {
        let decoded = decode(bytes);
        assert!(!decoded.recognised && decoded.records.is_empty());
    }
}

#[test]
fn files_joined_end_to_end_lose_only_a_cut_record() {
    for format in FORMATS {
        let first = format.make(0..20);
        let cut = first.offset_of(first.index_of(19)) + 15;
        let decoded = decode(&[&first.bytes()[..cut], &format.make(20..40).bytes()].concat());
        assert_readings(format, &decoded, all_but(19));
        assert_eq!((places(&decoded), decoded.setups().len()), (vec![(cut - 15, 15, false)], 1));
    }
}

#[test]
fn records_of_another_format_amid_a_stream_are_damage() {
    for (format, other) in
        FORMATS.into_iter().flat_map(|a| FORMATS.map(|b| (a, b))).filter(|(a, b)| a != b)
    {
        let decoded = decode(
            &[format.make(0..20), other.make(100..110), format.make(20..40)]
                .map(|made| made.bytes())
                .concat(),
        );
        assert_readings(format, &decoded, ALL);
        assert_eq!(decoded.stats.damaged_places, 1, "{other:?} in {format:?}");
    }
}

#[test]
fn a_damaged_length_neither_swallows_records_nor_stalls_the_stream() {
    for format in FORMATS {
        for (length, sealed) in [0_u16, 1, 11, 400, 3000, 0x7FFF, 0xFFFF]
            .into_iter()
            .flat_map(|n| [(n, false), (n, true)])
        {
            let mut made = format.make(ALL);
            // A Vector's velocity record has no length, but the IMU record after it has.
            let index = made.index_of(18) + usize::from(format == Format::Vector);
            put(&mut made.records[index].1, format.length_at(), &length.to_le_bytes());
            if sealed {
                made.edit(index, |_| {});
            }
            let (bytes, mut decoder, mut records) = (made.bytes(), new_decoder(None), Vec::new());
            decoder.feed(&bytes[..made.offset_of(made.index_of(21))], &mut records);
            let mut times = records
                .iter()
                .filter(|r| matches!(r, Record::Sample(_) | Record::Ping(_)))
                .filter_map(Record::time);
            assert!(
                times.any(|at| at > time(19).plus_seconds(0.1)),
                "{format:?} stalls on {length}"
            );
            let lost = if format == Format::Vector { ALL.end } else { 18 };
            assert_readings(format, &decode(&bytes), all_but(lost));
        }
    }
}

#[test]
fn junk_with_good_checksums_is_not_taken_for_a_reading() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for format in FORMATS {
        let mut made = format.make(ALL);
        let index = made.index_of(18);
        for _ in 0..50 {
            made.records.insert(index, (None, made.records[index].1.clone()));
            made.edit(index, |record| {
                // Sync, kind and length are right, as are a Signature's version and sensor bits.
                random.fill(&mut record[if format == Format::Signature { 14 } else { 4 }..]);
            });
        }
        let taken = decode(&made.bytes()).readings().len() - ALL.len();
        // A Vector's 24 bytes have little structure to check: three percentages.
        assert!(taken <= if format == Format::Vector { 6 } else { 0 }, "{format:?} took {taken}");
    }
}

#[test]
fn a_size_beyond_the_record_is_damage() {
    let sizes: [(Format, usize, &[u8]); 5] = [
        (Format::Signature, 40, &[0xFF, 0x4B]),
        (Format::Signature, 40, &[0x05, 0xF8]),
        (Format::Signature, 11, &[0xFF]),
        (Format::Teledyne, 18 + 9, &[255]),
        (Format::Teledyne, 16, &[0xFF, 0xFF]),
    ];
    for (format, at, field) in sizes {
        let mut made = format.make(ALL);
        made.edit(made.index_of(18), |record| put(record, at, field));
        assert_readings(format, &decode(&made.bytes()), all_but(18));
    }
    for (format, opening) in [
        (Format::Signature, &[0xA5, 12, 0x23, 0x10, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0][..]),
        (Format::Vector, &[0xA5, 0x07, 0xFF, 0xFF, 0x00, 0xAA, 0, 0]),
    ] {
        let mut made = format.make(ALL);
        let index = made.index_of(18);
        made.records.insert(index, (None, opening.into()));
        made.edit(index, |_| {});
        let mut decoder = new_decoder(None);
        decoder.feed(&made.bytes()[..made.offset_of(index + 1)], &mut Vec::new());
        assert_eq!(decoder.skipped_bytes(), opening.len() as u64, "{format:?} waits for it");
    }
}

#[test]
fn an_impossible_clock_is_counted_and_the_reading_keeps_its_place() {
    for format in FORMATS {
        let sound = format.make(ALL);
        let (index, fields) = clock_fields(&sound, 20);
        for (at, value) in fields {
            let mut made = sound.clone();
            made.edit(index, |record| record[at] = value);
            let decoded = decode(&made.bytes());
            assert_readings(format, &decoded, ALL);
            assert_eq!(
                (decoded.stats.bad_clocks, decoded.stats.clock_steps_back),
                (1, 0),
                "{format:?} {at}"
            );
        }
    }
}

#[test]
fn readings_before_the_first_possible_clock_are_kept_or_counted() {
    for format in FORMATS {
        let mut made = format.make(ALL);
        let (index, fields) = clock_fields(&made, 0);
        made.edit(index, |record| record[fields[1].0] = fields[1].1);
        let decoded = decode(&made.bytes());
        let untimed =
            decoded.stats.passed_over.get("pings with no usable time").copied().unwrap_or(0);
        assert_readings(format, &decoded, untimed as usize..ALL.end);
        assert_eq!((decoded.stats.samples, decoded.stats.bad_clocks), (40, 1), "{format:?}");
    }
}

#[test]
fn a_clock_that_steps_back_is_believed_and_counted() {
    for format in FORMATS {
        let decoded = decode(&[format.make(400..420).bytes(), format.make(0..20).bytes()].concat());
        assert_readings(format, &decoded, (400..420).chain(0..20));
        assert_eq!(
            (decoded.stats.clock_steps_back, decoded.stats.lost_samples),
            (1, 0),
            "{format:?}"
        );
    }
}

#[test]
fn system_records_may_go_on_after_the_velocity_stops() {
    let mut bytes = Format::Vector.make(ALL).bytes();
    (10..2000).for_each(|second| encode::system(&status(RATE_HZ * second), &mut bytes));
    let decoded = decode(&bytes);
    assert_readings(Format::Vector, &decoded, ALL);
    assert_eq!((decoded.statuses().len(), decoded.stats.lost_samples), (2000, 0));
}

#[test]
fn nan_in_an_imu_field_or_a_missing_imu_record_is_counted_and_goes_no_further() {
    let vector_fields =
        (6..78).step_by(4).filter(|at| !(30..42).contains(at)).map(|at| (Format::Vector, at));
    let signature_fields = (0..64)
        .step_by(4)
        .filter(|at| !(36..52).contains(at))
        .map(|at| (Format::Signature, 174 + at));
    for ((format, at), value) in vector_fields
        .chain(signature_fields)
        .zip([f32::NAN, f32::INFINITY, 1e30].into_iter().cycle())
    {
        let mut made = format.make(ALL);
        let index = made.index_of(18) + usize::from(format == Format::Vector);
        made.edit(index, |record| put(record, at, &value.to_le_bytes()));
        let decoded = decode(&made.bytes());
        assert_readings(format, &decoded, ALL);
        assert_eq!(decoded.stats.lost_imu, 1, "{format:?} {at} {value}");
        assert!(!["NaN", "inf,", "inf]", "e30", "e28"].iter().any(|word| {
            format!("{:?}", decoded.records).replace("second_vertical_m_s: NaN", "").contains(word)
        }));
    }
    let mut made = Format::Vector.make(ALL);
    made.records.remove(made.index_of(18) + 1);
    let decoded = decode(&made.bytes());
    assert_readings(Format::Vector, &decoded, ALL);
    assert_eq!(decoded.stats.lost_imu, 1);
}

#[test]
fn thousands_of_faults_are_counted_in_bounded_memory() {
    for format in FORMATS {
        let made = format.make(0..2500);
        let spaced = made
            .records
            .iter()
            .map(|(number, record)| [&[0][..number.iter().len()], record].concat());
        let decoded = decode(&spaced.collect::<Vec<_>>().concat());
        assert_readings(format, &decoded, 0..2500);
        assert_eq!((decoded.stats.damaged_places, decoded.stats.damage.len()), (2500, 100));
    }
}

#[test]
fn text_from_an_instrument_cannot_steer_a_terminal() {
    let hostile = b"=\x1b[2J\x9b\x07<b>";
    for (format, index, after) in
        [(Format::Vector, 0, &b"\x18\0"[..]), (Format::Signature, 0, b"STR=\"")]
    {
        let mut made = format.make(0..4);
        made.edit(index, |record| {
            let at = memchr::memmem::find(record, after).unwrap() + after.len();
            put(record, at, hostile);
        });
        let said = serde_json::to_string(decode(&made.bytes()).setups()[0]).unwrap();
        assert!(said.contains("=?[2J??<") && !said.contains("\\u"), "{said}");
    }
}
