//! `eddytop instrument` against the simulator.

use super::{bytes_of, folder, holds, text_of};
use crate::support::{Finished, Simulator, Terminal, run};

const BREAK: &[u8] = b"@@@@@@K1W%!Q";

fn instrument(simulator: &Simulator, args: &[&str]) -> Finished {
    run(folder().path(), &[&["instrument", simulator.port()], args].concat())
}

#[test]
fn a_script_without_consent_sends_nothing() {
    let simulator = Simulator::start(&["vector", "--idle"]);
    let finished = instrument(&simulator, &["status"]);
    assert!(finished.code == Some(1) && finished.stderr.contains("give --wake"), "{finished:?}");
    assert_eq!(simulator.received(), b"");
}

#[test]
fn wake_alone_never_ends_a_deployment() {
    let silent = Simulator::start(&[
        "vector", "--rate", "1", "--idle", "--fault", "deployed", "--speed", "20",
    ]);
    let finished = instrument(&silent, &["stop", "--wake"]);
    assert!(
        finished.code == Some(1) && finished.stderr.contains("--stop-deployment"),
        "{finished:?}"
    );
    silent.wait_for_mode("deployed");
    assert_eq!(silent.modes(), ["deployed", "confirming", "deployed"]);
    assert_eq!(silent.received(), BREAK);

    let sending =
        Simulator::start(&["vector", "--rate", "1", "--fault", "deployed", "--speed", "5"]);
    assert_eq!(instrument(&sending, &["stop", "--wake"]).code, Some(1));
    assert_eq!(sending.received(), b"", "a break that can lead nowhere is not sent");
}

#[test]
fn on_a_terminal_each_consent_is_asked_for() {
    let (folder, simulator) = (folder(), Simulator::start(&["vector", "--fault", "deployed"]));
    let mut terminal =
        Terminal::start(folder.path(), &["instrument", simulator.port(), "power-down"]);
    terminal.wait_for("Send the break? [y/N]");
    assert_eq!(simulator.received(), b"");
    terminal.press("y\r");
    terminal.wait_for("End the measurement? [y/N]");
    assert_eq!(simulator.received(), BREAK);
    terminal.press("yes\r");
    assert_eq!(terminal.wait_for_exit().code(), Some(0));
    terminal.wait_for("it is powered down");
    assert_eq!(simulator.modes(), ["deployed", "confirming", "command", "asleep"]);
}

#[test]
fn an_interrupt_at_the_second_question_is_a_no_and_the_state_is_told() {
    let (folder, simulator) = (folder(), Simulator::start(&["vector", "--fault", "deployed"]));
    let mut terminal =
        Terminal::start(folder.path(), &["instrument", simulator.port(), "stop", "--wake"]);
    terminal.wait_for("End the measurement? [y/N]");
    terminal.press("\x03");
    assert_eq!(terminal.wait_for_exit().code(), Some(1));
    terminal.wait_for("its stop was not confirmed");
    assert_eq!(simulator.received(), BREAK);
}

#[test]
fn sets_a_wrong_clock_and_logs_the_drift_and_every_exchange() {
    let (folder, simulator) =
        (folder(), Simulator::start(&["vector", "--idle", "--tcp", "--fault", "wrong-clock"]));
    let finished = run(
        folder.path(),
        &["instrument", simulator.port(), "set-clock", "--wake", "--capture", "c"],
    );
    assert_eq!(finished.code, Some(0), "{finished:?}");
    assert!(finished.stderr.contains("NOT RECORDING") && finished.stderr.contains("!!!!"));
    let log = text_of(&folder, "c.log");
    let place = |words| log.find(words).unwrap_or_else(|| panic!("no {words} in\n{log}"));
    let order =
        ["K1W%!Q", "Command mode", "sent \"GA\"", "behind this computer's UTC", "Clock set"]
            .map(place);
    assert!(order.is_sorted(), "{log}");
    assert!(holds(&bytes_of(&folder, "c"), b"Command mode"), "replies are captured too");
}

