//! Clocks that stop or step back, and the counting of lost pings.

use super::bad_input::assert_readings;
use super::formats::{self, FORMATS, Format, Made, RATE_HZ, time};
use super::{decode, decode_chunks};
use crate::instruments::bytes::{put, u16_at};
use crate::instruments::new_decoder;
use crate::model::{BurstPlan, Frame, Setup};
use crate::testing::SIGNATURE;

/// From this reading on, the clock shows what it did then. The fraction of a second may go on.
fn stop_clock(made: &mut Made, reading: usize, with_fraction: bool) {
    let format = made.format;
    let clock = |record: &[u8]| match format {
        Format::Vector => (record[1] == 0x11).then_some(4..10),
        Format::Signature => (record[2] == 0x15).then_some(18..24 + 2 * usize::from(with_fraction)),
        Format::Teledyne => {
            let at = usize::from(u16_at(record, 8)) + 4;
            Some(at..at + 6 + usize::from(with_fraction))
        }
    };
    let first = made.index_of(reading) - usize::from(format == Format::Vector);
    let shown = made.records[first].1[clock(&made.records[first].1).unwrap()].to_vec();
    for index in first..made.records.len() {
        if let Some(field) = clock(&made.records[index].1) {
            made.edit(index, |record| put(record, field.start, &shown));
        }
    }
}

#[test]
fn under_a_stopped_clock_times_go_on_by_count_and_the_stop_is_told() {
    for (format, with_fraction) in FORMATS.into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let mut made = format.make(0..400);
        stop_clock(&mut made, 100, with_fraction);
        made.records.remove(made.index_of(250));
        let decoded = decode(&made.bytes());
        assert_readings(format, &decoded, (0..400).filter(|&reading| reading != 250));
        let (stats, (when, samples)) = (&decoded.stats, decoded.stats.clock_stopped.unwrap());
        assert_eq!(when.floor(1), time(100).floor(1), "{format:?}");
        assert!((295..=299).contains(&samples), "{format:?}: {samples}");
        assert_eq!((stats.clock_steps_back, stats.lost_samples), (0, 1), "{format:?}");
        assert!(decoded.statuses().last().unwrap().time > time(390), "{format:?}");
    }
}

#[test]
fn a_clock_that_never_ran_is_told_and_a_repeated_record_is_not_one() {
    for format in FORMATS {
        let mut made = format.make(0..100);
        let (mut twice, index) =
            (made.clone(), made.index_of(40) - usize::from(format == Format::Vector));
        twice.records.insert(index, made.records[index].clone());
        let stats = decode(&twice.bytes()).stats;
        assert_eq!((stats.clock_stopped, stats.clock_steps_back), (None, 0), "{format:?}");

        stop_clock(&mut made, 0, true);
        let decoded = decode_chunks(made.bytes().chunks(100), None);
        assert_eq!(decoded.readings().len(), 100, "{format:?}");
        assert!(decoded.stats.clock_stopped.unwrap().1 >= 98, "{format:?}");
    }
}

#[test]
fn a_step_back_between_two_files_is_counted() {
    for format in FORMATS {
        let (mut decoder, mut records) = (new_decoder(None), Vec::new());
        for readings in [0..40, 20..60] {
            decoder.feed(&format.make(readings).bytes(), &mut records);
            decoder.finish(&mut records);
        }
        assert_eq!(
            (decoder.stats().clock_steps_back, decoder.stats().lost_samples),
            (1, 0),
            "{format:?}"
        );
    }
}

#[test]
fn pings_are_counted_as_lost_wherever_they_are_missing() {
    let in_bursts = Setup {
        burst: Some(BurstPlan { samples: 20, interval_s: 60.0 }),
        ..formats::setup(SIGNATURE, Frame::Beam)
    };
    let reading = |n: usize| n / 20 * 60 * RATE_HZ + n % 20;
    let pings =
        (0..100).map(reading).map(|n| (formats::ping(&in_bursts, n, false), formats::status(n)));
    let (mut rest, mut bursts) = (&formats::encode(&in_bursts, pings)[..], Vec::new());
    while !rest.is_empty() {
        bursts.push(rest.split_off(..usize::from(u16_at(rest, 4)) + 10).unwrap().to_vec());
    }
    let ensembles =
        Vec::from_iter(Format::Teledyne.make(0..100).records.into_iter().map(|it| it.1));
    for missing in
        [vec![], vec![1], vec![1, 2, 4], vec![19], vec![18, 19, 20, 21], Vec::from_iter(30..75)]
    {
        for records in [&bursts, &ensembles] {
            let mut pings = 0..;
            let is_kept = |record: &&Vec<u8>| {
                record[0] == 0xA5 && record[2] != 0x15 || !missing.contains(&pings.next().unwrap())
            };
            let bytes = Vec::from_iter(records.iter().filter(is_kept).flatten().copied());
            assert_eq!(
                decode(&bytes).stats.lost_samples,
                missing.len() as u64,
                "{missing:?} {:02X}",
                bytes[0]
            );
        }
    }
}

#[test]
fn where_a_signatures_counter_sticks_its_clock_shows_the_loss() {
    let mut made = Format::Signature.make(0..60);
    (0..60)
        .for_each(|reading| made.edit(made.index_of(reading), |record| put(record, 82, &[1, 0])));
    made.records.retain(|(reading, _)| !matches!(reading, Some(10 | 30..35)));
    let decoded = decode(&made.bytes());
    assert_eq!((decoded.stats.lost_samples, decoded.pings()[29].lost_before), (6, 5));
}

#[test]
fn a_vectors_orientation_bit_is_believed_once_it_lasts_or_the_tilt_changes() {
    let z_down = |flipped: &dyn Fn(usize) -> bool, roll_tenths: i16| {
        let mut made = Format::Vector.make(0..40 * RATE_HZ);
        made.records.retain(|(_, record)| record[1] != 0x71);
        // The head has a compass and a tilt sensor.
        made.edit(1, |record| record[4] = 0x1F);
        for second in 0..40 {
            made.edit(made.index_of(second * RATE_HZ) - 1, |record| {
                let roll = if flipped(second) { roll_tenths } else { 0 };
                put(record, 18, &roll.to_le_bytes());
                (record[22], record[23]) = (0, record[23] & !1 | u8::from(flipped(second)));
            });
        }
        let decoded = decode(&made.bytes());
        let down = decoded.statuses().iter().filter(|it| it.attitude.unwrap().z_down).count();
        (down, decoded.stats.orientation_flickers)
    };
    assert_eq!(z_down(&|second| second % 10 == 5, 0), (0, 4));
    assert_eq!(z_down(&|second| second >= 20, 0), (10, 1));
    assert_eq!(z_down(&|second| second >= 20, 250), (20, 0));
}
