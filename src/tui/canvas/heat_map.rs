//! A heat map and its scale: two spots a cell in colour, or one shaded glyph.

use std::ops::Range;

use ndarray::Array2;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::Canvas;
use super::field::Field;
use super::plot::{titled, why_empty};
use super::rows::Upright;
use crate::output::figure::{Figure, HeatMap, Ink, Palette, Ruler};

impl Canvas<'_> {
    /// In a panel, with the scale at its right; with no data, the plot's `why_empty`.
    pub fn heat_map(&mut self, area: Rect, map: HeatMap) {
        let mut title = titled(&map.plot.title, &map.value);
        if map.is_empty() {
            return self.empty_panel(area, &title, why_empty(&map.plot));
        }
        if !map.plot.y.caption().is_empty() {
            title = format!("{title}, by {}", map.plot.y.caption());
        }
        let plots = std::slice::from_ref(&map.plot);
        let Some((inside, roomy)) = self.plot_panel(area, &title, plots, 0) else { return };
        let [x, y, value] = map.rulers();
        let [upright, key] = [y, value].map(|ruler| Upright::exact(ruler, inside.height));
        let (left, right) = (upright.gutter(), key.gutter() + 3);
        let Some(width) = inside.width.checked_sub(left + right) else { return };
        let field = Field { area: Rect { x: inside.x + left, width, ..inside }, x, y };
        field.draw_y_axis(self, &upright.ticks, left - 1);
        field.draw_x_axis(self, &map.plot, roomy);
        let spots = resample(&map, &field);
        for (i, column) in field.area.columns().enumerate() {
            for (j, cell) in column.positions().enumerate() {
                let shares = [0, 1].map(|half| value.share(spots[[i, 2 * j + half]]));
                self.spot(cell.x, cell.y, map.palette, shares);
            }
        }
        field.draw(self, &map.plot);
        let scale = Field { area: Rect { x: inside.right() - 2, width: 2, ..inside }, x, y: value };
        scale.draw_y_axis(self, &key.ticks, right - 4);
        for cell in scale.area.positions() {
            let rows_down = |half: f64| f64::from(cell.y - inside.y) + half;
            let shares = [0.25, 0.75].map(|half| 1.0 - rows_down(half) / f64::from(inside.height));
            self.spot(cell.x, cell.y, map.palette, shares);
        }
        self.figures.push(Figure::HeatMap(map));
    }

    /// `shares` are of the upper and the lower half of a cell.
    fn spot(&mut self, x: u16, y: u16, palette: Palette, shares: [f64; 2]) {
        let theme = self.theme;
        let known = shares.map(|share| Some(share).filter(|share| !share.is_nan()));
        let Some(either) = known.into_iter().flatten().reduce(f64::midpoint) else { return };
        let colours = known.map(|share| theme.map_colour(palette, share?));
        let (glyph, style) = match (colours, theme.map_colour(palette, either)) {
            (_, None) => (theme.shade(either), theme.style(Ink::Text)),
            (_, Some(colour)) if theme.ascii => (theme.shade(either), Style::new().fg(colour)),
            ([Some(upper), Some(lower)], _) => ('▀', Style::new().fg(upper).bg(lower)),
            ([Some(_), None], Some(colour)) => ('▀', Style::new().fg(colour)),
            (_, Some(colour)) => ('▄', Style::new().fg(colour)),
        };
        self.put(x, y, glyph, style);
    }
}

/// The value at each spot, by column and then half row from the top.
fn resample(map: &HeatMap, field: &Field) -> Array2<f64> {
    let (width, height) = (usize::from(field.area.width), 2 * usize::from(field.area.height));
    let downward = Ruler { from: field.y.to, to: field.y.from, ..field.y };
    let rows: Vec<_> = map.rows.iter().map(|row| spots_of(&downward, row, height)).collect();
    let mut gathered = Array2::from_elem((width, height), (0.0, 0.0, f64::NAN));
    for (column, values) in map.columns.iter().zip(map.values.outer_iter()) {
        for i in spots_of(&field.x, column, width) {
            for (spots, &value) in rows.iter().zip(&values).filter(|(_, value)| value.is_finite()) {
                for j in spots.clone() {
                    let (sum, count, peak) = gathered[[i, j]];
                    let value = f64::from(value);
                    gathered[[i, j]] = (sum + value, count + 1.0, peak.max(value));
                }
            }
        }
    }
    gathered.mapv(|(sum, count, peak)| if map.keeps_peaks { peak } else { sum / count })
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
