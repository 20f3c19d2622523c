//! The series of pings that can share one stream.

use super::fields::{ALTERNATE_PLAN, Fields};
use super::ids::{AVERAGE, BURST};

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

/// Tells the series of each record. No recording has shown the alternate plan's status bit set, so
/// a shape that takes turns with the first one counts as the alternate plan too.
#[derive(Clone, Debug, Default)]
pub struct Sorter {
    /// For bursts, averages and vertical pings.
    turns: [SeriesOrder; 3],
}

/// Of shape words.
#[derive(Clone, Copy, Debug, Default)]
struct SeriesOrder {
    latest: u16,
    before: u16,
    alternate: u16,
}

impl Sorter {
    /// Of a record with a profile, whose shape word is never 0.
    #[inline]
    pub fn series(&mut self, id: u8, fields: Fields) -> Series {
        let (averages, shape) = (id == AVERAGE, fields.shape());
        let turns = &mut self.turns[if id == BURST { 0 } else { 2 - usize::from(averages) }];
        let alternate = fields.status() & ALTERNATE_PLAN != 0 || shape == turns.alternate;
        if !alternate && shape != turns.latest {
            if shape == turns.before {
                turns.alternate = turns.latest;
            }
            (turns.before, turns.latest) = (turns.latest, shape);
        }
        Series { averages, alternate }
    }
}
