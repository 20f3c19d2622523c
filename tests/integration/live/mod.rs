//! The real binary on ports: `live`, `record`, `instrument` and `simulate`.

mod dialogue;
mod monitor;
mod mooring;
mod record;
mod simulate;

use std::path::Path;

use tempfile::TempDir;

use crate::support;

fn folder() -> TempDir {
    TempDir::new().unwrap()
}

/// Empty if there is no such file yet.
fn bytes_of(folder: &TempDir, name: &str) -> Vec<u8> {
    std::fs::read(folder.path().join(name)).unwrap_or_default()
}

fn text_of(folder: &TempDir, name: &str) -> String {
    String::from_utf8_lossy(&bytes_of(folder, name)).into_owned()
}

#[track_caller]
fn wait_for_capture(folder: &TempDir, name: &str, expected: &[u8]) {
    support::wait_until("the capture is as long", || {
        bytes_of(folder, name).len() >= expected.len()
    });
    assert!(bytes_of(folder, name) == expected, "the capture is not what was sent");
}

#[track_caller]
fn info(folder: impl AsRef<Path>, name: &str) -> serde_json::Value {
    let finished = support::run(folder.as_ref(), &["info", name, "--json"]);
    serde_json::from_str(&finished.stdout).unwrap_or_else(|_| panic!("{finished:?}"))
}

/// A Vector at 16 Hz with an IMU: 1.8 kB a second.
fn vector(seconds: u32) -> Vec<u8> {
    support::simulated_bytes(&["vector", "--seconds", &seconds.to_string()])
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(bytes, part).is_some()
}
