//! Recognising a file, and reading consecutive files as one record.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::clock::ClockCorrection;
use super::files::why_unread;
use crate::error::{Error, Result};
use crate::model::Settings;
use crate::model::record::Refusal;

use super::Source;
use crate::model::text::inert;
use crate::model::{ImuKind, Record, Setup, Time};

/// A file with no record in this much is of another kind.
const SEARCH_BYTES: u64 = 64_000_000;
const SERIES_SEARCH_BYTES: u64 = 8_000_000;
const TAIL_BYTES: u64 = 1_000_000;

#[derive(Clone, Debug)]
pub struct Recording {
    /// In order of time; at least one.
    pub paths: Vec<PathBuf>,
    /// As at the first sample.
    pub setup: Arc<Setup>,
    /// Of the first sample, on the instrument's clock; `None` if there is no sample.
    pub start: Option<Time>,
    /// The format of the IMU's records at the start, which the set-up does not give.
    pub imu: Option<ImuKind>,
    pub bytes: u64,
    /// Added to every time, to put this instrument on another's clock.
    pub clock_offset_s: f64,
    series: Option<usize>,
    /// The files, by their numbers from 0, that do not go on from the one before.
    fresh_starts: Vec<usize>,
    /// The first file opens with a whole record.
    opens_whole: bool,
}

impl Recording {
    /// `series` picks among the series of a profiler's file, from 1.
    pub fn open(path: &Path, series: Option<usize>) -> Result<Self> {
        let mut source =
            Source::open(&[path.to_owned()], Vec::new(), series, ClockCorrection::default())?;
        let (mut setup, mut start, mut imu) = (None, None, None);
        let mut records = Vec::new();
        while start.is_none() && (source.decoder().recognised() || source.offset() < SEARCH_BYTES) {
            let more = source.read(&mut records)?;
            for record in records.drain(..) {
                match record {
                    Record::Setup(announced) if start.is_none() => setup = Some(announced),
                    Record::Sample(sample) => {
                        start = start.or(Some(sample.time));
                        imu = imu.or(sample.imu.map(|it| it.kind));
                    }
                    Record::Ping(ping) => start = start.or(Some(ping.time)),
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
        let setup = setup.ok_or_else(|| why_unread(path, source.offset()))?;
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
            imu,
            bytes: source.length(),
            clock_offset_s: 0.0,
            series,
            fresh_starts: Vec::new(),
            opens_whole: source
                .decoder()
                .stats()
                .damage
                .first()
                .is_none_or(|first| first.offset > 0),
        })
    }

    /// Adds a later file. After a `long_pause`, no record goes on from the last file into it.
    pub fn append(&mut self, file: Self, long_pause: bool) {
        if long_pause || file.opens_afresh() {
            self.fresh_starts.push(self.paths.len());
        }
        self.paths.extend(file.paths);
        self.bytes += file.bytes;
        self.start = self.start.or(file.start);
    }

    /// It begins with a configuration, and not in the middle of a record.
    pub fn opens_afresh(&self) -> bool {
        self.setup.configured && self.opens_whole
    }

    /// Files that start together cannot come from one instrument, whatever their serial numbers.
    pub fn is_of_same_instrument(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|it| (it.setup.family, &it.setup.serial));
        own == others && own.1.is_some() && self.start != other.start
    }

    /// Of the last sample near the end of its files.
    pub fn last_time(&self) -> Result<Option<Time>> {
        let mut source =
            Source::open(&self.paths, Vec::new(), self.series, ClockCorrection::default())?;
        let (mut records, mut last) = (Vec::new(), None);
        source.skip_cells();
        while source.read(&mut records)? || !records.is_empty() {
            let is_reading =
                |record: &Record| matches!(record, Record::Sample(_) | Record::Ping(_));
            last = records.drain(..).rfind(is_reading).and_then(|it| it.time()).or(last);
            let tail = source.length().saturating_sub(TAIL_BYTES);
            // A compressed file's length is an estimate, so it is approached in steps.
            if last.is_some() && source.offset() + TAIL_BYTES < tail {
                let place = source.offset().midpoint(tail);
                source.jump(place, source.decoder().rejoined(place))?;
            }
        }
        Ok(last)
    }

    /// Its records from the start, on the corrected clock.
    pub fn source(&self, settings: &Settings) -> Result<Source> {
        let clock = ClockCorrection::new(&settings.deployment, self.start, self.clock_offset_s)?;
        Source::open(&self.paths, self.fresh_starts.clone(), self.series, clock)
    }

    /// The first file's name, as safe text, and how many follow it.
    pub fn name(&self) -> String {
        let first = &self.paths[0];
        let name = inert(&first.file_name().unwrap_or(first.as_os_str()).to_string_lossy());
        if self.paths.len() > 1 { format!("{name} +{}", self.paths.len() - 1) } else { name }
    }
}
