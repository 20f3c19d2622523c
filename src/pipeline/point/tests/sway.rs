//! Sway that the motion correction leaves.

use crate::instruments::vector::simulator::Scenario;
use crate::methods::components;
use crate::methods::point::moments::{Moments, moments};
use crate::model::PointWindow;
use crate::testing::coverage::Coverage;
use crate::testing::real_recording;
use crate::testing::simulated::Simulated;

/// Each window, with the moments of the simulator's own eddies in it.
fn windows(scenario: &Scenario, count: u64) -> Vec<(PointWindow, Moments)> {
    let simulated = Simulated::vector(scenario, 300 * count + 2);
    let with_truth = |window: PointWindow| {
        let inside =
            simulated.truth.iter().filter(|(time, _)| (window.start..window.end).contains(time));
        let eddies = Vec::from_iter(inside.map(|(_, truth)| truth.eddy_m_s));
        (window, moments(components(eddies.into_iter())))
    };
    simulated.windows().into_iter().map(with_truth).collect()
}

fn is_flagged(window: &PointWindow) -> bool {
    window.flags.iter().any(|flag| flag.word == "residual-motion")
}

#[test]
fn sway_that_the_imu_missed_is_flagged_and_left_out_of_the_turbulence() {
    for missed_sway in [0.4, -0.4] {
        let mooring = Scenario {
            missed_sway,
            epsilon: 3e-6,
            sway_m_s: 0.2,
            rate_hz: 8,
            ..Scenario::default()
        };
        let all = windows(&mooring, 6);
        let over_truth = |found: fn(&PointWindow) -> f64, truth: fn(&Moments) -> f64| {
            all.iter().map(|it| found(&it.0)).sum::<f64>()
                / all.iter().map(|it| truth(&it.1)).sum::<f64>()
        };
        assert!(over_truth(|it| it.variance[1], |it| it.variance[1]) > 4.0);
        let ratios = [
            over_truth(|it| it.detail.turbulence.unwrap().variance[1], |it| it.variance[1]),
            over_truth(
                |it| it.detail.turbulence.unwrap().tke,
                |it| it.variance.iter().sum::<f64>() / 2.0,
            ),
            over_truth(|it| it.detail.turbulence.unwrap().stress[1], |it| it.stress[1]),
        ];
        // The sway's tail below 0.06 Hz has no side for a line to rest on, and stays in vv.
        let mut within = ratios.iter().zip([0.45, 0.3, 0.15]);
        assert!(within.all(|(ratio, share)| (ratio - 1.0).abs() < share), "{ratios:?}");
        for (window, truth) in &all {
            let true_share = 1.0 - truth.variance.iter().sum::<f64>() / (2.0 * window.tke);
            assert!(is_flagged(window));
            // That tail, and the noise in `tke`, can only make the share that is found too low.
            let missed = true_share - window.detail.residual_motion_share.unwrap();
            assert!((0.0..0.2).contains(&missed), "{missed}");
            let bridges = &window.detail.spectra.as_ref().unwrap().bridges;
            assert!(
                bridges.iter().any(|it| it.component == 1 && it.hz[0] < 0.15 && it.hz[1] > 0.15)
            );
        }
    }
}

#[test]
fn sway_that_was_corrected_is_not_flagged() {
    for (seed, sway_m_s) in (1..).zip([0.02, 0.1, 0.3]) {
        let all = windows(&Scenario { seed, sway_m_s, rate_hz: 8, ..Scenario::default() }, 8);
        assert!(!all.iter().any(|(window, _)| is_flagged(window)), "{sway_m_s} m/s");
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn a_third_of_the_real_moorings_energy_is_residual_motion() {
    let mut real =
        Simulated::file(&std::fs::read(real_recording("vector_data_imu01.VEC")).unwrap());
    real.settings.geometry.head_position_m = [0.48, -0.07, -0.27];
    real.settings.windows.from = crate::model::Time::from_calendar(2012, 6, 12, 12, 8, 40);
    let share = real.windows()[0].detail.residual_motion_share.unwrap();
    assert!((0.2..0.45).contains(&share), "{share}");
}

#[test]
#[ignore = "takes a long time"]
fn coverage_on_swaying_moorings() {
    let (mut coverage, mut tke, mut false_alarms) = (Coverage::default(), Vec::new(), 0);
    for seed in 0..72 {
        let choice = |step: usize, count: usize| seed as usize / step % count;
        let mooring = Scenario {
            seed,
            missed_sway: [0.0, 0.15, 0.4, -0.4][choice(1, 4)],
            epsilon: [2e-6, 2e-5, 2e-4][choice(4, 3)],
            sway_hz: [0.1, 0.15, 0.3][choice(12, 3)],
            sway_m_s: [0.1, 0.2][choice(36, 2)],
            ..Scenario::default()
        };
        for (window, truth) in windows(&mooring, 4) {
            coverage.add_window(&window, mooring.epsilon);
            let true_tke = truth.variance.iter().sum::<f64>() / 2.0;
            tke.push([window.tke, window.detail.turbulence.unwrap().tke].map(|it| it / true_tke));
            false_alarms += usize::from(mooring.missed_sway == 0.0 && is_flagged(&window));
        }
    }
    let [raw, turbulent] = [0, 1].map(|i| {
        let ratios = tke.iter().map(|it| it[i]);
        (ratios.clone().fold(1.0, f64::min), ratios.fold(1.0, f64::max))
    });
    println!(
        "TKE over the truth: {raw:.2?} raw, {turbulent:.2?} turbulent; {false_alarms} false alarms"
    );
    coverage.assert_honest("swaying mooring", 0.95, 2.2);
    assert!(turbulent.0 > 1.0 / 1.5 && turbulent.1 < 1.5 && false_alarms <= 3);
}
