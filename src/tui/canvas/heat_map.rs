//! A heat map and its scale: two spots a cell in colour, or one shaded glyph.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::Canvas;
use super::field::Field;
use super::labels::draw_with_names;
use super::plot::{titled, why_empty};
use super::rows::Upright;
use crate::plot::spec::{Figure, HeatMap, Ink, Palette};

impl Canvas<'_> {
    /// In a panel, with the scale at its right; with no data, the plot's `why_empty`.
    pub fn heat_map(&mut self, area: Rect, mut map: HeatMap) {
        map.plot.shade_excluded(&self.exclusions);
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
        field.draw_x_axis(self, Some(&map.plot), roomy);
        let spots = map.resampled(width.into(), 2 * usize::from(inside.height));
        for (i, column) in field.area.columns().enumerate() {
            for (j, cell) in column.positions().enumerate() {
                let shares = [0, 1].map(|half| value.share(spots[[i, 2 * j + half]]));
                self.spot(cell.x, cell.y, map.palette, shares);
            }
        }
        draw_with_names(self, &field, &map.plot);
        let scale = Field { area: Rect { x: inside.right() - 2, width: 2, ..inside }, x, y: value };
        scale.draw_y_axis(self, &key.ticks, right - 4);
        for cell in scale.area.positions() {
            let rows_down = |half: f64| f64::from(cell.y - inside.y) + half;
            let shares = [0.25, 0.75].map(|half| 1.0 - rows_down(half) / f64::from(inside.height));
            self.spot(cell.x, cell.y, map.palette, shares);
        }
        self.figures.push(Figure::from(map));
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
