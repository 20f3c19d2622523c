use crate::health::rig::{Rig, after, item, on_deck, planned};
use crate::health::{Command, DialogueResults, Grade, Judged, Medium, Qartod, Report, Verdict};
use crate::instruments::vector::simulator::{ImuFormat, Place, Scenario};
use crate::model::settings::{Chemistry, VectorFrame};
use crate::model::{Record, Settings, Setup};

fn woken(scenario: Scenario) -> Report {
    Rig::woken(&scenario, planned()).run(12)
}

fn blocking(report: &Report) -> Vec<&str> {
    let checks = report.checklist.checks.iter();
    let names: Vec<&str> = checks.filter(|check| check.blocks()).map(|check| check.name).collect();
    assert_eq!(names.is_empty(), report.checklist.verdict == Verdict::Go);
    names
}

#[test]
fn a_healthy_unit_is_go_in_air_and_in_water() {
    let report = Rig::healthy_on_deck().report();
    assert_eq!((report.medium, report.checklist.verdict), (Medium::Air, Verdict::Go));
    assert!(report.checklist.summary.contains("NOT RECORDING"));
    assert_eq!(item(&report, "correlation").status, Grade::Unknown);
    assert_eq!(report.beams[0].correlation.flag, Qartod::NotEvaluated);
    for name in ["gravity", "gyro", "magnetic", "pressure", "clock", "battery", "memory"] {
        assert_eq!(item(&report, name).status, Grade::Pass, "{:?}", item(&report, name));
    }
    let report = woken(Scenario { place: Place::Bucket, ..on_deck() });
    assert_eq!((report.medium, report.checklist.verdict), (Medium::Water, Verdict::Go));
    assert_eq!(item(&report, "probe-check").status, Grade::Pass);
    assert!(report.qartod.iter().all(|test| test.flag == Qartod::Pass), "{:?}", report.qartod);
}

#[test]
fn each_fault_is_caught_by_its_own_item() {
    let in_bucket = Scenario { place: Place::Bucket, ..on_deck() };
    let faults: [(Scenario, &[&str]); 8] = [
        (Scenario { dead_beam: Some(2), ..in_bucket }, &["amplitude", "probe-check"]),
        (Scenario { imu_off: true, ..on_deck() }, &["imu"]),
        (Scenario { imu: ImuFormat::D2, ..on_deck() }, &["imu"]),
        (Scenario { coordinates: VectorFrame::Enu, ..on_deck() }, &["coordinates"]),
        (Scenario { clock_offset_s: -3600.0, ..on_deck() }, &["clock"]),
        (Scenario { battery_volts: 9.2, ..on_deck() }, &["voltage", "battery"]),
        (Scenario { error_bits: 0b1_0000, ..on_deck() }, &["errors"]),
        (Scenario { rate_hz: 64, ..on_deck() }, &["line-speed", "memory"]),
    ];
    for (scenario, items) in faults {
        assert_eq!(blocking(&woken(scenario)), items);
    }
}

#[test]
fn doubts_warn_without_blocking() {
    let doubts = [
        (Scenario { gyro_bias_rad_s: [0.03, 0.0, 0.0], ..on_deck() }, "gyro"),
        (Scenario { magnet_gauss: [0.0, 0.0, -1.5], ..on_deck() }, "magnetic"),
        (Scenario { rate_hz: 4, ..on_deck() }, "rate"),
        (Scenario { clock_offset_s: 10.0, ..on_deck() }, "clock"),
        (Scenario { burst_samples: 960, ..on_deck() }, "sampling"),
    ];
    for (scenario, name) in doubts {
        let report = woken(scenario);
        assert_eq!(
            (item(&report, name).status, blocking(&report)),
            (Grade::Warn, vec![]),
            "{name}"
        );
    }
}

#[test]
fn a_clock_on_local_time_passes() {
    let clock = item(&woken(Scenario { clock_offset_s: -8.0 * 3600.0, ..on_deck() }), "clock");
    assert!(clock.status == Grade::Pass && clock.measured.contains("local time"), "{clock:?}");
}

