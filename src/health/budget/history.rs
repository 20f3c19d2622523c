//! Voltage, bytes and bursts through a whole record, thinned to a fixed size.

use crate::health::sampling_pattern::Bursts;
use crate::model::{Status, Time};

const MARKS_KEPT: usize = 400;
/// A clock that stays behind for this many statuses has really been put back.
const STATUSES_TO_BELIEVE: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub time: Time,
    /// NaN where none was reported.
    pub volts: f64,
    pub bytes: u64,
    pub bursts: Bursts,
}

#[derive(Clone, Debug, Default)]
pub struct BudgetHistory {
    /// In order of time. The last is always the newest; the others are at least a step apart.
    marks: Vec<Reading>,
    step_s: f64,
    statuses_behind: u32,
}

impl BudgetHistory {
    /// Returns whether the history grew, which it does ever more rarely.
    pub fn add(&mut self, status: &Status, bursts: Bursts) -> bool {
        let volts = status.supply.map_or(f64::NAN, |supply| supply.volts().into());
        let mark = Reading { time: status.time, volts, bytes: status.offset, bursts };
        if self.last().is_some_and(|last| mark.time < last.time) {
            self.statuses_behind += 1;
            if self.statuses_behind < STATUSES_TO_BELIEVE {
                return false;
            }
            self.marks.retain(|old| old.time < mark.time);
        }
        self.statuses_behind = 0;
        if let [.., kept, newest] = &mut self.marks[..]
            && newest.time.seconds_since(kept.time) < self.step_s
        {
            *newest = mark;
            return false;
        }
        self.marks.push(mark);
        self.thin();
        true
    }

    fn thin(&mut self) {
        while self.marks.len() > MARKS_KEPT {
            self.step_s = (2.0 * self.step_s).max(2.0);
            let newest = self.marks.pop();
            self.marks.dedup_by(|mark, kept| mark.time.seconds_since(kept.time) < self.step_s);
            self.marks.extend(newest);
        }
    }

    /// Puts in front what a longer history holds of the time before this one.
    pub fn precede_with(&mut self, whole: &Self) {
        let Some(&first) = self.first() else { return };
        self.marks.splice(..0, whole.marks.iter().copied().take_while(|m| m.time < first.time));
        self.thin();
    }

    /// The bursts that `whole` had counted by the end of this history.
    pub fn bursts_before(&self, whole: &Self) -> Bursts {
        let end = self.last().map(|mark| mark.time);
        let then = whole.marks.iter().rfind(|mark| Some(mark.time) <= end);
        then.map(|mark| mark.bursts).unwrap_or_default()
    }

    pub fn marks(&self) -> &[Reading] {
        &self.marks
    }

    pub fn first(&self) -> Option<&Reading> {
        self.marks.first()
    }

    pub fn last(&self) -> Option<&Reading> {
        self.marks.last()
    }

    pub fn span_s(&self) -> f64 {
        self.first().zip(self.last()).map_or(0.0, |(a, b)| b.time.seconds_since(a.time))
    }
}
