//! A simulated instrument on a pseudo-terminal.

use serde_json::Value;
use tempfile::TempDir;

use super::{PLAN, item, json};
use crate::support::{self, Finished, Simulator, Terminal};

/// Long enough for a verdict, even where a busy machine starves the simulator for a while.
const SECONDS: &str = "--seconds=10";

fn check(simulator: &Simulator, flags: &[&str]) -> Finished {
    let args = [&["check", simulator.port(), "--json", SECONDS], &PLAN[..], flags].concat();
    support::run(TempDir::new().unwrap().path(), &args)
}

/// Each is mostly waiting, so they all go at once.
fn woken_on_deck(model: &str, faults: &[&str]) -> Vec<(Option<i32>, Value)> {
    let one = |fault: &str| {
        // Noise garbles a dialogue too, so that instrument is only listened to.
        let (state, wake): (&[&str], &[&str]) = match fault {
            "" => (&["--idle"], &["--wake"]),
            "line-noise" => (&["--fault", fault], &[]),
            // Trying every rate takes up to a minute, and `live::dialogue` tests that.
            "silence" => (&["--idle", "--fault", fault], &["--wake", "--baud=9600"]),
            _ => (&["--idle", "--fault", fault], &["--wake"]),
        };
        let simulator = Simulator::start(&[&[model, "--on-deck"], state].concat());
        let finished =
            check(&simulator, &[wake, &["--instrument", model, "--free-mb=4000"]].concat());
        (finished.code, json(&finished))
    };
    std::thread::scope(|scope| {
        let running: Vec<_> = faults.iter().map(|fault| scope.spawn(|| one(fault))).collect();
        running.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Each case is a fault, the item that must catch it, its status, and the verdict.
fn catches(model: &str, cases: &[[&str; 4]]) {
    let faults: Vec<&str> = [""].into_iter().chain(cases.iter().map(|case| case[0])).collect();
    let results = woken_on_deck(model, &faults);
    let (code, healthy) = &results[0];
    assert_eq!((*code, &healthy["verdict"]), (Some(0), &"go".into()), "{:#}", healthy["checks"]);
    assert!(healthy["summary"].as_str().unwrap().contains("NOT RECORDING"));
    for ([fault, name, status, verdict], (code, result)) in cases.iter().zip(&results[1..]) {
        assert_eq!(item(result, name)["status"], *status, "{fault}: {:#}", result["checks"]);
        assert_ne!(item(healthy, name)["status"], *status, "{fault}");
        assert_eq!(result["verdict"], *verdict, "{fault}: {:#}", result["checks"]);
        assert_eq!(*code, Some(i32::from(*verdict == "no-go")), "{fault}");
    }
}

const ON_EVERY_FAMILY: [[&str; 4]; 6] = [
    ["dead-beam", "amplitude", "fail", "no-go"],
    ["wrong-clock", "clock", "fail", "no-go"],
    ["line-noise", "intact", "fail", "no-go"],
    ["silence", "data", "fail", "no-go"],
    ["naks", "dialogue", "fail", "no-go"],
    ["full-recorder", "memory", "fail", "no-go"],
];
/// A Teledyne asks no second question, so the break that was consented to stops it.
const NORTEK_DEPLOYED: [&str; 4] = ["deployed", "recording", "unknown", "no-go"];
const PROFILER_IN_ENU: [&str; 4] = ["enu", "coordinates", "warn", "go"];
const PROFILER_LOW_BATTERY: [&str; 4] = ["low-battery", "voltage", "fail", "no-go"];

#[test]
fn a_vector_is_go_and_each_fault_is_caught() {
    let own = [
        ["imu-off", "imu", "fail", "no-go"],
        ["enu", "coordinates", "fail", "no-go"],
        ["low-battery", "voltage", "fail", "no-go"],
        NORTEK_DEPLOYED,
    ];
    catches("vector", &[&ON_EVERY_FAMILY[..], &own].concat());
}

#[test]
fn a_signature_is_go_and_each_fault_is_caught() {
    let own = [PROFILER_IN_ENU, PROFILER_LOW_BATTERY, NORTEK_DEPLOYED];
    catches("signature", &[&ON_EVERY_FAMILY[..], &own].concat());
}

#[test]
fn a_workhorse_is_go_and_each_fault_is_caught() {
    let own = [PROFILER_IN_ENU, ["low-battery", "voltage", "fail", "no-go"]];
    catches("workhorse", &[&ON_EVERY_FAMILY[..], &own].concat());
}

#[test]
fn a_sentinel_is_go_and_each_fault_is_caught() {
    catches("sentinel", &[&ON_EVERY_FAMILY[..], &[PROFILER_IN_ENU, PROFILER_LOW_BATTERY]].concat());
}

#[test]
fn listening_sends_nothing_and_can_reach_go() {
    std::thread::scope(|scope| {
        for model in ["vector", "signature", "sentinel", "workhorse"] {
            scope.spawn(move || {
                let simulator = Simulator::start(&[model, "--on-deck", "--fault", "deployed"]);
                let finished = check(&simulator, &["--recorded-frame=xyz", "--free-mb=4000"]);
                assert_eq!(finished.code, Some(0), "{finished:?}");
                assert_eq!(simulator.received(), b"");
            });
        }
    });
}

#[test]
fn a_deployed_unit_stays_deployed_when_the_user_declines() {
    let simulator =
        Simulator::start(&["vector", "--on-deck", "--idle", "--fault", "deployed", "--speed=20"]);
    let folder = TempDir::new().unwrap();
    let mut terminal =
        Terminal::start(folder.path(), &["check", simulator.port(), "--wake", "--seconds=1"]);
    terminal.wait_for("[y/N]");
    let sent = simulator.received();
    terminal.press("n\r");
    assert_eq!(terminal.wait_for_exit().code(), Some(1));
    assert_eq!(simulator.received(), sent);
    simulator.wait_for_mode("deployed");
    assert!(!simulator.modes().contains(&"command".into()), "{:?}", simulator.modes());
}

#[test]
fn the_crew_acknowledges_and_saves_on_the_screen() {
    let simulator = Simulator::start(&["vector", "--on-deck", "--fault", "wrong-clock"]);
    let folder = TempDir::new().unwrap();
    let args =
        [&["live", simulator.port(), "--recorded-frame=xyz", "--free-mb=4000"], &PLAN[..]].concat();
    let mut terminal = Terminal::start(folder.path(), &args);
    terminal.wait_for("Vector");
    terminal.press("9");
    terminal.wait_until("only the clock fails", |text| {
        text.lines()
            .any(|line| line.contains("NO-GO") && line.trim_end().ends_with("failed: clock"))
    });
    terminal.press("\r");
    terminal.wait_for("Why is clock acceptable?");
    terminal.press("quay time 9\r");
    terminal.wait_for("Acknowledged: quay time 9");
    terminal.press("s");
    terminal.wait_for("Who signs");
    terminal.press("A. Bosun\r");
    terminal.wait_for("Save as");
    terminal.press("deck.json\r");
    terminal.wait_for("Saved deck.json");
    terminal.press("q");
    assert!(terminal.wait_for_exit().success());
    let saved: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("deck.json")).unwrap()).unwrap();
    assert_eq!((&saved["verdict"], &saved["signed_by"]), (&"go".into(), &"A. Bosun".into()));
    assert_eq!(item(&saved, "clock")["acknowledged"], "quay time 9");
}

#[test]
fn the_crew_goes_from_the_start_screen_to_a_deployment_without_a_flag() {
    let (simulator, folder) =
        (Simulator::start(&["vector", "--on-deck", "--idle"]), TempDir::new().unwrap());
    let mut terminal = Terminal::start(folder.path(), &[]);
    let port = format!("{}\r", simulator.port());
    for (shown, keys) in [
        ("type a port", "t"),
        ("A recording", &port),
        ("deck check", "d"),
        ("Which instrument?", "1\r"),
        ("Days from", "ten\r"),
        ("the answer", "10\r"),
        ("Start time", "\r"),
        ("How many", "2\r"),
        ("Alkaline, lithium", "alkaline\r"),
        ("Wh of one", "50\r"),
        ("Wh a day", "5\r"),
        ("Head position", "0,0,-0.21\r"),
        ("break?", "y"),
        ("but NOT RECORDING yet", "ijjjj\r"),
        ("break?", "y"),
        ("is RECORDING", "q"),
    ] {
        terminal.wait_for(shown);
        // A `y` that follows another key at once is taken for pasted text.
        std::thread::sleep(std::time::Duration::from_millis(50));
        terminal.press(keys);
    }
    assert!(terminal.wait_for_exit().success());
    assert_eq!(simulator.modes().last().unwrap(), "deployed");
}

#[test]
fn a_profiler_that_only_records_has_a_way_to_go() {
    for model in ["signature", "workhorse"] {
        let simulator = Simulator::start(&[model, "--on-deck", "--idle", "--fault", "record-only"]);
        let flags = ["--wake", "--instrument", model];
        assert!(
            item(&json(&check(&simulator, &flags)), "data")["advice"]
                .to_string()
                .contains("--acknowledge data=")
        );
        let finished =
            check(&simulator, &[&flags[..], &["--acknowledge", "data=tested ashore"]].concat());
        assert_eq!(finished.code, Some(0), "{finished:?}");
    }
}
