//! Whole-record statistics against the truth.

use super::{Statistics, WholeRecord};
use crate::instruments::new_decoder;
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator::{Place, Scenario};
use crate::model::{Record, Settings, Time};
use crate::pipeline::{Batch, Cutter, Grain, Recording, Wants};
use crate::testing::SIGNATURE_1000;
use crate::testing::real_recording;
use crate::testing::simulated::{Simulated, chunks};

fn statistics(recording: &Recording, settings: &Settings) -> Statistics {
    let mut whole = WholeRecord::new(settings);
    for chunk in chunks(Batch::open(recording, settings, Wants::WINDOWS).unwrap()) {
        whole.add(&chunk);
    }
    let statistics = whole.statistics().clone();
    assert!(statistics.arrays().iter().all(crate::analysis::array::is_filled));
    statistics
}

#[test]
fn two_days_of_tides_give_their_axis_their_cube_law_and_their_spectra() {
    let scenario = Scenario {
        rate_hz: 8,
        speed_m_s: 2.0,
        epsilon: 4e-4,
        tide_period_h: Some(12.42),
        burst_samples: 1600,
        burst_interval_s: 1200,
        ..Scenario::default()
    };
    let mut simulated = Simulated::vector(&scenario, 2 * 86_400);
    simulated.settings.analysis.flood_heading_deg = Some(280.0);
    let found = statistics(&simulated.recording, &simulated.settings);

    let law = found.law.unwrap();
    assert!((law.exponent - 3.0).abs() < 0.2, "{law:?}");
    assert!(law.exponent_interval[0] < 3.0 && 3.0 < law.exponent_interval[1], "{law:?}");
    assert!((law.cube_coefficient / 5e-5 - 1.0).abs() < 0.1, "{law:?}");
    for class in &found.speed_classes {
        assert_eq!(class.epsilon.is_some(), class.epsilon_windows >= 10);
        if let Some((mean, [low, high])) = class.epsilon.zip(class.epsilon_interval) {
            let planted = 5e-5 * class.epsilon_speed.unwrap().powi(3);
            // Across the slowest class the planted dissipation itself changes eight times.
            let widest = if class.speeds[0] < 0.3 { 3.0 } else { 2.0 };
            assert!(low < mean && mean < high && high < widest * low, "{class:?}");
            assert!((mean / planted - 1.0).abs() < 0.15, "{class:?}");
        }
    }
    assert_eq!(found.speed_classes.iter().map(|class| class.windows).sum::<usize>(), 144);

    let axis = found.principal.unwrap();
    assert!((axis.heading_deg % 180.0 - 120.0).abs() < 1.0, "{axis:?}");
    assert!((axis.along_m_s - 2_f64.sqrt()).abs() < 0.05 && axis.across_m_s < 0.05, "{axis:?}");
    assert_eq!(found.tides.len(), 2);
    for tide in &found.tides {
        let toward_deg = if tide.name == Some("flood") { 300.0 } else { 120.0 };
        assert!((tide.direction_deg - toward_deg).abs() < 1.0, "{tide:?}");
        assert!((tide.peak_speed - 2.0).abs() < 0.15, "{tide:?}");
    }
    assert!(found.intensity_corrected.unwrap() < found.intensity.unwrap());

    let at_1_hz = |class: &super::ClassSpectra| class.spectra.corrected[2][63];
    assert!(found.spectra.is_sorted_by_key(at_1_hz));
    let fast = &found.spectra.iter().find(|class| class.speeds == [1.5, 2.0]).unwrap().spectra;
    assert!(fast.masked[1][9] && !fast.masked[1][63]);
    assert!(fast.cospectra[1][..4].iter().all(|&uw| uw < 0.0));
    assert_eq!(found.suggested_flags, None);
}

#[test]
fn the_time_on_the_bottom_is_found_between_deck_and_deck() {
    let scenario = Scenario {
        rate_hz: 4,
        deployed_after_s: Some(400.0),
        recovered_after_s: Some(1500.0),
        ..Scenario::default()
    };
    let simulated = Simulated::vector(&scenario, 2000);
    let found = statistics(&simulated.recording, &simulated.settings);
    let near =
        |time: Time, seconds: f64| (time.seconds_since(scenario.start) - seconds).abs() < 21.0;
    let (wet, down) = (found.spans.in_water.unwrap(), found.spans.on_bottom.unwrap());
    assert!(near(wet.from, 400.0) && near(wet.to, 1590.0), "{wet:?}");
    assert!(near(down.from, 490.0) && near(down.to, 1500.0), "{down:?}");
    assert!(found.suggested_flags.unwrap().starts_with("--from 2026-03-01T12:08:"));
    assert!(found.law.is_none() && found.law_reason.unwrap().contains("speed classes"));
}