#[test]
fn a_wrong_set_up_is_found_in_the_configuration() {
    type Change = fn(&mut Setup);
    let changes: [(Change, &str, Grade); 6] = [
        (|s| s.wraps = Some(true), "wrap", Grade::Warn),
        (|s| s.sound_speed_fixed = Some(true), "sound-speed", Grade::Warn),
        // It is right for a river or a lake, and nothing on deck shows where it will go.
        (|s| s.salinity_ppt = Some(0.0), "sound-speed", Grade::Unknown),
        (|s| s.start_time = Some(after(365.0 * 86_400.0)), "start-time", Grade::Fail),
        (
            |s| s.point.as_mut().unwrap().beam_to_xyz.as_mut().unwrap()[1][1] = -3.2,
            "beam-matrix",
            Grade::Fail,
        ),
        // The range is only inferred, so it cannot fail.
        (
            |s| s.point.as_mut().unwrap().inferred_vertical_range_m_s = Some(0.23),
            "velocity-range",
            Grade::Warn,
        ),
    ];
    for (change, name, grade) in changes {
        let (scenario, mut settings) = (on_deck(), planned());
        settings.deployment.max_current_m_s = Some(2.5);
        let (mut rig, mut setup) = (Rig::live(&scenario, settings), scenario.setup());
        change(&mut setup);
        rig.feed(&scenario.configurations_of(&setup).concat());
        assert_eq!(item(&rig.run(6), name).status, grade, "{name}");
    }
}

#[test]
fn faulty_sensors_and_a_noisy_line_fail() {
    let mut rig = Rig::woken(&on_deck(), planned());
    rig.spoil_record = |record| {
        if let Record::Sample(sample) = record {
            sample.pressure_dbar += 5.0;
            sample.imu.as_mut().unwrap().acceleration_m_s2 *= 0.9;
        }
    };
    let report = rig.run(10);
    assert_eq!(blocking(&report), ["correlation", "gravity"]);
    assert_eq!(item(&report, "pressure").status, Grade::Warn);

    let mut rig = Rig::woken(&on_deck(), planned());
    rig.spoil_bytes = |bytes| bytes.iter_mut().skip(1000).take(150).for_each(|byte| *byte ^= 0x55);
    assert_eq!(blocking(&rig.run(20)), ["intact"]);
    rig.spoil_bytes = |_| {};
    assert_eq!(rig.run(40).checklist.verdict, Verdict::Go);
}

#[test]
fn what_is_unknown_is_never_go_and_says_what_to_give() {
    let mut report = Rig::live(&on_deck(), Settings::default()).run(10);
    assert_eq!(blocking(&report), ["coordinates", "geometry", "battery", "memory"]);
    let flags = ["--recorded-frame", "--head-position", "--days", "--wake"];
    for (name, flag) in ["coordinates", "geometry", "battery", "memory"].into_iter().zip(flags) {
        assert!(item(&report, name).advice.to_string().contains(flag), "{name}");
        assert!(report.checklist.acknowledge(name, "trust me").is_err());
    }
    let mut settings = planned();
    settings.geometry.recorded_frame = Some(VectorFrame::Xyz);
    settings.deployment.recorder_free_mb = Some(4000.0);
    assert_eq!(Rig::live(&on_deck(), settings).run(10).checklist.verdict, Verdict::Go);
}

#[test]
fn no_data_and_stale_data_are_never_go() {
    let mut rig = Rig::healthy_on_deck();
    rig.spoil_bytes = Vec::clear;
    assert_eq!(blocking(&rig.run(8)), ["data"]);
    let mut rig = Rig::woken(&on_deck(), planned());
    rig.spoil_bytes = Vec::clear;
    let mut report = rig.run(2);
    assert!(report.checklist.acknowledge("data", "it is fine").is_err());
    assert!(blocking(&report).contains(&"data"));
}

#[test]
fn a_full_recorder_and_a_failed_dialogue_block() {
    let readings = [
        (
            DialogueResults {
                recorder_used_bytes: Some(3_999_000_000),
                ..DialogueResults::default()
            },
            "memory",
        ),
        (
            DialogueResults { recorder_table_full: Some(true), ..DialogueResults::default() },
            "memory",
        ),
        (DialogueResults { recorder_on: Some(false), ..DialogueResults::default() }, "recording"),
        (
            DialogueResults {
                failure: Some(crate::instruments::dialogue::Failure::new("refused", "Try again")),
                ..DialogueResults::default()
            },
            "dialogue",
        ),
    ];
    for (readings, name) in readings {
        let mut rig = Rig::woken(&on_deck(), planned());
        rig.health.observe_readings(readings);
        assert_eq!(blocking(&rig.run(6)), [name]);
    }
}

