//! Everything known about one instrument at one moment.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;

use super::points::cell_value;
use super::{Archive, CellChannel, Channel, Extent, History, Point, Track};
use crate::analysis::Comparison;
use crate::health::Report;
use crate::model::profile::BeamSpectrum;
use crate::model::record::Condition;
use crate::model::{
    BurstStart, Mat3, NoCorrection, Ping, PointWindow, ProbeCheck, Profile, ProfileWindow,
    Settings, Setup, Time,
};
use crate::pipeline::Summary;

/// A profiler's cell and beam, from 0; beam 4 is the vertical one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub cell: usize,
    pub beam: usize,
}

#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The file or port, as safe text.
    pub source: String,
    pub settings: Arc<Settings>,
    /// Set-up, IMU kind, measured rate, latest status and the decoder's tally.
    pub summary: Summary,
    /// What is taken for granted, a sentence each.
    pub assumptions: Vec<String>,
    /// Why the stream cannot be used.
    pub refusal: Option<String>,
    /// Added to this instrument's times to put it on the first one's clock, and how that was found.
    /// NaN when it could not be found.
    pub clock_offset: Option<(f64, String)>,
    /// The instrument's clock at the newest record, or the replay position.
    pub now: Option<Time>,
    /// The latest status bits in words.
    pub conditions: Vec<Condition>,
    /// A Vector's latest velocity header, with the noise level that SNR needs.
    pub burst: Option<BurstStart>,
    pub probe_check: Option<Arc<ProbeCheck>>,
    /// Instrument axes to east, north, up at the newest sample.
    pub to_earth: Option<Mat3>,
    /// Names of the velocity channels' components.
    pub axes: [&'static str; 3],
    pub uncorrected: Option<NoCorrection>,
    /// The latest minutes of the latest run, every sample.
    pub recent: Arc<Vec<Point>>,
    /// The samples since. They are kept apart so that adding one does not copy all.
    pub newest: Arc<Vec<Point>>,
    /// Corrected velocities from here on have too little future yet, and will be revised.
    pub provisional_from: Option<Time>,
    /// Figures and spectra of the latest window's worth of a Vector's samples.
    pub rolling: Option<Arc<PointWindow>>,
    /// Until there is enough for a first spectrum.
    pub spectra_in_s: Option<f64>,
    pub selection: Selection,
    /// A profiler's latest pings as recorded, and cleaned in the earth frame, one for one.
    pub pings: Arc<Vec<Ping>>,
    pub profiles: Arc<Vec<Profile>>,
    /// Figures of the latest window's worth of pings.
    pub rolling_profile: Option<Arc<ProfileWindow>>,
    /// The chosen cell and beam's spectrum, or why there is none.
    pub beam_spectrum: Result<Arc<BeamSpectrum>, String>,
    pub archive: Arc<Archive>,
    /// Of every pair among the instruments on the screen, as far as read.
    pub comparisons: Vec<Arc<Comparison>>,
    pub health: Report,
}

impl Snapshot {
    pub fn clock_offset_in_words(&self) -> Option<String> {
        let (seconds, how) = self.clock_offset.as_ref()?;
        Some(match seconds.is_nan() {
            true => format!("clock offset {how}"),
            false => format!("clock offset {seconds:+.3} s, {how}"),
        })
    }

    /// Its section's name, or else its model and serial number, or else its port or file.
    pub fn name(&self) -> String {
        let instrument = || self.setup().map(crate::output::about::instrument_name);
        self.settings.name.clone().or_else(instrument).unwrap_or_else(|| self.source.clone())
    }

    pub fn setup(&self) -> Option<&Setup> {
        self.summary.setup.as_deref()
    }

    /// The recent and the newest samples from a time on.
    pub fn points_from(&self, from: Time) -> impl DoubleEndedIterator<Item = &Point> {
        [&self.recent, &self.newest]
            .into_iter()
            .flat_map(move |points| &points[points.partition_point(|point| point.time < from)..])
    }

    /// Over the latest `seconds` of data.
    pub fn latest(&self, channel: Channel, seconds: f64) -> Extent {
        let mut extent = Extent::EMPTY;
        let last = self.points_from(Time::MIN).next_back();
        let from = last.map_or(Time::MIN, |point| point.time.plus_seconds(-seconds));
        self.points_from(from).for_each(|point| extent.add(point.get(channel)));
        extent
    }

