//! One independent piece of work.

use std::sync::Arc;

use super::chunk::{Chunk, ChunkData, End, Wants};
use super::run::{Span, Timed};
use super::{Platform, point, profiler};
use crate::methods::point::wraps::Wraps;
use crate::model::{Ping, Sample, Settings, Setup, Time, Vec3, WindowFlag};

const SPLIT: WindowFlag = WindowFlag {
    word: "split",
    warning: "a whole window would take more than the limit of 300 MB of memory, so it was split into equal parts; give a shorter --window",
};

#[derive(Clone, Debug)]
pub(super) enum Items {
    Samples(Span<Sample>),
    Pings(Span<Ping>),
}

impl Items {
    /// The times of the first and the last, margins included.
    pub fn span(&self) -> Option<(Time, Time)> {
        Some(match self {
            Self::Samples(span) => (span.items.first()?.time, span.items.last()?.time),
            Self::Pings(span) => (span.items.first()?.time, span.items.last()?.time),
        })
    }
}

#[derive(Clone, Debug)]
pub struct Job {
    pub(super) setup: Arc<Setup>,
    pub(super) settings: Arc<Settings>,
    pub(super) items: Items,
    pub(super) statuses: super::Statuses,
    pub(super) platform: Vec<(Time, Vec3)>,
    pub(super) wraps: Option<Wraps>,
    pub(super) end: End,
}

impl Job {
    /// The times of a Vector job's first and last sample, margins included.
    pub fn sample_span(&self) -> Option<(Time, Time)> {
        self.items.span().filter(|_| matches!(self.items, Items::Samples(_)))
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
            Items::Samples(span) => span.items.iter().map(Timed::bytes).sum(),
            Items::Pings(span) => span.items.iter().map(Timed::bytes).sum(),
        }
    }

    pub fn run(self, wants: Wants) -> Chunk {
        let Self { setup, settings, items, statuses, platform, wraps, end } = self;
        let (Items::Samples(Span { is_split, .. }) | Items::Pings(Span { is_split, .. })) = items;
        let data = match items {
            Items::Samples(span) => {
                let inputs = point::Inputs {
                    setup: &setup,
                    settings: &settings,
                    statuses: &statuses,
                    platform: &platform,
                    wraps: wraps.as_ref(),
                    end,
                };
                ChunkData::Point(point::process_span(span, &inputs, wants))
            }
            Items::Pings(span) => ChunkData::Profiler(profiler::process_span(
                span, &statuses, &setup, &settings, wants,
            )),
        };
        let mut chunk = Chunk { setup, statuses, data };
        if is_split {
            chunk.flag_windows(SPLIT);
        }
        chunk
    }
}
