//! The structure function where the noise is larger than the turbulence, and shared between cells.

use super::{mean_of, windows_of};
use crate::instruments::simulator::profiler::Scenario;
use crate::model::Settings;
use crate::model::profile::Quantity;
use crate::testing::SIGNATURE_1000;
use crate::testing::coverage::Coverage;

fn weak(epsilon: f64, shared_noise: f64) -> Scenario {
    Scenario {
        epsilon,
        shared_noise,
        speed_m_s: 0.3,
        decay: 0.0,
        noise_m_s: Some(0.04),
        cells: 13,
        cell_size_m: 0.5,
        rate_hz: Some(4),
        ..Scenario::of(SIGNATURE_1000)
    }
}

#[test]
fn noise_that_neighbouring_cells_share_is_not_dissipation() {
    for shared_noise in [0.0, 0.14, 0.28] {
        let windows = windows_of(&weak(2e-5, shared_noise).bytes(1200), &Settings::default());
        let ratio = mean_of(&windows, Quantity::EpsilonStructure, 24) / 2e-5;
        assert!((0.8..1.3).contains(&ratio), "{ratio} at a correlation of {shared_noise}");
    }
}

#[test]
fn shared_noise_alone_seldom_gives_a_dissipation() {
    let windows = windows_of(&weak(0.0, 0.25).bytes(1200), &Settings::default());
    let cells = windows.iter().flat_map(|window| window.column(Quantity::EpsilonStructure));
    let given = Vec::from_iter(cells.filter_map(|cell| Some(cell.get().ok()?.0)));
    assert!(given.len() <= 5 && given.iter().all(|&epsilon| epsilon < 3e-6), "{given:?}");
}

#[test]
#[ignore = "takes a long time"]
fn coverage_of_a_profiler_in_weak_flow() {
    let mut coverage = Coverage::default();
    for seed in 0..81 {
        let (epsilon, shared) = ([5e-6, 1e-5, 3e-5][seed % 3], [0.0, 0.14, 0.28][seed / 3 % 3]);
        let bytes = Scenario { seed: seed as u64, ..weak(epsilon, shared) }.bytes(1200);
        for window in windows_of(&bytes, &Settings::default()) {
            let cell = window.detail.profile[6][Quantity::EpsilonStructure];
            let interval = cell.interval(Quantity::EpsilonStructure);
            coverage.add(cell.get().ok().map(|(value, _)| (value, interval)), false, epsilon);
        }
    }
    coverage.assert_honest("profiler in weak flow", 0.6, 12.0);
}
