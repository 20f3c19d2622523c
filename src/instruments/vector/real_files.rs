//! The decoder on real recordings, against values read from them independently.

use crate::instruments::new_decoder;
use crate::model::{DecodeStats, Frame, Record, Sample, Setup, Time, Vec3};
use crate::testing::real_recording;

fn decode(bytes: &[u8]) -> (Setup, Vec<Sample>, DecodeStats) {
    let (mut decoder, mut records) = (new_decoder(None), Vec::new());
    decoder.feed(bytes, &mut records);
    decoder.finish(&mut records);
    let first = records.iter().find(|record| !matches!(record, Record::Damage(_)));
    let Some(Record::Setup(setup)) = first else { panic!("the set-up must come first") };
    let samples = records.iter().filter_map(|record| match record {
        Record::Sample(sample) => Some(*sample),
        _ => None,
    });
    (Setup::clone(setup), samples.collect(), decoder.stats().clone())
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(real_recording(name)).unwrap()
}

fn close(found: Vec3, wanted: [f32; 3]) -> bool {
    (found - Vec3::from(wanted)).amax() < 1e-3
}

#[test]
#[ignore = "needs the real recordings"]
fn the_imu_file_decodes_at_its_true_rate() {
    let (setup, samples, stats) = decode(&read("vector_data_imu01.VEC"));
    assert_eq!(setup.serial.as_deref(), Some("VEC 9625"));
    assert_eq!((setup.frame, setup.nominal_rate_hz), (Some(Frame::Instrument), Some(32.0)));
    assert_eq!(
        (samples.len(), stats.skipped_bytes, stats.damaged_places, stats.lost_imu),
        (27_043, 14, 0, 0)
    );
    let (first, imu) = (samples[0], samples[0].imu.unwrap());
    assert!(close(first.velocity_m_s, [-0.922, 0.239, -0.055]));
    assert!(close(imu.acceleration_m_s2, [-0.574, -0.149, -9.609]));
    assert!(close(imu.rotation_rad_s, [-0.018, -0.011, -0.269]));
    assert!(close(first.to_earth.unwrap() * first.velocity_m_s, [-0.575, -0.753, 0.110]));
    for pair in samples[1000..].windows(2) {
        assert!((pair[1].time.seconds_since(pair[0].time) - 0.031).abs() < 0.0011);
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn without_an_imu_times_follow_norteks_rule() {
    let (_, samples, _) = decode(&read("vector_data01.VEC"));
    let sampling_began = Time::from_calendar(2012, 6, 12, 12, 0, 3).unwrap();
    assert_eq!(samples.len(), 120_531);
    // One sample comes before the second system record.
    for (k, sample) in samples[1..].iter().enumerate() {
        assert_eq!(sample.time, sampling_began.plus_seconds((k as f64 + 0.5) / 32.0));
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn joining_midway_gives_the_same_samples() {
    for name in ["vector_data_imu01.VEC", "vector_data01.VEC"] {
        let bytes = read(name);
        let ((_, whole, _), (setup, joined, _)) = (decode(&bytes), decode(&bytes[1_000_001..]));
        assert!(!setup.configured && joined.len() > whole.len() * 2 / 3 - 20);
        for (k, (joined, whole)) in
            joined.iter().zip(&whole[whole.len() - joined.len()..]).enumerate()
        {
            assert_eq!((joined.velocity_m_s, joined.imu), (whole.velocity_m_s, whole.imu));
            let allowed_s = if k < 2000 { 0.017 } else { 0.0011 };
            assert!(joined.time.seconds_since(whole.time).abs() < allowed_s, "{name} {k}");
        }
    }
}
