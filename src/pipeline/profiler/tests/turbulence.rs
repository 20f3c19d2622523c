//! Planted stresses, dissipation, noise and shear come back.

use super::{mean_of, windows_of};
use crate::instruments::simulator::profiler::{Model, Scenario};
use crate::methods::PAIRS;
use crate::model::Settings;
use crate::model::profile::Quantity;
use crate::testing::SENTINEL_V50;
use crate::testing::SIGNATURE;
use crate::testing::SIGNATURE_1000;
use crate::testing::WORKHORSE_600;

/// The same turbulence at every height, as the methods assume of a beam's spread.
fn uniform(model: &'static Model) -> Scenario {
    Scenario { decay: 0.0, depth_m: 30.0, cells: 12, ..Scenario::of(model) }
}

/// Weak small eddies keep the scatter of a long record's mean stress near 2 %, so that a bias would show.
fn stressed(model: &'static Model) -> Scenario {
    let stresses = vec![0.028, 0.018, 0.009, 0.003, -0.005, 0.003];
    Scenario { epsilon: 2e-7, stresses, cells: 4, ..uniform(model) }
}

#[track_caller]
fn assert_within(found: f64, truth: f64, share: f64, what: &str) {
    assert!((found / truth - 1.0).abs() < share, "{what}: {found:.3e}, not {truth:.3e}");
}

#[test]
fn five_beams_recover_the_stresses_at_any_tilt_either_way_up() {
    let mut seed = 0;
    for model in [SIGNATURE_1000, SENTINEL_V50] {
        for (looks_down, tilt_deg) in
            [false, true].into_iter().flat_map(|down| [0.0, 5.0, 15.0].map(|tilt| (down, tilt)))
        {
            seed += 1;
            let scenario = Scenario {
                seed,
                looks_down,
                rate_hz: Some(2),
                heading_deg: 29.0 * seed as f32,
                pitch_deg: 0.8 * tilt_deg,
                roll_deg: -0.6 * tilt_deg,
                ..stressed(model)
            };
            let windows = windows_of(&scenario.bytes(7200), &Settings::default());
            // A Teledyne's pitch sensor is not on gimbals, so its reading depends on the roll.
            let [pitch, roll] = [scenario.pitch_deg, scenario.roll_deg].map(f32::to_radians);
            let tilt_rad = match model.family == SIGNATURE {
                true => (pitch.cos() * roll.cos()).acos(),
                false => ((pitch.tan() * roll.cos()).atan().cos() * roll.cos()).acos(),
            };
            assert!((windows[0].tilt_deg - f64::from(tilt_rad.to_degrees())).abs() < 0.05);
            assert_ne!(windows[0].detail.looks_up, looks_down);
            let pairs = [(0, 0), (1, 1), (2, 2), PAIRS[1], PAIRS[2]];
            for (quantity, pair) in
                [Quantity::Uu, Quantity::Vv, Quantity::Ww, Quantity::Uw, Quantity::Vw]
                    .into_iter()
                    .zip(pairs)
            {
                let what = format!(
                    "{} of a {model:?} at {tilt_deg} degrees, down {looks_down}",
                    quantity.name()
                );
                assert_within(
                    mean_of(&windows, quantity, 94),
                    scenario.site().stress_tensor()[pair],
                    0.1,
                    &what,
                );
            }
        }
    }
}

