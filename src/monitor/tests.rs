//! The live monitor against the batch pipeline.

use std::sync::Arc;

use super::{Channel, Monitor};
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator::Scenario;
use crate::model::{Corrected, Settings};
use crate::pipeline::{Batch, Recording, Wants};
use crate::testing::WORKHORSE_600;
use crate::testing::real_recording;
use crate::testing::simulated::Simulated;

fn batch(path: &std::path::Path, settings: &Settings) -> Vec<Corrected> {
    let mut batch =
        Batch::open(&Recording::open(path, None).unwrap(), settings, Wants::WINDOWS).unwrap();
    std::iter::from_fn(|| batch.next_chunk().unwrap())
        .flat_map(|chunk| chunk.corrected().to_vec())
        .collect()
}

/// Feeds the file in pieces, and compares after each. Returns the largest error of a provisional value.
fn assert_settled_values_equal_batch(path: &std::path::Path, settings: Settings) -> f32 {
    let whole = batch(path, &settings);
    let bytes = std::fs::read(path).unwrap();
    let mut monitor = Monitor::new("port".into(), Arc::new(settings));
    let (mut compared, mut worst_provisional) = (0, 0.0_f32);
    for piece in bytes.chunks(bytes.len() / 7 + 1) {
        monitor.feed(piece);
        monitor.refresh();
        let snapshot = monitor.snapshot();
        let first = whole.partition_point(|sample| sample.time < snapshot.recent[0].time);
        assert_eq!(snapshot.recent.last().unwrap().time, snapshot.summary.end.unwrap());
        for (point, sample) in snapshot.recent.iter().zip(&whole[first..]) {
            let live = [0, 1, 2].map(|i| point.get(Channel::Corrected(i)));
            assert_eq!(point.time, sample.time);
            let error =
                (0..3).map(|i| (live[i] - sample.velocity_m_s()[i]).abs()).fold(0.0, f32::max);
            if point.time < snapshot.provisional_from.unwrap() {
                assert_eq!(live[0].is_nan(), sample.velocity_m_s().x.is_nan());
                assert!(error < 1e-3, "{error} m/s at {}", point.time);
                compared += 1;
            } else {
                worst_provisional = worst_provisional.max(error);
            }
        }
    }
    assert!(compared > whole.len() / 2);
    worst_provisional
}

#[test]
fn settled_live_values_equal_batch_values() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Scenario { sway_m_s: 0.2, ..Scenario::default() }.bytes(1500)).unwrap();
    let worst_provisional = assert_settled_values_equal_batch(file.path(), Settings::default());
    assert!(worst_provisional > 1e-3, "the newest values cannot be final");
}

#[test]
#[ignore = "needs the real recordings"]
fn settled_live_values_equal_batch_values_on_a_real_mooring() {
    let mut settings = Settings::default();
    settings.geometry.head_position_m = [0.48, -0.07, -0.27];
    assert_settled_values_equal_batch(&real_recording("vector_data_imu01.VEC"), settings);
}