#[test]
fn deploys_each_family_and_saves_its_configuration() {
    std::thread::scope(|scope| {
        for (model, run_file) in
            [("vector", "c-run1.VEC"), ("signature", "c-run1.ad2cp"), ("workhorse", "c-run1.pd0")]
        {
            scope.spawn(move || {
                let (folder, simulator) =
                    (folder(), Simulator::start(&[model, "--idle", "--on-deck"]));
                let args = [
                    "instrument",
                    simulator.port(),
                    "deploy",
                    "--wake",
                    "--instrument",
                    model,
                    "--capture",
                    "c",
                ];
                let finished = run(folder.path(), &args);
                assert!(
                    finished.code == Some(0) && finished.stderr.contains("is RECORDING"),
                    "{finished:?}"
                );
                simulator.wait_for_mode("deployed");
                assert!(matches!(
                    bytes_of(&folder, run_file)[..2],
                    [0xA5, 0x05 | 0x0A] | [0x7F, 0x7F]
                ));
                assert!(!holds(&bytes_of(&folder, run_file), b"Command mode"));
                assert!(!holds(&bytes_of(&folder, "c.log"), b"KEY="));
            });
        }
    });
}

#[test]
fn deploy_asks_about_a_fault_that_it_can_read_and_reports_one_that_only_the_data_show() {
    let simulator = Simulator::start(&["vector", "--idle", "--on-deck", "--fault", "wrong-clock"]);
    let finished = instrument(&simulator, &["deploy", "--wake"]);
    assert!(
        finished.code == Some(1) && finished.stderr.contains("--despite-faults"),
        "{finished:?}"
    );
    assert_eq!(simulator.modes().last().unwrap(), "command");
    let simulator = Simulator::start(&["vector", "--idle", "--on-deck", "--fault", "dead-beam"]);
    let finished = instrument(&simulator, &["deploy", "--wake"]);
    assert!(finished.code == Some(1) && finished.stderr.contains("beam 2"), "{finished:?}");
}

#[test]
fn a_full_recorder_is_reported_and_not_erased() {
    let simulator = Simulator::start(&["vector", "--idle", "--fault", "full-recorder"]);
    let finished = instrument(&simulator, &["deploy", "--wake"]);
    assert!(
        finished.code == Some(2) && finished.stderr.contains("recorder is full"),
        "{finished:?}"
    );
    assert!(finished.stdout.contains("0 B free") && finished.stderr.contains("NOT RECORDING"));
    assert!(!holds(&simulator.received(), b"FO"));
}

#[test]
fn finds_the_baud_rate_of_a_silent_instrument_once_it_may_be_woken() {
    let simulator = Simulator::start(&["vector", "--idle", "--baud", "9600"]);
    let finished = instrument(&simulator, &["status", "--wake", "--instrument", "vector"]);
    assert!(
        finished.stdout.contains("trying 9600 baud") && finished.stdout.contains("VEC 0001"),
        "{finished:?}"
    );
}

#[test]
fn a_dead_line_times_out_and_the_state_is_unknown() {
    let simulator = Simulator::start(&["vector", "--fault", "silence"]);
    let finished =
        instrument(&simulator, &["status", "--wake", "--instrument", "vector", "--baud", "9600"]);
    assert!(finished.code == Some(2) && finished.stderr.contains("did not answer"), "{finished:?}");
    assert!(finished.stderr.contains("state is UNKNOWN"));
}

#[test]
fn a_dead_line_is_given_up_once_every_rate_has_been_tried() {
    let simulator = Simulator::start(&["signature", "--idle", "--fault", "silence"]);
    let finished = instrument(&simulator, &["status", "--wake", "--instrument", "signature"]);
    assert!(finished.code == Some(2) && finished.stderr.contains("did not answer"), "{finished:?}");
    assert_eq!(finished.stdout.matches("trying").count(), 4, "{finished:?}");
}
