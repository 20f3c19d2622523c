//! Reading a whole recording ahead of the player, for the timeline, the history and exact seeks.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use color_eyre::Result;

use crate::health::Watch;
use crate::instrument::Decoder;
use crate::model::{Record, Time};
use crate::monitor::{Archive, Observer, Place};
use crate::pipeline::{Batch, Source};

const PUBLISH_EVERY: Duration = Duration::from_millis(200);
const FOLLOW_EVERY: Duration = Duration::from_millis(250);
/// With more marks than this, every second one is dropped.
const MARKS_KEPT: usize = 1024;
const FIRST_MARK_SPACING_BYTES: u64 = 256 * 1024;

/// A place from which decoding goes on exactly as it did the first time.
pub struct Mark {
    pub offset: u64,
    pub decoder: Decoder,
    pub place: Place,
}

#[derive(Clone)]
pub struct Findings {
    pub archive: Arc<Archive>,
    pub watch: Arc<Watch>,
    /// In the order of the file.
    pub marks: Vec<Arc<Mark>>,
    /// The earliest and latest sample so far.
    pub span: Option<(Time, Time)>,
    pub share_read: f64,
    /// Everything that the file holds so far has been read.
    pub complete: bool,
    pub failure: Option<String>,
}

impl Findings {
    pub fn covers(&self, time: Time) -> bool {
        self.complete || self.span.is_some_and(|(_, last)| last > time)
    }
}

type Newest = Mutex<Arc<Findings>>;

/// Its thread stops soon after this is dropped.
pub struct Survey {
    newest: Arc<Newest>,
}

impl Survey {
    pub fn start(batch: Batch, follow: bool) -> Self {
        let observer = Observer::new(batch.settings());
        let findings = Findings {
            archive: Arc::new(Archive::new(batch.settings())),
            watch: Arc::new(observer.watch.clone()),
            marks: Vec::new(),
            span: None,
            share_read: 0.0,
            complete: false,
            failure: None,
        };
        let newest = Arc::new(Mutex::new(Arc::new(findings.clone())));
        let mut reader = Reader {
            observer,
            findings,
            spacing_bytes: FIRST_MARK_SPACING_BYTES,
            newest: Arc::downgrade(&newest),
        };
        std::thread::spawn(move || {
            if let Err(error) = reader.read(if follow { batch.following() } else { batch }, follow)
            {
                (reader.findings.failure, reader.findings.complete) =
                    (Some(format!("{error:#}")), true);
                reader.publish();
            }
        });
        Self { newest }
    }

    /// The same `Arc` as before until something has changed.
    pub fn findings(&self) -> Arc<Findings> {
        Arc::clone(&self.newest.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

struct Reader {
    observer: Observer,
    findings: Findings,
    spacing_bytes: u64,
    newest: Weak<Newest>,
}

impl Reader {
    fn read(&mut self, mut batch: Batch, follow: bool) -> Result<()> {
        let mut published = Instant::now();
        while self.newest.strong_count() > 0 {
            let mut read_more = false;
            let chunk = batch.next_chunk_observing(|records, source| {
                read_more = true;
                self.observe(records, source);
            })?;
            self.findings.share_read = batch.progress();
            let Some(chunk) = chunk else {
                if !follow {
                    self.observer.watch.finish();
                }
                if !std::mem::replace(&mut self.findings.complete, true) || read_more {
                    self.publish();
                }
                if !follow {
                    break;
                }
                std::thread::sleep(FOLLOW_EVERY);
                continue;
            };
            chunk.windows.iter().for_each(|window| self.observer.watch.observe_window(window));
            Arc::make_mut(&mut self.findings.archive).add(chunk);
            if self.findings.complete || published.elapsed() >= PUBLISH_EVERY {
                self.publish();
                published = Instant::now();
            }
        }
        Ok(())
    }

    fn observe(&mut self, records: &[Record], source: &Source) {
        for record in records {
            if let Some(gap) = self.observer.observe(record) {
                Arc::make_mut(&mut self.findings.archive).add_gap(gap);
                widen(&mut self.findings.span, gap.from);
                widen(&mut self.findings.span, gap.to);
            }
        }
        let summary = &self.observer.place.summary;
        summary
            .start
            .into_iter()
            .chain(summary.end)
            .for_each(|time| widen(&mut self.findings.span, time));
        let marks = &mut self.findings.marks;
        if source.offset() >= marks.last().map_or(0, |mark| mark.offset) + self.spacing_bytes {
            let (decoder, place) = (source.decoder().clone(), self.observer.here());
            marks.push(Arc::new(Mark { offset: source.offset(), decoder, place }));
            if marks.len() > MARKS_KEPT {
                *marks = marks.drain(..).step_by(2).collect();
                self.spacing_bytes *= 2;
            }
        }
    }

    fn publish(&mut self) {
        self.findings.watch = Arc::new(self.observer.watch.clone());
        if let Some(newest) = self.newest.upgrade() {
            *newest.lock().unwrap_or_else(PoisonError::into_inner) =
                Arc::new(self.findings.clone());
        }
    }
}

pub fn widen(span: &mut Option<(Time, Time)>, time: Time) {
    let (first, last) = span.unwrap_or((time, time));
    *span = Some((first.min(time), last.max(time)));
}
