//! Every command gives the same answer to the same question, for every instrument.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{run, simulated_bytes};

/// As the help lists them.
pub fn models() -> Vec<String> {
    let help = run(Path::new("."), &["plan", "-h"]).stdout;
    let listed = help.split_once("[possible values:").unwrap().1.split_once(']').unwrap().0;
    let models = Vec::from_iter(listed.split(',').map(|model| model.trim().to_owned()));
    assert!(models.len() >= 9, "{models:?}");
    models
}

pub fn json(folder: &Path, args: &[&str]) -> Value {
    let finished = run(folder, &[args, &["--json"]].concat());
    serde_json::from_str(&finished.stdout).unwrap_or_else(|_| panic!("{finished:?}"))
}

pub fn put(folder: &Path, name: &str, simulate: &[&str]) {
    fs::write(folder.join(name), simulated_bytes(&[simulate, &["--seconds", "70"]].concat()))
        .unwrap();
}

#[test]
fn check_process_and_report_agree() {
    let home = TempDir::new().unwrap();
    let folder = home.path();
    for model in models() {
        // Sound, far shorter than its plan, and never in the water.
        for (place, plan, headline) in [
            (&[][..], &[][..], "no fault was found"),
            (&[], &["--days", "30"], "Faults were found"),
            (&["--on-deck"], &[], "No usable velocities"),
        ] {
            put(folder, "in", &[&[model.as_str()], place].concat());
            let checked = json(folder, &[&["check", "in"], plan].concat());
            let whole = json(folder, &["process", "in"])["instruments"][0]["whole_record"].take();
            let said =
                run(folder, &[&["report", "in", "-o", "out.html", "--force"], plan].concat())
                    .stderr;
            let is_wet = place.is_empty();
            assert_eq!(checked["judged"] == "recovery", is_wet, "{model}");
            assert_eq!(
                [!whole["in_water"].is_null(), whole["windows"] == 1],
                [is_wet; 2],
                "{model}"
            );
            assert!(said.contains(headline), "{model}: {said}");
            if is_wet {
                assert_eq!(checked["verdict"] == "go", plan.is_empty(), "{model}: {checked}");
                assert!(checked["battery"]["forecast"]["empty"].is_null(), "{model}");
                assert!(checked["memory"]["forecast"]["empty"].is_null(), "{model}");
            }
        }
    }
}

#[test]
fn the_settings_that_an_output_records_reproduce_it() {
    let home = TempDir::new().unwrap();
    for model in models() {
        put(home.path(), "in", &[&model]);
        let first = json(home.path(), &["process", "in", "--spectra"]);
        let settings = first["instruments"][0]["settings"].as_object().unwrap();
        let set = settings.iter().filter(|(_, it)| !it["value"].is_null());
        let lines = Vec::from_iter(set.map(|(key, it)| format!("{key} = {}\n", it["value"])));
        assert!(lines.len() > 100);
        fs::write(home.path().join("again.toml"), lines.concat()).unwrap();
        let again =
            json(home.path(), &["process", "in", "--spectra", "--deployment", "again.toml"]);
        assert!(again["windows"] == first["windows"], "{model}");
    }
}

#[test]
fn a_redeployed_instrument_has_the_settings_of_each_deployment() {
    let home = TempDir::new().unwrap();
    let folder = home.path();
    for model in models() {
        put(folder, "a.raw", &[&model, "--start", "2026-03-01T12:00:00"]);
        put(folder, "b.raw", &[&model, "--start", "2026-03-01T12:30:00"]);
        fs::write(folder.join("b.eddytop.toml"), "geometry.declination_deg = 20").unwrap();
        let (alone, both) =
            (json(folder, &["process", "b.raw"]), json(folder, &["process", "b.raw", "a.raw"]));
        let second = &both["windows"][1];
        assert!(
            second["mean_enu"] == alone["windows"][0]["mean_enu"] && second["instrument"] == 2,
            "{model}"
        );
        assert_eq!(both["instruments"][0]["settings"]["geometry.declination_deg"]["value"], 0.0);
        assert_eq!(both["pairs"], Value::Array(vec![]), "{model}");
        let chosen = json(folder, &["process", "a.raw", "b.raw", "--from", "2026-03-01T12:20:00"]);
        assert_eq!(chosen["instruments"].as_array().unwrap().len(), 1, "{model}");
        assert!(
            run(folder, &["export", "a.raw", "b.raw", "-o", "-"])
                .stderr
                .contains("different sidecars")
        );
    }
}

#[test]
fn a_flag_that_does_nothing_is_left_out_of_the_help_and_warned_of() {
    let home = TempDir::new().unwrap();
    put(home.path(), "in", &["vector"]);
    let help = |command| run(home.path(), &[command, "--help"]).stdout;
    assert!(help("process").contains("--despiker") && !help("process").contains("--wh-per-day"));
    assert!(help("plan").contains("--wh-per-day") && !help("plan").contains("--despiker"));
    let idle =
        ["--packs", "2", "--reference", "gps", "--set", "Limits.min_snr_db=3", "--no-unwrap"];
    let finished = run(home.path(), &[&["process", "in"], &idle[..]].concat());
    let warned = Vec::from_iter(
        finished.stderr.lines().filter_map(|line| Some(line.split_once(" did nothing")?.0)),
    );
    assert_eq!(
        warned,
        ["warning: --set Limits.min_snr_db", "warning: --packs", "warning: --reference"]
    );
    assert_eq!(finished.code, Some(0));
}

#[test]
fn the_library_joins_files_and_gives_the_commands_samples_and_spectra() {
    let home = TempDir::new().unwrap();
    let (folder, settings) = (home.path(), eddytop::Settings::new());
    for model in ["vector", "signature"] {
        put(folder, "whole", &[model]);
        let bytes = fs::read(folder.join("whole")).unwrap();
        let (first, second) = bytes.split_at(bytes.len() / 2);
        let parts = [("2", second), ("1", first)].map(|(name, part)| {
            fs::write(folder.join(name), part).unwrap();
            folder.join(name)
        });
        let recording = eddytop::Recording::open_joined(parts).unwrap();

        let window = recording.process(&settings).unwrap().next().unwrap().unwrap();
        let printed = json(folder, &["process", "whole", "--spectra"])["windows"][0].take();
        let wanted: Vec<f32> =
            serde_json::from_value(printed["spectra"]["corrected"][2].clone()).unwrap();
        assert_eq!(window.spectra.unwrap().corrected[2], wanted, "{model}");

        let table = run(folder, &["export", "whole", "-o", "-"]).stdout;
        let mut lines = table.lines().map(|line| Vec::from_iter(line.split(',')));
        let column = lines.next().unwrap().iter().position(|name| *name == "vel1").unwrap();
        let east = recording.samples(&settings).unwrap().flat_map(|row| match row.unwrap() {
            eddytop::Corrected::Sample(sample) => vec![sample.velocity_m_s[0]],
            eddytop::Corrected::Ping(ping) => {
                ping.velocity_m_s.iter().map(|cell| cell[0]).collect()
            }
            _ => unreachable!(),
        });
        let (east, lines) = (Vec::from_iter(east), Vec::from_iter(lines));
        assert_eq!(east.len(), lines.len(), "{model}");
        for (m_s, line) in east.into_iter().zip(lines) {
            assert!(
                line[column].parse().map_or(m_s.is_nan(), |it: f32| (it - m_s).abs() < 1e-4),
                "{line:?}"
            );
        }
    }
}
