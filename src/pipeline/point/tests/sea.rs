//! The best estimates on the simulator's hard seas: three-dimensional, patchy and under waves.

use crate::instruments::vector::simulator::{ImuFormat, Scenario};
use crate::model::settings::{Despiker, VectorFrame};
use crate::model::{PointWindow, Quality};
use crate::signal::stats::{covariance, median};
use crate::testing::simulated::Simulated;

const SECONDS: u64 = 1202;

fn tripod() -> Scenario {
    Scenario {
        imu: ImuFormat::None,
        height_m: Some(3.0),
        depth_m: 7.0,
        speed_m_s: 1.0,
        sway_m_s: 0.0,
        yaw_deg: 0.0,
        noise_m_s: 0.01,
        spike_share: 0.0,
        ..Scenario::default()
    }
}

fn under_waves(wave_height_m: f64, speed_m_s: f64) -> Scenario {
    Scenario { wave_height_m, speed_m_s, height_m: Some(1.0), wave_direction_deg: 90.0, ..tripod() }
}

fn windows(scenario: &Scenario) -> Vec<PointWindow> {
    let windows = Simulated::vector(scenario, SECONDS).windows();
    assert_eq!(windows.len(), 4);
    windows
}

fn flagged(windows: &[PointWindow], word: &str) -> usize {
    windows.iter().filter(|window| window.flags.iter().any(|flag| flag.word == word)).count()
}

#[track_caller]
fn assert_near(name: &str, found: f64, wanted: f64, share: f64) {
    assert!((found / wanted - 1.0).abs() < share, "{name} is {:.2} of the truth", found / wanted);
}

#[track_caller]
fn assert_epsilon(windows: &[PointWindow], wanted: f64, share: f64) {
    assert_near(
        "epsilon",
        median(windows.iter().map(|window| window.epsilon.unwrap())),
        wanted,
        share,
    );
    let holds = |window: &&PointWindow| {
        let [low, high] = window.detail.epsilon_interval.unwrap();
        low < wanted && wanted < high && high < 3.0 * low
    };
    assert!(windows.iter().filter(holds).count() >= windows.len() * 3 / 4);
}

/// Against the simulator's own eddies in each window.
#[track_caller]
fn assert_turbulence(scenario: &Scenario, windows: &[PointWindow], share: f64) {
    let truth = scenario.bytes_and_truth(SECONDS).1;
    let (mut tke, mut uw) = (0.0, 0.0);
    for part in truth.chunks_exact(300 * scenario.rate_hz as usize) {
        let eddies = crate::methods::components(part.iter().map(|(_, truth)| truth.eddy_m_s));
        let [u, v, w] = crate::methods::point::moments::fluctuations(eddies);
        tke += (covariance(&u, &u) + covariance(&v, &v) + covariance(&w, &w)) / 2.0;
        uw += covariance(&u, &w);
    }
    let found = windows.iter().map(|window| window.detail.turbulence.unwrap());
    assert_near("TKE", found.clone().map(|it| it.tke).sum(), tke, share);
    assert_near("uw", found.map(|it| it.stress[1]).sum(), uw, share);
}

#[test]
fn steady_flow_gives_the_truth_and_no_doubts() {
    for (seed, rate_hz) in [(1, 8), (2, 16), (3, 32)] {
        let scenario = Scenario { seed, rate_hz, ..tripod() };
        let windows = windows(&scenario);
        assert_epsilon(&windows, 1e-4, 0.15);
        assert_turbulence(&scenario, &windows, 0.1);
        for window in windows {
            assert_eq!(
                (window.flag_words(), window.detail.epsilon_quality),
                (String::new(), Some(Quality::Good))
            );
            assert!(window.bad_fraction < 0.005);
        }
    }
}

#[test]
fn slow_flow_has_a_dissipation() {
    let slow = Scenario {
        speed_m_s: 0.1,
        epsilon: 3e-7,
        noise_m_s: 0.002,
        height_m: Some(1.0),
        rate_hz: 8,
        ..tripod()
    };
    // In five minutes only 30 m of water pass, so the patches of one sea do not average out.
    let windows =
        Vec::from_iter((1..=3).flat_map(|seed| windows(&Scenario { seed, ..slow.clone() })));
    assert_epsilon(&windows, 3e-7, 0.25);
    assert!(windows.iter().all(|window| window.epsilon_paper.is_none()));
}

#[test]
fn waves_are_described_and_taken_out() {
    for (height_m, speed_m_s) in [(0.5, 0.4), (1.5, 0.2)] {
        let scenario = under_waves(height_m, speed_m_s);
        let windows = windows(&scenario);
        assert_epsilon(&windows, 1e-4, 0.25);
        assert_turbulence(&scenario, &windows, 0.25);
        assert_eq!(flagged(&windows, "waves"), 4);
        let of = |figure: fn(crate::model::Waves) -> f64| {
            median(windows.iter().map(|it| figure(it.detail.waves.unwrap())))
        };
        assert_near("height", of(|waves| waves.significant_height_m.unwrap()), height_m, 0.12);
        assert_near("period", of(|waves| waves.peak_period_s), 8.0, 0.1);
        assert_near("direction", of(|waves| waves.toward_deg), 90.0, 0.1);
        assert_near("the head's height", of(|waves| waves.head_height_m), 1.0, 0.3);
    }
}

