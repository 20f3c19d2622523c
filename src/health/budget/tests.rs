use std::sync::Arc;

use super::DAY_S;
use crate::health::rig::{Rig, after, deployed, on_deck, planned};
use crate::health::{Budget, Grade, HealthMonitor, Report};
use crate::instruments::vector::simulator::Scenario;
use crate::model::settings::Chemistry;
use crate::model::{BurstStart, DecodeStats, Record, Sample, Settings};

fn report(health: &HealthMonitor) -> Report {
    health.report(&DecodeStats::default())
}

fn ends_on_day(budget: &Budget) -> f64 {
    let forecast = budget.forecast.unwrap();
    assert!(forecast.earliest < forecast.empty && forecast.empty < forecast.latest);
    forecast.empty.seconds_since(after(0.0)) / DAY_S
}

#[test]
fn an_alkaline_pack_is_projected_by_its_voltage_and_raises_an_alarm() {
    let found = report(&deployed(2.0, |day| 13.5 - 0.75 * day, planned()));
    assert!((ends_on_day(&found.battery) - 6.0).abs() < 0.1, "{:?}", found.battery.forecast);
    assert_eq!(found.battery.status, Grade::Fail);
    assert!(found.alarms[0].words.starts_with("battery will not last"));
    assert!(found.battery.measured.len() <= 400 && found.battery.measured[0].0 == after(0.0));
    assert!((ends_on_day(&found.memory) - 4.0e9 / 1000.0 / DAY_S).abs() < 0.01);
}

#[test]
fn lithium_and_a_new_packs_first_sag_are_counted_by_energy() {
    let mut lithium = planned();
    lithium.battery.chemistry = Some(Chemistry::Lithium);
    let watches = [
        deployed(2.0, |day| 11.3 - 0.4 * day, lithium),
        deployed(0.1, |day| 13.5 - 10.0 * day, planned()),
    ];
    for health in watches {
        let battery = report(&health).battery;
        assert!((ends_on_day(&battery) - 330.0 / 24.0).abs() < 0.01);
        assert_eq!(battery.status, Grade::Pass);
    }
}

#[test]
fn assumed_figures_neither_pass_nor_fail() {
    for (days, grade) in [(1.0, Grade::Warn), (30.0, Grade::Unknown)] {
        let mut settings = Settings::default();
        settings.deployment.days = Some(days);
        let battery = report(&deployed(0.01, |_| 13.5, settings)).battery;
        assert_eq!(battery.status, grade);
        assert!(
            battery.endurance.contains("assumed")
                && battery.advice.to_string().contains("--pack-wh")
        );
    }
}

#[test]
fn a_battery_that_died_early_is_named_only_once_the_record_has_ended() {
    let mut health = deployed(4.0, |day| 13.5 - 1.2 * day, planned());
    assert_eq!(report(&health).battery.happened, ["Voltage went from 13.5 to 8.7 V in 4 d."]);
    health.finish();
    assert_eq!(
        report(&health).battery.happened[1],
        "The battery died: the data end at 2026-03-05 12:00:00 on 8.7 V, 6 d before the planned recovery."
    );
}

#[test]
fn bursts_that_shortened_are_counted() {
    let mut health = HealthMonitor::new(Arc::new(planned()));
    for (burst, samples) in [100, 100, 100, 80, 40, 10].into_iter().enumerate() {
        let start = after(600.0 * burst as f64);
        let (noise_counts, noise_correlation_percent) = Default::default();
        let header =
            BurstStart { time: Some(start), samples: 100, noise_counts, noise_correlation_percent };
        health.observe(&Record::BurstStart(header));
        (0..samples).for_each(|i| {
            health.observe(&Record::Sample(Sample::lost(start.plus_seconds(i.into()))))
        });
    }
    assert_eq!(
        report(&health).battery.happened,
        [
            "2 of 5 bursts fell short, from 2026-03-01 12:30:00; the shortest had 40 % of its samples."
        ]
    );
}

#[test]
fn memory_follows_the_duty_cycle_from_the_first_burst() {
    let scenario = Scenario { burst_samples: 9600, burst_interval_s: 2400, ..on_deck() };
    let memory = Rig::woken(&scenario, planned()).run(30).memory;
    let bytes_per_day = (9600.0 * 110.0 + 600.0 * 28.0) * DAY_S / 2400.0;
    assert!((ends_on_day(&memory) * bytes_per_day / 4.0e9 - 1.0).abs() < 0.02, "{memory:?}");
}
