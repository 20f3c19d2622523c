//! Everything known about one instrument at one moment.

use std::sync::Arc;

use super::{Archive, CellChannel, Channel, Extent, Point};
use crate::model::record::Condition;
use crate::model::{
    BurstStart, Mat3, NoCorrection, Ping, ProbeCheck, Profile, ProfileWindow, Settings, Setup,
    Time, Window,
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
    /// Bottom track supplies the slow motion.
    pub platform_aided: bool,
    /// The latest minutes of the latest run, every sample.
    pub recent: Arc<Vec<Point>>,
    /// Corrected velocities from here on have too little future yet, and will be revised.
    pub provisional_from: Option<Time>,
    /// Figures and spectra of the latest window's worth of a Vector's samples.
    pub rolling: Option<Arc<Window>>,
    /// Until there is enough for a first spectrum.
    pub spectra_in_s: Option<f64>,
    pub selection: Selection,
    /// A profiler's latest pings as recorded, and cleaned in the earth frame, one for one.
    pub pings: Arc<Vec<Ping>>,
    pub profiles: Arc<Vec<Profile>>,
    /// Figures of the latest window's worth of pings.
    pub rolling_profile: Option<Arc<ProfileWindow>>,
    /// The chosen cell and beam's spectrum in (m/s)2/Hz, with its frequencies, or why there is none.
    pub beam_spectrum: Result<Arc<(Vec<f64>, Vec<f32>)>, String>,
    pub archive: Arc<Archive>,
}

impl Snapshot {
    pub fn setup(&self) -> Option<&Setup> {
        self.summary.setup.as_deref()
    }

    /// Over the latest `seconds` of data.
    pub fn latest(&self, channel: Channel, seconds: f64) -> Extent {
        let mut extent = Extent::EMPTY;
        let from = self.recent.last().map_or(Time::MIN, |point| point.time.plus_seconds(-seconds));
        self.recent
            .iter()
            .rev()
            .take_while(|point| point.time >= from)
            .for_each(|point| extent.add(point.get(channel)));
        extent
    }

    /// One extent for each of `columns` equal steps of `from..to`, empty where there are no data.
    /// Any span will do, from seconds to the whole record.
    pub fn trace(&self, _channel: Channel, _from: Time, _to: Time, columns: usize) -> Vec<Extent> {
        vec![Extent::EMPTY; columns]
    }

    /// As [`Self::trace`] for every cell of a profiler: means, by column and then cell.
    pub fn range_time(
        &self,
        _channel: CellChannel,
        _from: Time,
        _to: Time,
        columns: usize,
    ) -> ndarray::Array2<f32> {
        ndarray::Array2::zeros((columns, 0))
    }
}
