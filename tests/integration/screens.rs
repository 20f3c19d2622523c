//! The monitor as the real binary, on a pseudo-terminal.

use std::time::Instant;

use crate::support::{Terminal, run, simulated_bytes, wait_until};
use rustix::process::Signal;
use tempfile::TempDir;

const REPLAY: [&str; 3] = ["replay", "sea.vec", "--paused"];

/// Holds `sea.vec`: 200 s of a simulated mooring from 12:00:00.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let bytes = simulated_bytes(&["vector", "--seconds", "200", "--rate", "8"]);
    std::fs::write(folder.path().join("sea.vec"), bytes).unwrap();
    folder
}

fn wait_for_top_line(terminal: &Terminal, words: &str) {
    terminal.wait_until(words, |screen| screen.lines().next().unwrap().contains(words));
}

#[track_caller]
fn assert_restored(terminal: &mut Terminal) {
    assert_eq!(terminal.wait_for_exit().code(), Some(0));
    let screen = terminal.screen();
    assert!(terminal.is_cooked() && !screen.alternate_screen() && !screen.hide_cursor());
}

#[test]
fn the_demo_opens_on_spectra_and_every_screen_can_be_reached() {
    let folder = TempDir::new().unwrap();
    let mut terminal = Terminal::start(folder.path(), &["demo"]);
    for words in ["SIM", "Velocity", "pitch", "SNR", "battery", "1 Hz", "▓"] {
        terminal.wait_for(words);
    }
    let screens =
        [("2", "pressure"), ("\t", "As it hangs"), ("4", "event log"), ("6", "dissipation")];
    for (key, words) in
        screens.into_iter().chain([("f", "S_h/S"), ("7", "TKE"), ("?", "this help")])
    {
        terminal.press(key);
        terminal.wait_for(words);
    }
    terminal.press("1");
    terminal.resize(160, 48);
    terminal.wait_for("firmware");
    terminal.press("q");
    assert_restored(&mut terminal);
}

#[test]
fn the_keys_of_the_player_move_the_clock() {
    let folder = folder();
    let terminal = Terminal::start(folder.path(), &REPLAY);
    wait_for_top_line(&terminal, "paused");
    for (keys, clock) in [
        ("t12:01:30\r", "12:01:30"),
        ("\x1b[C", "12:01:40"),
        (",", "12:01:39"),
        ("\x1b[H", "12:00:0"),
    ] {
        terminal.press(keys);
        wait_for_top_line(&terminal, clock);
    }
    terminal.press("g");
    terminal.wait_for("no later gap");
    terminal.press("+ ");
    wait_for_top_line(&terminal, "▶ 2×");
    terminal.press("\x1b[F");
    wait_for_top_line(&terminal, "at end");
}

#[test]
fn the_start_screen_finds_a_recording_by_its_content_and_opens_it() {
    let folder = folder();
    std::fs::create_dir(folder.path().join("tow")).unwrap();
    std::fs::rename(folder.path().join("sea.vec"), folder.path().join("tow/sea.dat")).unwrap();
    std::fs::write(folder.path().join("notes.vec"), "not data").unwrap();
    let mut terminal = Terminal::start(folder.path(), &[]);
    assert!(!terminal.wait_for("Nortek Vector, simulated").contains("notes.vec"));
    // The last row, however many serial ports this computer has.
    terminal.press(&"j".repeat(200));
    terminal.wait_for("▸ tow/sea.dat");
    terminal.press("\r");
    terminal.wait_for("Orientation");
    terminal.press("\x03");
    assert_restored(&mut terminal);
}

#[test]
fn a_key_saves_the_view_and_its_numbers() {
    let folder = folder();
    let terminal = Terminal::start(folder.path(), &REPLAY);
    terminal.wait_for("corrected");
    terminal.press("e");
    terminal.wait_for("saved eddytop-overview");
    let paths = std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
    let saved = paths.filter(|path| path.extension().is_some_and(|it| it == "svg" || it == "csv"));
    let texts: Vec<String> = saved.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(texts.len() == 2 && texts.iter().all(|text| text.contains("corrected")));
}

