//! Pairs of instruments against the truth.

use super::{ClockOffset, Kind, Live, Method, Signals};
use crate::analysis::Group;
use crate::instruments::simulator::profiler::{self, Model};
use crate::instruments::vector::simulator::{ImuFormat, Scenario};
use crate::pipeline::Wants;
use crate::testing::SIGNATURE_1000;
use crate::testing::WORKHORSE_600;
use crate::testing::simulated::{Simulated, chunks};

fn group(instruments: [&Simulated; 2]) -> Group {
    Group::open(instruments.map(Simulated::deployment).into()).unwrap()
}

fn offset(instruments: [&Simulated; 2]) -> ClockOffset {
    group(instruments).members[1].clock_offset.clone().unwrap()
}

fn upper(lower: &Scenario, clock_offset_s: f64) -> Scenario {
    Scenario { serial: 2, above_m: 1.0, clock_offset_s, ..lower.clone() }
}

fn tracker(model: &'static Model, clock_offset_s: f64) -> profiler::Scenario {
    let quick = profiler::Scenario { cells: 2, rate_hz: Some(4), ..profiler::Scenario::of(model) };
    profiler::Scenario { bottom_track: true, clock_offset_s, ..quick }
}

#[test]
fn a_planted_clock_offset_is_found_to_within_one_sample() {
    let mooring = Scenario::default();
    let tripod = Scenario { imu: ImuFormat::None, sway_m_s: 0.0, yaw_deg: 0.0, ..mooring.clone() };
    let bursts = Scenario { burst_samples: 2048, burst_interval_s: 300, ..mooring.clone() };
    for (first, second) in [
        (&mooring, upper(&mooring, 7.3)),
        (&mooring, Scenario { rate_hz: 64, imu: ImuFormat::None, ..upper(&mooring, -184.52) }),
        (&tripod, upper(&tripod, 0.4)),
        (&bursts, upper(&bursts, -2.75)),
    ] {
        let found = offset([&Simulated::vector(first, 900), &Simulated::vector(&second, 900)]);
        assert!((found.seconds + second.clock_offset_s).abs() < second.interval_s(), "{found:?}");
    }
    let vector = Simulated::vector(&mooring, 600);
    for model in [SIGNATURE_1000, WORKHORSE_600] {
        let found = offset([&Simulated::riding(&tracker(model, 12.34), &mooring, 600), &vector]);
        assert!((found.seconds - 12.34).abs() < mooring.interval_s(), "{found:?}");
    }
}

#[test]
fn unrelated_records_have_no_clock_offset_and_say_why() {
    let bursts =
        Scenario { burst_samples: 1024, burst_interval_s: 300, rate_hz: 8, ..Scenario::default() };
    for first in [Scenario { burst_samples: 0, ..bursts.clone() }, bursts] {
        let simulated = Simulated::vector(&first, 900);
        for seed in 2..6 {
            let found =
                offset([&simulated, &Simulated::vector(&Scenario { seed, ..first.clone() }, 900)]);
            assert!(!found.is_known() && found.sentence().contains("matches"), "{found:?}");
        }
        let next_day = offset([&simulated, &Simulated::vector(&upper(&first, 86_400.0), 300)]);
        assert_eq!(next_day, ClockOffset::no_overlap());
    }
}

#[test]
fn the_offset_is_found_after_a_long_wait_on_deck() {
    let lower = Scenario { rate_hz: 4, deployed_after_s: Some(2000.0), ..Scenario::default() };
    let both = [&lower, &upper(&lower, 21.0)].map(|scenario| Simulated::vector(scenario, 5000));
    assert!((offset(both.each_ref()).seconds + 21.0).abs() < lower.interval_s());
}

#[test]
fn two_vectors_give_the_planted_coherence_and_a_production_that_balances() {
    let lower = Scenario { rate_hz: 8, noise_m_s: 0.002, ..Scenario::default() };
    let both = [&lower, &upper(&lower, 3.6)].map(|scenario| Simulated::vector(scenario, 7202));
    let comparison = group(both.each_ref()).comparisons().unwrap().remove(0);
    let found = comparison.coherence.unwrap();
    for (bin, hz) in found.frequency.iter().enumerate().filter(|(_, hz)| **hz < 0.7) {
        let planted = (-2.0 * 1.5 * hz / 1.4).exp();
        assert!((f64::from(found.coherence[2][bin]) - planted).abs() < 0.12, "at {hz} Hz");
        assert!(found.phase_deg[2][bin].abs() < 25.0, "at {hz} Hz");
    }
    let production = comparison.production.unwrap();
    assert!(production.separation_from_pressure && (production.separation_m - 1.0).abs() < 0.02);
    assert_eq!(production.compared_windows, 24);
    assert!((production.mean_production.unwrap() / 1e-4 - 1.0).abs() < 0.25, "{production:?}");
}

#[test]
fn production_holds_no_noise_of_a_leaning_head() {
    let stresses = |noise_m_s: f64| {
        let lower = Scenario {
            rate_hz: 8,
            speed_m_s: 1.8,
            epsilon: 1e-5,
            noise_m_s,
            ..Scenario::default()
        };
        let both = [&lower, &upper(&lower, 0.0)].map(|scenario| Simulated::vector(scenario, 1202));
        let raw: f64 = both[0].windows().iter().map(|window| window.stress[1]).sum();
        let comparison = group(both.each_ref()).comparisons().unwrap().remove(0);
        let windows = comparison.production.unwrap().windows;
        assert!(windows.iter().all(|it| it.production == -it.stress * it.shear));
        (raw, windows.iter().map(|window| window.stress).sum::<f64>())
    };
    let (quiet, noisy) = (stresses(0.001), stresses(0.05));
    assert!((noisy.0 / quiet.0 - 1.0).abs() > 0.3, "{quiet:?} {noisy:?}");
    assert!((noisy.1 / quiet.1 - 1.0).abs() < 0.1, "{quiet:?} {noisy:?}");
}

