//! What is asked of a job, and what it gives.

use std::ops::Range;
use std::sync::Arc;

use super::run::Timed;
use crate::model::{
    AnyWindow, Corrected, Framed, NoCorrection, OutputFrame, Ping, PointWindow, Profile,
    ProfileWindow, Sample, Setup, Time, WindowFlag,
};

/// By [`Timed::bytes`]. Such a job runs alone.
pub(super) const LARGE_JOB_BYTES: usize = 22_500_000;

/// Which results to spend time on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wants {
    /// Figures and spectra of each window.
    pub windows: bool,
    /// Every sample or ping, in this frame.
    pub samples: Option<OutputFrame>,
}

impl Wants {
    pub const WINDOWS: Self = Self { windows: true, samples: None };
}

/// Where a job's data stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// At a margin or a gap.
    Within,
    Recording,
    /// At the newest sample. The window may still be filling, so spectra use shorter segments.
    Now,
}

/// The results of one job: a stretch of one unbroken run.
#[derive(Clone, Debug)]
pub struct Chunk {
    pub setup: Arc<Setup>,
    /// Temperature, sound speed and battery through this stretch.
    pub statuses: super::Statuses,
    /// The timeline up to the end of this stretch.
    pub spans: crate::model::timeline::Spans,
    pub data: ChunkData,
}

#[derive(Clone, Debug)]
pub enum ChunkData {
    Point(PointChunk),
    Profiler(ProfilerChunk),
}

#[derive(Clone, Debug, Default)]
pub struct PointChunk {
    pub(super) with_margins: Vec<Sample>,
    pub(super) core: Range<usize>,
    /// One for each of [`Self::samples`].
    pub corrected: Vec<Corrected>,
    /// One for each of [`Self::samples`] if wanted; NaN where the frame cannot be had.
    pub framed: Vec<Framed>,
    pub uncorrected: Option<NoCorrection>,
    /// Bottom track supplied the slow motion.
    pub platform_aided: bool,
    pub windows: Vec<PointWindow>,
}

#[derive(Clone, Debug, Default)]
pub struct ProfilerChunk {
    pub pings: Vec<Ping>,
    /// One for each ping if wanted.
    pub profiles: Vec<Profile>,
    pub windows: Vec<ProfileWindow>,
    pub own_motion: OwnMotion,
    /// The timeline has some of the pings changing depth.
    pub dives: bool,
}

/// Whether velocities still hold the motion of the instrument's platform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum OwnMotion {
    #[default]
    None,
    /// It dives, or it looks down from a boat, and nothing measures its motion.
    Likely,
    Measured,
}

impl PointChunk {
    /// As recorded, evenly spaced: a lost sample has its place held, and short holes in the
    /// orientation and IMU readings are interpolated.
    pub fn samples(&self) -> &[Sample] {
        &self.with_margins[self.core.clone()]
    }
}

/// The lists are empty for the other kind of instrument.
impl Chunk {
    pub fn point(&self) -> Option<&PointChunk> {
        if let ChunkData::Point(point) = &self.data { Some(point) } else { None }
    }

    pub fn profiler(&self) -> Option<&ProfilerChunk> {
        if let ChunkData::Profiler(profiler) = &self.data { Some(profiler) } else { None }
    }

    pub fn samples(&self) -> &[Sample] {
        self.point().map_or(&[], PointChunk::samples)
    }

    pub fn corrected(&self) -> &[Corrected] {
        self.point().map_or(&[], |point| &point.corrected)
    }

    pub fn framed(&self) -> &[Framed] {
        self.point().map_or(&[], |point| &point.framed)
    }

    pub fn windows(&self) -> &[PointWindow] {
        self.point().map_or(&[], |point| &point.windows)
    }

    pub fn pings(&self) -> &[Ping] {
        self.profiler().map_or(&[], |profiler| &profiler.pings)
    }

    pub fn profiles(&self) -> &[Profile] {
        self.profiler().map_or(&[], |profiler| &profiler.profiles)
    }

    pub fn profile_windows(&self) -> &[ProfileWindow] {
        self.profiler().map_or(&[], |profiler| &profiler.windows)
    }

    pub fn any_windows(&self) -> impl Iterator<Item = AnyWindow<'_>> {
        let of_pings = self.profile_windows().iter().map(AnyWindow::Profile);
        self.windows().iter().map(AnyWindow::Point).chain(of_pings)
    }

    pub fn own_motion(&self) -> OwnMotion {
        self.profiler().map_or(OwnMotion::None, |profiler| profiler.own_motion)
    }

    pub fn uncorrected(&self) -> Option<NoCorrection> {
        self.point()?.uncorrected
    }

    /// The times of the first and last sample or ping.
    pub fn span(&self) -> Option<(Time, Time)> {
        Some(match &self.data {
            ChunkData::Point(point) => {
                (point.samples().first()?.time, point.samples().last()?.time)
            }
            ChunkData::Profiler(own) => (own.pings.first()?.time, own.pings.last()?.time),
        })
    }

    pub(super) fn flag_windows(&mut self, flag: WindowFlag) {
        match &mut self.data {
            ChunkData::Point(own) => own.windows.iter_mut().for_each(|it| it.flags.push(flag)),
            ChunkData::Profiler(own) => own.windows.iter_mut().for_each(|it| it.flags.push(flag)),
        }
    }

    /// Two such chunks should not be in memory together.
    pub fn is_large(&self) -> bool {
        let samples = self.point().map_or(&[][..], |point| &point.with_margins);
        let bytes = samples.iter().map(Timed::bytes).chain(self.pings().iter().map(Timed::bytes));
        bytes.sum::<usize>() >= LARGE_JOB_BYTES
    }

    pub fn drop_spectra(&mut self) {
        match &mut self.data {
            ChunkData::Point(own) => own.windows.iter_mut().for_each(|it| it.detail.spectra = None),
            ChunkData::Profiler(own) => {
                own.windows.iter_mut().for_each(|it| it.detail.spectra = None)
            }
        }
    }
}
