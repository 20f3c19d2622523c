//! `check` on a recording.

use tempfile::TempDir;

use super::{PLAN, item, json};
use crate::support::{self, Finished, simulated_bytes};

fn folder_with(flags: &str) -> TempDir {
    let (folder, flags) = (TempDir::new().unwrap(), Vec::from_iter(flags.split(' ')));
    std::fs::write(folder.path().join("a.vec"), simulated_bytes(&flags)).unwrap();
    folder
}

fn check(folder: &TempDir, flags: &[&str]) -> Finished {
    support::run(folder.path(), &[&["check", "a.vec"], flags].concat())
}

#[test]
fn an_acknowledged_failure_is_go_and_is_saved_with_its_reason() {
    let folder = folder_with("vector --on-deck --fault enu --seconds 20");
    assert_eq!(check(&folder, &PLAN).code, Some(1));
    let flags = [&PLAN[..], &["--acknowledge", "Coordinates=on a tripod", "-o", "log.md"]].concat();
    assert_eq!(check(&folder, &flags).code, Some(0));
    let saved = std::fs::read_to_string(folder.path().join("log.md")).unwrap();
    assert!(saved.starts_with("# GO") && saved.contains("(SIMULATED)"), "{saved}");
    assert!(saved.contains("| coordinates | fail | ENU | Acknowledged: on a tripod |"), "{saved}");
    let again = check(&folder, &flags);
    assert!(again.code == Some(2) && again.stderr.contains("--force"), "{again:?}");
}

#[test]
fn bad_usage_is_explained() {
    let folder = folder_with("vector --seconds 5");
    let mistakes: [(&[&str], &str); 4] = [
        (&["--acknowledge", "clok=fine"], "Did you mean clock?"),
        (&["--acknowledge", "clock"], "give a reason"),
        (&["-o", "log.pdf"], ".md or .json"),
        (&["--wake"], "--wake is for a port"),
    ];
    for (flags, words) in mistakes {
        let finished = check(&folder, flags);
        assert!(finished.code == Some(2) && finished.stderr.contains(words), "{finished:?}");
    }
}

#[test]
fn a_recovered_file_shows_a_battery_that_died_early() {
    let folder = folder_with(
        "vector --rate 1 --imu none --burst-samples 60 --burst-interval 3600 --battery-drain 6 --seconds 172800",
    );
    let result = json(&check(&folder, &["--json", "--days=5"]));
    let happened = result["battery"]["happened"].to_string();
    assert!(happened.contains("The battery died: the data end at 2026-03-02 14:"), "{happened}");
    assert!(happened.contains("3 d 21 h before the planned recovery"), "{happened}");
    assert_eq!(item(&result, "voltage")["status"], "fail");
}

#[test]
fn a_recording_questions_a_wrong_head_position() {
    let folder = folder_with(
        "vector --head-position=0.48,-0.07,-0.27 --place bucket --moves swing:60 --seconds 60",
    );
    let status = |position| {
        item(&json(&check(&folder, &["--json", position])), "geometry")["status"].clone()
    };
    assert_eq!(status("--head-position=0.48,-0.07,-0.27"), "pass");
    assert_eq!(status("--head-position=0.48,-0.07,0.27"), "warn");
}
