//! Recognising files, and joining the consecutive files of one instrument into one record.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use color_eyre::eyre::{Report, Result, bail};

use super::Source;
use crate::model::text::{bytes_in_words, inert};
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
        let name = inert(&path.display().to_string());
        let mut source = Source::of_files(&[path.to_owned()], series)?;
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
                bail!("{name}: {refusal}");
            }
            if !more {
                break;
            }
        }
        let Some(setup) = setup else {
            match source.offset() {
                0 => bail!("{name} is empty. Check that the copy or download finished"),
                read => bail!(
                    "{name} holds no Nortek Vector, Nortek Signature or Teledyne PD0 data in the {} read. \
                     Give the instrument's own binary file (.vec, .ad2cp, .000, .pd0); if this is a capture, check the baud rate",
                    bytes_in_words(read as f64)
                ),
            }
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
    pub fn open_all(paths: &[PathBuf], series: Option<usize>) -> (Vec<Self>, Vec<Report>) {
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
