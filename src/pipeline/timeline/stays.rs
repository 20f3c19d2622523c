//! Stays at one depth, by the pressure, and the changes of depth between them.

use std::collections::VecDeque;

use super::Block;
use crate::model::timeline::Span;
use crate::signal::stats::{Mean, median};

/// A stay lasts while the pressure keeps this close to its mean over the latest minutes.
const TOLERANCE_DBAR: f64 = 2.0;
const TOLERANCE_SHARE: f64 = 0.005;
const MEMORY_S: f64 = 120.0;
/// Between bursts it may change this fast too: faster than a current pulls a mooring down, and slower than a glider.
const DRIFT_DBAR_PER_S: f64 = 0.02;
const TIDE_DBAR_PER_S: f64 = 0.002;
/// After a change of depth, a stay must last this long to be more than a part of a slow dive.
const SETTLING_S: f64 = 60.0;
const MIN_STAY_S: f64 = 180.0;
/// Stays with this share of the deepest one's pressure are on the bottom too.
const BOTTOM_SHARE: f64 = 0.8;
const STAYS_KEPT: usize = 256;
/// Blocks kept at each end of a stay, to find where it settled.
const END_BLOCKS: usize = 60;
/// Settled is this many blocks in a row that move less than `CALM_RATIO` times the usual.
const CALM_BLOCKS: usize = 3;
const CALM_RATIO: f64 = 2.5;
/// Less motion than this is calm, however still the rest is.
const CALM_STEP_DBAR: f64 = 0.2;
const CALM_JOLT_M_S2: f64 = 0.03;

#[derive(Clone, Debug, Default)]
pub struct Stays {
    current: Option<Stay>,
    /// Of those at rest in the water, each with its mean pressure.
    ended: Vec<(Span, f64)>,
    /// How far waves moved the pressure either way in the latest block.
    swell_dbar: f64,
}

/// How much it moved in one block.
#[derive(Clone, Copy, Debug)]
struct Step {
    span: Span,
    /// The change of pressure since the block before.
    dbar: f64,
    /// The spread of the size of the acceleration; 0 without an IMU.
    jolt_m_s2: f64,
}

#[derive(Clone, Debug)]
struct Stay {
    span: Span,
    follows_a_change: bool,
    is_at_rest: bool,
    first: Vec<Step>,
    last: VecDeque<Step>,
    latest_dbar: f64,
    recent_dbar: f64,
    dbar: Mean,
}

impl Stays {
    /// For a block that has not been added yet.
    pub fn is_changing(&self, block: &Block) -> bool {
        let is_settling = |stay: &Stay| {
            stay.follows_a_change && block.span.to.seconds_since(stay.span.from) < SETTLING_S
        };
        self.has_moved(block) || self.current.as_ref().is_some_and(is_settling)
    }

    fn has_moved(&self, block: &Block) -> bool {
        let Some((stay, dbar)) = self.current.as_ref().zip(block.dbar.get()) else { return false };
        let since_s = block.span.to.seconds_since(stay.span.to);
        let tolerance_dbar = TOLERANCE_DBAR.max(TOLERANCE_SHARE * dbar) + self.swell_dbar;
        since_s >= 0.0
            && (dbar - stay.recent_dbar).abs() > tolerance_dbar + DRIFT_DBAR_PER_S * since_s
    }

    pub fn add(&mut self, block: &Block) {
        let Some(dbar) = block.dbar.get() else { return self.end_stay() };
        let (has_moved, is_at_rest) = (self.has_moved(block), block.may_be_at_rest());
        let step_dbar = self.current.as_ref().map_or(0.0, |stay| (dbar - stay.latest_dbar).abs());
        let [least, most] = block.extremes_dbar;
        self.swell_dbar = (f64::from(most - least) - step_dbar).max(0.0) / 2.0;
        let goes_on =
            |stay: &Stay| stay.is_at_rest == is_at_rest && block.span.from >= stay.span.to;
        if has_moved || !self.current.as_ref().is_some_and(goes_on) {
            self.end_stay();
        }
        let stay = self.current.get_or_insert_with(|| Stay {
            span: block.span,
            follows_a_change: has_moved,
            is_at_rest,
            first: Vec::new(),
            last: VecDeque::new(),
            latest_dbar: dbar,
            recent_dbar: dbar,
            dbar: Mean::default(),
        });
        stay.add(block, dbar);
    }

    /// With the block that is still open.
    pub fn on_bottom(&self, open: &Block) -> Option<Span> {
        let mut all = self.clone();
        all.add(open);
        all.end_stay();
        let deepest_dbar = all.ended.iter().map(|&(_, dbar)| dbar).fold(0.0, f64::max);
        let deep = all.ended.iter().filter(|(_, dbar)| *dbar >= BOTTOM_SHARE * deepest_dbar);
        deep.fold(None, |whole, (stay, _)| Some(stay.with(whole)))
    }

    fn end_stay(&mut self) {
        let Some(stay) = self.current.take().filter(|stay| stay.is_at_rest) else { return };
        let settled = stay.settled().filter(|span| span.seconds() >= MIN_STAY_S);
        self.ended.extend(settled.zip(stay.dbar.get()));
        if self.ended.len() > STAYS_KEPT {
            let seconds = |i: &usize| self.ended[*i].0.seconds();
            let shortest = (1..STAYS_KEPT).min_by(|a, b| seconds(a).total_cmp(&seconds(b)));
            self.ended.remove(shortest.unwrap_or(1));
        }
    }
}

impl Stay {
    fn add(&mut self, block: &Block, dbar: f64) {
        let since_s = block.span.to.seconds_since(self.span.to);
        let moments = block.acceleration.get().zip(block.acceleration_squared.get());
        let step = Step {
            span: block.span,
            dbar: ((dbar - self.latest_dbar).abs() - TIDE_DBAR_PER_S * since_s).max(0.0),
            jolt_m_s2: moments.map_or(0.0, |(mean, square)| (square - mean * mean).max(0.0).sqrt()),
        };
        (self.span.to, self.latest_dbar) = (block.span.to, dbar);
        self.recent_dbar += (dbar - self.recent_dbar) * (since_s / MEMORY_S).min(1.0);
        self.dbar.add(dbar);
        if self.first.len() < END_BLOCKS {
            self.first.push(step);
        } else {
            self.last.pop_front();
        }
        self.last.push_back(step);
    }

    fn settled(&self) -> Option<Span> {
        let backward: Vec<Step> = self.last.iter().rev().copied().collect();
        Some(Span { from: first_calm(&self.first)?.from, to: first_calm(&backward)?.to })
    }
}

/// A pressure sensor can reach the top of its range on the way down, so the IMU has a say.
fn first_calm(steps: &[Step]) -> Option<Span> {
    let limit =
        |of: fn(&Step) -> f64, least: f64| (CALM_RATIO * median(steps.iter().map(of))).max(least);
    let step_dbar = limit(|step| step.dbar, CALM_STEP_DBAR);
    let jolt_m_s2 = limit(|step| step.jolt_m_s2, CALM_JOLT_M_S2);
    let calm = |step: &Step| step.dbar <= step_dbar && step.jolt_m_s2 <= jolt_m_s2;
    steps.windows(CALM_BLOCKS).find(|run| run.iter().all(calm)).map(|run| run[0].span)
}
