//! Dissipation where the sampling volume, and not the rate, limits the eddies that are seen.

use crate::instruments::vector::simulator::{ImuFormat, Scenario};
use crate::model::{PointReason, PointWindow, Quality};
use crate::testing::coverage::Coverage;
use crate::testing::real_recording;
use crate::testing::simulated::Simulated;

fn minute(flags: &str) -> PointWindow {
    Simulated::vectrino(flags, 60).windows().remove(0)
}

#[test]
fn one_minute_gives_one_dissipation_at_any_rate_though_the_volume_is_not_as_assumed() {
    let flume = "--current 0.2 --epsilon 1e-4 --height 0.15 --noise 0.001 --volume 0.005";
    let found = [200, 50, 25].map(|rate| minute(&format!("{flume} --rate {rate}")));
    for window in &found {
        let (epsilon, [low, high]) =
            (window.epsilon.unwrap(), window.detail.epsilon_interval.unwrap());
        assert!((0.7e-4..1.6e-4).contains(&epsilon) && low < 1e-4 && 1e-4 < high, "{epsilon:e}");
        assert!((epsilon / found[0].epsilon.unwrap() - 1.0).abs() < 0.15, "{epsilon:e}");
        assert_eq!(window.detail.spectra.as_ref().unwrap().segment_s.round(), 16.0);
    }
    assert!((found[0].detail.doppler_noise[0] / 0.001 - 1.0).abs() < 0.1);
}

#[test]
fn eddies_smaller_than_the_volume_give_the_noise_and_no_dissipation() {
    let mut simulated = Simulated::vectrino("--current 0.3 --epsilon 1e-3 --noise 0.01", 60);
    simulated.settings.geometry.height_m = Some(0.008);
    let window = &simulated.windows()[0];
    assert_eq!((window.epsilon, window.epsilon_reason), (None, Some(PointReason::Unresolved)));
    assert!((window.detail.doppler_noise[0] / 0.01 - 1.0).abs() < 0.1);
}

#[test]
fn a_short_burst_under_swell_says_that_it_cannot_see_the_waves() {
    let still =
        Scenario { imu: ImuFormat::None, sway_m_s: 0.0, yaw_deg: 0.0, ..Scenario::default() };
    for (wave_height_m, flags) in [(0.0, ""), (1.0, "short-window")] {
        let sea = Scenario { wave_height_m, height_m: Some(1.0), depth_m: 7.0, ..still.clone() };
        assert_eq!(Simulated::vector(&sea, 62).windows()[0].flag_words(), flags);
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn real_flumes_have_possible_dissipations_and_are_suspect() {
    for (name, possible) in [
        ("ADV_exampleFile.vno", 2e-3..2e-2),
        ("8_46.5_6_T3.vno", 1e-2..2e-1),
        ("__8_31.5_6_T3.vno", 1e-4..2e-3),
    ] {
        let window =
            Simulated::file(&std::fs::read(real_recording(name)).unwrap()).windows().remove(0);
        assert!(possible.contains(&window.epsilon.unwrap()), "{name}: {:?}", window.epsilon);
        assert_eq!(window.detail.epsilon_quality, Some(Quality::Suspect));
    }
}

#[test]
#[ignore = "takes a long time"]
fn coverage_in_flumes() {
    let mut coverage = Coverage::default();
    for seed in 0..240 {
        let (speed, height) = ([0.1, 0.2, 0.4, 0.8][seed % 4], [0.05, 0.1, 0.2][seed / 4 % 3]);
        let (rate, volume) =
            ([25, 50, 100, 200][seed / 12 % 4], [0.006, 0.007, 0.008][seed / 48 % 3]);
        // The law of the wall, over a rough bed.
        let (epsilon, noise) = (f64::powi(0.08 * speed, 3) / (0.41 * height), 0.01 * speed);
        let flags = format!(
            "--seed {seed} --current {speed} --height {height} --epsilon {epsilon} --rate {rate} \
             --volume {volume} --noise {noise}"
        );
        coverage.add_window(&minute(&flags), epsilon);
    }
    coverage.assert_honest("flume", 0.95, 2.8);
}

#[test]
#[ignore = "takes a long time"]
fn coverage_of_a_vector_in_weak_flow() {
    let mut coverage = Coverage::default();
    for seed in 0..108 {
        let speed_m_s = [0.04, 0.08, 0.15][seed as usize % 3];
        let epsilon = 3e-4 * f64::powi(speed_m_s, 3);
        let tripod = Scenario {
            seed,
            speed_m_s,
            epsilon,
            rate_hz: [8, 16, 32][seed as usize / 3 % 3],
            height_m: Some(1.0),
            noise_m_s: 0.002,
            imu: ImuFormat::None,
            sway_m_s: 0.0,
            yaw_deg: 0.0,
            ..Scenario::default()
        };
        for window in Simulated::vector(&tripod, 602).windows() {
            coverage.add_window(&window, epsilon);
        }
    }
    coverage.assert_honest("Vector in weak flow", 0.95, 2.5);
}
