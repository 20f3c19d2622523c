//! Profilers as they are really used, through the real binary.

use tempfile::TempDir;

use crate::support::{run, simulated_bytes};

/// A boat that makes 1 m/s across the current, which flows toward 120 degrees.
fn transect() -> TempDir {
    let folder = TempDir::new().unwrap();
    let bytes = simulated_bytes(&[
        "workhorse",
        "--bottom-track",
        "--boat",
        "1",
        "--cells",
        "6",
        "--seconds",
        "100",
    ]);
    std::fs::write(folder.path().join("boat.000"), bytes).unwrap();
    folder
}

fn first_window(folder: &TempDir, flags: &[&str]) -> serde_json::Value {
    let finished = run(folder.path(), &[&["process", "boat.000", "--json"], flags].concat());
    serde_json::from_str::<serde_json::Value>(&finished.stdout).unwrap()["windows"][0].take()
}

#[test]
fn a_transect_gives_the_current_a_warning_and_a_track() {
    let folder = transect();
    let window = first_window(&folder, &[]);
    assert!(
        window["reference"] == "bottom"
            && (window["direction_deg"].as_f64().unwrap() - 120.0).abs() < 2.0
    );
    let exported = run(folder.path(), &["export", "boat.000", "-o", "-"]);
    assert!(exported.stderr.contains("--reference bottom"), "{}", exported.stderr);
    assert!(
        exported
            .stdout
            .lines()
            .next()
            .unwrap()
            .ends_with("percent_good4,temperature,sound_speed,battery,analog1,analog2,simulated")
    );
    run(folder.path(), &["report", "boat.000", "-o", "boat.html"]);
    assert!(
        std::fs::read_to_string(folder.path().join("boat.html"))
            .unwrap()
            .contains("Track and current")
    );
}

#[test]
fn fresh_water_scales_the_velocities_and_the_ranges() {
    let folder = transect();
    let (set, fresh) = (first_window(&folder, &[]), first_window(&folder, &["--salinity", "0"]));
    // At 10 C sound makes 1447.3 m/s in fresh water, and 1486 m/s at the 32 PSU that was set.
    for key in ["/speed", "/cells/size_m"] {
        let [set, fresh] =
            [&set, &fresh].map(|window| window.pointer(key).unwrap().as_f64().unwrap());
        assert!((fresh / set - 1447.3 / 1486.0).abs() < 1e-3, "{key}");
    }
}

#[cfg(unix)]
#[test]
fn live_takes_the_ships_velocity_from_a_second_port_and_saves_it() {
    use crate::support::{SerialLine, Terminal, wait_until};

    const SENTENCES: &str = "$GPGGA,1,4500.0,N,06000.0,W,1,9\r\n$GPVTG,90.0,T,,M,4.0,N,,K,A\r\n";
    let folder = TempDir::new().unwrap();
    let [instrument, ship] =
        ["instrument", "ship"].map(|name| SerialLine::new(folder.path(), name));
    // Still water passes a ship that makes 4 knots toward the east at 2.058 m/s toward the west.
    let boat = [
        "--current",
        "0",
        "--direction",
        "180",
        "--boat",
        "2.058",
        "--epsilon",
        "0",
        "--noise",
        "0",
        "--spikes",
        "0",
    ];
    let pings = simulated_bytes(&[&["workhorse", "--down", "--seconds", "2"], &boat[..]].concat());
    let terminal = Terminal::start(
        folder.path(),
        &["live", instrument.port(), "--nmea", ship.port(), "--capture", "c"],
    );
    terminal.wait_until("the first screen", |_| terminal.screen().alternate_screen());
    let saved = || std::fs::read_to_string(folder.path().join("c.nmea")).unwrap();
    ship.send(SENTENCES.as_bytes());
    wait_until("the sentences are saved", || saved() == SENTENCES);
    instrument.send(&pings);
    terminal.wait_until("the current over the ground", |screen| {
        screen.contains("Current by GPS")
            && screen.lines().any(|line| line.contains("│ speed") && line.contains("0.00"))
    });
    assert_eq!(ship.received(), b"");
}

/// The table and the whole record of Workhorse recordings, each given by its flags, joined end to end.
fn joined(parts: &[&str]) -> (String, serde_json::Value) {
    let folder = TempDir::new().unwrap();
    let simulated = |flags: &&str| {
        simulated_bytes(&Vec::from_iter(
            format!("workhorse --cells 6 --epsilon 1e-8 {flags}").split(' '),
        ))
    };
    std::fs::write(folder.path().join("p.000"), Vec::from_iter(parts.iter().flat_map(simulated)))
        .unwrap();
    let results: serde_json::Value =
        serde_json::from_str(&run(folder.path(), &["process", "p.000", "--json"]).stdout).unwrap();
    (run(folder.path(), &["process", "p.000"]).stdout, results)
}

#[test]
fn a_transect_with_automatic_cells_is_summed_up_by_its_pings() {
    let (table, results) = joined(&[
        "--cell-size 0.5 --current 0.2 --seconds 10",
        "--cell-size 1 --current 1.2 --seconds 80 --start 2026-03-01T12:00:10",
        "--cell-size 0.5 --current 0.2 --seconds 10 --start 2026-03-01T12:01:30",
    ]);
    let speed = |window: usize| results["windows"][window]["speed"].as_f64().unwrap();
    let mean =
        results["instruments"][0]["whole_record"]["tides"][0]["mean_speed"].as_f64().unwrap();
    assert!(
        speed(1) > 4.0 * speed(0)
            && (mean - 0.1 * (speed(0) + 8.0 * speed(1) + speed(2))).abs() < 1e-6,
        "{mean}"
    );
    assert!(
        table.contains("cells of 1.00 m, which hold 80 %") && !table.contains("cells of 0.50"),
        "{table}"
    );
}

#[test]
fn the_whole_record_of_two_heads_is_that_of_the_one_with_more_pings() {
    let (table, results) = joined(&[
        "--current 0.5 --seconds 60",
        "--down --current 0.1 --seconds 40 --start 2026-03-01T12:01:00",
    ]);
    assert_eq!(
        results["instruments"][0]["whole_record"]["mean_speed"],
        results["windows"][0]["speed"]
    );
    assert!(table.contains("look up with") && table.contains("look down with"), "{table}");
}
