use std::sync::Arc;

use super::HealthMonitor;
use crate::health::rig::{Rig, after, on_deck, planned};
use crate::health::{Command, DialogueResults, Level, Mode, Report};
use crate::instruments::new_decoder;
use crate::instruments::vector::simulator::Scenario;
use crate::model::{DecodeStats, Record, Settings};
use crate::testing::SENTINEL_V50;
use crate::testing::SIGNATURE_1000;
use crate::testing::WORKHORSE_600;

fn alarms(report: &Report) -> Vec<(&str, bool)> {
    report.alarms.iter().map(|alarm| (alarm.words.as_str(), alarm.active)).collect()
}

fn kill_beam_two(record: &mut Record) {
    if let Record::Sample(sample) = record {
        (sample.amplitude_counts[1], sample.correlation_percent[1]) = (45, 20);
    }
}

#[test]
fn nothing_normal_raises_an_alarm() {
    let bursts = Scenario { burst_samples: 320, burst_interval_s: 60, ..Scenario::default() };
    let trip = Scenario {
        depth_m: 10.0,
        deployed_after_s: Some(20.0),
        recovered_after_s: Some(100.0),
        ..Scenario::default()
    };
    for scenario in [on_deck(), bursts, trip] {
        let rigs = [
            Rig::live(&scenario, planned()),
            Rig::live(&scenario, planned()).configured(&scenario),
            Rig::recording(&scenario, planned()).configured(&scenario),
        ];
        for mut rig in rigs {
            let report = rig.run(170);
            assert!(report.events.iter().all(|e| e.level == Level::Info), "{:#?}", report.events);
            assert_eq!((report.rings, alarms(&report)), (0, vec![]));
        }
    }
}

#[test]
fn bursts_of_a_profiler_raise_no_alarm_with_or_without_a_plan() {
    use crate::instruments::simulator::profiler::Scenario;
    for model in [SIGNATURE_1000, SENTINEL_V50, WORKHORSE_600] {
        let scenario = Scenario { burst_samples: 80, burst_interval_s: 300, ..Scenario::of(model) };
        let (mut health, mut records) = (HealthMonitor::new(Arc::default()), Vec::new());
        new_decoder(None).feed(&scenario.bytes(1500), &mut records);
        records.iter().for_each(|record| health.observe(record));
        assert_eq!(alarms(&health.report(&DecodeStats::default())), [], "{model:?}");
    }
}

#[test]
fn silence_rings_once_latches_and_clears_when_acknowledged() {
    let mut rig = Rig::live(&on_deck(), planned());
    rig.spoil_bytes = Vec::clear;
    assert_eq!(rig.run(5).rings, 0);
    let report = rig.run(16);
    assert_eq!((report.rings, alarms(&report)), (1, vec![("no data for 20 s", true)]));
    rig.spoil_bytes = |_| {};
    let report = rig.run(60);
    assert_eq!((report.rings, report.alarms.len(), report.alarms[0].active), (1, 1, false));
    assert_eq!(alarms(&rig.command(Command::AcknowledgeAlarms)), []);
    rig.run(1);
    rig.spoil_bytes = Vec::clear;
    assert_eq!(rig.run(10).rings, 2);
}

#[test]
fn silence_within_a_burst_is_an_alarm_but_a_stopped_instrument_is_not() {
    let scenario = Scenario { burst_samples: 1600, ..Scenario::default() };
    let mut rig = Rig::live(&scenario, planned()).configured(&scenario);
    rig.run(20);
    rig.spoil_bytes = Vec::clear;
    assert!(rig.run(8).alarms[0].words.starts_with("no data"));

    let mut rig = Rig::healthy_on_deck();
    let mode = |mode| DialogueResults { mode: Some(mode), ..DialogueResults::default() };
    rig.health.observe_readings(mode(Mode::Stopped));
    rig.spoil_bytes = Vec::clear;
    assert_eq!(alarms(&rig.run(60)), [("NOT RECORDING: stopped", true)]);
    rig.health.observe_readings(mode(Mode::Deployed));
    rig.spoil_bytes = |_| {};
    assert_eq!(alarms(&rig.run(10)), []);
}

