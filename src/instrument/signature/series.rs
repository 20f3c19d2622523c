//! The series of pings that can share one stream.

use super::header::AVERAGE;
use super::record::{ALTERNATE_PLAN, Fields};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Series {
    pub averages: bool,
    pub alternate: bool,
}

impl Series {
    pub const BURSTS: Self = Self { averages: false, alternate: false };

    /// In the order of their numbers, which is the same in every file.
    pub const ALL: [Self; 4] = [
        Self::BURSTS,
        Self { averages: true, alternate: false },
        Self { averages: false, alternate: true },
        Self { averages: true, alternate: true },
    ];

    #[inline]
    pub fn of(id: u8, fields: Fields) -> Self {
        Self { averages: id == AVERAGE, alternate: fields.status() & ALTERNATE_PLAN != 0 }
    }

    /// From 1.
    #[inline]
    pub fn number(self) -> usize {
        1 + usize::from(self.averages) + 2 * usize::from(self.alternate)
    }

    /// Unless the user chose, the series of the lowest rank is followed.
    #[inline]
    pub fn rank(self) -> (bool, bool) {
        (self.averages, self.alternate)
    }

    pub fn name(self) -> &'static str {
        ["bursts", "averages", "bursts of the alternate plan", "averages of the alternate plan"]
            [self.number() - 1]
    }

    /// `2 (averages) and 3 (bursts of the alternate plan)`.
    pub fn list(series: impl Iterator<Item = Self>) -> String {
        let named = series.map(|series| format!("{} ({})", series.number(), series.name()));
        named.collect::<Vec<_>>().join(" and ")
    }
}
