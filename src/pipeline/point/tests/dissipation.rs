//! Dissipation and the noise floor.

use crate::instruments::vector::simulator::Scenario;
use crate::model::PointReason;
use crate::signal::stats::median;
use crate::testing::simulated::Simulated;

#[test]
fn every_window_on_a_mooring_has_an_epsilon_and_an_honest_interval() {
    let calm = Scenario { noise_m_s: 0.004, sway_m_s: 0.03, yaw_deg: 1.5, ..Scenario::default() };
    let fast = Scenario { rate_hz: 32, ..Scenario::default() };
    let masked =
        Scenario { sway_m_s: 0.2, head_position_m: [0.48, -0.07, -0.27], ..Scenario::default() };
    for (seed, epsilon) in (1..).zip([1e-6, 1e-5, 1e-4, 1e-3]) {
        for base in [&calm, &fast, &masked] {
            let windows =
                Simulated::vector(&Scenario { seed, epsilon, ..base.clone() }, 1802).windows();
            let ratios =
                Vec::from_iter(windows.iter().map(|window| window.epsilon.unwrap() / epsilon));
            assert!((median(ratios.clone()) - 1.0).abs() < 0.15, "{ratios:?} of {epsilon:e}");
            let intervals = windows.iter().filter_map(|window| window.detail.epsilon_interval);
            assert_eq!(intervals.filter(|&[low, high]| low < epsilon && epsilon < high).count(), 6);
        }
    }
}

#[test]
fn a_users_limits_withhold_epsilon() {
    let mut simulated = Simulated::vector(&Scenario::default(), 302);
    simulated.settings.turbulence.max_epsilon_uncertainty = Some(0.01);
    let window = &simulated.windows()[0];
    assert!(
        window.epsilon.is_none() && (window.rough_epsilon().unwrap() / 1e-4 - 1.0).abs() < 0.15
    );
    simulated.settings.turbulence.epsilon_slack_m_s = Some(2.0);
    assert_eq!(simulated.windows()[0].epsilon_reason, Some(PointReason::Slack { limit_m_s: 2.0 }));
}

#[test]
fn the_fastest_rate_passes_its_own_correlation_limit() {
    let window =
        &Simulated::vector(&Scenario { rate_hz: 64, ..Scenario::default() }, 302).windows()[0];
    assert!(window.bad_fraction < 0.02, "{}", window.bad_fraction);
    assert!((window.epsilon.unwrap() / 1e-4 - 1.0).abs() < 0.15);
}

#[test]
fn noise_alone_gives_its_level_and_no_epsilon() {
    let scenario = Scenario { epsilon: 0.0, noise_m_s: 0.03, ..Scenario::default() };
    for window in Simulated::vector(&scenario, 902).windows() {
        assert_eq!(window.epsilon, None);
        assert!(
            (window.detail.doppler_noise[0] / 0.03 - 1.0).abs() < 0.1,
            "{:?}",
            window.detail.doppler_noise
        );
    }
}
