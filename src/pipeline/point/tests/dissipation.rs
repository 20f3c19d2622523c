//! Dissipation and the noise floor.

use crate::instruments::vector::simulator::Scenario;
use crate::testing::simulated::Simulated;

#[test]
fn epsilon_is_within_15_percent_wherever_given_and_given_in_most_windows() {
    let calm = Scenario { noise_m_s: 0.004, sway_m_s: 0.03, yaw_deg: 1.5, ..Scenario::default() };
    let fast = Scenario { rate_hz: 32, ..Scenario::default() };
    for (seed, epsilon) in (1..).zip([1e-6, 1e-5, 1e-4, 1e-3]) {
        // In the default mooring's noise, five minutes fix weak turbulence only roughly.
        for (base, given_from) in [(&calm, 1e-6), (&fast, 1e-5), (&Scenario::default(), 1e-4)] {
            let must_give = epsilon >= given_from;
            let windows =
                Simulated::vector(&Scenario { seed, epsilon, ..base.clone() }, 1802).windows();
            let given: Vec<f64> = windows.iter().filter_map(|window| window.epsilon).collect();
            assert!(!must_give || 2 * given.len() > windows.len(), "{given:?} for {epsilon:e}");
            assert!(given.iter().all(|found| (found / epsilon - 1.0).abs() < 0.15), "{given:?}");
        }
    }
}

#[test]
fn a_mask_that_reaches_the_fit_leaves_an_honest_interval() {
    let head_position_m = [0.48, -0.07, -0.27];
    let scenario =
        Scenario { epsilon: 1e-5, sway_m_s: 0.2, head_position_m, ..Scenario::default() };
    let windows = Simulated::vector(&scenario, 6002).windows();
    let intervals: Vec<_> =
        windows.iter().filter_map(|window| window.detail.epsilon_interval).collect();
    let covering = intervals.iter().filter(|&&[low, high]| low < 1e-5 && 1e-5 < high).count();
    assert!(intervals.len() >= 5 && 10 * covering >= 8 * intervals.len(), "{intervals:?}");
    assert!(
        windows.iter().all(|window| window.epsilon.is_none() && window.epsilon_reason.is_some())
    );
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