#[test]
fn four_beams_recover_the_shear_stresses_the_energy_and_the_dissipation() {
    for looks_down in [false, true] {
        let level =
            Scenario { looks_down, pitch_deg: 0.0, roll_deg: 0.0, ..stressed(WORKHORSE_600) };
        let (windows, truth) =
            (windows_of(&level.bytes(7200), &Settings::default()), level.site().stress_tensor());
        assert_within(mean_of(&windows, Quantity::Uw, 94), truth[(0, 2)], 0.1, "four-beam uw");
        assert_within(mean_of(&windows, Quantity::Vw, 94), truth[(1, 2)], 0.1, "four-beam vw");
        assert_within(
            mean_of(&windows, Quantity::Tke, 94),
            truth.trace() / 2.0,
            0.1,
            "four-beam tke",
        );

        // Four beams cannot undo a tilt, so the stated uncertainty must cover what it does.
        let tilted = Scenario { pitch_deg: 4.0, roll_deg: -3.0, ..level };
        let windows = windows_of(&tilted.bytes(1800), &Settings::default());
        for (quantity, pair) in [(Quantity::Uw, (0, 2)), (Quantity::Vw, (1, 2))] {
            let stated = f64::from(windows[0].detail.profile[2][quantity].uncertainty);
            assert_within(
                mean_of(&windows, quantity, 24),
                truth[pair],
                stated / truth[pair].abs(),
                "four beams at 5 degrees",
            );
        }

        let lively = Scenario { looks_down, pitch_deg: 15.0, ..uniform(WORKHORSE_600) };
        let windows = windows_of(&lively.bytes(1800), &Settings::default());
        assert_within(
            mean_of(&windows, Quantity::EpsilonStructure, 45),
            lively.epsilon,
            0.2,
            "four-beam epsilon",
        );
    }
}

#[test]
fn both_dissipation_estimates_and_the_noise_come_back() {
    let cases = [
        (SIGNATURE_1000, 1e-5, false, 0.0),
        (SIGNATURE_1000, 1e-4, true, 5.0),
        (SIGNATURE_1000, 1e-3, false, 15.0),
        (SENTINEL_V50, 1e-4, false, 0.0),
        (SENTINEL_V50, 1e-4, true, 15.0),
        (SENTINEL_V50, 1e-3, true, 5.0),
    ];
    for (model, epsilon, looks_down, pitch_deg) in cases {
        let scenario = Scenario { epsilon, looks_down, pitch_deg, ..uniform(model) };
        let windows = windows_of(&scenario.bytes(1200), &Settings::default());
        let check = |quantity: Quantity, at_least, truth, share| {
            let what = format!("{} of a {model:?} at {epsilon}", quantity.name());
            assert_within(mean_of(&windows, quantity, at_least), truth, share, &what);
        };
        check(Quantity::Epsilon, 44, epsilon, 0.2);
        check(Quantity::EpsilonStructure, 32, epsilon, 0.2);
        check(Quantity::Noise, 44, scenario.noise(), 0.1);
        check(Quantity::EpsilonStructurePaper, 32, epsilon, 0.2);
    }
}

#[test]
fn the_papers_spectrum_is_right_only_with_small_cells() {
    // At 0.1 to 1 Hz cells of 2 m leave 0.3 to 0.6 of the spectrum, and epsilon goes as its 1.5th power.
    for (cell_size_m, share) in [(0.2, 0.85..1.25), (2.0, 0.15..0.5)] {
        let scenario = Scenario { epsilon: 1e-3, cell_size_m, ..uniform(SIGNATURE_1000) };
        let windows = windows_of(&scenario.bytes(600), &Settings::default());
        let [paper, best] =
            [Quantity::EpsilonPaper, Quantity::Epsilon].map(|it| mean_of(&windows, it, 20) / 1e-3);
        assert!(
            share.contains(&paper) && (best - 1.0).abs() < 0.15,
            "{cell_size_m} m: {paper} and {best}"
        );
    }
}

#[test]
fn waves_do_not_pass_for_dissipation() {
    let scenario =
        Scenario { wave_height_m: 1.0, depth_m: 16.0, epsilon: 1e-4, ..uniform(SIGNATURE_1000) };
    let windows = windows_of(&scenario.bytes(900), &Settings::default());
    assert_within(
        mean_of(&windows, Quantity::Epsilon, 30),
        scenario.epsilon,
        0.2,
        "epsilon under waves",
    );
    let [best, paper] = [Quantity::EpsilonStructure, Quantity::EpsilonStructurePaper]
        .map(|it| mean_of(&windows, it, 18) / scenario.epsilon);
    assert!((best - 1.0).abs() < 0.25 && paper > 1.5, "{best} and {paper}");
    assert!(windows.iter().all(|window| window.flag_words() == "waves"));
    let calm = Scenario { wave_height_m: 0.0, ..scenario };
    assert!(
        windows_of(&calm.bytes(900), &Settings::default())
            .iter()
            .all(|window| window.flags.is_empty())
    );
}

