//! `eddytop record`: the capture outlives whatever happens around it.

use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};

use rustix::process::Signal;
use tempfile::TempDir;

use super::{bytes_of, folder, info, text_of, vector, wait_for_capture};
use crate::support::{BINARY, Process, SerialLine, Simulator, eddytop, run, spawn, wait_until};

/// Its standard error goes to the file `said`. Returns once it is capturing.
fn launch(folder: &TempDir, mut command: Command) -> Process {
    let said = File::create(folder.path().join("said")).unwrap();
    let process = Process(spawn(command.current_dir(folder).stderr(said)));
    wait_to_hear(folder, "Listening to");
    process
}

pub fn record(folder: &TempDir, port: &str, capture: &str) -> Process {
    launch(folder, eddytop(folder.path(), &["record", port, "--capture", capture]))
}

#[track_caller]
fn wait_to_hear(folder: &TempDir, words: &str) {
    let heard = crate::support::poll(|| text_of(folder, "said").contains(words).then_some(()));
    assert!(heard.is_some(), "never said {words:?}, only\n{}", text_of(folder, "said"));
}

#[test]
fn captures_every_byte_sends_none_outlasts_a_hang_up_and_ends_cleanly() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let mut process = record(&folder, line.port(), "capture");
    let every_byte: Vec<u8> = (0..=255).collect();
    let sent = [every_byte.clone(), vector(6), every_byte].concat();
    line.send(&sent[..3000]);
    process.signal(Signal::HUP);
    line.send(&sent[3000..]);
    wait_for_capture(&folder, "capture", &sent);
    assert!(process.is_running());
    process.signal(Signal::TERM);
    assert_eq!(process.wait().code(), Some(0));
    assert_eq!(line.received(), b"");
    assert!(text_of(&folder, "said").contains("Nothing was sent to the instrument"));
    assert!(text_of(&folder, "capture.log").contains("Closed"));
}

#[test]
fn after_kill_9_the_capture_holds_all_that_was_read_and_replays() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let mut process = record(&folder, line.port(), "capture");
    let sent = vector(12);
    line.send(&sent);
    wait_until("the port is read", || line.unread() == 0);
    // The promise is all but the last second.
    std::thread::sleep(std::time::Duration::from_secs(1));
    process.signal(Signal::KILL);
    process.wait();
    assert!(bytes_of(&folder, "capture") == sent);
    assert_eq!(info(&folder, "capture")["samples"], 161);
    assert!(record(&folder, line.port(), "second").is_running(), "the port is free again");
}

#[test]
fn reconnects_after_an_unplugging_into_the_same_capture() {
    let folder = folder();
    let mut line = SerialLine::new(folder.path(), "port");
    let _process = record(&folder, line.port(), "capture");
    let sent = vector(6);
    line.send(&sent[..4000]);
    wait_for_capture(&folder, "capture", &sent[..4000]);
    line.unplug();
    wait_to_hear(&folder, "Lost");
    line.plug_in();
    wait_to_hear(&folder, "Reconnected");
    line.send(&sent[4000..]);
    wait_for_capture(&folder, "capture", &sent);
    assert_eq!(line.received(), b"");
}

#[test]
fn reconnects_over_tcp_and_sends_nothing() {
    let (folder, listener) = (folder(), TcpListener::bind("127.0.0.1:0").unwrap());
    let _process = record(&folder, &format!("tcp://{}", listener.local_addr().unwrap()), "capture");
    let sent = vector(5);
    for half in sent.chunks(sent.len().div_ceil(2)) {
        let (mut stream, _) = listener.accept().unwrap();
        stream.write_all(half).unwrap();
        stream.shutdown(std::net::Shutdown::Write).unwrap();
        assert_eq!(stream.read_to_end(&mut Vec::new()).unwrap(), 0);
    }
    wait_for_capture(&folder, "capture", &sent);
}

#[test]
fn finds_the_baud_rate_without_sending() {
    let (folder, simulator) =
        (folder(), Simulator::start(&["vector", "--rate", "8", "--baud", "38400"]));
    let _process = record(&folder, simulator.port(), "capture");
    wait_to_hear(&folder, "At 38400 baud records have valid checksums");
    assert_eq!(simulator.received(), b"");
}

#[test]
fn a_file_that_cannot_grow_is_an_alarm_and_the_loss_is_counted() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        r#"ulimit -f 16; exec "$0" record "$1" --capture capture"#,
        BINARY,
        line.port(),
    ]);
    let mut process = launch(&folder, limited);
    let sent = vector(16);
    line.send(&sent);
    wait_until("the alarm", || {
        text_of(&folder, "said")
            .lines()
            .any(|line| line.contains("ALARM") && line.contains("size limit"))
    });
    process.signal(Signal::INT);
    assert_eq!(process.wait().code(), Some(2));
    let kept = bytes_of(&folder, "capture");
    assert!(kept.len() >= 8192 && sent.starts_with(&kept));
    assert!(text_of(&folder, "said").contains("The capture is INCOMPLETE"));
}

#[test]
fn a_disk_is_warned_of_before_it_is_full() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let args = ["record", line.port(), "--set", "limits.min_disk_mb=1e11"];
    let _process = launch(&folder, eddytop(folder.path(), &args));
    wait_to_hear(&folder, "disk nearly full");
}

#[test]
fn captures_and_stops_with_no_reader_of_its_messages() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    let mut command = eddytop(folder.path(), &["record", line.port(), "--capture", "capture"]);
    let mut process = Process(spawn(command.stderr(Stdio::piped())));
    drop(process.0.stderr.take());
    line.wait_until_opened();
    let sent = vector(4);
    line.send(&sent);
    wait_for_capture(&folder, "capture", &sent);
    process.signal(Signal::TERM);
    assert_eq!(process.wait().code(), Some(0));
}

#[test]
fn refusals_name_the_cause_and_leave_no_files() {
    let (folder, elsewhere) = (folder(), folder());
    let (busy, free) =
        (SerialLine::new(elsewhere.path(), "busy"), SerialLine::new(elsewhere.path(), "free"));
    let _holder = record(&elsewhere, busy.port(), "capture");
    std::fs::write(folder.path().join("precious"), "data").unwrap();
    for (args, cause) in [
        (vec![busy.port()], "is busy"),
        (vec!["no-such-port"], "does not exist"),
        (vec!["precious"], "use `eddytop replay precious`"),
        (vec!["tcp://127.0.0.1"], "tcp://HOST:PORT"),
        (vec![free.port(), "--capture", "precious"], "never overwrites"),
        (vec![free.port(), "--capture", free.port()], "never overwrites"),
        (vec![free.port(), "--capture", "no/folder"], "cannot create the capture"),
    ] {
        let finished = run(folder.path(), &[vec!["record"], args].concat());
        assert!(finished.code == Some(2) && finished.stderr.contains(cause), "{finished:?}");
    }
    assert_eq!(text_of(&folder, "precious"), "data");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
