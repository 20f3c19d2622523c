//! Compressed files, joined files, and files of other kinds.

use std::io::Write;
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempDir;

use super::Files;
use crate::instruments::DRIVERS;
use crate::model::Settings;
use crate::pipeline::{Recording, Summary};

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn put(&self, name: &str, bytes: &[u8]) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn simulated(keyword: &str, flags: &[&str], seconds: u64) -> Vec<u8> {
    let driver = DRIVERS.iter().find(|driver| driver.family().keyword == keyword).unwrap();
    driver.simulator().with_flags(flags).unwrap().recording(seconds).unwrap()
}

fn summary(recording: &Recording) -> Summary {
    Summary::of(recording, &Settings::default(), |_, _| {}).unwrap()
}

fn open_all(paths: &[PathBuf]) -> Vec<Recording> {
    let deployments = crate::deployment::Options::default().open(paths).unwrap().all().unwrap();
    deployments.into_iter().map(|deployment| deployment.recording).collect()
}

fn names(paths: &[PathBuf]) -> Vec<String> {
    let name = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().into_owned();
    open_all(paths)
        .iter()
        .map(|it| it.paths.iter().map(name).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn compressed_and_plain_parts_are_one_stream_wherever_reading_starts() {
    let (folder, bytes) =
        (Folder::new(), Vec::from_iter((0..60_000_u32).flat_map(u32::to_le_bytes)));
    let two_members = [gzip(&bytes[100_000..200_000]), gzip(&bytes[200_000..])].concat();
    let paths = [
        folder.put("a.gz", &gzip(&bytes[..70_000])),
        folder.put("b", &bytes[70_000..100_000]),
        folder.put("c", &two_members),
    ];
    let mut files = Files::open(&paths).unwrap();
    for place in [150_000, 5, 70_000, 239_999, 100_000, 80_000, 0] {
        files.seek(place as u64).unwrap();
        let (mut read, mut buffer) = (Vec::new(), [0; 9000]);
        while let count @ 1.. = files.read(&mut buffer).unwrap() {
            read.extend_from_slice(&buffer[..count]);
        }
        assert!(read == bytes[place..], "from {place}");
        assert_eq!([files.offset(), files.length()], [bytes.len() as u64; 2]);
    }
    assert!(files.faults().is_empty());
}

#[test]
fn a_compressed_file_that_is_cut_short_keeps_its_start_and_says_so() {
    let (folder, packed) = (Folder::new(), gzip(&simulated("vector", &[], 100)));
    let path = folder.put("cut.VEC.gz", &packed[..packed.len() / 2]);
    let stats = summary(&Recording::open(&path, None).unwrap()).stats;
    assert!((500..900).contains(&stats.samples), "{}", stats.samples);
    assert!(stats.file_faults[0].contains("cut.VEC.gz is cut short"));
}

#[test]
fn pieces_without_a_serial_number_join_only_the_record_that_they_continue() {
    let folder = Folder::new();
    let split = |name: &str, flags: &[&str]| {
        let bytes = simulated("vector", flags, 60);
        let (first, second) = bytes.split_at(bytes.len() / 2 + 5);
        [folder.put(&format!("{name}1"), first), folder.put(&format!("{name}2"), second)]
    };
    let ([a1, a2], [b1, b2]) = (split("a", &[]), split("b", &["--serial=2", "--clock-offset=3"]));
    let [_, earlier] = split("e", &["--serial=3", "--start=2026-03-01T11:00:00"]);
    let [_, later] = split("l", &["--serial=4", "--start=2026-03-02T11:00:00"]);
    assert_eq!(names(&[a2.clone(), b2.clone()]), ["a2", "b2"]);
    let all = [earlier, a1.clone(), b1, b2, a2.clone(), later];
    assert_eq!(names(&all), ["e2", "a1 a2", "b1 b2", "l2"]);
    let stats = summary(&open_all(&[a2, a1])[0]).stats;
    assert_eq!([stats.skipped_bytes, stats.lost_samples], [0, 0]);
}

#[test]
fn two_deployments_of_any_instrument_have_lost_nothing() {
    for keyword in DRIVERS.iter().map(|driver| driver.family().keyword) {
        let (folder, first) = (Folder::new(), simulated(keyword, &[], 6));
        let second = simulated(keyword, &["--start=2026-03-01T15:00:00"], 6);
        let paths = [folder.put("2", &second), folder.put("1", &first[..first.len() - 5])];
        let series =
            crate::deployment::Options::default().open_series(&paths).unwrap().all().unwrap();
        assert_eq!(series[0].recording.paths, [paths[1].clone(), paths[0].clone()], "{keyword}");
        let stats = summary(&series[0].recording).stats;
        assert_eq!(
            [stats.lost_samples, stats.damaged_places, stats.clock_steps_back],
            [0; 3],
            "{keyword}"
        );
    }
}

#[test]
fn a_file_that_is_not_read_is_named_and_the_line_is_not_blamed() {
    let mut continental = simulated("awac", &[], 0);
    continental[4..7].copy_from_slice(b"CNL");
    continental.resize(2000, 1);
    let kinds: [(&str, &[u8], &str); 9] = [
        ("a.log", b"12:00:00 $GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n", "NMEA"),
        ("a.zip", b"PK\x03\x04\x14\0\0\0", "zip"),
        ("a.VEC", b"CDF\x02\0\0\0\0", "NetCDF"),
        ("a.bin", b"\x10\x02\x60\0\x01\x02", "SonTek"),
        (
            "a.dat",
            b"  1  0.093 -0.111 -0.110 171\r\n  2  0.150 -0.120 -0.160 164\r\n",
            "table of numbers",
        ),
        ("a.hdr", b"Number of measurements   512\r\n", "Nortek's software"),
        ("a.txt", b"Dear Anna,\nthe mooring is back.\n", "is text"),
        ("a.cpr", &continental, "serial number CNL"),
        ("a.gz", &gzip(b"$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n"), "NMEA"),
    ];
    for (name, bytes, words) in kinds {
        let why = Recording::open(&Folder::new().put(name, bytes), None).unwrap_err().to_string();
        assert!(why.contains(words) && !why.contains("baud"), "{why}");
    }
}
