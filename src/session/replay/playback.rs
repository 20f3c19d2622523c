//! One recording in the player: playing on, and seeking.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use color_eyre::Result;

use super::index::{Index, Indexer, ResumePoint};
use crate::analysis::ClockOffset;
use crate::deployment::Deployment;
use crate::instruments::Decoder;
use crate::model::{Record, Time};
use crate::monitor::widen;
use crate::monitor::{Monitor, Observer, ResumeState, Snapshot, wants};
use crate::pipeline::Source;

/// A search by halving stops within this of the time sought.
const SEARCH_STEP_BYTES: u64 = 256 * 1024;
/// A probe gives up on a stretch without samples after this much.
const PROBE_BYTES: u64 = 4_000_000;

/// Why playing stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The next sample is later, at this time.
    Before(Time),
    /// The clock stepped back, to this time.
    SteppedBack(Time),
    OutOfTime,
    End,
}

pub struct Playback {
    pub monitor: Monitor,
    pub index: Arc<Index>,
    /// The first and last sample, as far as known.
    pub span: Option<(Time, Time)>,
    source: Source,
    follow: bool,
    indexer: Indexer,
    run_in_s: f64,
    /// The top of the file, and a place just after its configuration.
    top: ResumePoint,
    configured: ResumePoint,
    queue: VecDeque<Record>,
    /// The last byte has been read, and the last record played.
    ended: bool,
    finished: bool,
    played: Option<Time>,
    /// The last seek went beyond the survey, so counts and past alarms are not yet exact.
    approximate: bool,
    has_news: bool,
}

impl Playback {
    pub fn open(member: &Deployment, follow: bool) -> Result<Self> {
        let batch = member.batch(wants(&member.recording.setup, &member.settings))?;
        let settings = Arc::clone(batch.settings());
        let mut source = member.recording.source(&settings)?;
        let mut observer = Observer::new(&settings);
        let point = |source: &Source, observer: &Observer| ResumePoint {
            offset: source.offset(),
            decoder: source.decoder().clone(),
            place: observer.here(),
        };
        let top = point(&source, &observer);
        let mut records = Vec::new();
        let mut more = true;
        while more && observer.summary().start.is_none() {
            more = source.read(&mut records)?;
            records.drain(..).for_each(|record| _ = observer.observe(&record));
        }
        let start = observer.summary().start;
        let mut monitor = Monitor::for_replay(member.recording.name(), Arc::clone(&settings));
        let shown = |offset: &ClockOffset| {
            (if offset.is_known() { offset.seconds } else { f64::NAN }, offset.how())
        };
        monitor.set_clock_offset(member.clock_offset.as_ref().map(shown));
        let indexer = Indexer::start(batch, follow);
        let mut playback = Self {
            monitor,
            index: indexer.index(),
            span: start.map(|start| (start, start)),
            configured: point(&source, &observer),
            source,
            follow,
            indexer,
            run_in_s: Monitor::run_in_s(&settings),
            top,
            queue: VecDeque::new(),
            ended: false,
            finished: false,
            played: None,
            approximate: false,
            has_news: true,
        };
        let last = playback.last_time()?;
        playback.include(last);
        Ok(playback)
    }

