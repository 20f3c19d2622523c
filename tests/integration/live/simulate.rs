//! `eddytop simulate` writing recordings.

use super::{bytes_of, folder, info, record::record, text_of, vector};
use crate::support::{Simulator, run, simulated_bytes};

#[test]
fn a_recording_is_repeatable_and_never_overwrites_unasked() {
    let folder = folder();
    std::fs::write(folder.path().join("old"), "data").unwrap();
    let write = |more: &[&str]| {
        run(folder.path(), &[&["simulate", "vector", "--seconds", "5", "-o", "old"], more].concat())
    };
    assert_eq!((write(&[]).code, text_of(&folder, "old")), (Some(2), "data".into()));
    assert_eq!(write(&["--force"]).code, Some(0));
    assert!(bytes_of(&folder, "old") == vector(5));
}

#[test]
fn line_noise_costs_some_records_and_not_all() {
    let folder = folder();
    let noisy = simulated_bytes(&["vector", "--seconds", "12", "--fault", "line-noise"]);
    std::fs::write(folder.path().join("noisy"), noisy).unwrap();
    let samples = info(&folder, "noisy")["samples"].as_u64().unwrap();
    assert!((130..161).contains(&samples), "{samples} of 161");
}

#[test]
fn a_port_carries_what_the_recording_holds() {
    let scenario = ["vector", "--start", "2026-05-01T00:00:00", "--seconds", "20"];
    let (folder, recording) = (folder(), simulated_bytes(&scenario));
    let simulator = Simulator::start(&[&scenario[..], &["--speed", "50", "--tcp"]].concat());
    let _process = record(&folder, simulator.port(), "capture");
    super::wait_for_capture(&folder, "capture", &recording);
}
