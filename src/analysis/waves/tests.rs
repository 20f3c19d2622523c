//! The separation against simulated deployments.

use std::f64::consts::TAU;

use super::linear_check::correlation;
use super::*;
use crate::config::Table;
use crate::instruments::simulator::profiler::Scenario;
use crate::model::GRAVITY_M_S2;
use crate::pipeline::profiler::tests::windows_of;
use crate::testing::SENTINEL_V50;

const HOURS: u64 = 40;

/// Much like the paper's site: a Sentinel V in 42 m of tidal water, with a burst each hour.
fn site(wave_height_m: f64) -> Scenario {
    Scenario {
        depth_m: 42.0,
        cell_size_m: 2.0,
        speed_m_s: 1.8,
        epsilon: 1e-4,
        tide_period_h: Some(12.42),
        burst_samples: 600,
        burst_interval_s: 3600,
        wave_height_m,
        storm_period_h: Some(19.0),
        ..Scenario::of(SENTINEL_V50)
    }
}

fn gathered(windows: &[ProfileWindow]) -> Waves {
    let mut waves = Waves::default();
    windows.iter().for_each(|window| waves.add(window));
    waves
}

fn buoy(scenario: &Scenario, from_hour: u64) -> Buoy {
    let row = |half_hours: u64| {
        let seconds = 1800.0 * half_hours as f64 + 150.0;
        format!(
            "{},{:.3},6.5,225\n",
            scenario.start.plus_seconds(seconds),
            scenario.site().significant_height_m(seconds)
        )
    };
    let rows: String = (2 * from_hour..2 * (from_hour + HOURS)).map(row).collect();
    Buoy::new(&Table::parse(&format!("time,Hs,Tp,direction\n{rows}"), "buoy").unwrap()).unwrap()
}

fn checked(waves: &Waves, buoy: Buoy) -> Separation {
    Waves { buoy: Some(Arc::new(Ok(buoy))), ..waves.clone() }.separate().unwrap()
}

#[test]
fn planted_waves_are_told_from_the_turbulence() {
    let (scenario, settings) = (site(3.0), Settings::default());
    let waves = gathered(&windows_of(&scenario.bytes(HOURS * 3600), &settings));
    let found = checked(&waves, buoy(&scenario, 0));
    let middles: Vec<f64> =
        found.start.iter().map(|start| start.seconds_since(scenario.start) + 150.0).collect();
    assert!(
        middles.len() >= 36 && found.warnings.is_empty(),
        "{} {:?}",
        middles.len(),
        found.warnings
    );

    // Deep-water theory, written out here so that it shares nothing with the product's.
    let omega = TAU / scenario.wave_period_s;
    let fading = (-2.0 * omega * omega / GRAVITY_M_S2 * found.depth_m[0]).exp();
    let true_energy = |&seconds: &f64| {
        (omega * scenario.site().significant_height_m(seconds) / 4.0).powi(2) * fading
    };
    let with_truth =
        correlation(middles.iter().map(true_energy).zip(found.first_coefficient.iter().copied()));
    assert!(with_truth > 0.94, "{with_truth}");

    let lower_half =
        found.depth_m.iter().zip(&found.mean_turbulent.value).take(found.separated_levels);
    let errors: Vec<f64> = lower_half
        .filter(|&(&depth_m, _)| depth_m > scenario.depth_m / 2.0)
        .map(|(depth_m, recovered)| {
            let share = |&seconds: &f64| {
                scenario.site().stress_share(scenario.site().water_depth_m(seconds) - depth_m)
                    * scenario.site().liveliness(seconds).powi(2)
            };
            let mean_share = middles.iter().map(share).sum::<f64>() / middles.len() as f64;
            recovered / (mean_share * scenario.site().stress_tensor().trace() / 2.0) - 1.0
        })
        .collect();
    assert!(errors.len() >= 6 && errors.iter().all(|error| error.abs() < 0.25), "{errors:.2?}");

    let MeanProfile { value, interval } = &found.mean_wave;
    assert!(interval[0][0] < value[0] && value[0] < interval[0][1]);
    let check = found.linear_check.as_ref().unwrap();
    assert!(check.whole.correlation > 0.94 && check.whole.relative_error < 0.37, "{check:?}");
    assert!(check.vertical.top[9] < 0.51 * check.whole.top[9]);
    assert!(found.arrays().iter().all(crate::analysis::array::is_filled));

    let unchecked = checked(&waves, buoy(&scenario, 500));
    assert!(unchecked.linear_check.is_none() && unchecked.warnings[0].contains("miss the record"));
}

#[test]
fn the_mean_turbulence_near_the_surface_holds_no_waves() {
    let settings = Settings::default();
    let [mut stormy, calm] =
        [5.0, 0.0].map(|height_m| windows_of(&site(height_m).bytes(HOURS * 3600), &settings));
    stormy[5].detail.profile.clear();
    let found = gathered(&stormy).separate().unwrap();
    assert!(
        found.windows_left_out >= 1 && found.windows_left_out + found.start.len() == stormy.len()
    );
    assert!(found.sentences().concat().contains("leaves out"));

    let mut truth = crate::analysis::bounded::Mean::default();
    calm.iter()
        .for_each(|window| truth.add(EnergyColumn::new(window).unwrap().at(found.depth_m[0])));
    let truth = truth.get().unwrap();
    let MeanProfile { value, interval } = &found.mean_turbulent;
    assert!((0.65..1.5).contains(&(value[0] / truth)), "{}", value[0] / truth);
    assert!(interval[0][0] < truth && truth < interval[0][1], "{:?} {truth}", interval[0]);
    assert!(found.mean_turbulent_paper.value[0] > 1.5 * truth, "{:?}", found.mean_turbulent_paper);
}

#[test]
fn without_waves_the_method_says_that_it_does_not_apply() {
    let settings = Settings::default();
    for tide_period_h in [Some(12.42), None] {
        let windows =
            windows_of(&Scenario { tide_period_h, ..site(0.0) }.bytes(14 * 3600), &settings);
        let why = gathered(&windows).separate().unwrap_err();
        assert!(why.starts_with("mode 1"), "{why}");
        let why = gathered(&windows[..3]).separate().unwrap_err();
        assert!(why.contains("needs 12 windows"), "{why}");
    }
}

#[test]
fn a_swell_that_never_stops_is_not_separated() {
    let steady = Scenario { storm_period_h: None, ..site(2.0) };
    let waves = gathered(&windows_of(&steady.bytes(14 * 3600), &Settings::default()));
    assert!(waves.separation().unwrap_err().contains("every window has waves"));
}
