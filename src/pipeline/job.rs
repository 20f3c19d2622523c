//! One independent piece of work, and its results.

use std::ops::Range;
use std::sync::Arc;

use super::run::Span;
use super::{Platform, point, profiler};
use crate::model::{
    Corrected, Framed, NoCorrection, OutputFrame, Ping, PointWindow, Profile, ProfileWindow,
    Sample, Settings, Setup, Time, Vec3,
};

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

#[derive(Clone, Debug)]
pub(super) enum Items {
    Samples(Span<Sample>),
    Pings(Span<Ping>),
}

#[derive(Clone, Debug)]
pub struct Job {
    pub(super) setup: Arc<Setup>,
    pub(super) settings: Arc<Settings>,
    pub(super) items: Items,
    pub(super) platform: Vec<(Time, Vec3)>,
    pub(super) end: End,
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

/// The results of one job: a stretch of one unbroken run. A Vector fills the fields about samples,
/// a profiler those about pings.
#[derive(Clone, Debug)]
pub struct Chunk {
    pub setup: Arc<Setup>,
    with_margins: Vec<Sample>,
    core: Range<usize>,
    /// One for each of [`Self::samples`].
    pub corrected: Vec<Corrected>,
    /// One for each of [`Self::samples`] if wanted; NaN where the frame cannot be had.
    pub framed: Vec<Framed>,
    pub uncorrected: Option<NoCorrection>,
    /// Bottom track supplied the slow motion.
    pub platform_aided: bool,
    pub windows: Vec<PointWindow>,
    pub pings: Vec<Ping>,
    /// One for each ping if wanted.
    pub profiles: Vec<Profile>,
    pub profile_windows: Vec<ProfileWindow>,
}

impl Chunk {
    /// As recorded, evenly spaced: a lost sample has its place held, and short holes in the
    /// orientation and IMU readings are interpolated.
    pub fn samples(&self) -> &[Sample] {
        &self.with_margins[self.core.clone()]
    }

    /// The times of the first and last sample or ping.
    pub fn span(&self) -> Option<(Time, Time)> {
        let samples =
            self.samples().first().zip(self.samples().last()).map(|(a, b)| (a.time, b.time));
        samples.or_else(|| self.pings.first().zip(self.pings.last()).map(|(a, b)| (a.time, b.time)))
    }
}

impl Job {
    /// The times of a Vector job's first and last sample, margins included.
    pub fn sample_span(&self) -> Option<(Time, Time)> {
        let Items::Samples(span) = &self.items else { return None };
        Some((span.items.first()?.time, span.items.last()?.time))
    }

    /// Lets bottom track supply the motion that is too slow for the IMU.
    pub fn aid_with(&mut self, platform: &Platform) {
        if let Some((start, end)) = self.sample_span() {
            self.platform = platform.between(start, end);
        }
    }

    /// Roughly the memory that it needs while it runs.
    pub fn bytes(&self) -> usize {
        match &self.items {
            Items::Samples(span) => 2 * span.items.len() * size_of::<Sample>(),
            Items::Pings(span) => span
                .items
                .iter()
                .map(|ping| size_of::<Ping>() + 16 * ping.data.velocity_m_s.len())
                .sum(),
        }
    }

    pub fn run(self, wants: Wants) -> Chunk {
        let mut chunk = Chunk {
            setup: self.setup,
            with_margins: Vec::new(),
            core: 0..0,
            corrected: Vec::new(),
            framed: Vec::new(),
            uncorrected: None,
            platform_aided: false,
            windows: Vec::new(),
            pings: Vec::new(),
            profiles: Vec::new(),
            profile_windows: Vec::new(),
        };
        match self.items {
            Items::Samples(mut span) => {
                point::process(
                    &mut span,
                    &self.platform,
                    &self.settings,
                    wants,
                    self.end,
                    &mut chunk,
                );
                (chunk.core, chunk.with_margins) = (span.core(), span.items);
            }
            Items::Pings(mut span) => {
                for cut in &span.windows {
                    let wants = Wants { windows: wants.windows && cut.gives_figures, ..wants };
                    let pings = &span.items[cut.items.clone()];
                    let (window, profiles) =
                        profiler::process(pings, &chunk.setup, &self.settings, wants);
                    chunk.profile_windows.extend(window);
                    chunk.profiles.extend(profiles);
                }
                let core = span.core();
                span.items.truncate(core.end);
                span.items.drain(..core.start);
                chunk.pings = span.items;
            }
        }
        chunk
    }
}
