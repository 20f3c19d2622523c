//! What a capture that another process writes shows of its port.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::health::LinkStatus;
use crate::link::LinkChange;

/// Of the capture's beginning, by which another file of the same name is told from it.
const OPENING_BYTES: u64 = 4096;
/// Of the end of the event log.
const LOG_BYTES: u64 = 16_384;
/// For this long, a capture that was started again counts as a lost link.
const RESTART_SHOWS: Duration = Duration::from_secs(3);
const ENDED: &str = "the capture has ended";

pub struct Follower {
    capture: PathBuf,
    length: u64,
    opening: Vec<u8>,
    grown: Instant,
    restarted: Option<Instant>,
    is_missing: bool,
}

impl Follower {
    pub fn new(capture: &Path) -> Self {
        let mut follower = Self {
            capture: capture.into(),
            length: 0,
            opening: Vec::new(),
            grown: Instant::now(),
            restarted: None,
            is_missing: false,
        };
        follower.was_started_again();
        follower
    }

    /// Looks at the file. It was started again if it is shorter, or opens with other bytes.
    pub fn was_started_again(&mut self) -> bool {
        let found = read(&self.capture, |_| 0, OPENING_BYTES);
        self.is_missing = found.is_none();
        let Some((length, opening)) = found else { return false };
        let is_new = length < self.length || !opening.starts_with(&self.opening);
        if length != self.length {
            self.grown = Instant::now();
        }
        (self.length, self.opening) = (length, opening);
        self.restarted = is_new.then(Instant::now).or(self.restarted);
        is_new
    }

    /// A capture that `has_ended` may have been given its instrument's name.
    pub fn link(&self, has_ended: bool) -> LinkStatus {
        let lost = match self.restarted {
            Some(then) if then.elapsed() < RESTART_SHOWS => {
                Some("the capture was started again".into())
            }
            _ if self.is_missing && has_ended => Some(ENDED.into()),
            _ if self.is_missing => Some("the capture was removed".into()),
            _ => self.lost_by_the_log(),
        };
        LinkStatus {
            utc: chrono::Utc::now().naive_utc().into(),
            local: chrono::Local::now().naive_local().into(),
            silent_s: self.grown.elapsed().as_secs_f64(),
            lost,
            ..LinkStatus::default()
        }
    }

    /// `record` and `live` log each change of the link beside the capture.
    fn lost_by_the_log(&self) -> Option<String> {
        let log = self.capture.with_added_extension("log");
        let text = |from: fn(u64) -> u64| {
            read(&log, from, LOG_BYTES)
                .map(|(_, bytes)| String::from_utf8_lossy(&bytes).into_owned())
        };
        let (opening, end) = (text(|_| 0)?, text(|length| length.saturating_sub(LOG_BYTES))?);
        let latest = |read: fn(&str) -> Option<LinkChange>| end.lines().rev().find_map(read);
        let has_marks = opening.lines().next().and_then(LinkChange::marked_in).is_some();
        let from_old_release = || latest(LinkChange::told_by_old_release_in).filter(|_| !has_marks);
        match latest(LinkChange::marked_in).or_else(from_old_release)? {
            LinkChange::Open => None,
            LinkChange::Lost(why) => Some(why),
            LinkChange::Closed => Some(ENDED.into()),
        }
    }
}

/// The file's length, and at most `bytes` of it.
fn read(path: &Path, from: impl Fn(u64) -> u64, bytes: u64) -> Option<(u64, Vec<u8>)> {
    let length = path.metadata().ok().filter(|found| found.is_file())?.len();
    let (mut file, mut read) = (File::open(path).ok()?, Vec::new());
    file.seek(SeekFrom::Start(from(length))).ok()?;
    file.take(bytes).read_to_end(&mut read).ok()?;
    Some((length, read))
}
