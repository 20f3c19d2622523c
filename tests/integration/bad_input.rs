//! Damaged and foreign files, given to the real binary.

use std::fs;

use crate::support::{Finished, run, simulated_bytes};
use serde_json::Value;
use tempfile::TempDir;

const MODELS: [&str; 3] = ["vector", "signature", "workhorse"];

fn recording(model: &str, seconds: &str) -> Vec<u8> {
    simulated_bytes(&[model, "--rate", "4", "--seconds", seconds])
}

/// The file's name goes after the command.
fn on_file(name: &str, bytes: &[u8], command: &[&str]) -> Finished {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    run(folder.path(), &[&[command[0], name], &command[1..]].concat())
}

fn info(bytes: &[u8]) -> Value {
    let finished = on_file("data", bytes, &["info", "--json"]);
    assert_eq!(finished.code, Some(0), "{finished:?}");
    serde_json::from_str(&finished.stdout).unwrap()
}

#[test]
fn info_says_how_much_was_lost_and_where() {
    for model in MODELS {
        let mut bytes = recording(model, "10");
        let (sound, middle) = (info(&bytes), bytes.len() / 2);
        bytes.splice(middle..middle, [0x55; 700]);
        let damaged = info(&bytes);
        let lost = sound["samples"].as_u64().unwrap() - damaged["samples"].as_u64().unwrap();
        let skipped = damaged["skipped_bytes"].as_u64().unwrap();
        assert!(
            sound["skipped_bytes"] == 0 && lost <= 1 && (700..1400).contains(&skipped),
            "{damaged}"
        );
        let text = on_file("data", &bytes, &["info"]).stdout;
        let start = middle as u64 + 700 - skipped..=middle as u64;
        let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse().ok());
        assert!(numbers.any(|offset| start.contains(&offset)), "{text}");
    }
}

#[test]
fn thousands_of_faults_give_a_few_lines() {
    for model in MODELS {
        let mut bytes = recording(model, "40").repeat(30);
        let stride = bytes.len() / 2500;
        bytes.iter_mut().step_by(stride).skip(5).for_each(|byte| *byte ^= 0x11);
        assert!(info(&bytes)["skipped_bytes"].as_u64().unwrap() > 24 * 2000);
        let finished = on_file("data", &bytes, &["process", "--json"]);
        assert!((1..20).contains(&finished.stderr.lines().count()), "{model}: {}", finished.stderr);
        let text = on_file("data", &bytes, &["info"]).stdout;
        assert!(text.lines().count() < 100, "{model}: {text}");
    }
}

#[test]
fn what_is_no_recording_is_refused_in_a_sentence() {
    let files: [&[u8]; 5] = [b"", b"time,u\n1,2\n", &[0; 50_000], &[0xA5; 50_000], &[0x7F; 50_000]];
    for bytes in files {
        for command in [&["info"][..], &["process"], &["export", "-o", "-"], &["check"]] {
            let Finished { code, stdout, stderr } = on_file("data.vec", bytes, command);
            assert_eq!((code, stdout.as_str()), (Some(2), ""), "{command:?}: {stderr}");
            assert!(stderr.contains("data.vec") && stderr.lines().count() <= 2, "{stderr}");
        }
    }
}

#[test]
fn a_window_beyond_the_limit_is_refused() {
    let bytes = recording("signature", "2");
    for window in ["1e12", "0", "nan", "inf"] {
        let finished = on_file("data", &bytes, &["process", "--window", window]);
        assert!(finished.code == Some(2) && finished.stderr.contains("--window"), "{finished:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_hostile_file_name_stays_text() {
    const NAME: &str = "=1+1\x1b[2J\u{9b}<script>.dat";
    for bytes in [recording("vector", "40"), recording("workhorse", "40"), Vec::new()] {
        for command in [&["info"][..], &["process"], &["export", "-o", "-"], &["check"]] {
            let Finished { stdout, stderr, .. } = on_file(NAME, &bytes, command);
            let said = stdout + &stderr;
            assert!(
                !said.is_empty() && !said.contains(['\x1b', '\u{9b}']),
                "{command:?}: {said:?}"
            );
            let is_formula = |cell: &str| cell.trim_matches('"').starts_with('=');
            assert!(command[0] != "export" || !said.split(['\n', ',']).any(is_formula));
        }
    }
}
