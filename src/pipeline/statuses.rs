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

    /// At the end of a run. A clock that restarts shows the same times again, so the earlier
    /// statuses could not be told from the later ones.
    pub fn forget_before_step_back(&mut self) {
        let steps_back = |&at: &usize| self.0[at].time <= self.0[at - 1].time;
        self.0.drain(..(1..self.0.len()).rfind(steps_back).unwrap_or(0));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_restarts_leaves_only_the_statuses_of_its_latest_run() {
        let (mut recent, at) = (RecentStatuses::default(), |s| Time::default().plus_seconds(s));
        for (offset, second) in (0..).zip([0.0, 1.0, 2.0, 0.0, 1.0, 2.0, 0.0, 1.0]) {
            recent.push(Status {
                time: at(second),
                offset,
                supply: None,
                sound_speed_m_s: 1500.0,
                temperature_c: None,
                attitude: None,
                tilt_out_of_range: false,
                error_bits: 0,
                status_bits: 0,
            });
        }
        recent.forget_before_step_back();
        assert_eq!(
            Vec::from_iter(recent.between(at(0.0), at(9.0)).0.iter().map(|it| it.offset)),
            [6, 7]
        );
    }
}
