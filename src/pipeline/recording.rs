//! Recognising files, and joining the consecutive files of one instrument into one record.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::clock::ClockCorrection;
use crate::error::{Error, Result};
use crate::instruments::families;
use crate::model::Settings;
use crate::model::record::Refusal;

use super::Source;
use crate::model::text::inert;
use crate::model::{Record, Setup, Time};

/// A file with no record in this much is of another kind.
const SEARCH_BYTES: u64 = 64_000_000;
const SERIES_SEARCH_BYTES: u64 = 8_000_000;

#[derive(Clone, Debug)]
pub struct Recording {
    /// In order of time; at least one.
    pub paths: Vec<PathBuf>,
    /// As at the first sample.
    pub setup: Arc<Setup>,
    /// Of the first sample, on the instrument's clock; `None` if there is no sample.
    pub start: Option<Time>,
    pub bytes: u64,
    /// Added to every time, to put this instrument on another's clock.
    pub clock_offset_s: f64,
    pub(super) series: Option<usize>,
}

impl Recording {
    /// `series` picks among the series of a profiler's file, from 1.
    pub fn open(path: &Path, series: Option<usize>) -> Result<Self> {
        let mut source = Source::open(&[path.to_owned()], series, ClockCorrection::default())?;
        let (mut setup, mut start) = (None, None);
        let mut records = Vec::new();
        while start.is_none() && (source.decoder().recognised() || source.offset() < SEARCH_BYTES) {
            let more = source.read(&mut records)?;
            for record in records.drain(..) {
                match record {
                    Record::Setup(announced) if start.is_none() => setup = Some(announced),
                    Record::Sample(_) | Record::Ping(_) => start = start.or(record.time()),
                    _ => {}
                }
            }
            if let Some(refusal) =
                source.decoder().refusal().filter(|_| !more || source.decoder().recognised())
            {
                let path = path.to_owned();
                return Err(match refusal.clone() {
                    Refusal::Unsupported(reason) => Error::Unsupported { path, reason },
                    Refusal::NoSuchSeries { reason, choices } => {
                        Error::NoSuchSeries { path, reason, choices }
                    }
                });
            }
            if !more {
                break;
            }
        }
        let Some(setup) = setup else {
            return Err(match source.offset() {
                0 => Error::Empty { path: path.to_owned() },
                bytes_read => unknown_format(path, bytes_read),
            });
        };
        let series_of = |setup: &Setup| setup.profiler.as_ref()?.series;
        if series.is_none() && !setup.configured && series_of(&setup).is_some() {
            // With no configuration to go by, bursts may only show after some averages.
            let mut followed = series_of(&setup);
            while source.offset() < SERIES_SEARCH_BYTES && source.read(&mut records)? {
                for record in records.drain(..) {
                    if let Record::Setup(later) = record {
                        followed = series_of(&later);
                    }
                }
            }
            return Self::open(path, followed.or(series_of(&setup)));
        }
        Ok(Self {
            paths: vec![path.to_owned()],
            setup,
            start,
            bytes: source.length(),
            clock_offset_s: 0.0,
            series,
        })
    }

    /// One record for each instrument, in the order first named, and an error for each unusable file.
    pub fn open_all(paths: &[PathBuf], series: Option<usize>) -> (Vec<Self>, Vec<Error>) {
        let mut groups: Vec<Vec<Self>> = Vec::new();
        let mut errors = Vec::new();
        for path in paths {
            let file = match Self::open(path, series) {
                Ok(file) => file,
                Err(error) => {
                    errors.push(error);
                    continue;
                }
            };
            match groups.iter_mut().rev().find(|group| file.continues(group)) {
                Some(group) => group.push(file),
                None => groups.push(vec![file]),
            }
        }
        (groups.into_iter().filter_map(Self::joined).collect(), errors)
    }

    /// Its records from the start, on the corrected clock.
    pub fn source(&self, settings: &Settings) -> Result<Source> {
        let clock = ClockCorrection::new(&settings.deployment, self.start, self.clock_offset_s)?;
        Source::open(&self.paths, self.series, clock)
    }

    /// The first file's name, as safe text, and how many follow it.
    pub fn name(&self) -> String {
        let first = &self.paths[0];
        let name = inert(&first.file_name().unwrap_or(first.as_os_str()).to_string_lossy());
        if self.paths.len() > 1 { format!("{name} +{}", self.paths.len() - 1) } else { name }
    }

    /// A later piece of a split file has no configuration, and so no serial number.
    /// Files that start together cannot come from one instrument.
    fn continues(&self, group: &[Self]) -> bool {
        let first = &group[0].setup;
        first.family == self.setup.family
            && (self.setup.serial.is_none()
                || first.serial.is_none()
                || self.setup.serial == first.serial)
            && group.iter().all(|file| file.start != self.start)
    }

    fn joined(mut files: Vec<Self>) -> Option<Self> {
        files.sort_by_key(|file| file.start);
        files.into_iter().reduce(|mut whole, file| {
            whole.paths.extend(file.paths);
            whole.bytes += file.bytes;
            whole.start = whole.start.or(file.start);
            whole
        })
    }
}

fn unknown_format(path: &Path, bytes_read: u64) -> Error {
    let mut formats: Vec<_> = families().map(|family| family.files).collect();
    formats.dedup();
    let mut known = Vec::from_iter(formats.iter().map(|format| format.name)).join(", ");
    if let Some(last_comma) = known.rfind(',') {
        known.replace_range(last_comma..=last_comma, " or");
    }
    let extensions = formats.iter().flat_map(|format| format.extensions);
    let extensions: Vec<_> =
        extensions.map(|ending| format!(".{}", ending.to_lowercase())).collect();
    Error::UnknownFormat {
        path: path.to_owned(),
        bytes_read,
        known,
        extensions: extensions.join(", "),
    }
}
