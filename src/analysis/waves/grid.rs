//! The kinetic energy of every window on one grid, measured down from the surface.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::column::EnergyColumn;

const MAX_LEVELS: f64 = 128.0;
const MIN_LEVELS: usize = 4;
/// So many of the shortest columns are left out, so that one bad window does not shrink the grid.
const SHORT_SHARE: f64 = 0.05;

pub struct Grid<'a> {
    pub depth_m: Vec<f64>,
    /// The upper levels, which every column has; the tide uncovers the rest.
    pub shared: usize,
    pub columns: Vec<&'a EnergyColumn>,
    /// By column and then level.
    pub energy: DMatrix<f64>,
}

impl<'a> Grid<'a> {
    /// There is at least one column. `None` if they share too few levels.
    pub fn new(columns: &'a [Arc<EnergyColumn>]) -> Option<Self> {
        let sorted = |of: fn(&EnergyColumn) -> f64| {
            let mut values: Vec<f64> = columns.iter().map(|column| of(column)).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        let (tops, bottoms) = (sorted(EnergyColumn::top_m), sorted(EnergyColumn::bottom_m));
        let (spared, last) = ((SHORT_SHARE * columns.len() as f64) as usize, columns.len() - 1);
        let (top_m, shared_m, deepest_m) = (tops[last - spared], bottoms[spared], bottoms[last]);
        let step_m = sorted(|column| column.step_m)[last / 2].max((deepest_m - top_m) / MAX_LEVELS);
        let levels_to = |depth_m: f64| ((depth_m - top_m) / step_m + 1.0) as usize;
        let shared = levels_to(shared_m);
        if shared < MIN_LEVELS {
            return None;
        }
        let depth_m: Vec<f64> =
            (0..levels_to(deepest_m)).map(|level| top_m + level as f64 * step_m).collect();
        let whole = |column: &&EnergyColumn| {
            depth_m[..shared].iter().all(|&depth_m| column.at(depth_m).is_finite())
        };
        let columns: Vec<&EnergyColumn> =
            columns.iter().map(|column| &**column).filter(whole).collect();
        let energy = DMatrix::from_fn(columns.len(), depth_m.len(), |time, level| {
            columns[time].at(depth_m[level])
        });
        Some(Self { depth_m, shared, columns, energy })
    }
}
