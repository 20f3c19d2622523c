//! The end of `self-test`: the result of the built-in tests, or else eddytop's own on the data.

use crate::cli::live::Screenless;

use crate::cli::messages::{print_result, say};
use crate::health::{BenchKind, BenchTest, Checklist, Command, Grade, Medium, Verdict};
use crate::session::live::Station;

/// The items that test the instrument itself, and not its set-up or its plan.
const SENSOR_ITEMS: [&str; 15] = [
    "data",
    "self-test",
    "intact",
    "imu",
    "beam-matrix",
    "amplitude",
    "noise",
    "correlation",
    "probe-check",
    "gravity",
    "gyro",
    "magnetic",
    "pressure",
    "errors",
    "voltage",
];
const LISTEN_S: f64 = 8.0;

/// Returns whether everything that was tested passed.
pub fn finish(port: &mut Screenless) -> bool {
    port.station.poll();
    let built_in = port.station.info().and_then(|info| info.failed_tests.clone());
    if let Some(failed) = built_in {
        let _ = print_result(&match failed.len() {
            0 => "PASS  every built-in test passed".into(),
            count => format!(
                "FAIL  {count} of the lines above. Repeat it with the face in water; if it fails there, it needs service"
            ),
        });
        return failed.is_empty();
    }
    say("note", "leave it still for a few seconds");
    let mut lines = Vec::new();
    if port.listen_for(LISTEN_S) {
        let checks = port.station.snapshot().health.checklist.checks.iter();
        for check in checks.filter(|check| SENSOR_ITEMS.contains(&check.name)) {
            lines.push((check.status, check.name, format!("{}. {}", check.measured, check.advice)));
        }
        for test in port.station.snapshot().health.bench.clone() {
            let (status, words) = run_bench_test(port, &test);
            lines.push((status, test.title, words));
        }
    }
    port.stop_test();
    for (status, name, words) in &lines {
        let _ = print_result(format!("{:8}{name:16}{words}", status.name()).trim_end());
    }
    let count = |grade: Grade| lines.iter().filter(|line| line.0 == grade).count();
    let has_passed = count(Grade::Fail) == 0 && count(Grade::Pass) > 0;
    let verdict = if has_passed { "PASS" } else { "FAIL" };
    let _ = print_result(&format!(
        "{verdict}  {} failed, {} passed, {} not tested",
        count(Grade::Fail),
        count(Grade::Pass),
        count(Grade::Unknown)
    ));
    has_passed
}

fn run_bench_test(port: &mut Screenless, test: &BenchTest) -> (Grade, String) {
    let kind = test.kind;
    let needs_nobody =
        kind == BenchKind::Bucket && port.station.snapshot().health.medium == Medium::Water;
    if !port.has_user() && !needs_nobody {
        return (Grade::Unknown, "not done: it needs a person at a terminal".into());
    }
    let latest = |station: &Station| {
        station.snapshot().health.bench.iter().find(|test| test.kind == kind).cloned()
    };
    let is_done = |station: &mut Station| latest(station).is_none_or(|test| test.is_done());
    port.station.monitor_mut().health_mut().command(Command::StartBench(kind));
    if port.has_user() {
        port.instruct(test.title, &format!("{} Enter skips it.", test.instruction), is_done);
    } else {
        port.listen_for(f64::from(port.station.snapshot().settings.limits.bench_bucket_s) + 4.0);
    }
    port.station.monitor_mut().health_mut().command(Command::StopBench);
    match latest(&port.station).filter(BenchTest::is_done) {
        Some(done) => (done.status, done.findings.join("; ")),
        None => (Grade::Unknown, "not done".into()),
    }
}

/// The items that failed, as a verdict.
pub fn failures(station: &Station) -> Checklist {
    let failed = station.snapshot().health.checklist.faults_before_start(false);
    let names: Vec<&str> = failed.map(|check| check.name).collect();
    let summary =
        format!("failed: {}", if names.is_empty() { "self-test".into() } else { names.join(", ") });
    Checklist { verdict: Verdict::NoGo, summary, ..Checklist::default() }
}