    /// One extent for each of `columns` equal steps of `from..to`, empty where there are no data.
    /// Any span will do, from seconds to the whole record.
    pub fn trace(&self, channel: Channel, from: Time, to: Time, columns: usize) -> Vec<Extent> {
        let grid = Columns { from, to, count: columns };
        let mut extents = vec![Extent::EMPTY; columns];
        let (history, index) = match CellChannel::of(channel).filter(|_| self.is_profiler()) {
            Some(of_cell) => (&self.archive.cells, of_cell.index(self.selection.cell)),
            None => (&self.archive.history, channel.index()),
        };
        for (columns, extent) in self.archived(history, index, grid) {
            extents[columns].iter_mut().for_each(|column| column.merge(extent));
        }
        for point in self.points_from(from) {
            if let Some(column) = grid.at(point.time) {
                extents[column].add(point.get(channel));
            }
        }
        extents
    }

    /// As [`Self::trace`] for every cell of a profiler: means, by column and then cell.
    /// A ping covers the columns up to the next one.
    pub fn range_time(
        &self,
        channel: CellChannel,
        from: Time,
        to: Time,
        columns: usize,
    ) -> Array2<f32> {
        let grid = Columns { from, to, count: columns };
        let cells = self.pings.iter().map(|ping| ping.layout.cells.count).max().unwrap_or(0);
        let mut extents = Array2::from_elem((columns, cells), Extent::EMPTY);
        for cell in 0..cells {
            for (columns, extent) in self.archived(&self.archive.cells, channel.index(cell), grid) {
                columns.for_each(|column| extents[(column, cell)].merge(extent));
            }
        }
        let interval_s = self.interval_s();
        for (ping, profile) in self.pings.iter().zip(self.profiles.iter()) {
            for column in grid.covering(ping.time, interval_s) {
                (0..cells).for_each(|cell| {
                    extents[(column, cell)].add(cell_value(ping, profile, channel, cell))
                });
            }
        }
        extents.map(Extent::mean)
    }

    /// From the start of the record until now.
    pub fn track(&self) -> Track {
        let mut track = self.archive.track.clone();
        let settled = track.legs.last().map_or(Time::MIN, |leg| leg.time);
        track.extend(
            self.pings.iter().zip(self.profiles.iter()).filter(|(ping, _)| ping.time > settled),
        );
        track.legs.retain(|leg| Some(leg.time) <= self.now);
        track
    }

    fn is_profiler(&self) -> bool {
        self.setup().is_some_and(|setup| setup.family.is_profiler())
    }

    fn interval_s(&self) -> f64 {
        self.summary.rate_hz().map_or(0.0, f64::recip)
    }

    /// The buckets from before the recent samples, each with the columns that it covers.
    fn archived<'a>(
        &self,
        history: &'a History,
        index: usize,
        grid: Columns,
    ) -> impl Iterator<Item = (Range<usize>, &'a Extent)> {
        let until = self.recent.first().map(|point| point.time).or(self.now).unwrap_or(Time::MIN);
        let width_s = history.bucket_s().max(self.interval_s());
        history.between(index, grid.from, grid.to.min(until)).map(move |(start, extent)| {
            (grid.covering(start, width_s.min(until.seconds_since(start))), extent)
        })
    }
}

/// Equal steps of a span of time.
#[derive(Clone, Copy)]
struct Columns {
    from: Time,
    to: Time,
    count: usize,
}

impl Columns {
    fn place(self, time: Time) -> f64 {
        time.seconds_since(self.from) / self.to.seconds_since(self.from) * self.count as f64
    }

    fn at(self, time: Time) -> Option<usize> {
        let inside = self.count > 0 && (self.from..=self.to).contains(&time);
        inside.then(|| (self.place(time) as usize).min(self.count - 1))
    }

    fn covering(self, start: Time, seconds: f64) -> Range<usize> {
        let (first, end) =
            (self.place(start).floor(), self.place(start.plus_seconds(seconds)).round());
        let end = (end.max(first + 1.0) as usize).min(self.count);
        (first as usize).min(end)..end
    }
}
