//! `download` and `self-test` with the real binary, and links that change under it.

use tempfile::TempDir;

use crate::support::{self, Finished, Simulator, Terminal, simulated_bytes};

fn instrument(folder: &TempDir, simulator: &Simulator, flags: &[&str]) -> Finished {
    support::run(folder.path(), &[&["instrument", simulator.port()], flags, &["--wake"]].concat())
}

#[test]
fn a_download_over_a_bad_link_is_exact_and_ends_with_the_verdict() {
    std::thread::scope(|scope| {
        for (model, name, link) in [
            ("vector", "SIMOLD01.VEC", "--rfc2217"),
            ("signature", "Earlier1.ad2cp", "--on-deck"),
            ("workhorse", "SIM__000.000", "--rfc2217"),
        ] {
            scope.spawn(move || {
                let (folder, file) = (
                    TempDir::new().unwrap(),
                    simulated_bytes(&[model, "--seconds=90", "--rate=8"]),
                );
                let recorded = folder.path().join("recorded");
                std::fs::write(&recorded, &file).unwrap();
                let simulator = Simulator::start(&[
                    model,
                    "--idle",
                    "--tcp",
                    link,
                    "--fault=bad-link",
                    "--on-recorder",
                    recorded.to_str().unwrap(),
                ]);
                let finished = instrument(
                    &folder,
                    &simulator,
                    &["download", "--instrument", model, "-o", "out", "--days=1"],
                );
                assert!(
                    std::fs::read(folder.path().join("out").join(name))
                        .is_ok_and(|copy| copy == file),
                    "{finished:?}"
                );
                assert!(
                    finished.code == Some(1)
                        && finished.stdout.ends_with("NO-GO  failed: duration\n"),
                    "{finished:?}"
                );
                simulator.wait_for_mode("asleep");
            });
        }
    });
}

#[test]
fn a_moorings_file_says_where_a_download_goes_and_the_drift_goes_with_it() {
    let folder = TempDir::new().unwrap();
    let start = chrono::Utc::now() - chrono::Duration::days(30);
    let start = start.format("--start=%Y-%m-%dT%H:%M:%S").to_string();
    let recorded = folder.path().join("recorded");
    std::fs::write(&recorded, simulated_bytes(&["vector", "--seconds=30", "--rate=2", &start]))
        .unwrap();
    let flags = ["vector", "--idle", "--tcp", "--clock-offset=47", "--on-recorder"];
    let simulator = Simulator::start(&[&flags[..], &[recorded.to_str().unwrap()]].concat());
    let section = |name, serial| {
        let port = simulator.port();
        format!(
            "[[instrument]]\nname = '{name}'\nserial = {serial}\nport = '{port}'\nfiles = ['raw/{name}*.VEC']\n"
        )
    };
    std::fs::write(folder.path().join("a.toml"), section("upper", 2) + &section("lower", 1))
        .unwrap();
    let run = |args: &[&str]| support::run(folder.path(), args);
    let wrong = run(&["instrument", "a.toml", "deploy", "--wake", "--only=upper"]);
    assert!(wrong.code == Some(2) && wrong.stderr.contains("VEC 0001, and"), "{wrong:?}");
    assert!(!simulator.modes().contains(&"deployed".into()));
    let finished = run(&["instrument", "a.toml", "download", "--wake"]);
    assert!(folder.path().join("raw/lower-SIMOLD01.VEC").is_file(), "{finished:?}");
    let processed = super::json(&run(&["process", "a.toml", "--only=lower", "--json"]));
    let drift = &processed["instruments"][0]["settings"]["deployment.clock_drift_s"];
    assert!((drift["value"].as_f64().unwrap() - 47.0).abs() < 2.0 && drift["origin"] == "sidecar");
}

