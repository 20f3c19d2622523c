//! A whole recording through the pipeline, on every core, with the results in order.

use std::sync::Arc;

use crate::error::{Error, Result};

use super::workers::Workers;
use super::{Chunk, Cutter, Grain, Job, Platform, Recording, Source, Summary, Wants};
use crate::methods::principal::PrincipalAxis;
use crate::model::{OutputFrame, Quantity, Record, Settings, Stage, Time};

/// One decoder cannot keep more workers than these busy, and each would hold on to its memory.
const MOST_POINT_WORKERS: usize = 4;
const MOST_PROFILER_WORKERS: usize = 12;

const KEPT_FREE_BYTES: usize = 4_000_000;

pub struct Batch {
    source: Source,
    ended: bool,
    /// The file may grow, so its end is only a pause.
    following: bool,
    settings: Arc<Settings>,
    wants: Wants,
    cutter: Cutter,
    summary: Summary,
    records: Vec<Record>,
    cut: Vec<Job>,
    workers: Workers,
    bottom_track: Option<BottomTrackReader>,
}

impl Batch {
    /// Reads the recording once beforehand if it needs the principal heading and none is given.
    pub fn open(recording: &Recording, settings: &Settings, wants: Wants) -> Result<Self> {
        let mut settings = settings.clone();
        let frames = [wants.samples, settings.windows.frame];
        if frames.contains(&Some(OutputFrame::Ship)) && !recording.setup.family.has_ship_frame {
            return Err(Error::NoShipFrame { instrument: recording.setup.family.name });
        }
        if frames.contains(&Some(OutputFrame::Principal))
            && settings.windows.principal_heading_deg.is_none()
        {
            settings.windows.principal_heading_deg =
                Some(principal_heading_deg(recording, &settings)?);
        }
        let settings = Arc::new(settings);
        let is_profiler = recording.setup.family.is_profiler();
        // Once it has freed a block this large, glibc keeps as much for the next job, which saves
        // page faults. No page of the block is touched.
        drop(std::hint::black_box(Vec::<u8>::with_capacity(
            KEPT_FREE_BYTES * usize::from(is_profiler),
        )));
        let most = if is_profiler { MOST_PROFILER_WORKERS } else { MOST_POINT_WORKERS };

        Ok(Self {
            source: recording.source(&settings)?,
            ended: false,
            following: false,
            wants,
            cutter: Cutter::new(Arc::clone(&settings), Grain::Batch),
            summary: Summary::new(&settings),
            settings,
            records: Vec::new(),
            cut: Vec::new(),
            workers: Workers::new(most)?,
            bottom_track: None,
        })
    }

    /// Takes slow motion from the bottom track of a profiler on the Vector's platform.
    /// The profiler's `clock_offset_s` must put it on the Vector's clock.
    pub fn aided_by(mut self, profiler: &Recording) -> Result<Self> {
        let source = profiler.source(&Settings::default())?;
        self.bottom_track =
            Some(BottomTrackReader { source, read_to: Time::MIN, platform: Platform::default() });
        Ok(self)
    }

    /// For a caller that needs the memory which more threads would keep.
    pub fn on_two_threads(self) -> Result<Self> {
        Ok(Self { workers: Workers::new(1)?, ..self })
    }

    /// For a file that is still growing: after no next chunk, there may be one later.
    pub fn following(self) -> Self {
        Self {
            following: true,
            cutter: Cutter::new(Arc::clone(&self.settings), Grain::Live),
            ..self
        }
    }

    pub fn is_following(&self) -> bool {
        self.following
    }

    /// As given, with the principal heading if that had to be found.
    pub fn settings(&self) -> &Arc<Settings> {
        &self.settings
    }

    /// Of the records read so far; complete once there is no next chunk.
    pub fn summary(&self) -> Summary {
        let mut summary = self.summary.clone();
        summary.stats = self.source.decoder().stats().clone();
        summary
    }

    /// The share of the bytes read so far.
    pub fn progress(&self) -> f64 {
        self.source.offset() as f64 / self.source.length().max(1) as f64
    }

    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        self.next_chunk_observing(|_, _| {})
    }

    /// `observe` sees every record as it is read, which is well ahead of its chunk.
    pub fn next_chunk_observing(
        &mut self,
        mut observe: impl FnMut(&[Record], &Source),
    ) -> Result<Option<Chunk>> {
        while !self.ended && self.workers.has_room() {
            if !self.following {
                self.ended = !self.source.read(&mut self.records)?;
            } else if !self.source.read_growing(&mut self.records)? {
                break;
            }
            observe(&self.records, &self.source);
            self.records.iter().for_each(|record| self.summary.observe(record));
            self.cutter.push_all(&mut self.records, &mut self.cut);
            if self.ended {
                self.cutter.finish(&mut self.cut);
            }
            for mut job in self.cut.drain(..) {
                if let Some(track) = &mut self.bottom_track {
                    track.aid(&mut job)?;
                }
                self.workers.start(job, self.wants);
            }
        }
        self.workers.next()
    }
}

struct BottomTrackReader {
    source: Source,
    read_to: Time,
    platform: Platform,
}

impl BottomTrackReader {
    fn aid(&mut self, job: &mut Job) -> Result<()> {
        let Some((start, end)) = job.sample_span() else { return Ok(()) };
        let mut records = Vec::new();
        while self.read_to <= end {
            let more = self.source.read(&mut records)?;
            for record in records.drain(..) {
                self.platform.observe(&record);
                if let Record::Ping(ping) = record {
                    self.read_to = ping.time;
                }
            }
            if !more {
                self.read_to = Time::MAX;
            }
            self.platform.forget_before(start);
        }
        job.aid_with(&self.platform);
        Ok(())
    }
}

fn principal_heading_deg(recording: &Recording, settings: &Settings) -> Result<f64> {
    let mut in_flow_frame = settings.clone();
    in_flow_frame.windows.frame = None;
    let mut batch = Batch::open(recording, &in_flow_frame, Wants::WINDOWS)?;
    let [mut in_place, mut in_water] = [(); 2].map(|()| PrincipalAxis::default());
    while let Some(chunk) = batch.next_chunk()? {
        for window in chunk.any_windows() {
            let mean_enu =
                Quantity::MEAN_ENU.map(|part| window.weight() as f64 * window.value(part));
            in_water.add(mean_enu);
            if window.stage() == Stage::InPlace {
                in_place.add(mean_enu);
            }
        }
    }
    (in_place.heading_deg(settings.windows.site).or(in_water.heading_deg(settings.windows.site)))
        .ok_or_else(|| Error::NoPrincipalAxis { recording: recording.name() })
}