#[test]
fn a_moorings_own_heave_is_no_wave() {
    for imu in [ImuFormat::Cc, ImuFormat::None] {
        let scenario = Scenario { imu, sway_m_s: 0.4, depth_m: 10.0, ..Scenario::default() };
        assert_eq!(flagged(&windows(&scenario), "waves"), 0);
    }
}

#[test]
fn no_waves_are_given_while_the_depth_changes() {
    let found = windows(&Scenario { deployed_after_s: Some(10.0), ..under_waves(1.0, 0.3) });
    assert_eq!((found[0].stage, found[0].detail.waves), (crate::model::Stage::ChangingDepth, None));
    assert_eq!(flagged(&found, "waves"), 3);
}

#[test]
fn the_local_despiker_spares_what_the_papers_test_removes() {
    let spiky = windows(&Scenario { spike_share: 0.08, ..tripod() });
    assert_epsilon(&spiky, 1e-4, 0.2);
    assert!(spiky.iter().all(|window| (0.07..0.1).contains(&window.bad_fraction)));
    let mut clean = Simulated::vector(&tripod(), 302);
    assert!(clean.windows()[0].spikes < 5);
    clean.settings.cleaning.despiker = Despiker::PhaseSpace;
    assert!(clean.windows()[0].spikes > 25);
}

#[test]
fn a_wake_is_left_out_and_flagged() {
    let windows = windows(&Scenario { wake_m_s: 0.03, ..tripod() });
    assert_epsilon(&windows, 1e-4, 0.25);
    assert_eq!(flagged(&windows, "spectral-peak"), 4);
}

#[test]
fn phase_wraps_are_undone_in_every_frame() {
    for coordinates in [VectorFrame::Beam, VectorFrame::Xyz, VectorFrame::Enu] {
        let sound =
            Scenario { coordinates, spike_share: 0.01, rate_hz: 32, epsilon: 3e-5, ..tripod() };
        let wrapped = windows(&Scenario { ambiguity_m_s: Some(0.27), ..sound.clone() });
        for (wrapped, sound) in wrapped.iter().zip(windows(&sound)) {
            assert!(wrapped.detail.unwrapped > 100 && sound.detail.unwrapped == 0);
            assert_near("speed", wrapped.speed, sound.speed, 0.002);
            assert_near("TKE", wrapped.tke, sound.tke, 0.03);
        }
    }
}

#[test]
fn slack_water_settles_the_wraps_of_the_tide_that_follows() {
    let tide = Scenario {
        tide_period_h: Some(2.0),
        speed_m_s: 1.3,
        epsilon: 1e-5,
        rate_hz: 32,
        height_m: None,
        ..tripod()
    };
    let of = |scenario: &Scenario| Simulated::vector(scenario, 3902).windows().split_off(6);
    let wrapped = of(&Scenario { ambiguity_m_s: Some(0.25), ..tide.clone() });
    assert!(wrapped[6].detail.unwrapped > wrapped[6].samples * 99 / 100);
    for (wrapped, sound) in wrapped.iter().zip(of(&tide)) {
        assert_near("speed", wrapped.speed, sound.speed, 0.002);
    }
}

#[test]
fn noise_in_air_does_not_wrap_the_data_beside_it() {
    let mut simulated = Simulated::vector(
        &Scenario { deployed_after_s: Some(100.0), recovered_after_s: Some(400.0), ..tripod() },
        602,
    );
    simulated.settings.cleaning.min_correlation_percent = Some(20.0);
    assert!(simulated.windows().iter().all(|window| window.detail.unwrapped == 0));
}

#[test]
fn a_given_attitude_or_salinity_mends_the_flow() {
    let mut simulated = Simulated::vector(&tripod(), 302);
    let right = simulated.windows().remove(0);
    // The head points upstream, and leans 5 degrees in this current.
    simulated.settings.geometry.attitude_deg = Some([300.0, 30.0, 0.0]);
    let tilted = simulated.windows();
    assert_eq!(flagged(&tilted, "inclined-flow"), 1);
    assert_near(
        "uw",
        tilted[0].detail.turbulence.unwrap().stress[1],
        right.detail.turbulence.unwrap().stress[1],
        0.02,
    );
    simulated.settings.geometry.attitude_deg = Some([300.0, 5.0, 0.0]);
    simulated.settings.deployment.salinity_psu = Some(0.0);
    assert_near("speed", simulated.windows()[0].speed, 0.973 * right.speed, 0.002);
}
