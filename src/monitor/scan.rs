//! One pass over a recording that feeds the health checks. It serves `check`, `report` and the
//! replay's timeline.

use std::sync::Arc;

use super::rolling::Rolling;
use super::{Archive, Observer};
use crate::deployment::Deployment;
use crate::error::Result;
use crate::health::Report;
use crate::methods::point::head_position::HeadFit;
use crate::model::{NoCorrection, Record, Time};
use crate::pipeline::{Batch, Chunk, Source, Wants};

pub struct Scan {
    pub batch: Batch,
    pub observer: Observer,
    /// Holds the gaps, and the chunks that were given to [`Self::keep`].
    pub archive: Arc<Archive>,
    /// The earliest and latest sample read.
    pub read_span: Option<(Time, Time)>,
    /// The earliest and latest sample kept, which are between `--from` and `--to`.
    pub kept_span: Option<(Time, Time)>,
    /// Of the last record observed.
    pub last_time: Option<Time>,
    /// The last ping kept, and why no sample kept was corrected.
    pub(super) last: Rolling,
    any_corrected: bool,
    /// Records outside this are not observed.
    from: Time,
    to: Time,
}

impl Scan {
    pub fn new(batch: Batch) -> Self {
        Self {
            observer: Observer::new(batch.settings()),
            archive: Arc::new(Archive::new(batch.settings())),
            batch,
            read_span: None,
            kept_span: None,
            last_time: None,
            last: Rolling::default(),
            any_corrected: false,
            from: Time::MIN,
            to: Time::MAX,
        }
    }

    /// Reads a whole deployment for its verdict, which is on what lies between `--from` and `--to`.
    /// `take` is given each chunk.
    pub fn judge(
        deployment: &Deployment,
        wants: Wants,
        mut take: impl FnMut(&mut Self, Chunk),
    ) -> Result<Self> {
        let (settings, span) = (&deployment.settings, &deployment.settings.windows);
        let (from, to) = (span.from.unwrap_or(Time::MIN), span.to.unwrap_or(Time::MAX));
        let (mut scan, mut head) =
            (Self { from, to, ..Self::new(deployment.batch(wants)?) }, HeadFit::default());
        while let Some(chunk) = scan.next_chunk(|_, _| {})? {
            head.add(chunk.samples(), &chunk.setup, settings);
            take(&mut scan, chunk);
        }
        scan.observer.health.adopt_head_fit(&head);
        Ok(scan)
    }

    pub fn report(&self) -> Report {
        self.observer.health.report(&self.batch.summary().stats)
    }

    /// `after_read` is called after each piece of the file, which is well ahead of its chunk.
    pub fn next_chunk(
        &mut self,
        mut after_read: impl FnMut(&Observer, &Source),
    ) -> Result<Option<Chunk>> {
        let chosen = self.from..self.to;
        let is_needed = |record: &&Record| match record {
            // The noise level is in the header, however long before the span that came.
            Record::BurstStart(header) => header.time < Some(chosen.end),
            _ => record.time().is_none_or(|time| chosen.contains(&time)),
        };
        let chunk = self.batch.next_chunk_observing(|records, source| {
            for record in records.iter().filter(is_needed) {
                self.last_time = record.time().or(self.last_time);
                if let Some(gap) = self.observer.observe(record) {
                    Arc::make_mut(&mut self.archive).add_gap(gap);
                    widen(&mut self.read_span, [gap.from, gap.to]);
                }
            }
            let summary = self.observer.summary();
            widen(&mut self.read_span, summary.start.into_iter().chain(summary.end));
            after_read(&self.observer, source);
        })?;
        let health = &mut self.observer.health;
        match &chunk {
            Some(chunk) => {
                chunk.windows().iter().for_each(|window| health.observe_window(window));
                chunk.any_windows().for_each(|window| health.count_window(window));
            }
            None if self.batch.is_following() => {}
            None if self.batch.summary().end.is_none_or(|end| chosen.contains(&end)) => {
                health.finish()
            }
            None => {}
        }
        Ok(chunk)
    }

    /// Adds a chunk to the archive.
    pub fn keep(&mut self, chunk: Chunk) {
        if let Some(span) = chunk.span() {
            widen(&mut self.kept_span, <[Time; 2]>::from(span));
            self.any_corrected |= chunk.uncorrected().is_none();
            let why: Option<NoCorrection> = self.last.uncorrected.or(chunk.uncorrected());
            self.last.uncorrected = why.filter(|_| !self.any_corrected);
        }
        if let Some((ping, profile)) = chunk.pings().last().zip(chunk.profiles().last()) {
            self.last.pings = Arc::new(vec![ping.clone()]);
            self.last.profiles = Arc::new(vec![profile.clone()]);
        }
        Arc::make_mut(&mut self.archive).add(chunk);
    }
}

pub fn widen(span: &mut Option<(Time, Time)>, times: impl IntoIterator<Item = Time>) {
    for time in times {
        let (first, last) = span.unwrap_or((time, time));
        *span = Some((first.min(time), last.max(time)));
    }
}
