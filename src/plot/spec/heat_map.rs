//! Values over a grid, as colours with a scale.

use std::ops::Range;

use ndarray::Array2;

use super::time_value;
use super::{Axis, Plot, Ruler};
use crate::model::Time;
use crate::signal::stats::median;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Palette {
    #[default]
    Sequential,
    /// For values on either side of the middle of the scale.
    Diverging,
}

#[derive(Clone, Debug, Default)]
pub struct HeatMap {
    /// The title and axes, and any lines and markers to draw over the colours.
    pub plot: Plot,
    pub value: Axis,
    pub palette: Palette,
    /// The stretch of x of each column, and of y of each row. They may leave gaps.
    pub columns: Vec<[f64; 2]>,
    pub rows: Vec<[f64; 2]>,
    /// By column and then row; NaN stays blank.
    pub values: Array2<f32>,
    /// Where several values share a spot, show the greatest and not the mean.
    pub keeps_peaks: bool,
}

impl HeatMap {
    /// A column for each window. A burst is drawn on through its usual pause, but a gap stays empty.
    pub fn window_columns(windows: impl Iterator<Item = [Time; 2]>) -> Vec<[f64; 2]> {
        /// Windows closer than this follow on from each other.
        const SHORTEST_PAUSE_S: f64 = 10.0;

        let windows: Vec<[f64; 2]> = windows.map(|span| span.map(time_value)).collect();
        let pauses_s = windows
            .windows(2)
            .map(|pair| pair[1][0] - pair[0][1])
            .filter(|&pause_s| pause_s > SHORTEST_PAUSE_S);
        // A lone pause is a gap in the record, and not part of a burst plan.
        let usual_s = if pauses_s.clone().count() >= 3 { median(pauses_s) } else { 0.0 };
        let column = |(i, &[start, end]): (usize, &[f64; 2])| {
            let next = windows.get(i + 1).map(|next| next[0]);
            [start, next.filter(|next| (end..=end + 1.1 * usual_s).contains(next)).unwrap_or(end)]
        };
        windows.iter().enumerate().map(column).collect()
    }

    /// `count` equal stretches from `from` to `to`, for `columns` or `rows`.
    pub fn even_steps(from: f64, to: f64, count: usize) -> Vec<[f64; 2]> {
        let edge = |i: usize| from + (to - from) * i as f64 / count as f64;
        (0..count).map(|i| [edge(i), edge(i + 1)]).collect()
    }

    pub fn is_empty(&self) -> bool {
        !self.values.iter().any(|&value| self.value.scale.holds(value.into()))
    }

    /// Of x, of y and of the values.
    pub fn rulers(&self) -> [Ruler; 3] {
        [
            self.plot.x.tight_ruler(self.columns.iter().flatten().copied()),
            self.plot.y.tight_ruler(self.rows.iter().flatten().copied()),
            self.value.ruler(self.values.iter().map(|&value| value.into())),
        ]
    }

    /// The value at each of some equal spots, by column and then row from the top.
    pub fn resampled(&self, width: usize, height: usize) -> Array2<f64> {
        let [x, y, _] = self.rulers();
        let downward = Ruler { from: y.to, to: y.from, ..y };
        let rows: Vec<_> = self.rows.iter().map(|row| spots_of(&downward, row, height)).collect();
        let mut gathered = Array2::from_elem((width, height), (0.0, 0.0, f64::NAN));
        for (column, values) in self.columns.iter().zip(self.values.outer_iter()) {
            for i in spots_of(&x, column, width) {
                for (spots, &value) in
                    rows.iter().zip(&values).filter(|(_, value)| value.is_finite())
                {
                    for j in spots.clone() {
                        let (sum, count, peak) = gathered[[i, j]];
                        let value = f64::from(value);
                        gathered[[i, j]] = (sum + value, count + 1.0, peak.max(value));
                    }
                }
            }
        }
        gathered.mapv(|(sum, count, peak)| if self.keeps_peaks { peak } else { sum / count })
    }
}

/// Those of `count` spots that a stretch covers: at least one, if it is in view.
fn spots_of(ruler: &Ruler, stretch: &[f64; 2], count: usize) -> Range<usize> {
    let [a, b] = stretch.map(|edge| ruler.share(edge) * count as f64);
    if a.is_nan() || b.is_nan() || a.max(b) <= 0.0 {
        return 0..0;
    }
    let (first, end) = (a.min(b).round() as usize, a.max(b).round() as usize);
    let middle = a.midpoint(b) as usize;
    if first < end { first..end.min(count) } else { middle..(middle + 1).min(count) }
}
