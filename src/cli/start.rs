//! `eddytop` with no command: the serial ports, the recordings nearby, and the demo.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use color_eyre::Result;

use super::options::Options;
use super::{Outcome, demo, live, replay};
use crate::instruments::new_decoder;
use crate::link::{is_port, serial_ports};
use crate::model::Record;
use crate::model::text::bytes_in_words;
use crate::tui::Display;
use crate::tui::start::{Choice, Entry, Group, choose};

/// A recording is known by its content, of which this much is read.
const GLANCE_BYTES: u64 = 65_536;
const MOST_FILES: usize = 2000;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
}

enum Source {
    Demo,
    Port(String),
    Recording(PathBuf),
}

pub fn run(Args { display, options }: Args) -> Result<Outcome> {
    let source = match choose(&display, look)? {
        None => return Ok(Outcome::Fine),
        Some(Choice::Listed(source)) => source,
        Some(Choice::Typed(text)) if !is_port(&text) && Path::new(&text).is_file() => {
            Source::Recording(text.into())
        }
        Some(Choice::Typed(text)) => Source::Port(text),
    };
    match source {
        Source::Demo => demo::show(&options, &display),
        Source::Port(port) => live::open(&port, &options, &display),
        Source::Recording(path) => replay::show(&[path], &options, &display),
    }
}

fn look() -> Vec<Group<Source>> {
    let demo = Entry {
        label: "A swaying mooring".into(),
        detail: "simulated Nortek Vector with IMU".into(),
        opens: Source::Demo,
    };
    let ports = serial_ports().into_iter().map(|port| Entry {
        label: port.name.clone(),
        detail: port.description,
        opens: Source::Port(port.name),
    });
    let here = names_in(Path::new(""));
    let below = here
        .iter()
        .take(MOST_FILES)
        .filter(|path| path.is_dir())
        .flat_map(|folder| names_in(folder));
    let recordings = here.iter().cloned().chain(below).take(MOST_FILES).filter_map(recording);
    vec![
        Group { heading: "Demo", entries: vec![demo], why_empty: "" },
        Group {
            heading: "Serial ports (nothing is sent until you agree)",
            entries: ports.collect(),
            why_empty: "none found: plug in the adapter and press r",
        },
        Group {
            heading: "Recordings in this folder and the folders in it",
            entries: recordings.collect(),
            why_empty: "none found",
        },
    ]
}

/// In order, without those that are hidden.
fn names_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name());
    let shown = names.filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = shown.map(|name| folder.join(name)).collect();
    paths.sort();
    paths
}

fn recording(path: PathBuf) -> Option<Entry<Source>> {
    // Opening a pipe or a device could block, or disturb it.
    let size = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?.len();
    let mut bytes = Vec::new();
    File::open(&path).ok()?.take(GLANCE_BYTES).read_to_end(&mut bytes).ok()?;
    let records = new_decoder(None).decode_all(&bytes);
    let setup = records.iter().find_map(|record| match record {
        Record::Setup(setup) => Some(setup),
        _ => None,
    })?;
    let simulated = if setup.simulated { ", simulated" } else { "" };
    Some(Entry {
        label: path.display().to_string(),
        detail: format!("{:>8}  {}{simulated}", bytes_in_words(size as f64), setup.model),
        opens: Source::Recording(path),
    })
}
