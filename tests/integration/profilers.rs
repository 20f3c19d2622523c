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