#[test]
fn shear_production_and_intensity_follow_the_flow_either_way_up() {
    for looks_down in [false, true] {
        let scenario =
            Scenario { looks_down, rate_hz: Some(2), depth_m: 16.0, ..uniform(SIGNATURE_1000) };
        let (windows, truth) = (
            windows_of(&scenario.bytes(3600), &Settings::default()),
            scenario.site().stress_tensor(),
        );
        let cells = windows[0].detail.cells;
        let height_m = |cell: usize| {
            scenario.site().head_height_m()
                + f64::from(cells.range_m(cell)) * if looks_down { -1.0 } else { 1.0 }
        };
        let speed = |cell: usize| scenario.site().current_m_s(height_m(cell));
        let shear = |cell: usize| {
            (speed(cell + 1) - speed(cell - 1)) / (height_m(cell + 1) - height_m(cell - 1))
        };
        let (shear, speed) =
            ((1..11).map(shear).sum::<f64>() / 10.0, (0..12).map(speed).sum::<f64>() / 12.0);
        assert_within(mean_of(&windows, Quantity::Speed, 144), speed, 0.01, "speed");
        assert_within(
            mean_of(&windows, Quantity::Direction, 144),
            scenario.direction_deg,
            0.01,
            "direction",
        );
        assert_within(mean_of(&windows, Quantity::ShearU, 120), shear, 0.1, "shear");
        assert_within(
            mean_of(&windows, Quantity::Production, 120),
            -truth[(0, 2)] * shear,
            0.2,
            "production",
        );
        let [raw, corrected] =
            [Quantity::Intensity, Quantity::IntensityCorrected].map(|q| mean_of(&windows, q, 144));
        let noise_in_speed = scenario.noise().powi(2) / (2.0 * 25_f64.to_radians().sin().powi(2));
        assert_within(
            (raw * raw - corrected * corrected) * speed * speed,
            noise_in_speed,
            0.15,
            "noise in the speed",
        );
        assert!(mean_of(&windows, Quantity::PositiveDefinite, 144) > 0.9);
    }
}

#[test]
fn stated_uncertainties_are_the_size_of_the_errors() {
    let scenario = Scenario { rate_hz: Some(4), ..uniform(SIGNATURE_1000) };
    let (windows, truth) =
        (windows_of(&scenario.bytes(3600), &Settings::default()), scenario.site().stress_tensor());
    let truths = [
        (Quantity::Uu, truth[(0, 0)]),
        (Quantity::Uw, truth[(0, 2)]),
        // The best estimates add the error of their method, which these eddies do not have.
        (Quantity::EpsilonStructurePaper, scenario.epsilon),
    ];
    for (quantity, truth) in truths {
        let estimates = windows
            .iter()
            .flat_map(|window| window.column(quantity))
            .filter_map(|estimate| estimate.get().ok());
        let covered: Vec<bool> =
            estimates.map(|(value, error)| (value - truth).abs() < 2.0 * error).collect();
        let share = covered.iter().filter(|&&is| is).count() as f64 / covered.len() as f64;
        let estimates = windows
            .iter()
            .flat_map(|window| window.column(quantity))
            .filter_map(|estimate| estimate.get().ok());
        let (errors, stated) = estimates.fold((0.0, 0.0), |(a, b), (value, error)| {
            (a + (value - truth).powi(2), b + error * error)
        });
        let ratio = (errors / stated).sqrt();
        assert!(
            share > 0.85 && ratio > 0.5,
            "{}: {share} covered, {ratio} of the stated",
            quantity.name()
        );
    }
}
