//! The Aquadopps, the AWAC and the Vectrino, on bytes laid out by hand and on real recordings.

use super::{Decoded, assert_near, decode};
use crate::instruments::bytes::{nortek_checksum, put};
use crate::instruments::{DRIVERS, new_decoder};
use crate::model::{Frame, Record, Sample};
use crate::testing::real_recording;

/// 12:30:05 on 1 March 2026.
const CLOCK: [u8; 6] = [0x30, 0x05, 0x01, 0x12, 0x26, 0x03];

fn record(id: u8, length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; length - 2];
    put(&mut bytes, 0, &[&[0xA5, id][..], &words(&[length as i16 / 2])].concat());
    fields.iter().for_each(|(at, field)| put(&mut bytes, *at, field));
    [bytes.clone(), nortek_checksum(&bytes).to_le_bytes().into()].concat()
}

fn words(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn configurations(serial: &str, khz: i16, matrix: &[i16], user: &[(usize, i16)]) -> Vec<u8> {
    let user: Vec<_> = user.iter().map(|&(at, word)| (at, words(&[word]))).collect();
    [
        record(0x05, 48, &[(4, serial.as_bytes())]),
        record(0x04, 224, &[(6, &words(&[khz])), (22, &words(&[25])), (30, &words(matrix))]),
        record(0x00, 512, &user.iter().map(|(at, word)| (*at, &word[..])).collect::<Vec<_>>()),
    ]
    .concat()
}

fn samples(decoded: &Decoded) -> Vec<&Sample> {
    decoded.pick(|record| if let Record::Sample(sample) = record { Some(sample) } else { None })
}

const HEAD: [i16; 9] = [6461, -3232, -3232, 0, -5596, 5596, 1506, 1506, 1506];

/// Looking down, in steps of 0.1 mm/s. Three beams of one cell leave a byte of fill.
fn profile(sound_speed: i16) -> Vec<u8> {
    let readings = words(&[0, 700, 125, sound_speed, 900, 0, 0]);
    let values = [words(&[1000, -2000, 30]), vec![90, 91, 92]].concat();
    record(0x21, 42, &[(4, &CLOCK), (10, &readings), (24, &[1, 0b11, 0x64, 0]), (30, &values)])
}

#[test]
fn a_profiler_with_one_cell_is_told_from_a_current_meter_by_its_records() {
    let set_up = [(6, 50), (18, 3), (32, 2), (34, 1), (36, 5908), (38, 600)];
    let opening = configurations("AQD 1234", 1000, &HEAD, &set_up);
    assert_eq!(decode(&opening).setups()[0].family.id, "aquadopp");
    let waves = record(0x30, 24, &[]);
    let decoded = decode(&[opening, waves, profile(15_000)].concat());
    let (setup, ping) = (decoded.setups()[0], decoded.pings()[0]);
    assert_eq!((setup.family.id, setup.nominal_rate_hz), ("aquadopp_profiler", Some(1.0 / 600.0)));
    assert_eq!(
        (decoded.passed_over(), decoded.stats.skipped_bytes),
        (vec![("wave records", 1)], 0)
    );
    assert_eq!(
        (ping.time.to_string().as_str(), ping.looks_up()),
        ("2026-03-01T12:30:05.000", false)
    );
    assert_near(&ping.data.velocity_m_s, &[0.1, -0.2, 0.003], 1e-7);
    assert_eq!(
        (&ping.data.amplitude_counts[..], ping.pressure_dbar),
        (&[90, 91, 92][..], Some(65.636))
    );
    assert_near(&[ping.layout.cells.first_m, ping.layout.cells.size_m], &[1.037, 1.0], 1e-3);
    // Beam 1 leans 25 degrees toward X.
    assert_near(ping.layout.beam_directions[0].as_slice(), &[0.4226, 0.0, 0.9063], 1e-3);
    assert_eq!((setup.sensors.analog_inputs, decoded.statuses()[0].sound_speed_m_s), (1, 1500.0));
}

#[test]
fn whole_records_that_are_not_decoded_are_named_and_are_no_damage() {
    // From a buoy, a wave sample has its heading where others have their length.
    let waves =
        [record(0x31, 60, &[]), record(0x36, 24, &[(2, &words(&[3599]))]), record(0x6A, 8200, &[])];
    let others = [&waves.concat()[..], &record(0x5E, 40, &[])].concat();
    let older = DRIVERS
        .iter()
        .filter(|it| it.family().name.starts_with("Nortek") && it.family().id != "signature");
    for driver in older {
        let sound = driver.simulator().with_flags(&[]).unwrap().recording(6).unwrap();
        let decoded = decode(&[&sound[..], &others, &sound].concat());
        assert_eq!(
            (decoded.passed_over(), decoded.stats.skipped_bytes),
            (vec![("records of kind 5E", 1), ("wave records", 3)], 0),
            "{:?}",
            driver.family()
        );
        // A damaged start of one holds nothing up.
        let mut decoder = new_decoder(None);
        decoder.feed(&[&sound[..], &waves[2][..10], &sound[..800]].concat(), &mut Vec::new());
        assert_eq!(decoder.skipped_bytes(), 10, "{:?}", driver.family());
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, waves.concat()).unwrap();
    let why = crate::pipeline::Recording::open(file.path(), None).unwrap_err().to_string();
    assert!(why.contains("Nortek records") && why.contains("wave records"), "{why}");
}

#[test]
fn without_a_counter_missing_intervals_are_lost_unless_a_burst_of_another_kind_took_them() {
    let opening = configurations("AQD 1234", 1000, &HEAD, &[(18, 3), (34, 1), (38, 60)]);
    for id in [0x01, 0x21] {
        let at =
            |minute: u8| record(id, 42, &[(4, &CLOCK), (4, &[minute]), (16, &words(&[15_000]))]);
        let lost = |between: &[u8]| {
            let bytes = [&opening[..], &at(0), &at(1), between, &at(4), &at(5)].concat();
            let decoded = decode(&bytes);
            let each = decoded.pick(|record| match record {
                Record::Sample(sample) => Some(sample.lost_before),
                Record::Ping(ping) => Some(ping.lost_before),
                _ => None,
            });
            (decoded.stats.lost_samples, each[2])
        };
        assert_eq!(
            [lost(&[]), lost(&record(0x30, 24, &[])), lost(&opening)],
            [(2, 2), (0, 0), (0, 0)]
        );
    }
}

#[test]
fn an_analog_input_in_place_of_the_sound_speed_is_not_given_as_one() {
    let decoded = decode(&[profile(4000), profile(4000)].concat());
    assert_eq!(decoded.pings()[0].analog_counts, Some([700, 4000]));
    assert_eq!(decoded.setups()[0].sensors.analog_inputs, 2);
    assert!(decoded.statuses()[0].sound_speed_m_s.is_nan());
    assert!(decoded.notices().contains("size of the cells is not known"));
}

/// At 200 Hz. Sample n has a first stored velocity of n mm/s.
fn vectrino(frame: i16, matrix: [i16; 16], count: i16) -> Vec<Vec<u8>> {
    let opening = configurations("VNO 1234", 10_000, &matrix, &[(16, 250), (18, 4), (32, frame)]);
    let sample = |n: i16| {
        let counter = (n + 250) as u8;
        record(0x51, 22, &[(2, &[3, counter]), (4, &words(&[n, 20, 30, 40])), (12, &[90; 8])])
    };
    let mut records: Vec<_> = (0..count).map(sample).collect();
    records[0].splice(..0, [opening, record(0x50, 42, &[])].concat());
    records[2].extend(record(0x0F, 26, &[(4, &CLOCK)]));
    records
}

const DOWN_LOOKING: [i16; 16] =
    [8192, 0, -8192, 0, 0, 8192, 0, -8192, 2048, 0, 2048, 0, 0, 2048, 0, 2048];
const SIDE_LOOKING: [i16; 16] =
    [8192, -8192, 0, 0, -2048, -2048, 0, 0, -4096, -4096, 4096, 4096, 0, 0, 0, 0];

#[test]
fn a_vectrinos_four_beams_become_xyz_and_can_be_had_again() {
    for (matrix, wanted) in [
        (DOWN_LOOKING, [-0.05, -0.04, 0.0175, 0.03]),
        (SIDE_LOOKING, [-0.03, -0.0125, 0.045, f32::NAN]),
    ] {
        let decoded = decode(&vectrino(2, matrix, 6).concat());
        let (setup, sample) = (decoded.setups()[0], samples(&decoded)[5]);
        assert_near(sample.velocity_m_s.push(sample.second_vertical_m_s).as_slice(), &wanted, 1e-6);
        let beams_of = setup.four_beams().unwrap().beams_of(Some(Frame::Beam)).unwrap();
        assert_near(beams_of(sample).as_slice(), &[0.005, 0.02, 0.03, 0.04], 1e-6);
    }
}

#[test]
fn a_vectrinos_times_hold_over_long_damage_and_after_a_seek() {
    let mut records = vectrino(1, DOWN_LOOKING, 3000);
    records[1000..1600].iter_mut().for_each(|record| record.fill(0));
    let bytes = records.concat();
    let mut decoded = decode(&bytes);
    assert_eq!((decoded.stats.samples, decoded.stats.lost_samples), (2400, 600));

    let (mut decoder, place) = (new_decoder(None), bytes.len() - 10_000);
    decoder.feed(&bytes[..2000], &mut Vec::new());
    decoder.rejoined(place as u64).feed(&bytes[place..], &mut decoded.records);
    let readings = decoded.readings();
    assert_eq!((readings.len(), readings[0].0.time_of_day().as_str()), (2400 + 454, "12:30:05"));
    for &(time, m_s) in &readings {
        assert!((time.seconds_since(readings[0].0) - f64::from(m_s) * 5.0).abs() < 1e-4, "{time}");
    }
}

#[test]
fn a_vectrino_without_its_own_clock_says_what_it_assumes() {
    let mut records = vectrino(1, DOWN_LOOKING, 6);
    assert!(decode(&records.concat()).setups()[0].notices.is_empty());
    records[2].truncate(22);
    let decoded = decode(&records.concat());
    assert!(decoded.setups()[0].notices[0].contains("no clock") && samples(&decoded).len() == 6);
}

#[test]
fn an_instrument_that_is_only_listened_to_sends_its_recording_down_the_line() {
    use crate::instruments::simulator::{InitialState, Mode};
    let answering = Vec::from_iter(crate::instruments::families_with_own_commands());
    for driver in DRIVERS.iter().filter(|driver| !answering.contains(&driver.family())) {
        let (simulator, mut sent) = (driver.simulator(), Vec::new());
        let simulation = (simulator.demo)();
        let mut device =
            simulation.device(&InitialState { mode: Mode::Testing, faults: Vec::new() }).unwrap();
        (0..12).for_each(|_| device.advance(0.25, &mut sent));
        assert!(sent == simulation.recording(3).unwrap(), "{:?}", driver.family());
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn real_recordings_give_the_values_of_other_readers() {
    let known = [
        ("VELPT_SN_11402_2014-07-02.aqd", "aquadopp", 50, "2013-10-01 22:45:05", 0.591),
        ("AQD_HR.prf", "aquadopp_hr", 5630, "2025-04-08 14:00:00", 0.761),
        ("AWAC_test01.wpr", "awac", 9997, "2012-06-12 12:00:00", -0.527),
        ("H-AWAC_test01.wpr", "awac", 9, "2021-06-07 18:49:08", -1.613),
        ("8_46.5_6_T3.vno", "vectrino", 23_951, "2022-03-04 14:02:59", 0.093),
    ];
    for (name, family, count, start, first_m_s) in known {
        let bytes = std::fs::read(real_recording(name)).unwrap();
        let (whole, unconfigured) = (decode(&bytes), decode(&bytes[784..]));
        for decoded in [whole, unconfigured] {
            let (time, m_s) = decoded.readings()[0];
            let found = (
                decoded.setups()[0].family.id,
                decoded.readings().len(),
                time.date_and_time(),
                m_s,
            );
            assert_eq!(found, (family, count, start.into(), first_m_s));
            assert_eq!(decoded.stats.lost_samples, 0, "{name}");
        }
    }
}