#[test]
fn a_live_profilers_bottom_track_removes_a_live_vectors_drift() {
    const CLOCK_OFFSET_S: f64 = 7.0;
    let mooring =
        Scenario { drift_m_s: 0.1, noise_m_s: 0.0, spike_share: 0.0, ..Scenario::default() };
    let tracker = profiler::Scenario {
        cells: 2,
        bottom_track: true,
        clock_offset_s: CLOCK_OFFSET_S,
        ..profiler::Scenario::of(WORKHORSE_600)
    };
    let (vector, profiler) =
        (Simulated::vector(&mooring, 700), Simulated::riding(&tracker, &mooring, 700));
    let [mut of_vector, of_profiler] = [&vector, &profiler].map(|one| {
        let mut monitor = Monitor::new("port".into(), Arc::default());
        monitor.feed(&std::fs::read(&one.recording.paths[0]).unwrap());
        monitor
    });
    let settled_error_m_s = |monitor: &mut Monitor| {
        monitor.refresh();
        let snapshot = monitor.snapshot();
        let settled =
            snapshot.recent.iter().filter(|point| Some(point.time) < snapshot.provisional_from);
        let squares: Vec<f32> = settled
            .flat_map(|point| {
                let at =
                    vector.truth.partition_point(|(time, _)| time.plus_seconds(0.03) < point.time);
                [0, 1].map(|i| {
                    (point.get(Channel::Corrected(i)) - vector.truth[at].1.water_m_s[i]).powi(2)
                })
            })
            .collect();
        crate::signal::stats::mean(&squares).sqrt()
    };
    let alone = settled_error_m_s(&mut of_vector);
    of_vector.aid_with(of_profiler.platform().shifted(-CLOCK_OFFSET_S));
    let aided = settled_error_m_s(&mut of_vector);
    assert!(alone > 0.05 && aided.powi(2) < 0.1 * alone.powi(2), "{alone} and {aided} m/s");
}

#[test]
fn a_trace_of_the_whole_record_has_no_holes_and_spectra_come_early() {
    let scenario = Scenario { rate_hz: 8, ..Scenario::default() };
    let bytes = scenario.bytes(1300);
    let mut monitor = Monitor::new("port".into(), Arc::default());
    let (early, rest) = bytes.split_at(6000);
    monitor.feed(early);
    assert!(monitor.snapshot().spectra_in_s.is_some_and(|wait_s| wait_s < 8.0));
    let (soon, rest) = rest.split_at(8000);
    monitor.feed(soon);
    monitor.refresh();
    assert!(monitor.snapshot().rolling.unwrap().detail.spectra.is_some());
    for piece in rest.chunks(100_000) {
        monitor.feed(piece);
        monitor.refresh();
        let snapshot = monitor.snapshot();
        let trace = snapshot.trace(
            Channel::Speed,
            snapshot.summary.start.unwrap(),
            snapshot.now.unwrap(),
            200,
        );
        assert!(trace.iter().all(|column| (0.8..2.0).contains(&column.mean())));
    }
}

#[test]
fn samples_added_between_refreshes_are_close_to_those_of_a_refresh() {
    let bytes = Scenario { sway_m_s: 0.2, ..Scenario::default() }.bytes(700);
    let (most, last) = bytes.split_at(bytes.len() - bytes.len() / 700);
    let mut monitor = Monitor::new("port".into(), Arc::default());
    monitor.feed(most);
    monitor.refresh();
    monitor.feed(last);
    monitor.extend();
    let extended = monitor.rolling.newest.clone();
    monitor.refresh();
    let whole = monitor.snapshot();
    assert!(extended.len() >= 15 && whole.newest.is_empty());
    assert_eq!(extended.last().map(|point| point.time), whole.summary.end);
    for (quick, full) in extended.iter().zip(whole.points_from(extended[0].time)) {
        assert_eq!(quick.time, full.time);
        for channel in (0..3).map(Channel::Corrected) {
            let (quick, full) = (quick.get(channel), full.get(channel));
            assert!((quick - full).abs() < 0.005, "{quick} and {full} m/s");
        }
    }
}

#[test]
fn an_unwatched_monitor_judges_a_young_window_again_soon() {
    let bytes = Scenario::default().bytes(12);
    let (first, rest) = bytes.split_at(bytes.len() / 3);
    let mut monitor = Monitor::new("port".into(), Arc::default());
    monitor.leave_unwatched();
    monitor.feed(first);
    let young = monitor.snapshot().rolling.unwrap();
    monitor.feed(rest);

    let has_judged_again = |_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        monitor.snapshot().rolling.unwrap().end > young.end
    };
    // The pace allows 10 s on the slowest computer, and an old window waits 300 s.
    assert!((0..150).any(has_judged_again));
}
