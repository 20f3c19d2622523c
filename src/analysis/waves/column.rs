//! One window's kinetic energy, by depth below the surface.

use crate::methods::seawater;
use crate::model::profile::{CellEstimates, Quantity, Reason};
use crate::model::{ProfileWindow, Time};

/// More missing cells in a row are not bridged.
const MAX_GAP_CELLS: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct EnergyColumn {
    pub start: Time,
    pub end: Time,
    /// Depth and kinetic energy of the cells that have one, from the top; at least two.
    points: Vec<[f32; 2]>,
    pub step_m: f64,
    /// To the head when it looks up, else to the bed; NaN where that is not known.
    pub reach_m: f64,
    pub looks_up: bool,
    pub has_waves: bool,
    /// In dbar2, where the pressure shows waves.
    pub wave_pressure_variance: Option<f64>,
    /// East and north in the highest cell.
    pub surface_current_m_s: [f64; 2],
}

/// From four beams, as in the paper, unless the tilt forbids that.
fn energy(cell: &CellEstimates) -> Option<f32> {
    match cell[Quantity::TkeFourBeam].get().or(cell[Quantity::Tke].get()) {
        Ok((energy, _)) => Some(energy as f32),
        // Leaving out the calm cells would bias the mean.
        Err(reason) => (reason == Reason::BelowNoise).then_some(0.0),
    }
}

impl EnergyColumn {
    pub(super) fn new(window: &ProfileWindow) -> Result<Self, Unusable> {
        let upright = window.tilt_deg.to_radians().cos();
        let boundary_m = window.detail.boundary_m.map_or(f64::NAN, f64::from) * upright;
        let (head_m, downward, reach_m) = if window.detail.looks_up {
            (boundary_m, -upright, boundary_m)
        } else {
            let head_m = seawater::depth_m(window.pressure_dbar, None);
            (head_m, upright, head_m + boundary_m)
        };
        let cells = window.detail.profile.iter().enumerate().filter_map(|(index, cell)| {
            let depth_m = head_m + downward * f64::from(window.detail.cells.range_m(index));
            Some((depth_m as f32, energy(cell)?, cell))
        });
        let mut cells: Vec<_> = cells.collect();
        if cells.len() < 2 {
            return Err(Unusable::NoEnergy(
                window.why_missing(Quantity::Tke).unwrap_or(Reason::NoNeighbour),
            ));
        }
        cells.retain(|&(depth_m, ..)| depth_m > 0.0);
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(_, _, top), _, ..] = cells[..] else { return Err(Unusable::NoSurface) };
        Ok(Self {
            start: window.start,
            end: window.end,
            points: cells.iter().map(|&(depth_m, energy, _)| [depth_m, energy]).collect(),
            step_m: f64::from(window.detail.cells.size_m) * upright,
            reach_m,
            looks_up: window.detail.looks_up,
            has_waves: window.flags.iter().any(|flag| flag.word == "waves"),
            wave_pressure_variance: window.detail.wave_pressure_variance,
            surface_current_m_s: [Quantity::East, Quantity::North]
                .map(|axis| top[axis].value.into()),
        })
    }

    pub fn top_m(&self) -> f64 {
        self.points[0][0].into()
    }

    pub fn top_energy(&self) -> f64 {
        self.points[0][1].into()
    }

    pub fn bottom_m(&self) -> f64 {
        self.points[self.points.len() - 1][0].into()
    }

    /// On a straight line between the cells above and below; NaN beyond them.
    pub fn at(&self, depth_m: f64) -> f64 {
        let below = self.points.partition_point(|point| f64::from(point[0]) < depth_m).max(1);
        let Some([upper, lower]) = self.points[below - 1..]
            .first_chunk()
            .map(|pair| pair.map(|point| point.map(f64::from)))
        else {
            return f64::NAN;
        };
        let share = (depth_m - upper[0]) / (lower[0] - upper[0]);
        let bridged = lower[0] - upper[0] < (MAX_GAP_CELLS + 1.5) * self.step_m;
        if share >= 0.0 && bridged { upper[1] + share * (lower[1] - upper[1]) } else { f64::NAN }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Unusable {
    NoEnergy(Reason),
    NoSurface,
}
