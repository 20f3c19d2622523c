//! A mooring's file on ports, and the night watch.

use std::fs::{self, File};

use rustix::process::Signal;
use serde_json::Value;
use tempfile::TempDir;

use super::{bytes_of, folder, text_of, wait_for_capture};
use crate::support::{
    Process, SerialLine, Simulator, Terminal, eddytop, run, simulated_bytes, spawn, wait_until,
};

fn vector(serial: &str) -> Vec<u8> {
    simulated_bytes(&["vector", "--seconds", "6", "--serial", serial, "--current", "1.2"])
}

/// Each section is a name, a serial number and a port.
fn write_mooring(folder: &TempDir, sections: &[(&str, u32, &str)]) {
    let section = |&(name, serial, port): &(&str, u32, &str)| {
        format!("[[instrument]]\nname = '{name}'\nserial = {serial}\nport = '{port}'\n")
            + &format!("deployment.days = {serial}\n")
    };
    let text = "[deployment]\nname = 'Sound A'\n".to_owned()
        + &String::from_iter(sections.iter().map(section));
    fs::write(folder.path().join("m.toml"), text).unwrap();
}

/// Its output goes to the files `printed` and `said`. Returns once it captures so many ports.
fn record(folder: &TempDir, args: &[&str], ports: usize) -> Process {
    let [printed, said] =
        ["printed", "said"].map(|it| File::create(folder.path().join(it)).unwrap());
    let mut command = eddytop(folder.path(), &[&["record"], args].concat());
    let process = Process(spawn(command.env("SHELL", "/bin/sh").stdout(printed).stderr(said)));
    wait_until("it listens", || text_of(folder, "said").matches("Listening to").count() == ports);
    process
}

fn stop(mut process: Process) {
    process.signal(Signal::TERM);
    assert_eq!(process.wait().code(), Some(0));
}

#[track_caller]
fn wait_in(folder: &TempDir, name: &str, words: &str) {
    let found = crate::support::poll(|| text_of(folder, name).contains(words).then_some(()));
    assert!(found.is_some(), "no {words:?} in {name}:\n{}", text_of(folder, name));
}

#[track_caller]
fn file_ending(folder: &TempDir, ending: &str) -> String {
    let names =
        folder.path().read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
    let mut names = Vec::from_iter(names);
    let at = names.iter().position(|name| name.ends_with(ending));
    assert!(at.is_some(), "nothing ends in {ending}: {names:?}");
    names.remove(at.unwrap())
}