#[test]
fn a_deployment_that_waits_for_its_start_is_silent_only_once_it_is_late() {
    let (scenario, mut setup) = (on_deck(), on_deck().setup());
    setup.start_time = Some(after(60.0));
    let mut rig = Rig::live(&scenario, planned());
    rig.feed(&scenario.configurations_of(&setup).concat());
    let (mode, clock_ahead_of_utc_s) = (Some(Mode::Deployed), Some(0.0));
    rig.health.observe_readings(DialogueResults {
        mode,
        clock_ahead_of_utc_s,
        ..DialogueResults::default()
    });
    rig.spoil_bytes = Vec::clear;
    assert_eq!(rig.run(64).rings, 0);
    assert_eq!(rig.run(6).rings, 1);
}

#[test]
fn a_fault_that_comes_and_goes_does_not_flap() {
    let mut rig = Rig::recording(&Scenario::default(), planned());
    let cycle = |rig: &mut Rig, bad_s| {
        rig.spoil_record = kill_beam_two;
        rig.run(bad_s);
        rig.spoil_record = |_| {};
        rig.run(8)
    };
    assert_eq!(cycle(&mut rig, 2).rings, 0);
    cycle(&mut rig, 8);
    rig.command(Command::AcknowledgeAlarms);
    let report = (0..5).map(|_| cycle(&mut rig, 8)).last().unwrap();
    let raised = report.events.iter().filter(|event| event.level == Level::Alarm);
    assert_eq!(raised.map(|event| &event.words).collect::<Vec<_>>(), ["beam 2 dead or blocked"]);
    assert_eq!((report.rings, rig.health.alarm_times().len()), (1, 1));
}

#[test]
fn troubles_of_the_link_come_worst_first() {
    let mut rig = Rig::live(&on_deck(), planned());
    let link = rig.link.as_mut().unwrap();
    (link.disk_free_bytes, link.capture_error) = (Some(1000), Some("disk full".into()));
    link.lost = Some("unplugged".into());
    let words: Vec<String> = rig.run(1).alarms.into_iter().map(|alarm| alarm.words).collect();
    assert_eq!(
        words,
        ["link lost: unplugged", "capture not saved: disk full", "disk nearly full: 1.00 kB free"]
    );
}

#[test]
fn a_seek_shows_what_playing_would_have_shown() {
    let scenario = Scenario::default();
    let (mut decoder, mut records) = (new_decoder(None), Vec::new());
    decoder.feed(&scenario.bytes(300), &mut records);
    let within = |record: &Record, from_s, to_s| {
        record.time().is_none_or(|time| (after(from_s)..after(to_s)).contains(&time))
    };
    for record in &mut records {
        if within(record, 30.0, 50.0) || within(record, 250.0, 270.0) {
            kill_beam_two(record);
        }
    }
    let watch_of = |from_s, to_s| {
        let mut health = HealthMonitor::new(Arc::new(Settings::default()));
        records
            .iter()
            .filter(|r| within(r, from_s, to_s))
            .for_each(|record| health.observe(record));
        health
    };
    let (whole, played, mut sought) =
        (watch_of(0.0, 300.0), watch_of(0.0, 200.0), watch_of(140.0, 200.0));
    assert_eq!(whole.alarm_times().len(), 2);
    sought.adopt_past(&whole, after(200.0));
    let [played, sought] = [played, sought].map(|health| health.report(&DecodeStats::default()));
    assert_eq!(alarms(&sought), [("beam 2 dead or blocked", false)]);
    assert_eq!(
        (&sought.alarms, sought.rings, &sought.events),
        (&played.alarms, played.rings, &played.events)
    );
    assert_eq!(sought.battery, played.battery);
    assert_eq!(sought.beams[0].snr.map(|snr| snr.flag), played.beams[0].snr.map(|snr| snr.flag));
}

#[test]
#[ignore = "needs the real recordings"]
fn a_real_vector_is_known_to_be_in_air_once_recovered() {
    let bytes = std::fs::read(crate::testing::real_recording("vector_data01.VEC")).unwrap();
    let mut rig = Rig::recording(&on_deck(), Settings::default());
    rig.feed(&bytes);
    let report = rig.report();
    let media = report.events.iter().filter(|event| event.words.starts_with("in "));
    assert_eq!(
        media.map(|event| &event.words).collect::<Vec<_>>(),
        ["in water", "in air: no echo"]
    );
    assert!(report.checklist.checks.iter().all(|check| check.status != crate::health::Grade::Fail));
    assert!(report.alarms.iter().all(|alarm| alarm.level < Level::Alarm), "{:?}", report.alarms);
}
