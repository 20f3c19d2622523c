use super::*;

#[test]
fn it_gives_the_fixed_names_and_says_simulated() {
    let folder = Folder::with(&[("v", &VECTOR), ("p", &PROFILER)]);
    let info = folder.json("info v");
    assert_eq!(info["samples"], velocity_records(&VECTOR).len());
    assert_eq!([&info["instrument"], &info["frame"]], ["Nortek Vector", "instrument"]);
    assert!(info["skipped_bytes"] == 0 && info["simulated"] == true && info["serial"].is_string());
    assert!((info["rate_hz"].as_f64().unwrap() - 8.0).abs() < 0.1);
    assert!(info["start"].as_str() < info["end"].as_str());
    assert_eq!(folder.json("info v p")[1]["frame"], "beam");
    let text = folder.exits(0, "info v p").stdout;
    assert!(text.contains("SIMULATED") && text.contains("6 cells of 1 m"), "{text}");
    assert!(text.lines().all(|line| line.len() <= 80), "{text}");
}

#[test]
fn it_says_how_many_records_were_lost_and_where() {
    let folder = Folder::with(&[("v", &damaged((100..1600).step_by(5)))]);
    let (info, places) = (folder.json("info v"), velocity_records(&VECTOR));
    assert_eq!([&info["lost_samples"], &info["damaged_places"]], [300, 300]);
    assert_eq!(info["samples"], places.len() - 300);
    assert_eq!(info["damage"][0]["offset"], places[100]);
    let text = folder.exits(0, "info v").stdout;
    for words in ["300 samples lost", &format!("at byte {}, after 2026", places[100]), "292 more"] {
        assert!(text.contains(words), "{text}");
    }
    let warnings = folder.exits(0, "process v").stderr;
    assert!(warnings.contains("300 damaged places") && warnings.lines().count() < 6, "{warnings}");
}

#[test]
fn it_says_which_way_up_a_point_instrument_is() {
    let cases = [("--imu none", "up, by its status bit"), ("--z-down", "down, by its IMU")];
    for (flags, words) in cases {
        let folder = Folder::with(&[("v", &simulate(&format!("vector --seconds 5 {flags}")))]);
        assert!(folder.exits(0, "info v").stdout.contains(words), "{flags}");
    }
}