#[test]
fn a_record_on_deck_has_no_statistics_and_says_so() {
    let simulated = Simulated::vector(&Scenario { place: Place::Deck, ..Scenario::default() }, 400);
    let found = statistics(&simulated.recording, &simulated.settings);
    assert_eq!((found.windows, found.spans.in_water, found.principal), (0, None, None));
    assert!(found.sentences().concat().contains("no time under water"));
}

#[test]
fn a_short_first_run_leaves_the_mean_spectra_to_the_whole_windows() {
    let first = Scenario::default();
    let later = Scenario { start: first.start.plus_seconds(120.0), ..first.clone() };
    let simulated = Simulated::file(&[first.bytes(50), later.bytes(602)].concat());
    let found = statistics(&simulated.recording, &simulated.settings);
    assert_eq!((found.windows, found.spectra.iter().map(|it| it.windows).sum()), (3, 2_usize));
}

#[test]
fn a_profiler_has_them_too() {
    let scenario =
        profiler::Scenario { cells: 8, rate_hz: Some(2), ..profiler::Scenario::of(SIGNATURE_1000) };
    let simulated = Simulated::file(&scenario.bytes(900));
    let found = statistics(&simulated.recording, &simulated.settings);
    assert!((found.principal.unwrap().heading_deg - 120.0).abs() < 2.0);
    assert!(found.spans.on_bottom.unwrap().seconds() > 880.0);
    assert_eq!((found.windows, found.spectra.is_empty()), (3, false));
}

#[test]
#[ignore = "needs the real recordings"]
fn the_real_mooring_settles_a_minute_after_its_pressure_sensor_tops_out() {
    let spans = |name: &str| {
        let recording = Recording::open(&real_recording(name), None).unwrap();
        statistics(&recording, &Settings::default()).spans
    };
    let settled = spans("vector_data_imu01.VEC").on_bottom.unwrap().from;
    let known = Time::from_calendar(2012, 6, 12, 12, 8, 30).unwrap();
    assert!(settled.seconds_since(known).abs() < 11.0, "{settled}");
    assert!(spans("vector_data_imu01.VEC").pressure_at_limit.unwrap().seconds() > 300.0);
    let recovered = spans("vector_data01.VEC");
    assert!(recovered.in_water.unwrap().to < recovered.recorded.unwrap().to.plus_seconds(-600.0));
    assert_eq!(recovered.pressure_at_limit, None);
    assert!((1000.0..1400.0).contains(&recovered.on_bottom.unwrap().seconds()));
}

fn spoilt(bytes: &[u8], spoil: impl Fn(&mut Record)) -> Statistics {
    let mut whole = WholeRecord::new(&Settings::default());
    let (mut cutter, mut jobs) = (Cutter::new(Default::default(), Grain::Batch), Vec::new());
    for mut record in new_decoder(None).decode_all(bytes) {
        spoil(&mut record);
        cutter.push(record, &mut jobs);
    }
    cutter.finish(&mut jobs);
    jobs.into_iter().for_each(|job| whole.add(&job.run(Wants::WINDOWS)));
    whole.statistics().clone()
}

#[test]
fn echoes_show_the_time_in_the_water_whatever_the_pressure_and_the_clock_do() {
    let wet = profiler::Scenario { rate_hz: Some(2), ..profiler::Scenario::of(SIGNATURE_1000) };
    let part = |start_s: f64, on_deck| {
        profiler::Scenario { start: wet.start.plus_seconds(start_s), on_deck, ..wet.clone() }
            .bytes(200)
    };
    let simulated =
        Simulated::file(&[part(0.0, true), part(1000.0, false), part(600.0, false)].concat());
    let bytes = std::fs::read(&simulated.recording.paths[0]).unwrap();
    let found = spoilt(&bytes, |record| {
        if let Record::Ping(ping) = record {
            ping.pressure_dbar = None;
        }
    });
    let found = found.spans.in_water.unwrap();
    assert_eq!(
        [found.from, found.to].map(|time| time.seconds_since(wet.start).round()),
        [600.0, 1200.0]
    );
}

#[test]
fn a_vector_in_a_flume_is_in_the_water_with_no_pressure_to_show_it() {
    let found = spoilt(&Scenario::default().bytes_and_truth(60).0, |record| {
        if let Record::Sample(sample) = record {
            sample.pressure_dbar = 0.1;
        }
    });
    assert!(found.spans.in_water.unwrap().seconds() > 55.0);
}
