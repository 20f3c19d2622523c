//! One independent piece of work.

use std::sync::Arc;

use super::chunk::{Chunk, ChunkData, End, Wants};
use super::run::{Span, Timed};
use super::timeline::{self, Situation, Timeline};
use super::{Platform, excluded, point, profiler};
use crate::methods::point::wraps::Wraps;
use crate::model::timeline::Spans;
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
    /// Lets a timeline follow each window in turn.
    pub fn situations(
        &self,
        timeline: &mut Timeline,
        setup: &Setup,
        settings: &Settings,
    ) -> Vec<(Time, Situation)> {
        match self {
            Self::Samples(span) => Vec::from_iter(span.windows.iter().filter_map(|cut| {
                let samples = &span.items[cut.items.clone()];
                Some((samples.first()?.time, timeline.follow(samples, setup, settings)))
            })),
            Self::Pings(span) => Vec::from_iter(span.windows.iter().filter_map(|cut| {
                let pings = &span.items[cut.items.clone()];
                Some((pings.first()?.time, timeline.follow(pings, setup, settings)))
            })),
        }
    }

    /// So that no depth, surface or wave height rests on a sensor at the end of its range.
    fn forget_pinned_pressure(&mut self, situations: &[(Time, Situation)]) {
        let ends = situations.iter().skip(1).map(|&(end, _)| end).chain([Time::MAX]);
        for ((start, _), end) in situations.iter().zip(ends).filter(|(it, _)| it.1.is_pinned) {
            let within = |time: &Time| (*start..end).contains(time);
            match self {
                Self::Samples(span) => (span.items.iter_mut().filter(|it| within(&it.time)))
                    .for_each(|sample| sample.pressure_dbar = f32::NAN),
                Self::Pings(span) => (span.items.iter_mut().filter(|it| within(&it.time)))
                    .for_each(|ping| ping.pressure_dbar = None),
            }
        }
    }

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
    /// Of each window, with the time at which it begins.
    pub(super) situations: Vec<(Time, Situation)>,
    pub(super) spans: Spans,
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
        let Self { setup, settings, mut items, statuses, platform, wraps, end, situations, spans } =
            self;
        let (Items::Samples(Span { is_split, .. }) | Items::Pings(Span { is_split, .. })) = items;
        if wants.windows {
            items.forget_pinned_pressure(&situations);
        }
        let has_exclusions = items.span().is_some_and(|span| settings.excludes_any(span));
        let mut data = match items {
            Items::Samples(span) => {
                let inputs = point::Inputs {
                    setup: &setup,
                    settings: &settings,
                    statuses: &statuses,
                    platform: &platform,
                    wraps: wraps.as_ref(),
                    situations: &situations,
                    end,
                };
                let process = |span| point::process_span(span, &inputs, wants);
                ChunkData::Point(if has_exclusions {
                    excluded::of_samples(span, &settings, process)
                } else {
                    process(span)
                })
            }
            Items::Pings(span) => {
                let process = |span| {
                    profiler::process_span(span, &statuses, &situations, &setup, &settings, wants)
                };
                ChunkData::Profiler(if has_exclusions {
                    excluded::of_pings(span, &settings, process)
                } else {
                    process(span)
                })
            }
        };
        timeline::mark(&mut data, &situations, &settings);
        excluded::flag(&mut data, &settings);
        let mut chunk = Chunk { setup, statuses, spans, data };
        if is_split {
            chunk.flag_windows(SPLIT);
        }
        chunk
    }
}
