//! Each command that a message prints is run as it was printed.

use tempfile::TempDir;

use super::PLAN;
use crate::support::{self, Finished, Simulator, simulated_bytes};

fn run(args: &[&str]) -> Finished {
    support::run(TempDir::new().unwrap().path(), args)
}

/// Runs the last command with these words, which ends with its line or at a backquote.
#[track_caller]
fn run_printed(said: &Finished, words: &str) -> Finished {
    let text = format!("{}{}", said.stdout, said.stderr);
    let mut commands =
        text.split(['\n', '`']).filter_map(|part| Some(part.split_once("eddytop ")?.1));
    let command = commands.rfind(|command| command.contains(words));
    let words = shlex::split(command.unwrap_or_else(|| panic!("no {words} in {text}"))).unwrap();
    run(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn after_a_no_go_the_clock_is_set_and_after_the_go_it_is_deployed() {
    std::thread::scope(|scope| {
        for model in ["vector", "signature", "workhorse", "sentinel"] {
            scope.spawn(move || {
                let flags = [
                    model,
                    "--idle",
                    "--on-deck",
                    "--rate=2",
                    "--baud=115200",
                    "--fault=wrong-clock",
                ];
                let simulator = Simulator::start(&flags);
                let check = [
                    &["check", simulator.port(), "--wake", "--instrument", model, "--seconds=8"],
                    &PLAN[..],
                ]
                .concat();
                let no_go = run(&check);
                assert!(
                    no_go.code == Some(1) && !format!("{no_go:?}").contains(" deploy --"),
                    "{no_go:?}"
                );
                assert_eq!(run_printed(&no_go, "set-clock").code, Some(0));
                let go = run(&check);
                assert_eq!(go.code, Some(0), "{go:?}");
                let deployed = run_printed(&go, " deploy");
                assert_eq!(deployed.code, Some(0), "{deployed:?}");
                simulator.wait_for_mode("deployed");
            });
        }
    });
}

#[test]
fn a_start_that_was_cleared_is_put_back() {
    let simulator =
        Simulator::start(&["signature", "--on-deck", "--fault=waiting,ethernet", "--tcp"]);
    let status = run(&["instrument", simulator.port(), "status", "--wake", "--stop-deployment"]);
    assert!(status.stderr.contains("was cleared"), "{status:?}");
    let deployed = run_printed(&status, "--start");
    assert_eq!(deployed.code, Some(0), "{deployed:?}");
    simulator.wait_for_mode("waiting");
}

#[test]
fn a_test_that_was_left_running_is_deployed() {
    let simulator = Simulator::start(&["vector", "--on-deck", "--idle"]);
    let tested = run(&["instrument", simulator.port(), "test", "--wake"]);
    assert_eq!(run_printed(&tested, " deploy").code, Some(0));
    simulator.wait_for_mode("deployed");
}

#[test]
fn a_file_with_a_space_in_its_name_is_quoted() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("tow 3.vec");
    std::fs::write(&path, simulated_bytes(&["vector", "--seconds=5"])).unwrap();
    let refused = run(&["replay", path.to_str().unwrap(), "--from=+1h"]);
    assert_eq!(run_printed(&refused, "info").code, Some(0));
}

#[test]
fn a_flat_battery_is_not_started_unasked() {
    let simulator = Simulator::start(&["vector", "--on-deck", "--idle", "--fault=low-battery"]);
    let deploy = ["instrument", simulator.port(), "deploy", "--wake"];
    let refused = run(&deploy);
    assert!(refused.code == Some(1) && refused.stderr.contains("--despite-faults"), "{refused:?}");
    assert_eq!(simulator.modes().last().unwrap(), "command");
    assert!(run(&[&deploy[..], &["--despite-faults"]].concat()).stderr.contains("too low"));
    simulator.wait_for_mode("deployed");
}
