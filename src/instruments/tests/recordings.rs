//! Every real profiler recording, against values read by other means.

use nalgebra::Vector4;

use super::{Decoded, assert_near, decode, decode_chunks};
use crate::instruments::driver;
use crate::model::{Frame, Ping, Record, Supply, Vec3};
use crate::testing::SENTINEL_V;
use crate::testing::real_recording;

/// With the pings, frame, first time and model of each, and whether it looks up.
const FILES: [(&str, u64, Frame, &str, &str, bool); 12] = [
    ("Sig1000_IMU.ad2cp", 4281, Frame::Beam, "2017-07-24T17:00:00.063", "Signature1000", true),
    ("BenchFile01.ad2cp", 1094, Frame::Beam, "2017-02-24T10:01:26.251", "Signature500", true),
    ("Sig1000_online.ad2cp", 59, Frame::Beam, "2023-07-11T20:09:48.001", "Signature1000", false),
    ("Sig_SkippedPings01.ad2cp", 100, Frame::Beam, "2021-07-29T09:00:20.125", "Signature500", true),
    ("Sig500_Echo.ad2cp", 2117, Frame::Earth, "2020-08-20T13:48:40.376", "Signature500", false),
    ("Sig100_avg.ad2cp", 116, Frame::Earth, "2025-01-17T04:47:59.000", "Signature100", true),
    ("VelEchoBT01.ad2cp", 160, Frame::Beam, "2020-01-22T04:10:33.430", "Signature1000", true),
    ("RDI_test01.000", 22, Frame::Beam, "2011-02-10T18:00:00.000", "Workhorse 600", true),
    ("RDI_withBT.000", 1721, Frame::Earth, "2017-05-24T11:50:13.400", "Workhorse 600", false),
    ("RDI_7f79.000", 60, Frame::Beam, "2013-03-19T08:00:00.000", "Workhorse 600", true),
    ("sentinelv_b5.pd0", 50, Frame::Beam, "2020-12-09T21:00:00.000", "Sentinel V100", true),
    ("winriver01.PD0", 262, Frame::Ship, "2017-04-05T08:09:18.720", "Workhorse 300", false),
];

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(real_recording(name)).unwrap()
}

fn read(name: &str) -> Decoded {
    decode(&bytes(name))
}

fn cell<T: Copy>(values: &[T], cell: usize) -> [T; 4] {
    [0, 1, 2, 3].map(|beam| values[beam * values.len() / 4 + cell])
}

fn beams_in_earth(ping: &Ping, index: usize) -> Vec3 {
    let beams = Vector4::from(cell(&ping.data.velocity_m_s, index));
    ping.to_earth * (ping.layout.beam_to_instrument * beams).xyz()
}