#[test]
fn a_signal_restores_the_terminal() {
    let folder = folder();
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::QUIT] {
        let mut terminal = Terminal::start(folder.path(), &REPLAY);
        terminal.wait_for("Orientation");
        assert!(!terminal.is_cooked());
        terminal.process.signal(signal);
        assert_restored(&mut terminal);
    }
}

#[test]
fn a_terminal_that_vanishes_or_takes_no_bytes_cannot_hold_the_program() {
    let folder = folder();
    let mut vanishing = Terminal::start(folder.path(), &REPLAY);
    vanishing.wait_for("Orientation");
    vanishing.hang_up();
    assert_eq!(vanishing.wait_for_exit().code(), Some(0));

    // One frame of this size is more than a pseudo-terminal holds.
    let mut stalled = Terminal::start(folder.path(), &REPLAY);
    stalled.wait_for("Orientation");
    stalled.stall(true);
    stalled.resize(600, 300);
    stalled.press("\x0c2");
    stalled.press("q");
    assert_eq!(stalled.process.wait().code(), Some(0));
    assert!(stalled.is_cooked());
}

#[test]
fn a_key_that_comes_with_a_resize_is_not_lost() {
    let folder = folder();
    let terminal = Terminal::start(folder.path(), &REPLAY);
    terminal.wait_for("Orientation");
    for (columns, key, words) in [(100, "3", "As it hangs"), (90, "4", "event log")] {
        // While it is stopped, both become ready together.
        terminal.process.signal(Signal::STOP);
        terminal.resize(columns, 30);
        terminal.press(key);
        terminal.process.signal(Signal::CONT);
        terminal.wait_for(words);
    }
}

#[test]
fn no_color_and_ascii_are_obeyed() {
    let folder = folder();
    let args = [&REPLAY[..], &["--ascii"]].concat();
    let mut terminal = Terminal::start_with(folder.path(), &args, (80, 24), &[("NO_COLOR", "1")]);
    terminal.wait_for("corrected");
    terminal.press("6f");
    terminal.wait_for("S_h/S");
    terminal.press("q");
    assert_restored(&mut terminal);
    let output = String::from_utf8(terminal.output()).unwrap();
    assert!(output.is_ascii());
    for sequence in output.split("\x1b[").skip(1) {
        let (codes, rest) = sequence.split_at(sequence.find(char::is_alphabetic).unwrap());
        assert!(!rest.starts_with('m') || codes.split(';').all(|code| code.len() == 1), "{codes}");
    }
}

#[test]
fn the_bytes_sent_stay_within_the_budget() {
    let folder = folder();
    for (flags, most_per_s) in [(&["--low-bandwidth"][..], 2000.0), (&[], 20_000.0)] {
        let args = [&["replay", "sea.vec", "--from", "+30s", "--speed", "30"], flags].concat();
        let terminal =
            Terminal::start_with(folder.path(), &args, (80, 24), &[("COLORTERM", "truecolor")]);
        let began = Instant::now();
        wait_until("the record has played", || terminal.text().contains("at end"));
        // A frame is paid for after it is sent, so the last one is still owed.
        let (sent, owed) = (terminal.output().len() as f64, 4000.0);
        assert!(sent - owed < most_per_s * began.elapsed().as_secs_f64(), "{flags:?}: {sent}");
    }
}

#[test]
fn no_terminal_and_a_wrong_theme_are_clear_errors() {
    let folder = folder();
    let piped = run(folder.path(), &REPLAY);
    assert!(piped.code == Some(2) && piped.stdout.is_empty(), "{piped:?}");
    assert!(piped.stderr.contains("needs a terminal"), "{piped:?}");
    let misspelt = run(folder.path(), &["replay", "sea.vec", "--theme", "sunlite"]);
    assert!(misspelt.stderr.contains("Did you mean sunlight?"), "{misspelt:?}");
}