#[test]
fn an_acknowledgement_is_recorded_and_lapses_if_the_item_gets_worse() {
    let accept =
        |item: &str| Command::Acknowledge { item: item.into(), reason: "ship's time".into() };
    let mut rig = Rig::woken(&Scenario { clock_offset_s: 7200.0, ..on_deck() }, planned());
    assert_eq!(blocking(&rig.run(8)), ["clock"]);
    let report = rig.command(accept("clock"));
    assert_eq!(report.checklist.verdict, Verdict::Go);
    assert_eq!(report.events.last().unwrap().words, "clock (fail) acknowledged: ship's time");
    assert_eq!(blocking(&rig.command(Command::Withdraw { item: "clock".into() })), ["clock"]);

    let mut rig = Rig::woken(&Scenario { clock_offset_s: 10.0, ..on_deck() }, planned());
    rig.run(8);
    assert!(item(&rig.command(accept("clock")), "clock").acknowledged.is_some());
    rig.health.observe_readings(DialogueResults {
        clock_ahead_of_utc_s: Some(900.0),
        ..DialogueResults::default()
    });
    assert_eq!(blocking(&rig.report()), ["clock"]);
}

#[test]
fn a_recording_is_not_asked_what_only_a_link_can_tell() {
    let report = Rig::recording(&on_deck(), planned()).configured(&on_deck()).run(10);
    let names: Vec<&str> = report.checklist.checks.iter().map(|check| check.name).collect();
    assert!(["clock", "line-speed", "recording"].iter().all(|name| !names.contains(name)));
    assert_eq!(report.checklist.verdict, Verdict::Go);
}

#[test]
fn a_pack_is_judged_by_the_voltage_of_its_chemistry() {
    use Chemistry::*;
    // New packs would last 13.75 days, of the 10 that are planned.
    for (chemistry, battery_volts, grade) in [
        (Some(Alkaline), 13.5, Grade::Pass),
        (Some(Alkaline), 11.0, Grade::Fail),
        (Some(Lithium), 11.0, Grade::Pass),
        (Some(Lithium), 9.7, Grade::Fail),
        (Some(LiIon), 12.6, Grade::Pass),
        (Some(LiIon), 11.4, Grade::Fail),
        (None, 11.0, Grade::Unknown),
    ] {
        let mut settings = planned();
        settings.battery.chemistry = chemistry;
        let battery =
            item(&Rig::woken(&Scenario { battery_volts, ..on_deck() }, settings).run(6), "battery");
        assert_eq!(battery.status, grade, "{chemistry:?} {battery:?}");
        assert_eq!(
            battery.advice.to_string().contains("new packs"),
            grade != Grade::Pass,
            "{battery:?}"
        );
        assert_eq!(battery.advice.to_string().contains("--chemistry"), chemistry.is_none());
    }
}

#[test]
fn a_power_supply_is_questioned_and_a_meter_settles_it() {
    let (scenario, mut settings) = (Scenario { battery_volts: 16.0, ..on_deck() }, planned());
    assert!(item(&woken(scenario.clone()), "voltage").advice.to_string().contains("power supply"));
    (settings.battery.measured_volts, settings.battery.chemistry) =
        (Some(10.5), Some(Chemistry::Alkaline));
    assert_eq!(blocking(&Rig::woken(&scenario, settings).run(6)), ["battery"]);
}

#[test]
fn two_dead_beams_do_not_pass_for_air() {
    let mut rig = Rig::woken(&Scenario { place: Place::Bucket, ..on_deck() }, planned());
    rig.spoil_record = |record| {
        if let Record::Sample(sample) = record {
            sample.amplitude_counts[1..].fill(45);
            sample.correlation_percent[1..].fill(20);
        }
    };
    let amplitude = item(&rig.run(8), "amplitude");
    assert!(amplitude.blocks() && amplitude.measured.contains("beam 2 and 3"), "{amplitude:?}");
}

/// Five minutes in the water and one on deck, of which the plan is a share.
fn recovered(planned_s: f64, spoil_record: fn(&mut Record)) -> Report {
    let (scenario, mut settings) = (
        Scenario {
            rate_hz: 8,
            depth_m: 10.0,
            recovered_after_s: Some(300.0),
            ..Scenario::default()
        },
        Settings::default(),
    );
    settings.deployment.days = Some(planned_s / 86_400.0);
    let mut rig = Rig::recording(&scenario, settings).configured(&scenario);
    rig.spoil_record = spoil_record;
    rig.run(400);
    rig.health.finish();
    rig.report()
}

#[test]
fn a_recovery_is_judged_on_its_time_in_the_water() {
    let sound = recovered(300.0, |_| {});
    assert_eq!((sound.checklist.judged, blocking(&sound)), (Judged::Recovery, vec![]));
    assert_eq!(blocking(&recovered(900.0, |_| {})), ["duration"]);
    let died_midway = recovered(300.0, |record| match record {
        Record::Sample(sample) if (after(100.0)..after(200.0)).contains(&sample.time) => {
            (sample.amplitude_counts[1], sample.correlation_percent[1]) = (45, 20);
        }
        _ => {}
    });
    assert_eq!(blocking(&died_midway), ["amplitude"]);
}
