//! The bytes decode to what the scenario says.

use crate::instruments::new_decoder;
use crate::instruments::vector::simulator::{ImuFormat, Place, Scenario, VectorStream};
use crate::model::{Attitude, DecodeStats, Record, Sample};

fn decode(bytes: &[u8]) -> (Vec<Record>, Vec<Sample>, DecodeStats) {
    let (mut decoder, mut records) = (new_decoder(None), Vec::new());
    decoder.feed(bytes, &mut records);
    decoder.finish(&mut records);
    assert_eq!(decoder.skipped_bytes(), 0);
    let sample = |record: &Record| if let Record::Sample(s) = record { Some(*s) } else { None };
    let samples = records.iter().filter_map(sample).collect();
    (records, samples, decoder.stats().clone())
}

#[test]
fn every_imu_format_decodes_to_the_true_motion_at_the_true_times() {
    for imu in [ImuFormat::Cc, ImuFormat::C3, ImuFormat::D2, ImuFormat::D3, ImuFormat::None] {
        let scenario = Scenario { imu, rate_hz: 32, noise_m_s: 0.0, ..Scenario::default() };
        let (bytes, truth) = scenario.bytes_and_truth(33);
        let (records, samples, stats) = decode(&bytes);
        let Record::Setup(setup) = &records[0] else { panic!("no set-up first") };
        // The stored values are read from the bytes, so the scenario has none to compare.
        assert_eq!(
            **setup,
            crate::model::Setup { stored: setup.stored.clone(), ..scenario.setup() }
        );
        assert_eq!(samples.len(), if imu == ImuFormat::None { 992 } else { 1000 });
        assert_eq!((stats.lost_samples, stats.lost_imu), (0, 0));
        for (sample, (time, truth)) in samples.iter().zip(&truth).skip(8) {
            assert!(sample.time.seconds_since(*time).abs() < 0.016);
            assert_eq!(sample.imu.map(|imu| imu.kind), scenario.imu_kind());
            let Some(reading) = sample.imu else {
                assert!((sample.to_earth.unwrap() - truth.to_earth).norm() < 1.0);
                continue;
            };
            assert!((reading.acceleration_m_s2 - truth.acceleration_m_s2).norm() < 5e-3);
            assert!((reading.rotation_rad_s - truth.rotation_rad_s).norm() < 1e-3);
            assert!(sample.to_earth.is_none_or(|matrix| matrix == truth.to_earth));
        }
    }
}

#[test]
fn bursts_come_at_their_interval_until_the_battery_is_flat() {
    let scenario = Scenario {
        burst_samples: 100,
        burst_interval_s: 60,
        battery_volts: 10.0,
        battery_drain_volts_per_day: 3.0 * 86_400.0 / 170.0,
        ..Scenario::default()
    };
    let (_, samples, _) = decode(&scenario.bytes(600));
    assert_eq!(samples.len(), 300);
    assert!((samples[200].time.seconds_since(samples[0].time) - 120.0).abs() < 0.04);
}

#[test]
fn a_script_moves_the_instrument_and_dips_it() {
    let moves = "tilt:20:-10:2,turn:90:2,bucket".split(',').map(|text| text.parse().unwrap());
    let scenario = Scenario { place: Place::Deck, moves: moves.collect(), ..Scenario::default() };
    let (_, samples, _) = decode(&scenario.bytes(6));
    let (first, last) = (samples[0], samples[samples.len() - 1]);
    assert!(first.correlation_percent[0] < 40 && first.pressure_dbar < 0.2);
    assert!(last.correlation_percent[0] > 85 && last.velocity_m_s.norm() < 0.1);
    let Attitude { heading_deg, pitch_deg, roll_deg, .. } =
        Attitude::from_matrix(&last.to_earth.unwrap());
    assert_eq!([heading_deg, pitch_deg, roll_deg].map(f32::round), [90.0, 20.0, -10.0]);
}

#[test]
fn impossible_scenarios_are_refused_by_their_flag() {
    let healthy = Scenario::default;
    for (scenario, flag) in [
        (Scenario { rate_hz: 0, ..healthy() }, "--rate"),
        (Scenario { spike_share: f64::NAN, ..healthy() }, "--spikes"),
        (Scenario { burst_samples: 9, burst_interval_s: 0, ..healthy() }, "--burst-interval"),
    ] {
        assert!(VectorStream::new(&scenario).err().unwrap().to_string().contains(flag));
    }
}
