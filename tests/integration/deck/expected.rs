//! `--expect`: the stored set-up and the maker's plan file.

use serde_json::Value;
use tempfile::TempDir;

use super::{item, json};
use crate::support::{self, Finished, simulated_bytes};

struct Bench(TempDir);

impl Bench {
    fn with(simulated: &str) -> Self {
        let (folder, flags) = (TempDir::new().unwrap(), Vec::from_iter(simulated.split(' ')));
        std::fs::write(folder.path().join("data"), simulated_bytes(&flags)).unwrap();
        Self(folder)
    }

    fn run(&self, plan: &str, args: &[&str]) -> Finished {
        std::fs::write(self.0.path().join("plan.md"), plan).unwrap();
        support::run(self.0.path(), &[args, &["--expect", "plan.md"]].concat())
    }

    fn check(&self, plan: &str) -> Value {
        json(&self.run(plan, &["check", "data", "--json"]))
    }

    #[track_caller]
    fn finds(&self, plan: &str, status: &str, words: &str) {
        finds(&self.check(plan), status, words);
    }
}

#[track_caller]
fn finds(result: &Value, status: &str, words: &str) {
    let found = item(result, "set-up");
    assert!(
        found["status"] == status && found["measured"].as_str().unwrap().contains(words),
        "{found}"
    );
}

#[test]
fn every_family_agrees_with_its_own_plan_and_with_no_other() {
    let cases = [
        ("workhorse --cells 12", "CR1\nWN12\nWV175\nCK", "12", "13", "1 not compared: WV"),
        ("signature --cells 12", "SETBURST,NC=12,CY=\"BEAM\"", "12", "13", "2 values as planned"),
        ("vector --rate 16", "Sampling rate (Hz) : 16\nVector Version 1", "16", "32", "1 value"),
        ("awac", "Number of cells : 22\nInstrument ID : WPR 1", "22", "23", "2 values"),
        ("aquadopp-profiler", "Cell size (m) : 1.00\nAquaPro Version 7", "1", "2", "1 value"),
        ("aquadopp-hr", "Number of cells : 40\nAquaPro HR Version 1", "40", "41", "1 value"),
        ("aquadopp", "Measurement interval (s) : 1\nAquadopp Version 7", "1", "60", "1 value"),
    ];
    for (at, (simulated, plan, stored, other, words)) in cases.iter().enumerate() {
        let bench = Bench::with(&format!("{simulated} --seconds 10"));
        bench.finds(plan, "pass", words);
        bench.finds(
            &plan.replace(stored, other),
            "fail",
            &format!("{other} planned, {stored} stored"),
        );
        bench.finds(cases[(at + 1) % cases.len()].1, "fail", "the plan file is for a ");
    }
}

#[test]
fn a_workhorse_s_interval_is_measured_and_nothing_compared_is_no_pass() {
    let bench = Bench::with("workhorse --rate 1 --seconds 40");
    bench.finds("TE00:00:01.00", "pass", "1 value as planned");
    bench.finds("TE00:00:05.00", "fail", "5 planned, 1 stored");
    // Its pings are 1 s apart, whatever TE is.
    bench.finds("TE00:00:00.00\nCF11111", "unknown", "2 not compared");
}

#[test]
fn a_recording_finds_its_own_deployment_in_a_log_whose_days_do_not_fail_it() {
    let bench = Bench::with("vector --rate 16 --serial 7 --seconds 120");
    let stored = &bench.check("Salinity : 35")["stored_setup"];
    assert_eq!(stored["sampling rate in Hz"], "16");
    let entry = |start: &str, serial: u32, rate: u32, days: u32| {
        format!(
            "=====\nStart at : {start}\nSampling rate (Hz) : {rate}\n\
             Assumed duration (days) : {days}\nInstrument ID : VEC {serial}\n=====\n"
        )
    };
    let start = stored["start"].as_str().unwrap();
    let log = entry(start, 7, 16, 30) + &entry("2001-01-01", 7, 8, 5) + &entry(start, 8, 4, 9);
    let result = bench.check(&log);
    finds(&result, "pass", "3 values as planned; deployment 1 of the file's 3");
    assert_eq!(result["judged"], "recovery");
    assert_ne!(item(&result, "duration")["status"], "fail");
    let processed = bench.run(&log, &["process", "data", "--window=60"]).stdout;
    assert!(processed.contains("deployment.days = 30 (plan file)"), "{processed}");
    bench.finds(&entry(start, 8, 16, 9), "fail", "serial number: VEC 8 planned");
}