#[test]
fn what_no_source_documents_is_not_sent() {
    let (folder, sentinel) = (TempDir::new().unwrap(), Simulator::start(&["sentinel", "--idle"]));
    for flags in [&["download"][..], &["deploy", "--start=+2d"]] {
        let finished =
            instrument(&folder, &sentinel, &[flags, &["--instrument=sentinel"]].concat());
        assert!(finished.code == Some(2) && finished.stderr.contains("is known"), "{finished:?}");
    }
    assert_eq!(sentinel.received(), b"");
    let prolog = Simulator::start(&["vector", "--idle"]);
    let finished = instrument(&folder, &prolog, &["download"]);
    assert!(finished.code == Some(2) && finished.stderr.contains("ProLog"), "{finished:?}");
    assert!(!prolog.received().windows(2).any(|pair| pair == b"RD" || pair == b"FC"));
}

#[test]
fn a_self_test_fails_a_dead_beam_on_every_family() {
    std::thread::scope(|scope| {
        for model in ["vector", "signature", "workhorse", "sentinel"] {
            for (fault, code) in [("wrong-clock", 0), ("dead-beam", 1)] {
                scope.spawn(move || {
                    let simulator = Simulator::start(&[
                        model,
                        "--idle",
                        "--on-deck",
                        "--rate=2",
                        "--fault",
                        fault,
                    ]);
                    let finished = instrument(
                        &TempDir::new().unwrap(),
                        &simulator,
                        &["self-test", "--instrument", model],
                    );
                    assert_eq!(finished.code, Some(code), "{finished:?}");
                    assert_eq!(
                        finished.stdout.contains("No built-in test is known"),
                        model != "workhorse"
                    );
                    let left = if model == "workhorse" { "asleep" } else { "command" };
                    assert_eq!(simulator.modes().last().unwrap(), left);
                });
            }
        }
    });
}

#[test]
fn a_serial_server_carries_a_line_break_and_is_sent_nothing_by_a_listener() {
    let (folder, simulator) = (
        TempDir::new().unwrap(),
        Simulator::start(&["workhorse", "--tcp", "--rfc2217", "--fault=no-soft-break"]),
    );
    for scheme in ["rfc2217", "telnet", "tcp"] {
        let port = simulator.port().replace("rfc2217", scheme);
        let recorded =
            support::run(folder.path(), &["record", &port, "--seconds=3", "--capture", scheme]);
        assert_eq!(recorded.code, Some(0));
        let info = support::run(folder.path(), &["info", scheme, "--json"]);
        // It may join in the middle of one ensemble, and leave in the middle of another.
        let count = |name: &str| super::json(&info)[name].as_u64().unwrap();
        assert!(
            count("samples") >= 2
                && count("damaged_places") <= 1
                && count("skipped_bytes") < 2 * 594,
            "{scheme}: {info:?}"
        );
    }
    assert_eq!(simulator.received(), b"");
    let finished = instrument(&folder, &simulator, &["status", "--stop-deployment"]);
    assert!(finished.code == Some(0) && finished.stdout.contains("10001"), "{finished:?}");
}

#[test]
fn a_workhorse_is_found_at_its_saved_rate_after_the_break() {
    let simulator = Simulator::start(&["workhorse", "--baud=115200", "--saved-baud=9600"]);
    let finished =
        instrument(&TempDir::new().unwrap(), &simulator, &["status", "--stop-deployment"]);
    assert!(finished.code == Some(0) && finished.stderr.contains("--baud 9600"), "{finished:?}");
}

#[test]
fn a_follower_is_told_when_the_capture_starts_again_and_follows_the_new_one() {
    let folder = TempDir::new().unwrap();
    let capture = folder.path().join("tow.raw");
    std::fs::write(&capture, simulated_bytes(&["vector", "--seconds=30"])).unwrap();
    let terminal =
        Terminal::start_with(folder.path(), &["replay", "--follow", "tow.raw"], (160, 30), &[]);
    terminal.wait_for("! no data for");
    std::fs::write(
        &capture,
        simulated_bytes(&["vector", "--seconds=8", "--start=2026-04-01T06:00:00"]),
    )
    .unwrap();
    terminal.wait_for("was started again");
    terminal.wait_for("2026-04-01 06:00:0");
}
