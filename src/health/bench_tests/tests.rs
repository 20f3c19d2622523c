use crate::health::rig::{Rig, item, on_deck, planned};
use crate::health::{BenchKind, BenchTest, Command, Grade, Report};
use crate::instruments::vector::simulator::Scenario;
use crate::model::{Record, Settings};

fn started(kind: BenchKind, moves: &str, scenario: Scenario, settings: Settings) -> Rig {
    let moves = moves.split(',').map(|text| text.parse().unwrap()).collect();
    let mut rig = Rig::woken(&Scenario { moves, ..scenario }, settings);
    rig.command(Command::StartBench(kind));
    rig
}

fn test(report: Report, kind: BenchKind) -> BenchTest {
    report.bench.into_iter().find(|test| test.kind == kind).unwrap()
}

/// The first number in a finding.
fn figure(finding: &str) -> f64 {
    finding.split(' ').find_map(|word| word.parse().ok()).unwrap()
}

#[test]
fn tilting_ticks_off_only_after_all_four_ways() {
    let moves = "hold:3,tilt:20:0:2,tilt:-20:0:2,tilt:0:20:2,hold:10,tilt:0:-20:2,hold:5";
    let mut rig = started(BenchKind::Tilt, moves, on_deck(), planned());
    let three = test(rig.run(16), BenchKind::Tilt);
    assert!(three.running && (0.75..1.0).contains(&three.progress), "{three:?}");
    assert_eq!(three.findings, ["15 deg still wanted: Y down"]);
    assert_eq!(test(rig.run(12), BenchKind::Tilt).status, Grade::Pass);
}

#[test]
fn a_circle_shows_a_magnet_on_the_frame() {
    let circle = |magnet_gauss, degrees: u32| {
        let (scenario, moves) =
            (Scenario { magnet_gauss, ..on_deck() }, format!("hold:3,turn:{degrees}:20"));
        started(BenchKind::Turn, &moves, scenario, planned()).run(30)
    };
    assert!(test(circle([0.0; 3], 250), BenchKind::Turn).running);
    let clean = test(circle([0.0; 3], 360), BenchKind::Turn);
    assert!(clean.status == Grade::Pass && figure(&clean.findings[0]) < 1.0, "{clean:?}");
    let earth_gauss = figure(&clean.findings[1]);
    let report = circle([(earth_gauss * 0.25) as f32, 0.0, 0.0], 360);
    assert_eq!(item(&report, "magnetic").status, Grade::Warn);
    let error_deg = figure(&test(report, BenchKind::Turn).findings[0]);
    assert!((error_deg - 0.25_f64.asin().to_degrees()).abs() < 1.5, "{error_deg}");
}

#[test]
fn the_bucket_settles_what_air_cannot() {
    let moves = "hold:10,bucket,hold:15,deck,hold:60";
    let mut rig = started(BenchKind::Bucket, moves, on_deck(), planned());
    assert_eq!(test(rig.run(9), BenchKind::Bucket).progress, 0.0);
    assert_eq!(item(&rig.run(60), "correlation").status, Grade::Pass);
    let dead = Scenario { dead_beam: Some(3), ..on_deck() };
    let correlation =
        item(&started(BenchKind::Bucket, moves, dead, planned()).run(69), "correlation");
    assert!(correlation.blocks() && correlation.measured.contains("beam 3"), "{correlation:?}");
}

#[test]
fn holding_still_measures_a_planted_vibration() {
    let mut rig = started(
        BenchKind::Still,
        "hold:5,turn:90:3",
        Scenario { noise_m_s: 0.0, ..on_deck() },
        planned(),
    );
    rig.spoil_record = |record| {
        if let Record::Sample(sample) = record {
            // 0.02 m/s rms at 0.1 Hz.
            let omega = 0.1 * std::f64::consts::TAU;
            let m_s2 =
                0.02 * 2.0_f64.sqrt() * omega * (omega * sample.time.micros() as f64 / 1e6).sin();
            sample.imu.as_mut().unwrap().acceleration_m_s2.x += m_s2 as f32;
        }
    };
    assert!(test(rig.run(134), BenchKind::Still).findings[0].contains("began again"));
    let done = test(rig.run(12), BenchKind::Still);
    assert_eq!(done.status, Grade::Warn);
    assert!((0.1..0.13).contains(&figure(&done.findings[0])), "{done:?}");
    assert!((figure(&done.findings[1]) - 20.0).abs() < 1.0, "{done:?}");
}

#[test]
fn swinging_finds_a_cabled_head_and_questions_reversed_signs() {
    let scenario = Scenario {
        head_position_m: [0.48, -0.07, -0.27],
        head_angles_deg: [0.0, 20.0, 90.0],
        ..on_deck()
    };
    let swing = |sign: f64| {
        let mut settings = Settings { geometry: scenario.geometry(), ..planned() };
        settings.geometry.head_position_m = scenario.head_position_m.map(|metres| sign * metres);
        started(BenchKind::Swing, "hold:5,bucket,swing:60", scenario.clone(), settings).run(55)
    };
    let right = test(swing(1.0), BenchKind::Swing);
    assert_eq!(right.findings[0], "the data confirm the given head position");
    for (finding, true_m) in right.findings[1..].iter().zip(scenario.head_position_m) {
        assert!((figure(finding) - true_m).abs() < 0.015, "{finding}");
    }
    assert_eq!(item(&swing(-1.0), "geometry").status, Grade::Warn);
}