fn lines(folder: &TempDir) -> Vec<Value> {
    text_of(folder, "printed").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn one_record_names_each_capture_by_the_instrument_and_not_by_the_port() {
    let folder = folder();
    let [a, b, mut c] = ["a", "b", "c"].map(|name| SerialLine::new(folder.path(), name));
    write_mooring(
        &folder,
        &[("lower", 11, a.port()), ("upper", 12, b.port()), ("late", 13, c.port())],
    );
    c.unplug();
    let process = record(&folder, &["m.toml", "--json", "--baud", "115200"], 3);
    c.plug_in();
    wait_in(&folder, "said", "Reconnected");
    // The upper one is on the lower one's port, and a stranger on its own.
    let sent = ["12", "99", "13"].map(vector);
    for (line, bytes) in [&a, &b, &c].into_iter().zip(&sent) {
        line.send(bytes);
        wait_until("the port is read", || line.unread() == 0);
    }
    wait_in(&folder, "said", "VEC 0099 is on");
    stop(process);
    for (ending, bytes) in
        ["Z-upper.raw", "Z-Nortek-Vector-VEC-0099.raw", "Z-late.raw"].iter().zip(&sent)
    {
        let name = file_ending(&folder, ending);
        assert!(bytes_of(&folder, &name) == *bytes, "{name}");
        assert!(text_of(&folder, &format!("{name}.log")).contains("link=closed"));
    }
    for line in lines(&folder).iter().filter(|line| line["serial"].is_string()) {
        let expected = [("VEC 0012", "upper"), ("VEC 0013", "late")]
            .into_iter()
            .find(|it| line["serial"] == it.0);
        assert_eq!(line["name"].as_str(), expected.map(|it| it.1), "{line}");
    }
    assert_eq!([a, b, c].map(|line| line.received().len()), [0; 3]);
}

#[test]
fn json_gives_a_profilers_speed_and_no_old_readings() {
    let (folder, simulator) = (
        folder(),
        Simulator::start(&["signature", "--tcp", "--current", "0.8", "--epsilon", "1e-8"]),
    );
    let process = record(&folder, &[simulator.port(), "--json"], 1);
    wait_until("a speed", || lines(&folder).iter().any(|line| line["speed"].is_number()));
    let line = lines(&folder).into_iter().find(|line| line["speed"].is_number()).unwrap();
    // The one-seventh law, 5 m above the bed in 21 m of water.
    assert!((line["speed"].as_f64().unwrap() - 0.73).abs() < 0.08, "{line}");
    assert!(line["battery_volts"].as_f64() > Some(9.0) && line["simulated"] == true, "{line}");
    drop(simulator);
    wait_in(&folder, "printed", "link-lost");
    stop(process);
    let last = lines(&folder).pop().unwrap();
    assert!(last["speed"].is_null() && last["battery_volts"].is_null(), "{last}");
}

#[test]
fn a_slow_or_failing_command_is_logged_and_holds_nothing_up() {
    let folder = folder();
    let mut line = SerialLine::new(folder.path(), "port");
    let command = r#"[ "$EDDYTOP_KIND" = link-lost ] || exit 0
        echo "$EDDYTOP_STATE $EDDYTOP_MESSAGE" | tee -a told
        [ "$EDDYTOP_STATE" = ended ] && exit 0
        for n in $(seq 1200); do [ -e go ] || [ ! -e told ] || sleep 0.1; done; echo no modem >&2; exit 3"#;
    let process = record(&folder, &[line.port(), "--capture", "capture", "--on-alarm", command], 1);
    line.unplug();
    wait_in(&folder, "told", "raised link lost: ");
    line.plug_in();
    wait_in(&folder, "said", "Reconnected");
    let sent = vector("11");
    line.send(&sent);
    wait_for_capture(&folder, "capture", &sent);
    wait_in(&folder, "told", "ended link lost: ");
    wait_in(&folder, "capture.log", "command for link-lost raised is slow");
    File::create(folder.path().join("go")).unwrap();
    wait_in(&folder, "capture.log", "failed with exit status: 3. no modem");
    stop(process);
    assert_eq!(text_of(&folder, "printed"), "");
}

#[test]
fn the_next_viewer_sees_a_note_and_an_acknowledgement_but_a_new_outage_is_new() {
    let folder = folder();
    let mut line = SerialLine::new(folder.path(), "port");
    let process = record(&folder, &[line.port(), "--capture", "tow.raw"], 1);
    let sent = simulated_bytes(&["vector", "--seconds", "30"]);
    line.send(&sent[..sent.len() / 3]);
    wait_for_capture(&folder, "tow.raw", &sent[..sent.len() / 3]);
    line.unplug();
    let follow =
        || Terminal::start_with(folder.path(), &["replay", "--follow", "tow.raw"], (160, 48), &[]);
    let first = follow();
    first.wait_for("link lost");
    first.press("x:note winch stopped\r");
    wait_in(&folder, "said", "note: winch stopped");
    drop(first);

    let next = follow();
    next.press("4");
    let hints = |screen: &str| screen.lines().last().unwrap().to_owned();
    next.wait_until("the remarks, and no alarm to acknowledge", |screen| {
        screen.contains("alarm acknowledged: link lost")
            && screen.contains("note: winch stopped")
            && screen.lines().next().unwrap().contains("link lost")
            && !hints(screen).contains("q quit  x acknowledge")
    });
    line.plug_in();
    wait_in(&folder, "said", "Reconnected");
    line.send(&sent[sent.len() / 3..]);
    wait_for_capture(&folder, "tow.raw", &sent);
    next.wait_for("12:00:2");
    line.unplug();
    next.wait_until("a new alarm", |screen| {
        screen.lines().next().unwrap().contains("! link lost")
            && hints(screen).contains("q quit  x acknowledge")
    });
    stop(process);
    assert_eq!(text_of(&folder, "tow.raw.log").matches("note: winch stopped").count(), 1);
}

#[test]
fn one_cable_finds_each_section_and_a_restart_remembers_them_as_past() {
    let folder = folder();
    let line = SerialLine::new(folder.path(), "port");
    write_mooring(
        &folder,
        &["lower", "upper", "top"]
            .into_iter()
            .zip(11..)
            .map(|(name, serial)| (name, serial, line.port()))
            .collect::<Vec<_>>(),
    );
    let live = || Terminal::start(folder.path(), &["live", "m.toml", "--baud", "115200"]);
    let row = |screen: &str, name: &str| {
        let is_it = |row: &&str| row.trim_start_matches(['│', '>', ' ']).starts_with(name);
        screen.lines().skip(2).find(is_it).unwrap_or_default().to_owned()
    };
    let mut terminal = live();
    terminal.wait_for("Next: move the cable to lower (11)");
    line.send(&vector("12"));
    terminal.wait_until("the upper one", |screen| row(screen, "upper").contains("VEC 0012"));
    line.send(&vector("11"));
    terminal.wait_until("the lower one", |screen| {
        row(screen, "lower").contains("VEC 0011") && row(screen, "upper").contains("was NO-GO")
    });
    terminal.press("q");
    assert!(terminal.wait_for_exit().success());
    file_ending(&folder, "Z-Sound-A.raw");

    let changed = text_of(&folder, "m.toml").replace("days = 11", "days = 40");
    fs::write(folder.path().join("m.toml"), changed).unwrap();
    let terminal = live();
    let screen = terminal.wait_for("was NO-GO");
    assert!(
        row(&screen, "upper").contains("was NO-GO") && row(&screen, "upper").contains(" ago"),
        "{screen}"
    );
    assert!(
        row(&screen, "lower").contains("to do") && row(&screen, "top").contains("to do"),
        "{screen}"
    );
    terminal.press("s\r\r");
    terminal.wait_for("Saved");
    let sheet = text_of(&folder, &file_ending(&folder, "-Sound-A.md"));
    assert!(sheet.contains("| upper | Nortek Vector VEC 0012 | NO-GO | earlier, at "), "{sheet}");
    assert!(sheet.contains("its settings have changed since"), "{sheet}");
}

#[test]
fn check_on_a_port_takes_the_section_of_the_serial_number_that_it_reads() {
    let folder = folder();
    let check = |serial: &str, more: &[&str]| {
        let simulator = Simulator::start(&["vector", "--idle", "--on-deck", "--serial", serial]);
        let args = [
            "check",
            simulator.port(),
            "--deployment",
            "m.toml",
            "--wake",
            "--seconds",
            "5",
            "--json",
        ];
        run(folder.path(), &[&args, more].concat())
    };
    write_mooring(&folder, &[("lower", 11, "elsewhere"), ("upper", 12, "elsewhere")]);
    let result: Value = serde_json::from_str(&check("12", &[]).stdout).unwrap();
    let day = |time: &Value| time.as_str().unwrap()[..10].parse::<chrono::NaiveDate>().unwrap();
    let days = (day(&result["battery"]["recovery"]) - day(&result["instrument_time"])).num_days();
    assert_eq!((result["name"].as_str(), days), (Some("upper"), 12), "{result}");
    file_ending(&folder, "Z-upper-run1.VEC");
    assert!(text_of(&folder, "m.deck.json").contains(r#""word": "stopped""#));

    fs::write(folder.path().join("m.deck.json"), "mine").unwrap();
    for (finished, words) in
        [(check("99", &[]), "VEC 0099 is on"), (check("12", &["--only", "lower"]), "upper is on")]
    {
        assert!(finished.code == Some(2) && finished.stderr.contains(words), "{finished:?}");
    }
    assert_eq!(text_of(&folder, "m.deck.json"), "mine");
}
