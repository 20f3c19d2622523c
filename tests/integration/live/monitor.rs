//! `eddytop live` in a terminal, fed through a second pseudo-terminal.

use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::record::record;
use super::{bytes_of, folder, holds, info, text_of, vector, wait_for_capture};
use crate::support::{SerialLine, Simulator, Terminal, simulated_bytes};

/// Returns once it is listening. The capture is the file `c`.
fn live(folder: &TempDir, args: &[&str]) -> Terminal {
    let terminal = Terminal::start(folder.path(), &[&["live", "--capture", "c"], args].concat());
    terminal.wait_until("the first screen", |_| terminal.screen().alternate_screen());
    terminal
}

fn quit(mut terminal: Terminal) -> String {
    terminal.press("q");
    assert_eq!(terminal.wait_for_exit().code(), Some(0));
    terminal.wait_for("instrument")
}

fn shows_and_captures(model: &str, expected: &[&str]) {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let sent = simulated_bytes(&[model, "--seconds", "12"]);
    let terminal = live(&folder, &[line.port()]);
    line.send(&sent);
    terminal
        .wait_until("the instrument", |screen| expected.iter().all(|text| screen.contains(text)));
    assert!(quit(terminal).contains("Nothing was sent to the instrument"));
    assert!(bytes_of(&folder, "c") == sent, "the capture is not what was sent");
    assert_eq!(line.received(), b"");
}

#[test]
fn shows_and_captures_a_vector_and_sends_nothing() {
    shows_and_captures("vector", &["VEC 0001", "12:00:11", "13.6"]);
}

#[test]
fn shows_and_captures_a_signature_and_sends_nothing() {
    shows_and_captures("signature", &["100001", "12:00:11", "18.0"]);
}

#[test]
fn shows_and_captures_a_workhorse_and_sends_nothing() {
    shows_and_captures("workhorse", &["10001", "12:00:11"]);
}

#[test]
fn silence_and_an_unplugging_are_alarms_and_the_data_come_back() {
    let folder = folder();
    let mut line = SerialLine::new(folder.path(), "port");
    let (sent, terminal) = (vector(12), live(&folder, &[line.port()]));
    line.send(&sent[..9000]);
    terminal.wait_for("silent for");
    let alarms = || text_of(&folder, "c.log").matches("ALARM").count();
    crate::support::wait_until("the silence is an alarm", || alarms() > 0);
    terminal.wait_for("! no data for");
    line.unplug();
    terminal.wait_for("reconnecting");
    line.plug_in();
    line.wait_until_opened();
    line.send(&sent[9000..]);
    terminal.wait_for("12:00:11");
    quit(terminal);
    assert!(bytes_of(&folder, "c") == sent);
}

#[test]
fn a_deployed_unit_is_still_deployed_after_the_user_declines() {
    let folder = folder();
    let simulator =
        Simulator::start(&["vector", "--rate", "1", "--fault", "deployed", "--speed", "15"]);
    let terminal = live(&folder, &[simulator.port()]);
    terminal.wait_for("VEC 0001");
    terminal.press("i");
    terminal.wait_for("read its status");
    terminal.press("\r");
    terminal.wait_for("break?");
    assert_eq!(simulator.received(), b"");
    terminal.press("y");
    terminal.wait_for("measurement?");
    terminal.press("n");
    crate::support::wait_until("its data are back", || {
        text_of(&folder, "c.log").contains("measuring as before")
    });
    assert_eq!(simulator.modes(), ["deployed", "confirming", "deployed"]);
    assert_eq!(simulator.received(), b"@@@@@@K1W%!Q");
}