    /// Plays the records up to `target`, or as many as fit before `deadline`.
    pub fn play_to(&mut self, target: Time, deadline: Option<Instant>) -> Result<Stop> {
        loop {
            let Some(record) = self.queue.front() else {
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    return Ok(Stop::OutOfTime);
                }
                if !self.refill()? {
                    if !self.follow && !std::mem::replace(&mut self.finished, true) {
                        self.monitor.health_mut().finish();
                        self.monitor.health_mut().adopt_whole_record(&self.index.health);
                    }
                    return Ok(Stop::End);
                }
                continue;
            };
            let is_data = matches!(record, Record::Sample(_) | Record::Ping(_));
            let time = record.time().filter(|_| !matches!(record, Record::Damage(_)));
            // A system record comes before the samples of its second, but may come out ahead of
            // earlier samples that were waiting for it.
            if let Some(time) = time.filter(|&time| time > target)
                && (is_data || self.next_sample_time().is_none_or(|next| next > target))
            {
                return Ok(Stop::Before(time));
            }
            if let Some(record) = self.queue.pop_front() {
                self.monitor.observe(record);
            }
            if let Some(time) = time.filter(|_| is_data) {
                self.include(Some(time));
                if self.played.replace(time).is_some_and(|before| time < before) {
                    return Ok(Stop::SteppedBack(time));
                }
            }
        }
    }

    /// The time of the last sample played.
    pub fn played(&self) -> Option<Time> {
        self.played
    }

    /// Leaves the monitor as playing from the top to `target` would have.
    pub fn seek(&mut self, target: Time) -> Result<()> {
        self.take_findings();
        self.seek_with(target, self.index.covers(target))
    }

    /// `surveyed` says that the survey has got as far as `target`.
    pub fn seek_with(&mut self, target: Time, surveyed: bool) -> Result<()> {
        let (offset, decoder, place) =
            if surveyed { self.exact_start(target) } else { self.searched_start(target)? };
        self.approximate = !surveyed;
        self.source.jump(offset, decoder)?;
        self.queue.clear();
        (self.ended, self.finished, self.played) = (false, false, None);
        self.monitor.resume(place);
        while let Stop::SteppedBack(_) = self.play_to(target, None)? {}
        if surveyed {
            self.monitor.health_mut().adopt_past(&self.index.health, target);
        }
        Ok(())
    }

    /// Takes in what the survey has found, and says whether that changed anything.
    pub fn catch_up(&mut self, position: Time) -> Result<bool> {
        self.take_findings();
        let changed = std::mem::take(&mut self.has_news);
        if changed && self.approximate && self.index.covers(position) {
            self.seek(position)?;
        }
        Ok(changed)
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.monitor.set_decode_stats(self.source.decoder().stats());
        self.monitor.snapshot()
    }

    /// How much of the file has been taken in, to tell whether it grows.
    pub fn bytes_read(&self) -> u64 {
        self.source.offset()
    }

    fn take_findings(&mut self) {
        let newest = self.indexer.index();
        if Arc::ptr_eq(&newest, &self.index) {
            return;
        }
        if let Some((first, last)) = newest.span {
            self.include([first, last]);
        }
        self.monitor.set_archive(Arc::clone(&newest.archive));
        self.monitor.health_mut().adopt_whole_record(&newest.health);
        (self.index, self.has_news) = (newest, true);
    }

    fn include(&mut self, times: impl IntoIterator<Item = Time>) {
        widen(&mut self.span, times);
    }

    fn next_sample_time(&self) -> Option<Time> {
        self.queue
            .iter()
            .find(|record| matches!(record, Record::Sample(_) | Record::Ping(_)))?
            .time()
    }

    fn refill(&mut self) -> Result<bool> {
        let mut records = Vec::from(std::mem::take(&mut self.queue));
        let more = if self.follow {
            self.source.read_growing(&mut records)?
        } else if self.ended {
            false
        } else {
            self.ended = !self.source.read(&mut records)?;
            true
        };
        self.queue = records.into();
        Ok(more)
    }

    /// The run-in is counted from the last sample before the target, which may lie in a gap.
    fn exact_start(&self, target: Time) -> (u64, Decoder, ResumeState) {
        let last_before = |time: Time| {
            let resume_points = self.index.resume_points.iter().map(Arc::as_ref);
            resume_points
                .take_while(|point| point.place.summary.end.is_none_or(|end| end <= time))
                .last()
        };
        let near = last_before(target).and_then(|point| point.place.summary.end);
        let point = near
            .and_then(|near| last_before(near.plus_seconds(-self.run_in_s)))
            .unwrap_or(&self.top);
        (point.offset, point.decoder.clone(), point.place.clone())
    }

    fn searched_start(&mut self, target: Time) -> Result<(u64, Decoder, ResumeState)> {
        let (_, near) = self.search(target)?;
        let (offset, _) = self.search(near.plus_seconds(-self.run_in_s))?;
        if offset == 0 {
            return Ok((0, self.top.decoder.clone(), self.top.place.clone()));
        }
        let mut place = self.configured.place.clone();
        place.summary.resume_after_jump();
        Ok((offset, self.configured.decoder.rejoined(offset), place))
    }

    /// By halving: a place shortly before `target`, and the time there.
    fn search(&mut self, target: Time) -> Result<(u64, Time)> {
        let (mut low, mut high) = ((0, self.span.unwrap_or_default().0), self.source.length());
        while high - low.0 > SEARCH_STEP_BYTES && low.1 < target {
            let middle = u64::midpoint(low.0, high);
            match self.times_from(middle, false)? {
                Some(time) if time <= target => low = (middle, time),
                _ => high = middle,
            }
        }
        Ok(low)
    }

    fn last_time(&mut self) -> Result<Option<Time>> {
        let length = self.source.length();
        let near_end = self.times_from(length.saturating_sub(SEARCH_STEP_BYTES), true)?;
        near_end.map_or_else(
            || self.times_from(length.saturating_sub(PROBE_BYTES), true),
            |time| Ok(Some(time)),
        )
    }

    /// The time of the first sample from `offset` on, or of the last.
    fn times_from(&mut self, offset: u64, last: bool) -> Result<Option<Time>> {
        self.source.jump(offset, self.configured.decoder.rejoined(offset))?;
        let (mut records, mut found, mut more) = (Vec::new(), None, true);
        while more && (last || found.is_none()) && self.source.offset() <= offset + PROBE_BYTES {
            more = self.source.read(&mut records)?;
            let mut times = records
                .drain(..)
                .filter(|record| matches!(record, Record::Sample(_) | Record::Ping(_)))
                .filter_map(|record| record.time());
            found = if last { times.next_back() } else { times.next() }.or(found);
        }
        Ok(found)
    }
}
