//! `eddytop simulate`, as the instrument in a test.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use tempfile::TempDir;

use super::{Process, eddytop, run};

pub struct Simulator {
    port: String,
    _process: Process,
    folder: TempDir,
}

impl Simulator {
    /// `args` follow `eddytop simulate`: `["vector", "--on-deck", "--fault", "dead-beam"]`.
    pub fn start(args: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let log = folder.path().join("log");
        let args = [&["simulate"], args, &["--received", "received"]].concat();
        let mut command = eddytop(folder.path(), &args);
        command.stdout(Stdio::piped()).stderr(File::create(&log).unwrap());
        let mut process = Process(super::spawn(&mut command));
        let mut port = String::new();
        BufReader::new(process.0.stdout.take().unwrap()).read_line(&mut port).unwrap();
        assert!(!port.is_empty(), "no port: {}", fs::read_to_string(log).unwrap());
        Self { port: port.trim_end().into(), _process: process, folder }
    }

    pub fn port(&self) -> &str {
        &self.port
    }

    /// Every byte that the device has received.
    pub fn received(&self) -> Vec<u8> {
        fs::read(self.folder.path().join("received")).unwrap()
    }

    /// Every mode so far, in order: `asleep`, `command`, `testing`, `deployed`, `confirming`.
    pub fn modes(&self) -> Vec<String> {
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap();
        log.lines().filter_map(|line| line.strip_prefix("mode: ")).map(String::from).collect()
    }

    #[track_caller]
    pub fn wait_for_mode(&self, mode: &str) {
        let reached = super::poll(|| self.modes().pop().filter(|latest| latest == mode));
        assert!(reached.is_some(), "never {mode}, only {:?}", self.modes());
    }
}

/// A simulated recording. `args` follow `eddytop simulate`: `["vector", "--seconds", "20"]`.
pub fn simulated_bytes(args: &[&str]) -> Vec<u8> {
    let folder = TempDir::new().unwrap();
    let finished = run(folder.path(), &[&["simulate"], args, &["-o", "simulated"]].concat());
    assert_eq!(finished.code, Some(0), "{finished:?}");
    fs::read(folder.path().join("simulated")).unwrap()
}
