//! Reading a whole recording ahead of the player, for the timeline, the history and exact seeks.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use color_eyre::Result;

use crate::advice::explain;
use crate::health::HealthMonitor;
use crate::instruments::Decoder;
use crate::model::Time;
use crate::monitor::Scan;
use crate::monitor::{Archive, Observer, ResumeState};
use crate::pipeline::{Batch, Source};

const PUBLISH_EVERY: Duration = Duration::from_millis(200);
const FOLLOW_EVERY: Duration = Duration::from_millis(250);
/// With more than this, every second one is dropped.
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
        let scan = Scan::new(if follow { batch.following() } else { batch });
        let mut writer = IndexWriter {
            scan,
            resume_points: ResumePoints::default(),
            complete: false,
            failure: None,
            newest: Weak::new(),
        };
        let newest = Arc::new(Mutex::new(writer.index()));
        writer.newest = Arc::downgrade(&newest);
        std::thread::spawn(move || {
            if let Err(error) = writer.read() {
                (writer.failure, writer.complete) = (Some(explain(&error)), true);
                writer.publish();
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
    scan: Scan,
    resume_points: ResumePoints,
    complete: bool,
    failure: Option<String>,
    newest: Weak<Newest>,
}

impl IndexWriter {
    fn read(&mut self) -> Result<()> {
        let mut published = Instant::now();
        while self.newest.strong_count() > 0 {
            let mut read_more = false;
            let chunk = self.scan.next_chunk(|observer, source| {
                read_more = true;
                self.resume_points.note(observer, source);
            })?;
            let Some(chunk) = chunk else {
                if !std::mem::replace(&mut self.complete, true) || read_more {
                    self.publish();
                }
                if !self.scan.batch.is_following() {
                    break;
                }
                std::thread::sleep(FOLLOW_EVERY);
                continue;
            };
            self.scan.keep(chunk);
            if self.complete || published.elapsed() >= PUBLISH_EVERY {
                self.publish();
                published = Instant::now();
            }
        }
        Ok(())
    }

    fn index(&self) -> Arc<Index> {
        Arc::new(Index {
            archive: Arc::clone(&self.scan.archive),
            health: Arc::new(self.scan.observer.health.clone()),
            resume_points: self.resume_points.points.clone(),
            span: self.scan.read_span,
            share_read: self.scan.batch.progress(),
            complete: self.complete,
            failure: self.failure.clone(),
        })
    }

    fn publish(&self) {
        if let Some(newest) = self.newest.upgrade() {
            *newest.lock().unwrap_or_else(PoisonError::into_inner) = self.index();
        }
    }
}

#[derive(Default)]
struct ResumePoints {
    points: Vec<Arc<ResumePoint>>,
    /// How often the spacing has doubled.
    doublings: u32,
}

impl ResumePoints {
    fn note(&mut self, observer: &Observer, source: &Source) {
        let (last, offset) = (self.points.last().map_or(0, |point| point.offset), source.offset());
        if offset < last + (FIRST_SPACING_BYTES << self.doublings) {
            return;
        }
        let (decoder, place) = (source.decoder().clone(), observer.here());
        self.points.push(Arc::new(ResumePoint { offset, decoder, place }));
        if self.points.len() > RESUME_POINTS_KEPT {
            self.points = self.points.drain(..).step_by(2).collect();
            self.doublings += 1;
        }
    }
}
