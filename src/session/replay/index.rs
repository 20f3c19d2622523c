//! Reading a whole recording ahead of the player, for the timeline, the history and exact seeks.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use color_eyre::Result;

use crate::health::HealthMonitor;
use crate::instruments::Decoder;
use crate::model::{Record, Time};
use crate::monitor::{Archive, Observer, ResumeState};
use crate::pipeline::{Batch, Source};

const PUBLISH_EVERY: Duration = Duration::from_millis(200);
const FOLLOW_EVERY: Duration = Duration::from_millis(250);
/// With more marks than this, every second one is dropped.
const RESUME_POINTS_KEPT: usize = 1024;
const FIRST_SPACING_BYTES: u64 = 256 * 1024;

/// A place from which decoding goes on exactly as it did the first time.
pub struct ResumePoint {
    pub offset: u64,
    pub decoder: Decoder,
    pub place: ResumeState,
}

#[derive(Clone)]
pub struct Index {
    pub archive: Arc<Archive>,
    pub health: Arc<HealthMonitor>,
    /// In the order of the file.
    pub resume_points: Vec<Arc<ResumePoint>>,
    /// The earliest and latest sample so far.
    pub span: Option<(Time, Time)>,
    pub share_read: f64,
    /// Everything that the file holds so far has been read.
    pub complete: bool,
    pub failure: Option<String>,
}

impl Index {
    pub fn covers(&self, time: Time) -> bool {
        self.complete || self.span.is_some_and(|(_, last)| last > time)
    }
}

type Newest = Mutex<Arc<Index>>;

/// Its thread stops soon after this is dropped.
pub struct Indexer {
    newest: Arc<Newest>,
}

impl Indexer {
    pub fn start(batch: Batch, follow: bool) -> Self {
        let observer = Observer::new(batch.settings());
        let index = Index {
            archive: Arc::new(Archive::new(batch.settings())),
            health: Arc::new(observer.health.clone()),
            resume_points: Vec::new(),
            span: None,
            share_read: 0.0,
            complete: false,
            failure: None,
        };
        let newest = Arc::new(Mutex::new(Arc::new(index.clone())));
        let mut reader = IndexWriter {
            observer,
            index,
            spacing_bytes: FIRST_SPACING_BYTES,
            newest: Arc::downgrade(&newest),
        };
        std::thread::spawn(move || {
            if let Err(error) = reader.read(if follow { batch.following() } else { batch }, follow)
            {
                (reader.index.failure, reader.index.complete) = (Some(format!("{error:#}")), true);
                reader.publish();
            }
        });
        Self { newest }
    }

    /// The same `Arc` as before until something has changed.
    pub fn index(&self) -> Arc<Index> {
        Arc::clone(&self.newest.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

struct IndexWriter {
    observer: Observer,
    index: Index,
    spacing_bytes: u64,
    newest: Weak<Newest>,
}

impl IndexWriter {
    fn read(&mut self, mut batch: Batch, follow: bool) -> Result<()> {
        let mut published = Instant::now();
        while self.newest.strong_count() > 0 {
            let mut read_more = false;
            let chunk = batch.next_chunk_observing(|records, source| {
                read_more = true;
                self.observe(records, source);
            })?;
            self.index.share_read = batch.progress();
            let Some(chunk) = chunk else {
                if !follow {
                    self.observer.health.finish();
                }
                if !std::mem::replace(&mut self.index.complete, true) || read_more {
                    self.publish();
                }
                if !follow {
                    break;
                }
                std::thread::sleep(FOLLOW_EVERY);
                continue;
            };
            chunk.windows.iter().for_each(|window| self.observer.health.observe_window(window));
            Arc::make_mut(&mut self.index.archive).add(chunk);
            if self.index.complete || published.elapsed() >= PUBLISH_EVERY {
                self.publish();
                published = Instant::now();
            }
        }
        Ok(())
    }

    fn observe(&mut self, records: &[Record], source: &Source) {
        for record in records {
            if let Some(gap) = self.observer.observe(record) {
                Arc::make_mut(&mut self.index.archive).add_gap(gap);
                widen(&mut self.index.span, gap.from);
                widen(&mut self.index.span, gap.to);
            }
        }
        let summary = &self.observer.state.summary;
        summary
            .start
            .into_iter()
            .chain(summary.end)
            .for_each(|time| widen(&mut self.index.span, time));
        let resume_points = &mut self.index.resume_points;
        if source.offset()
            >= resume_points.last().map_or(0, |point| point.offset) + self.spacing_bytes
        {
            let (decoder, place) = (source.decoder().clone(), self.observer.here());
            resume_points.push(Arc::new(ResumePoint { offset: source.offset(), decoder, place }));
            if resume_points.len() > RESUME_POINTS_KEPT {
                *resume_points = resume_points.drain(..).step_by(2).collect();
                self.spacing_bytes *= 2;
            }
        }
    }

    fn publish(&mut self) {
        self.index.health = Arc::new(self.observer.health.clone());
        if let Some(newest) = self.newest.upgrade() {
            *newest.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(self.index.clone());
        }
    }
}

pub fn widen(span: &mut Option<(Time, Time)>, time: Time) {
    let (first, last) = span.unwrap_or((time, time));
    *span = Some((first.min(time), last.max(time)));
}
