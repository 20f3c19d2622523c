//! Each way for a deployment to fail, on every instrument, and sound records that must not be doubted.

use std::sync::Arc;

use crate::health::{Checklist, Grade, HealthMonitor, Judged, Verdict};
use crate::instruments::{DRIVERS, Driver, new_decoder};
use crate::model::settings::Aim;
use crate::model::{Record, Settings, Vec3};
use crate::pipeline::{Chunk, Cutter, Grain, Wants};

/// `spoil` is given each sample or ping with its share of the way through the record.
fn judged(
    driver: &dyn Driver,
    on_deck: bool,
    mut settings: Settings,
    spoil: impl Fn(&mut Record, f32),
) -> (Checklist, Vec<Chunk>) {
    let mut simulation = driver.simulator().with_flags(&[]).unwrap();
    simulation.apply_faults(&[], on_deck).unwrap();
    let bytes = simulation.recording(100).unwrap();
    let mut records = new_decoder(None).decode_all(&bytes);
    let count = records.len() as f32;
    records.iter_mut().enumerate().for_each(|(at, record)| spoil(record, at as f32 / count));
    settings.windows.length_s = 25.0;
    let settings = Arc::new(settings);
    let (mut health, mut jobs) = (HealthMonitor::new(Arc::clone(&settings)), Vec::new());
    records.iter().for_each(|record| health.observe(record));
    let mut cutter = Cutter::new(settings, Grain::Batch);
    cutter.push_all(&mut records, &mut jobs);
    cutter.finish(&mut jobs);
    let chunks = Vec::from_iter(jobs.into_iter().map(|job| job.run(Wants::WINDOWS)));
    chunks.iter().flat_map(Chunk::any_windows).for_each(|window| health.count_window(window));
    health.finish();
    (health.report(&Default::default()).checklist, chunks)
}

fn doubted(list: &Checklist) -> Vec<(&'static str, Grade)> {
    list.checks
        .iter()
        .filter(|it| it.status >= Grade::Warn)
        .map(|it| (it.name, it.status))
        .collect()
}

fn last_flags(chunks: &[Chunk]) -> Vec<&'static str> {
    let last = chunks.iter().flat_map(Chunk::any_windows).last().unwrap();
    last.flags().iter().map(|flag| flag.word).collect()
}

fn on_every_instrument(test: impl Fn(&dyn Driver, &str)) {
    DRIVERS.iter().for_each(|&driver| test(driver, driver.family().keyword));
}

#[test]
fn a_sound_record_gets_no_warning() {
    on_every_instrument(|driver, name| {
        let (list, _) = judged(driver, false, Settings::default(), |_, _| {});
        assert_eq!(
            (list.judged, list.verdict, doubted(&list)),
            (Judged::Recovery, Verdict::Go, vec![]),
            "{name}"
        );
    });
}

#[test]
fn averages_are_warned_of_only_if_turbulence_is_the_aim() {
    let meter = *DRIVERS.iter().find(|driver| driver.family().keyword == "aquadopp").unwrap();
    let mut settings = Settings::default();
    settings.deployment.aim = Some(Aim::Turbulence);
    assert_eq!(doubted(&judged(meter, false, settings, |_, _| {}).0), [("sampling", Grade::Warn)]);
}

#[test]
fn a_record_in_air_gives_no_flow_and_fails_once_its_recovery_has_passed() {
    on_every_instrument(|driver, name| {
        let (list, chunks) = judged(driver, true, Settings::default(), |_, _| {});
        assert!(
            list.judged == Judged::Deck && !doubted(&list).contains(&("duration", Grade::Fail)),
            "{name}"
        );
        assert!(last_flags(&chunks).contains(&"in-air"), "{name}");
        assert!(chunks.iter().flat_map(Chunk::any_windows).all(|it| !it.is_usable()), "{name}");
        let mut settings = Settings::default();
        settings.deployment.recovery =
            chunks[0].span().map(|(start, _)| start.plus_seconds(86_400.0));
        let (list, _) = judged(driver, true, settings, |_, _| {});
        assert!(doubted(&list).contains(&("duration", Grade::Fail)), "{name}");
    });
}

#[test]
fn velocities_that_freeze_or_are_all_rejected_fail() {
    on_every_instrument(|driver, name| {
        for is_frozen in [true, false] {
            let (list, chunks) = judged(driver, false, Settings::default(), |record, share| {
                let value = if is_frozen { 0.1 } else { 30.0 + share };
                match record {
                    _ if is_frozen && share < 0.5 => {}
                    Record::Sample(sample) => sample.velocity_m_s = Vec3::repeat(value),
                    Record::Ping(ping) => ping.data.velocity_m_s.fill(value),
                    _ => {}
                }
            });
            assert!(
                doubted(&list).contains(&("velocities", Grade::Fail)),
                "{name} {is_frozen}: {list:#?}"
            );
            assert_eq!(last_flags(&chunks).contains(&"frozen"), is_frozen, "{name}");
        }
    });
}

#[test]
fn a_profiler_that_leans_out_of_the_water_has_no_dead_beam() {
    let driver = DRIVERS.iter().find(|it| it.family().keyword == "workhorse").unwrap();
    let (list, chunks) = judged(*driver, false, Settings::default(), |record, share| {
        if let Record::Ping(ping) = record
            && share > 0.7
        {
            (ping.attitude.pitch_deg, ping.pressure_dbar) = (37.0, Some(0.2));
            let half = ping.data.amplitude_counts.len() / 2;
            ping.data.amplitude_counts[..half].fill(45);
            ping.data.amplitude_counts[half..].fill(200);
            ping.data.correlation_counts.fill(20);
        }
    });
    assert_eq!(doubted(&list), []);
    assert!(last_flags(&chunks).contains(&"in-air"));
}

#[test]
fn lost_samples_and_pings_fail() {
    on_every_instrument(|driver, name| {
        let (list, _) = judged(driver, false, Settings::default(), |record, share| match record {
            Record::Sample(sample) if share > 0.9 => sample.lost_before = 1,
            Record::Ping(ping) if share > 0.9 => ping.lost_before = 1,
            _ => {}
        });
        assert!(doubted(&list).contains(&("intact", Grade::Fail)), "{name}");
    });
}

#[test]
fn a_pressure_at_the_end_of_its_range_is_doubted_and_not_used() {
    on_every_instrument(|driver, name| {
        let (list, chunks) = judged(driver, false, Settings::default(), |record, share| {
            let dbar = (19.0 + 10.0 * share).min(20.0);
            match record {
                Record::Sample(sample) => sample.pressure_dbar = dbar,
                Record::Ping(ping) => ping.pressure_dbar = Some(dbar),
                _ => {}
            }
        });
        if chunks[0].setup.sensors.pressure {
            assert!(doubted(&list).contains(&("pressure", Grade::Warn)), "{name}");
            assert!(last_flags(&chunks).contains(&"pressure-limit"), "{name}");
            assert!(
                chunks.iter().flat_map(Chunk::any_windows).last().unwrap().pressure_dbar().is_nan()
            );
        }
    });
}
