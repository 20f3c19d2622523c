//! Tilt each way: the tilt sensors answer in all four directions.

use super::shared::{BenchProgress, BenchResult, Movement};
use crate::health::Grade;
use crate::health::instrument_view::InstrumentView;
use crate::model::Vec3;

const AXES: [char; 3] = ['X', 'Y', 'Z'];

#[derive(Clone, Debug, Default)]
pub struct Tilt {
    /// The two instrument axes that lay nearest to level at the start, with their elevations then.
    axes: Option<[(usize, f32); 2]>,
    /// The furthest that each has been raised and lowered since.
    reach_deg: [[f32; 2]; 2],
}

impl Tilt {
    pub fn observe(&mut self, motion: Movement, view: &InstrumentView) -> Option<BenchResult> {
        let up: Vec3 = motion.to_earth?.row(2).transpose();
        let elevation_deg = |axis: usize| up[axis].clamp(-1.0, 1.0).asin().to_degrees();
        let axes = *self.axes.get_or_insert_with(|| {
            [1, 2].map(|after| (up.iamax() + after) % 3).map(|axis| (axis, elevation_deg(axis)))
        });
        for ((axis, start_deg), [raised, lowered]) in axes.into_iter().zip(&mut self.reach_deg) {
            let change_deg = elevation_deg(axis) - start_deg;
            (*raised, *lowered) = (raised.max(change_deg), lowered.max(-change_deg));
        }
        let wanted_deg = view.limits().bench_tilt_deg;
        self.ways().all(|(_, deg)| deg >= wanted_deg).then(|| {
            let ways: Vec<String> =
                self.ways().map(|(way, deg)| format!("{way} {deg:.0}")).collect();
            (Grade::Pass, vec![format!("{} deg", ways.join(", "))])
        })
    }

    pub fn progress(&self, view: &InstrumentView) -> BenchProgress {
        let wanted_deg = view.limits().bench_tilt_deg;
        let done: f64 = self.ways().map(|(_, deg)| (deg / wanted_deg).min(1.0) / 4.0).sum();
        let to_do: Vec<String> =
            self.ways().filter(|(_, deg)| *deg < wanted_deg).map(|(way, _)| way).collect();
        match self.axes {
            Some(_) => (done, format!("{wanted_deg} deg still wanted: {}", to_do.join(", "))),
            None => (0.0, "waiting for an orientation".into()),
        }
    }

    fn ways(&self) -> impl Iterator<Item = (String, f64)> {
        self.axes.into_iter().flatten().zip(self.reach_deg).flat_map(|((axis, _), reach_deg)| {
            let way = move |(way, deg): (&str, f32)| (format!("{} {way}", AXES[axis]), deg.into());
            ["up", "down"].into_iter().zip(reach_deg).map(way)
        })
    }
}