#[test]
fn the_file_s_days_and_battery_give_way_to_the_user_s() {
    let bench = Bench::with("signature --on-deck --cells 12 --seconds 20");
    let plan =
        "#$BatteryItem,{\"Name\":\"Lithium\",\"Volume\":1234}\n#$DeploymentDays,3\nSETBURST,NC=12";
    let taken = bench.run(plan, &["check", "data", "-o", "sheet.md"]).stdout;
    assert!(taken.contains("1 x 1234 Wh lithium.") && taken.contains("3.0 d needed"), "{taken}");
    let sheet = std::fs::read_to_string(bench.0.path().join("sheet.md")).unwrap();
    assert!(sheet.contains("## Stored set-up") && sheet.contains("- SETBURST NC: 12\n"), "{sheet}");
    let given = bench.run(plan, &["check", "data", "--packs=2", "--days=5"]).stdout;
    assert!(given.contains("2 x 90 Wh") && given.contains("5.0 d needed"), "{given}");
    assert_eq!(bench.run(plan, &["check", "data", "-o", "plan.md", "--force"]).code, Some(2));
    assert_eq!(std::fs::read_to_string(bench.0.path().join("plan.md")).unwrap(), plan);
    assert!(bench.run(plan, &["plan", "vector"]).stderr.contains("is for a Nortek Signature"));
}

#[test]
fn a_mooring_is_forecast_from_its_plan_files_as_from_the_same_options() {
    let bench = Bench(TempDir::new().unwrap());
    let mooring = "[[instrument]]\nname = \"a\"\nexpect = \"plan.md\"";
    std::fs::write(bench.0.path().join("m.toml"), mooring).unwrap();
    let bursts = "--burst-samples=600 --burst-interval=1800";
    let cases = [
        (
            "Sampling rate (Hz) : 8\nBurst interval (s) : 1800\nSamples per burst : 600\nVector Version 1",
            format!("vector --rate=8 --imu=none {bursts}"),
        ),
        (
            "SETPLAN,BURST=1,MIBURST=1800,AVG=0\nSETBURST,NC=9,SR=4,NS=600,NB=4\nSETAVG,NC=50",
            format!("signature --rate=4 --cells=9 --four-beams {bursts}"),
        ),
        (
            "WN9\nWP5\nTP00:02.00\nTE00:00:01.00\nBP1",
            "workhorse --rate=0.1 --cells=9 --bottom-track".into(),
        ),
    ];
    for (plan, options) in cases {
        std::fs::write(bench.0.path().join("plan.md"), plan).unwrap();
        let forecast = |words: &str| {
            let args = format!("plan {words} --json --days=2 --start=2030-01-01T00:00");
            json(&support::run(bench.0.path(), &Vec::from_iter(args.split(' '))))
        };
        let mut from_file = forecast("m.toml")["instruments"][0].take();
        from_file.as_object_mut().unwrap().remove("name");
        assert_eq!(from_file, forecast(&options));
    }
}

#[cfg(unix)]
#[test]
fn on_a_port_the_answers_and_the_data_are_both_compared() {
    let simulator = support::Simulator::start(&["workhorse", "--on-deck", "--idle", "--cells=12"]);
    let bench = Bench(TempDir::new().unwrap());
    let args =
        ["check", simulator.port(), "--wake", "--instrument=workhorse", "--seconds=10", "--json"];
    let refused = bench.run("WN1O", &args);
    assert!(refused.code == Some(2) && refused.stderr.contains("plan.md line 1"), "{refused:?}");
    assert!(simulator.received().is_empty());
    let result = json(&bench.run("CF11101\nWN12\nWP7", &args));
    finds(
        &result,
        "fail",
        "(CF): 11101 planned, 11111 stored; pings in an ensemble (WP): 7 planned",
    );
    finds(&result, "fail", "1 value as planned");
}
