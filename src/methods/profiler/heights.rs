//! Bin mapping. A tilt puts each beam's cells at other heights, so each beam is interpolated to the
//! heights of the cells along the instrument's axis.

use super::MAX_SLANTED;
use super::frames::Sets;
use super::slots::Slots;
use crate::model::Ping;
use crate::model::ping::{Cells, Layout};

/// In cells. A smaller shift changes nothing that can be measured.
const SMALLEST_SHIFT: f32 = 0.1;
/// A beam that climbs or falls so differently from the axis shares no heights with it.
const SCALES: std::ops::Range<f32> = 0.4..2.5;

pub struct Heights {
    cells: Cells,
    /// For each beam, its range at a height over the axis's range at that height: the mean, and
    /// the value in each slot where it changes enough to matter.
    scales: [(f32, Option<Vec<f32>>); MAX_SLANTED],
}

impl Heights {
    /// `None` if the beams are level already.
    pub fn new(pings: &[Ping], layout: &Layout, slots: &Slots) -> Option<Self> {
        let cells = layout.cells;
        let shift =
            |scale_change: f32| scale_change.abs() * cells.range_m(cells.count) / cells.size_m;
        let scales = [0, 1, 2, 3].map(|beam| {
            let direction = layout.beam_directions[beam];
            let scale = |ping: &Ping| {
                let up = ping.to_earth.row(2).transpose();
                Some(up.dot(&layout.axis) * direction.dot(&layout.axis) / up.dot(&direction))
                    .filter(|scale| layout.is_on(beam) && SCALES.contains(scale))
                    .unwrap_or(1.0)
            };
            let each: Vec<f32> = pings.iter().map(scale).collect();
            let mean = crate::signal::stats::mean(&each) as f32;
            let spread = crate::signal::stats::covariance(&each, &each).sqrt() as f32;
            (mean, (shift(spread) > SMALLEST_SHIFT).then(|| slots.spread(each)))
        });
        let matters =
            |(mean, each): &(f32, Option<_>)| each.is_some() || shift(mean - 1.0) > SMALLEST_SHIFT;
        scales.iter().any(matters).then_some(Self { cells, scales })
    }

    /// In cells from the first; NaN if the beam ends more than a cell short of that height.
    #[inline]
    fn place(&self, cell: usize, scale: f32) -> f32 {
        let (place, last) = (
            (self.cells.range_m(cell) * scale - self.cells.first_m) / self.cells.size_m,
            (self.cells.count - 1) as f32,
        );
        if (-1.0..=last + 1.0).contains(&place) { place.clamp(0.0, last) } else { f32::NAN }
    }

    /// The cell of a beam that is nearest to the height of `cell`, at the window's mean tilt.
    pub fn nearest(&self, cell: usize, beam: usize) -> Option<usize> {
        Some(self.place(cell, self.scales[beam].0))
            .filter(|place| !place.is_nan())
            .map(|place| place.round() as usize)
    }

    /// `series` gives a cell's values along a beam. What was rejected in `cell` itself stays missing,
    /// so that its flags still describe it.
    pub fn level<'a>(&self, cell: usize, series: impl Fn(usize, usize) -> &'a [f32]) -> Sets {
        let between = |own: f32, near: f32, far: f32, share: f32| {
            let (near, far) =
                (if near.is_nan() { far } else { near }, if far.is_nan() { near } else { far });
            if own.is_nan() { own } else { near + share * (far - near) }
        };
        let next = |near: usize| (near + 1).min(self.cells.count - 1);
        std::array::from_fn(|beam| {
            let own = series(cell, beam);
            match &self.scales[beam] {
                (mean, None) => {
                    let place = self.place(cell, *mean);
                    let (near, share) = (place as usize, place.fract());
                    let pairs = series(near, beam).iter().zip(series(next(near), beam));
                    own.iter()
                        .zip(pairs)
                        .map(|(&own, (&near, &far))| between(own, near, far, share))
                        .collect()
                }
                (_, Some(each)) => {
                    let along: Vec<&[f32]> =
                        (0..self.cells.count).map(|cell| series(cell, beam)).collect();
                    let at = |(slot, (&own, &scale)): (usize, (&f32, &f32))| {
                        let place = self.place(cell, scale);
                        let near = place as usize;
                        between(
                            own,
                            along[near][slot],
                            along[next(near)][slot],
                            place - near as f32,
                        )
                    };
                    own.iter().zip(each).enumerate().map(at).collect()
                }
            }
        })
    }
}
