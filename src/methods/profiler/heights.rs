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
    scales: [(f32, Option<Varying>); MAX_SLANTED],
}

struct Varying {
    each: Vec<f32>,
    ends: [f32; 2],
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
            let ends = each
                .iter()
                .fold([mean; 2], |[low, high], &scale| [low.min(scale), high.max(scale)]);
            (
                mean,
                (shift(spread) > SMALLEST_SHIFT)
                    .then(|| Varying { each: slots.spread(each), ends }),
            )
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

    /// Each cell that can take part is weighted in a pass of its own, which vectorises.
    fn level_varying<'a>(
        &self,
        cell: usize,
        own: &[f32],
        Varying { each, ends }: &Varying,
        series: impl Fn(usize) -> &'a [f32],
    ) -> Vec<f32> {
        let Cells { count, first_m, size_m } = self.cells;
        let (per_scale, first, last) =
            (self.cells.range_m(cell) / size_m, first_m / size_m, (count - 1) as f32);
        let [low, high] = ends.map(|scale| (per_scale * scale - first).clamp(0.0, last));
        let places = Vec::from_iter(each.iter().zip(own).map(|(scale, own)| {
            let place = per_scale * scale - first;
            let is_reached = (place >= -1.0) & (place <= last + 1.0) & !own.is_nan();
            let within = if place > last { last } else { positive(place) };
            if is_reached { within } else { f32::NAN }
        }));
        let (mut sums, mut weights) = (vec![0.0; own.len()], vec![0.0; own.len()]);
        for other in low as usize..=high.ceil() as usize {
            add_weighted(other as f32, series(other), &places, &mut sums, &mut weights);
        }
        sums.iter_mut().zip(&weights).for_each(|(sum, weight)| *sum /= weight);
        sums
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
                    if (place - cell as f32).abs() < SMALLEST_SHIFT {
                        return own.to_vec();
                    }
                    let (near, share) = (place as usize, place.fract());
                    let pairs = series(near, beam).iter().zip(series(next(near), beam));
                    own.iter()
                        .zip(pairs)
                        .map(|(&own, (&near, &far))| between(own, near, far, share))
                        .collect()
                }
                (_, Some(varying)) => {
                    self.level_varying(cell, own, varying, |cell| series(cell, beam))
                }
            }
        })
    }
}

/// 0 for NaN too.
#[inline]
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// Adds one cell's values to the slots whose places lie within a cell of it.
#[inline(never)]
fn add_weighted(cell: f32, values: &[f32], places: &[f32], sums: &mut [f32], weights: &mut [f32]) {
    for (((sum, weights), place), &value) in sums.iter_mut().zip(weights).zip(places).zip(values) {
        // Zero times a missing value is NaN, which gives it no weight.
        let weight = positive(1.0 - (place - cell).abs() + 0.0 * value);
        *sum += weight * if value.is_nan() { 0.0 } else { value };
        *weights += weight;
    }
}