#[test]
fn instruments_at_two_sites_have_no_production_unless_the_user_joins_them() {
    let first = Scenario { rate_hz: 4, ..Scenario::default() };
    for seed in 2..6 {
        let elsewhere = Scenario { seed, depth_m: 30.0, ..first.clone() };
        let mut both = [&first, &elsewhere].map(|scenario| Simulated::vector(scenario, 602));
        both[1].settings.analysis.clock_offset_s = Some(0.0);
        let comparison = group(both.each_ref()).comparisons().unwrap().remove(0);
        assert!(comparison.production_reason.unwrap().contains("one mooring"));
        both[0].settings.analysis.separation_m = Some(15.0);
        assert!(group(both.each_ref()).comparisons().unwrap()[0].production.is_some());
    }
}

#[test]
fn unrelated_flows_pass_the_95_percent_level_at_one_frequency_in_twenty() {
    let mut both =
        [1, 2].map(|seed| Simulated::vector(&Scenario { seed, ..Scenario::default() }, 1000));
    both[1].settings.analysis.clock_offset_s = Some(0.0);
    let comparison = group(both.each_ref()).comparisons().unwrap().remove(0);
    let found = comparison.coherence.unwrap();
    let above =
        found.coherence.iter().flatten().filter(|&&c| f64::from(c) > found.level_95).count();
    let share = above as f64 / (3 * found.frequency.len()) as f64;
    assert!((0.03..0.07).contains(&share), "{share}");
    assert!(comparison.production_reason.unwrap().contains("--separation"));
}

/// The error of the corrected velocity by the IMU alone, and with bottom track.
fn errors_m_s(scenario: &Scenario, cutoff_hz: f64) -> [f64; 2] {
    let scenario = Scenario { noise_m_s: 0.0, spike_share: 0.0, ..scenario.clone() };
    let mut vector = Simulated::vector(&scenario, 900);
    let profiler = Simulated::riding(&tracker(WORKHORSE_600, -5.5), &scenario, 900);
    vector.settings.motion.cutoff_hz = cutoff_hz;
    [false, true].map(|same_platform| {
        vector.settings.analysis.same_platform = same_platform;
        let chunks = chunks(group([&vector, &profiler]).members[0].batch(Wants::WINDOWS).unwrap());
        assert!(chunks.iter().all(|chunk| chunk.point().unwrap().platform_aided == same_platform));
        vector.error_m_s(&chunks)
    })
}

#[test]
fn bottom_track_removes_the_slow_drift_that_the_imu_leaves_in() {
    for cutoff_hz in [0.0333, 0.2] {
        let [alone, aided] =
            errors_m_s(&Scenario { drift_m_s: 0.1, ..Scenario::default() }, cutoff_hz);
        assert!(alone > 0.08 && aided.powi(2) < 0.1 * 0.08_f64.powi(2), "{alone} and {aided} m/s");
    }
}

#[test]
fn sway_at_the_crossover_is_counted_once() {
    let [alone, aided] =
        errors_m_s(&Scenario { sway_m_s: 0.2, sway_hz: 0.2, ..Scenario::default() }, 0.2);
    assert!(alone > 0.08 && aided < 0.01, "{alone} and {aided} m/s");
}

#[test]
fn imu_and_bottom_track_agree_in_the_sway_band_and_a_wrong_clock_shows_as_phase() {
    let scenario = Scenario::default();
    let vector = Simulated::vector(&scenario, 900);
    let mut profiler = Simulated::riding(&tracker(SIGNATURE_1000, 0.5), &scenario, 900);
    for (given, lead_s) in [(None, 0.0), (Some(0.0), -0.5)] {
        profiler.settings.analysis.clock_offset_s = given;
        let comparison = group([&vector, &profiler]).comparisons().unwrap().remove(0);
        assert_eq!(comparison.pair.kind, Kind::ImuAndBottomTrack);
        let found = comparison.coherence.unwrap();
        for bin in 6..16 {
            let expected_deg = 360.0 * found.frequency[bin] * lead_s;
            assert!(found.coherence[1][bin] > 0.98);
            assert!((f64::from(found.phase_deg[1][bin]) - expected_deg).abs() < 4.0);
        }
    }
}

#[test]
fn a_shared_platform_without_bottom_track_is_refused() {
    let mut vector = Simulated::vector(&Scenario::default(), 10);
    vector.settings.analysis.same_platform = true;
    let twice = vec![vector.deployment(); 2];
    assert!(Group::open(twice).unwrap_err().to_string().contains("bottom track"));
}

#[test]
fn five_live_minutes_give_the_offset_and_the_coherence() {
    let lower = Scenario::default();
    let both = [&lower, &upper(&lower, 9.25)].map(|scenario| Simulated::vector(scenario, 300));
    let signals = both.each_ref().map(|one| Signals::of(&one.chunks()[0], &one.settings));
    let live = [0, 1].map(|i| Live {
        name: "port",
        setup: Some(&both[i].recording.setup),
        settings: &both[i].settings,
        signals: &signals[i],
    });
    let mut offsets = [None, None];
    let comparison = Live::compare(&live, &mut offsets).remove(0);
    let offset = offsets[1].as_ref().unwrap();
    assert!(matches!(offset.method, Method::CrossCorrelation { .. }));
    assert!((offset.seconds + 9.25).abs() < lower.interval_s());
    assert!(comparison.coherence.unwrap().band(2).unwrap().1 > 0.9);
    assert_eq!(comparison.production.unwrap().windows.len(), 1);
}
