//! The status records that belong with a job's samples or pings.

use std::collections::VecDeque;

use crate::model::{Status, Time};

/// More than the longest job holds, at one a second.
const MOST_KEPT: usize = 1 << 16;
/// A burst's first status may come this long before its first sample.
const LEAD_S: f64 = 3.0;

/// Those that a job may still need, in the order of the stream.
#[derive(Debug, Default)]
pub struct RecentStatuses(VecDeque<Status>);

impl RecentStatuses {
    pub fn push(&mut self, status: Status) {
        if self.0.len() == MOST_KEPT {
            self.0.pop_front();
        }
        self.0.push_back(status);
    }

    pub fn between(&self, start: Time, end: Time) -> Statuses {
        let span = start.plus_seconds(-LEAD_S)..=end;
        let mut found: Vec<Status> =
            self.0.iter().filter(|it| span.contains(&it.time)).copied().collect();
        found.sort_by_key(|status| status.time);
        Statuses(found)
    }

    /// Also forgets those from before a step back of the clock.
    pub fn forget_before(&mut self, time: Time) {
        let newest = self.0.back().map_or(time, |status| status.time);
        let needed = time.min(newest).plus_seconds(-LEAD_S)..=newest.max(time);
        self.0.retain(|status| needed.contains(&status.time));
    }
}

/// In order of time.
#[derive(Clone, Debug, Default)]
pub struct Statuses(Vec<Status>);

impl Statuses {
    /// The latest at this time, or else the first.
    pub fn at(&self, time: Time) -> Option<&Status> {
        self.0.get(self.0.partition_point(|status| status.time <= time).saturating_sub(1))
    }

    /// Those in force from `start` to `end`.
    pub fn during(&self, start: Time, end: Time) -> &[Status] {
        let after = |time| self.0.partition_point(|status| status.time <= time);
        &self.0[after(start).saturating_sub(1)..after(end.max(start))]
    }
}
