//! A pressure sensor at the end of its range. It stays at its greatest value, exactly or with its
//! electrical noise. So does a sound one that has landed in calm water, so more evidence is needed.

use super::repeats::Repeats;
use super::{BLOCK_S, Block, Mean};
use crate::methods::water::WET_DBAR;
use crate::model::Time;
use crate::model::time::DAY_S;
use crate::model::timeline::Span;

/// With no noise at all, it must stay for this long.
const EXACT_S: f64 = 30.0;
/// The means of blocks keep this close on a plateau. A real sensor at its limit kept within 0.01.
const LEVEL_DBAR: f64 = 0.02;
/// A mooring that swings by this much for this long also changes its depth by more than this from
/// one block to the next. Two real sensors, one sound and one at its limit, gave 0.006 and 0.001.
const SWING_DEG: f32 = 0.3;
const SWINGING_S: f64 = 180.0;
const WANDER_DBAR: f64 = 0.003;
/// No two high tides are flat for this long at the same level.
const FLAT_TIDE_S: f64 = 5400.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct PressureLimit {
    /// When it was at its limit, and that limit. A greater pressure later shows that it was none.
    pub found: Option<(Span, f64)>,
    repeats: Repeats,
    /// The least and the greatest of the readings, and the greatest mean of a block.
    extremes_dbar: Option<[f64; 2]>,
    top_dbar: f64,
    plateau: Option<Plateau>,
    /// Of the last blocks, newest first.
    recent_dbar: [Option<f64>; 3],
    /// The end of the first long plateau at the top, and its level.
    flat_tide: Option<(Time, f64)>,
    /// The least pressure since then.
    ebb_dbar: f64,
}

#[derive(Clone, Copy, Debug)]
struct Plateau {
    span: Span,
    dbar: f64,
    /// Blocks in which it swung, less those in which it did not.
    swings: i64,
    /// The changes from one block to the next.
    steps_dbar: Mean,
    /// It was sinking just before.
    is_sudden: bool,
}

impl PressureLimit {
    /// Whether this reading is at the limit.
    pub fn read(&mut self, time: Time, dbar: f64, submerged_dbar: f64) -> bool {
        let [least, most] = self.extremes_dbar.unwrap_or([dbar; 2]);
        self.extremes_dbar = Some([least.min(dbar), most.max(dbar)]);
        // One that has never moved may as well be at a steady depth, or a value that was typed in.
        let is_at_top = dbar >= most && dbar - least > WET_DBAR && dbar > submerged_dbar;
        let stuck = self.repeats.add(time, is_at_top.then_some(dbar.to_bits()));
        if let Some((span, _)) = stuck.filter(|(span, _)| span.seconds() >= EXACT_S) {
            self.note(span, dbar);
        }
        self.found.is_some_and(|(_, limit)| (dbar - limit).abs() < LEVEL_DBAR)
    }

    /// For a block under water.
    pub fn add(&mut self, block: &Block) {
        let Some(dbar) = block.dbar.get() else { return };
        self.found.take_if(|(_, limit)| dbar > *limit + 2.0 * LEVEL_DBAR);
        (self.top_dbar, self.ebb_dbar) = (self.top_dbar.max(dbar), self.ebb_dbar.min(dbar));
        let is_level = |level_dbar: f64| (dbar - level_dbar).abs() < LEVEL_DBAR;
        let earlier = self.plateau.filter(|plateau| is_level(plateau.dbar));
        let is_sudden = self.recent_dbar[2].is_some_and(|before| dbar - before > 2.0 * WET_DBAR);
        self.recent_dbar = [Some(dbar), self.recent_dbar[0], self.recent_dbar[1]];
        let mut plateau = earlier.unwrap_or(Plateau {
            span: block.span,
            dbar,
            swings: 0,
            steps_dbar: Mean::default(),
            is_sudden,
        });
        plateau.steps_dbar.add(earlier.and(self.recent_dbar[1]).map(|last| (dbar - last).abs()));
        // The first block may hold the end of the descent.
        if plateau.span.seconds() < BLOCK_S {
            plateau.dbar = dbar;
        }
        plateau.swings += if block.tilt_deg[1] - block.tilt_deg[0] > SWING_DEG { 1 } else { -1 };
        plateau.span = block.span.with(Some(plateau.span));
        let Plateau { span, dbar, swings, steps_dbar, is_sudden } = *self.plateau.insert(plateau);
        let has_risen = self.extremes_dbar.is_some_and(|[least, _]| dbar - least > WET_DBAR);
        if !has_risen || dbar < self.top_dbar - 2.0 * LEVEL_DBAR {
            return;
        }
        let is_long = span.seconds() >= FLAT_TIDE_S;
        let is_again =
            self.flat_tide.is_some_and(|(end, level)| end < span.from && is_level(level));
        if is_long && !is_again {
            (self.flat_tide, self.ebb_dbar) = (Some((span.to, dbar)), dbar);
        }
        let range_dbar = dbar - self.ebb_dbar;
        // The top of a small tide is level for longer.
        let top_s = (1.0 - 4.0 * LEVEL_DBAR / range_dbar).acos() * DAY_S / std::f64::consts::PI;
        let is_tide = is_long && is_again && range_dbar > WET_DBAR && span.seconds() > top_s;
        let is_known = self.found.is_some_and(|(_, limit)| is_level(limit));
        let is_too_still =
            swings > 0 && span.seconds() >= SWINGING_S && steps_dbar.get() < Some(WANDER_DBAR);
        if is_known || is_tide || is_sudden && is_too_still {
            self.note(span, dbar);
        }
    }

    fn note(&mut self, span: Span, dbar: f64) {
        self.found = Some((span.with(self.found.map(|(earlier, _)| earlier)), dbar));
    }
}