#[test]
#[ignore = "needs the real recordings"]
fn each_file_is_one_healthy_series() {
    for (name, count, frame, start, model, looks_up) in FILES {
        let decoded = read(name);
        let (pings, setups, stats) = (decoded.pings(), decoded.setups(), &decoded.stats);
        assert_eq!((stats.samples, pings.len() as u64), (count, count), "{name}");
        assert_eq!(pings[0].time.to_string(), start, "{name}");
        assert_eq!(pings[0].looks_up(), looks_up, "{name}");
        assert!(matches!(
            decoded.records[..2],
            [Record::Setup(_), _] | [Record::Damage(_), Record::Setup(_)]
        ));
        assert_eq!(setups.len(), 1, "{name}: {setups:#?}");
        let setup = setups[0];
        assert!(setup.model.ends_with(model) && setup.configured && !setup.simulated, "{setup:?}");
        assert_eq!(setup.frame, Some(frame), "{name}");
        assert!(pings.iter().all(|ping| std::sync::Arc::ptr_eq(&ping.layout, &pings[0].layout)));
        let damaged = u64::from(name.contains("online"));
        let faults = [stats.bad_clocks, stats.clock_steps_back, stats.lost_imu, stats.lost_samples];
        assert_eq!((stats.damaged_places, faults), (damaged, [0; 4]), "{name}");
        for status in decoded.statuses() {
            let fault =
                driver(setup.family).conditions(status).into_iter().find(|found| found.is_fault);
            assert_eq!(fault, None, "{name}");
        }
        let seconds = decoded.statuses().into_iter().map(|status| status.time.floor(1));
        assert!(seconds.is_sorted_by(|a, b| a < b), "{name}");
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn chunk_size_changes_nothing() {
    for (name, ..) in FILES {
        let bytes = bytes(name);
        let bytes = &bytes[..bytes.len().min(100_000)];
        assert!(
            decode(bytes).spelled_out() == decode_chunks(bytes.chunks(61), None).spelled_out(),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn velocities_are_those_that_dolfyn_reads() {
    let expected = std::fs::read(real_recording("../expected/decoding.json")).unwrap();
    let cases: Vec<serde_json::Value> = serde_json::from_slice(&expected).unwrap();
    let mut rows = 0;
    for (name, ..) in FILES {
        let case = cases.iter().find(|case| case["file"] == name).unwrap();
        let decoded = read(name);
        let pings = decoded.pings();
        for row in case["rows"].as_array().unwrap() {
            let index = |key: &str| row[key].as_u64().unwrap() as usize;
            let (ping, at) = (pings[index("sample")], index("cell") - 1);
            let number = |value: &serde_json::Value| value.as_f64().unwrap_or(f64::NAN) as f32;
            let wanted: Vec<f32> = row["vel"].as_array().unwrap().iter().map(number).collect();
            match row["frame"].as_str() {
                Some("earth") => assert_near(beams_in_earth(ping, at).as_slice(), &wanted, 0.005),
                _ => assert_near(&cell(&ping.data.velocity_m_s, at), &wanted, 1e-6),
            }
            rows += 1;
        }
    }
    assert!(rows > 100);
}

#[test]
#[ignore = "needs the real recordings"]
fn a_signature_gives_its_check_values_and_pairs_by_time() {
    let decoded = read("Sig_SkippedPings01.ad2cp");
    let (pings, status) = (decoded.pings(), decoded.statuses()[0]);
    let (ping, attitude) = (pings[0], pings[0].attitude);
    assert_eq!((status.offset, status.supply), (4516, Some(Supply::BatteryVolts(18.0))));
    assert_eq!((status.sound_speed_m_s, status.temperature_c), (1502.0, Some(13.25)));
    assert_eq!(ping.pressure_dbar, Some(60.559));
    assert_eq!([attitude.heading_deg, attitude.pitch_deg, attitude.roll_deg], [267.96, -0.6, 0.93]);
    assert_eq!(cell(&ping.data.velocity_m_s, 0), [0.075, -0.651, 0.364, 0.903]);
    assert_eq!(cell(&ping.data.amplitude_counts, 0), [170; 4]);
    assert_eq!(cell(&ping.data.correlation_counts, 0), [91, 94, 87, 88]);
    assert_eq!((ping.layout.cells.first_m, ping.layout.pings_averaged), (1.5, Some(1)));
    let alone = pings.iter().filter(|ping| ping.vertical.is_none());
    assert_eq!(
        alone.map(|ping| ping.time.to_string()).collect::<Vec<_>>(),
        ["2021-07-29T09:00:29.375"]
    );
}

#[test]
#[ignore = "needs the real recordings"]
fn a_signatures_text_gives_its_plan_and_keeps_its_keys() {
    let setup = read("Sig1000_IMU.ad2cp").setups()[0].clone();
    assert_eq!(
        (setup.nominal_rate_hz, setup.burst.map(|burst| burst.samples)),
        (Some(8.0), Some(4096))
    );
    let online = read("Sig1000_online.ad2cp");
    let (setup, profiler) = (online.setups()[0], online.setups()[0].profiler.clone().unwrap());
    assert_eq!((setup.burst, setup.recorder_free_bytes), (None, Some(63_578_308_608)));
    assert_eq!(
        (setup.serial.as_deref(), setup.firmware.as_deref()),
        (Some("102416"), Some("2215_10"))
    );
    // Sixteen records of 486 bytes a second.
    assert!((profiler.forecast_bytes_per_s.unwrap() - 7776.0).abs() < 1.0);
    let averages = read("Sig100_avg.ad2cp");
    let layout = &averages.pings()[0].layout;
    assert_eq!((layout.beam_angle_deg, layout.pings_averaged), (20.0, Some(360)));
    let mut keys = 0;
    for (name, ..) in FILES {
        let bytes = bytes(name);
        let said = format!("{:?}", decode(&bytes).setups());
        for at in memchr::memmem::find_iter(&bytes, b"LISTLICENSE,KEY=\"") {
            assert!(!said.contains(str::from_utf8(&bytes[at + 17..at + 25]).unwrap()), "{name}");
            keys += 1;
        }
    }
    assert!(keys > 10);
}

#[test]
#[ignore = "needs the real recordings"]
fn a_signatures_sensors_agree_with_each_other() {
    for name in
        ["Sig1000_IMU.ad2cp", "Sig1000_online.ad2cp", "Sig500_Echo.ad2cp", "BenchFile01.ad2cp"]
    {
        let decoded = read(name);
        let pings = decoded.pings();
        let felt: Vec3 =
            pings.iter().map(|ping| ping.to_earth * ping.acceleration_m_s2.unwrap()).sum();
        assert_near((felt / pings.len() as f32).as_slice(), &[0.0, 0.0, 9.8], 0.5);
        assert!(
            pings.iter().all(|ping| (ping.attitude.to_matrix() - ping.to_earth).amax() < 0.002),
            "{name}"
        );
    }
    let bench = read("BenchFile01.ad2cp");
    assert_near(&[bench.pings()[0].altimeter_m.unwrap()], &[30.048], 0.001);
    let echo = read("VelEchoBT01.ad2cp");
    let tracks: Vec<_> = echo.pings().iter().filter_map(|ping| ping.bottom).collect();
    assert!(tracks.len() == 159 && tracks.iter().all(|track| track.bed_velocity_m_s.is_none()));
    assert_eq!(echo.passed_over(), [("echo sounder records", 159)]);
}

#[test]
#[ignore = "needs the real recordings"]
fn a_workhorse_gives_its_check_values() {
    let decoded = read("RDI_test01.000");
    let ping = decoded.pings()[0];
    assert_near(beams_in_earth(ping, 0).as_slice(), &[0.6133, -0.5838, 0.0007], 1e-4);
    assert_eq!(
        (ping.pressure_dbar, decoded.statuses()[0].temperature_c),
        (Some(215.47), Some(7.53))
    );
    assert_eq!(decoded.setups()[0].profiler.as_ref().unwrap().declination_deg, Some(17.0));
    assert!(matches!(decoded.statuses()[10].supply, Some(Supply::TransmitVolts(28.0..138.0))));
    let waves = read("RDI_7f79.000");
    assert_eq!(waves.passed_over(), [("wave packets", 122)]);
    assert_eq!(waves.pings()[0].pressure_dbar, Some(-0.155));
}

#[test]
#[ignore = "needs the real recordings"]
fn bottom_track_adds_up_to_the_boats_course() {
    let decoded = read("winriver01.PD0");
    let pings = decoded.pings();
    let moved_m = |pair: &[&Ping]| -> Option<Vec3> {
        Some(-pair[0].bottom?.bed_velocity_m_s? * pair[1].time.seconds_since(pair[0].time) as f32)
    };
    let moved: Vec3 = pings[6..=259].windows(2).filter_map(moved_m).sum();
    // The GPS fixes in these two ensembles are 651 m apart, at 68 degrees true: 85 magnetic.
    let course_deg = crate::model::frame::heading_deg(moved.x.into(), moved.y.into());
    assert!((moved.xy().norm() / 651.0 - 1.0).abs() < 0.05 && (course_deg - 85.0).abs() < 10.0);
}

#[test]
#[ignore = "needs the real recordings"]
fn a_sentinels_fifth_beam_sees_the_surface_and_follows_the_others() {
    let decoded = read("sentinelv_b5.pd0");
    let pings = decoded.pings();
    assert_eq!(decoded.setups()[0].family, SENTINEL_V);
    assert!(matches!(decoded.statuses()[0].supply, Some(Supply::BatteryVolts(18.9..19.0))));
    let beam = pings[10].vertical.as_ref().unwrap();
    let peak = (20..84).max_by_key(|&cell| beam.data.amplitude_counts[cell]).unwrap();
    assert!((beam.cells.range_m(peak) - 48.3).abs() < 1.1);
    let product = |ping: &Ping, at: usize| {
        let upward: Vec3 = ping.to_earth
            * ping.layout.beam_directions[4]
            * ping.vertical.as_ref().unwrap().data.velocity_m_s[at];
        upward.z * beams_in_earth(ping, at).z
    };
    assert!(pings.iter().flat_map(|ping| (30..40).map(|at| product(ping, at))).sum::<f32>() > 1.0);
}