#[test]
fn wake_starts_a_test_whose_capture_replays_complete_and_says_not_recording() {
    let (folder, simulator) = (folder(), Simulator::start(&["vector", "--idle", "--tcp"]));
    let terminal = live(&folder, &[simulator.port(), "--wake"]);
    terminal
        .wait_until("a test", |screen| screen.contains("NOT RECORDING") && screen.contains("13.6"));
    crate::support::wait_until("samples are saved", || {
        bytes_of(&folder, "c-run1.VEC").len() > 4000
    });
    let parting = quit(terminal);
    assert!(parting.contains("NOT RECORDING") && parting.contains("!!!!"), "{parting}");
    let (whole, run) = (info(&folder, "c"), info(&folder, "c-run1.VEC"));
    for key in ["serial", "frame", "samples", "start"] {
        assert!(
            !whole[key].is_null() && whole[key] == run[key],
            "{key}: {} and {}",
            whole[key],
            run[key]
        );
    }
    let (capture, run) = (bytes_of(&folder, "c"), bytes_of(&folder, "c-run1.VEC"));
    assert!(
        holds(&capture, &run[..784])
            && capture.ends_with(&run[784..])
            && run[784..786] == [0xA5, 0x12]
    );
}

#[test]
fn when_the_terminal_vanishes_it_saves_frees_the_port_and_exits() {
    for stalled in [false, true] {
        let folder = folder();
        let line = SerialLine::new(folder.path(), "port");
        let (sent, mut terminal) = (vector(5), live(&folder, &[line.port()]));
        terminal.stall(stalled);
        line.send(&sent);
        crate::support::wait_until("the port is read", || line.unread() == 0);
        terminal.hang_up();
        let hung_up = Instant::now();
        terminal.wait_for_exit();
        assert!(hung_up.elapsed() < Duration::from_secs(2), "it took {:?}", hung_up.elapsed());
        assert!(bytes_of(&folder, "c") == sent);
        assert!(text_of(&folder, "c.log").contains("Closed"));
        assert!(record(&folder, line.port(), "next").is_running());
    }
}

#[test]
fn a_stalled_terminal_does_not_stall_the_capture() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let terminal = live(&folder, &[line.port()]);
    // Ctrl-S and a frozen connection alike: every write to the terminal blocks.
    terminal.stop_output();
    let sent = simulated_bytes(&["signature", "--seconds", "30"]);
    assert!(sent.len() > 100_000, "more than the kernel would hold for a stalled reader");
    line.send(&sent);
    wait_for_capture(&folder, "c", &sent);
    assert!(!terminal.text().contains("100001"), "the terminal was not stalled");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_alarm_and_the_monitor_goes_on() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let terminal = Terminal::start(folder.path(), &["live", line.port(), "--capture", "/dev/full"]);
    line.wait_until_opened();
    line.send(&vector(12));
    terminal.wait_until("alarm and data", |screen| {
        screen.contains("disk is full") && screen.contains("12:00:11")
    });
    assert!(quit(terminal).contains("The capture is INCOMPLETE"));
}

#[test]
fn several_ports_have_a_capture_each_and_a_clock_offset() {
    let folder = folder();
    let first = Simulator::start(&["vector"]);
    let second = Simulator::start(&["vector", "--serial", "2", "--clock-offset", "-90", "--tcp"]);
    let terminal = live(&folder, &[first.port(), second.port()]);
    terminal.resize(160, 48);
    terminal.wait_for("VEC 0001");
    terminal.press("n");
    terminal.wait_until("the offset", |screen| {
        screen.contains("VEC 0002") && ["+89.", "+90."].iter().any(|text| screen.contains(text))
    });
    quit(terminal);
    let names = folder
        .path()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let captures = names.filter(|name| !name.ends_with(".log"));
    let mut serials: Vec<String> =
        captures.map(|name| info(&folder, &name)["serial"].to_string()).collect();
    serials.sort();
    assert_eq!(serials, ["\"VEC 0001\"", "\"VEC 0002\""]);
}

#[test]
fn a_recording_in_progress_can_be_followed() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let (sent, _recorder) = (vector(20), record(&folder, line.port(), "c"));
    line.send(&sent[..12_000]);
    wait_for_capture(&folder, "c", &sent[..12_000]);
    let viewers = [(); 2].map(|()| Terminal::start(folder.path(), &["replay", "--follow", "c"]));
    viewers.iter().for_each(|viewer| _ = viewer.wait_for("VEC 0001"));
    line.send(&sent[12_000..]);
    viewers.iter().for_each(|viewer| _ = viewer.wait_for("12:00:19"));
}
