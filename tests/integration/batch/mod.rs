//! `info`, `process` and `export`: the real binary on simulated recordings.

mod export;
mod formats;
mod info;
mod manual;
mod process;
mod recordings;
mod safety;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use crate::support::{self, Finished, simulated_bytes};
use serde_json::Value;
use tempfile::TempDir;

/// Four minutes at 8 Hz on a mooring, in 1.4 m/s toward 120 degrees.
static VECTOR: LazyLock<Vec<u8>> =
    LazyLock::new(|| simulate("vector --seconds 240 --rate 8 --current 1.4 --direction 120"));
/// Two minutes of five beams and six cells.
static PROFILER: LazyLock<Vec<u8>> =
    LazyLock::new(|| simulate("signature --seconds 120 --rate 2 --cells 6"));

fn simulate(line: &str) -> Vec<u8> {
    simulated_bytes(&line.split(' ').collect::<Vec<_>>())
}

/// Where the binary runs.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    #[track_caller]
    fn exits(&self, code: i32, line: &str) -> Finished {
        let finished = support::run(self.0.path(), &line.split(' ').collect::<Vec<_>>());
        assert_eq!(finished.code, Some(code), "{line}: {}", finished.stderr);
        finished
    }

    #[track_caller]
    fn refuses(&self, line: &str, words: &str) {
        let Finished { stdout, stderr, .. } = self.exits(2, line);
        assert!(stdout.is_empty() && stderr.contains(words), "{line}: {stdout}{stderr}");
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.exits(0, &format!("{line} --json")).stdout).unwrap()
    }

    #[track_caller]
    fn rows(&self, line: &str) -> Vec<Row> {
        let text = self.exits(0, &format!("{line} -o -")).stdout;
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
    }
}

type Row = HashMap<String, String>;

/// NaN for an empty cell.
fn number(row: &Row, column: &str) -> f64 {
    if row[column].is_empty() { f64::NAN } else { row[column].parse().unwrap() }
}

/// Where each of a Vector's velocity records begins.
fn velocity_records(bytes: &[u8]) -> Vec<usize> {
    let is_record = |at: &usize| {
        let record = &bytes[*at..][..24];
        record[..2] == [0xA5, 0x10] && checksum(&record[..22]) == record[22..]
    };
    (0..bytes.len() - 24).filter(is_record).collect()
}

fn checksum(bytes: &[u8]) -> [u8; 2] {
    let words = bytes.as_chunks().0.iter().map(|word| u16::from_le_bytes(*word));
    words.fold(0xB58C, u16::wrapping_add).to_le_bytes()
}

/// The Vector with these velocity records spoilt.
fn damaged(records: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let (mut bytes, places) = (VECTOR.clone(), velocity_records(&VECTOR));
    records.into_iter().for_each(|record| bytes[places[record] + 10] ^= 0x55);
    bytes
}
