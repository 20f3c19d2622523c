//! The names of curves and of level lines. A name never hides a curve.

use ratatui::layout::{Margin, Position, Rect};

use super::field::Field;
use super::legend::{has_margin, tag};
use super::{Canvas, Dots};
use crate::plot::spec::{Place, Plot, Series};
use crate::tui::Theme;

fn tagged<'a>(theme: &Theme, plot: &'a Plot) -> Vec<(String, &'a Series)> {
    plot.series.iter().filter_map(|series| Some((tag(theme, plot, series)?, series))).collect()
}

/// The columns that the names need, to the right of a field with this many rows.
pub(super) fn margin_columns(theme: &Theme, plot: &Plot, rows: u16) -> u16 {
    let tags = if has_margin(plot) && !plot.is_empty() { tagged(theme, plot) } else { Vec::new() };
    let widest = tags.iter().map(|(tag, _)| tag.chars().count() + 1).max().unwrap_or(0);
    (widest * tags.len().div_ceil(rows.max(1).into())) as u16
}

/// The plot, and then its names.
pub(super) fn draw_with_names(canvas: &mut Canvas, field: &Field, plot: &Plot) {
    if field.area.is_empty() {
        return;
    }
    let layers = &field.draw(canvas, plot);
    let mut room = Room { area: field.area, layers, taken: Vec::new() };
    for marker in &plot.markers {
        let Place::Y(y) = marker.at else { continue };
        let rows = field.row(y).into_iter().flat_map(|y| [y, y.saturating_sub(1), y + 1]);
        let places = rows.flat_map(|y| (field.area.x + 1..field.area.right()).map(move |x| (x, y)));
        if let Some((x, y)) = room.take(places, &marker.label, |_| true) {
            canvas.write(x, y, &marker.label, canvas.theme.style(marker.ink));
        }
    }
    // A curve's name on a level line would be taken for that line's.
    for marker in &plot.markers {
        let Place::Y(y) = marker.at else { continue };
        room.taken.extend(field.row(y).map(|y| Rect { y, height: 1, ..field.area }));
    }
    if has_margin(plot) {
        return in_margin(canvas, field, plot);
    }
    for (i, (series, dots)) in plot.series.iter().zip(layers).enumerate() {
        let Some(tag) = tag(canvas.theme, plot, series) else { continue };
        // Each name starts its search at another part of its curve.
        let mut cells: Vec<Position> =
            field.area.positions().filter(|&at| dots.covers(at)).collect();
        let start = cells.len() * (i + 1) / (layers.len() + 1);
        cells.rotate_left(start);
        let width = tag.chars().count() as u16;
        let beside = |&Position { x, y }: &Position| {
            [(x + 1, y), (x, y.saturating_sub(1)), (x, y + 1), (x.saturating_sub(width), y)]
        };
        let is_apart = |place: Rect| {
            let mut around = place.outer(Margin::new(1, 1)).positions();
            around.all(|at| dots.covers(at) || layers.iter().all(|other| !other.covers(at)))
        };
        let places = || cells.iter().flat_map(beside);
        let found =
            room.take(places(), &tag, is_apart).or_else(|| room.take(places(), &tag, |_| true));
        if let Some((x, y)) = found {
            canvas.write(x, y, &tag, canvas.theme.style(series.ink).bold());
        }
    }
}

/// In the order of the curves, each as near to its own as the others allow.
fn in_margin(canvas: &mut Canvas, field: &Field, plot: &Plot) {
    let newest =
        |series: &Series| series.corners().map(|[_, y]| y).filter(|y| y.is_finite()).last();
    let mut tags: Vec<_> = (tagged(canvas.theme, plot).into_iter())
        .filter_map(|(tag, series)| Some((field.y.share(newest(series)?), tag, series)))
        .collect();
    tags.sort_by(|a, b| b.0.total_cmp(&a.0));
    let area = field.area;
    let rows = tags.chunks(tags.len().div_ceil(area.height.into()).max(1));
    let (count, mut highest) = (rows.len() as u16, area.y);
    for (i, row) in (0..).zip(rows) {
        let wanted = area.y + ((1.0 - row[0].0) * f64::from(area.height)) as u16;
        let (mut x, y) = (area.right() + 1, wanted.min(area.bottom() - (count - i)).max(highest));
        for (_, tag, series) in row {
            canvas.write(x, y, tag, canvas.theme.style(series.ink).bold());
            x += tag.chars().count() as u16 + 1;
        }
        highest = y + 1;
    }
}

/// The cells of a field that hold neither a curve nor a name.
struct Room<'a> {
    area: Rect,
    layers: &'a [Dots],
    taken: Vec<Rect>,
}

impl Room<'_> {
    /// The first of the places where the word fits and `suits`.
    fn take(
        &mut self,
        places: impl Iterator<Item = (u16, u16)>,
        word: &str,
        suits: impl Fn(Rect) -> bool,
    ) -> Option<(u16, u16)> {
        let is_free = |place: Rect| {
            self.area.intersection(place) == place
                && !self.taken.iter().any(|it| it.outer(Margin::new(1, 0)).intersects(place))
                && place.positions().all(|at| self.layers.iter().all(|dots| !dots.covers(at)))
        };
        let mut places = places.map(|(x, y)| Rect::new(x, y, word.chars().count() as u16, 1));
        let place = places.find(|&place| is_free(place) && suits(place))?;
        self.taken.push(place);
        Some((place.x, place.y))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::spec::{Axis, Ink};
    use crate::tui::fixture::drawn;

    #[test]
    fn every_name_is_drawn_and_none_hides_a_dot() {
        for x in [Axis::time(), Axis::linear("range", "m")] {
            let picture = |names: [&str; 4]| {
                let mut plot = Plot::new("", x.clone(), Axis::linear("speed", "m/s"));
                for (i, &name) in names[..3].iter().enumerate() {
                    let point = |x| [f64::from(x), (f64::from(x) / 5.0).sin() + 3.0 * i as f64];
                    plot = plot.with(Series::line(name, Ink::Nth(i), (0..60).map(point)));
                }
                let plot = plot.marker(names[3], Ink::Warning, Place::Y(3.0));
                let [x, y] = plot.rulers();
                let field = Field { area: Rect::new(0, 0, 50, 12), x, y };
                drawn(60, 12, |canvas, _| draw_with_names(canvas, &field, &plot))
            };
            let names = ["east", "north", "up", "limit"];
            let (named, bare) = (picture(names), picture([""; 4]));
            let dots = |text: &str| text.chars().filter(|it| ('⠁'..='⣿').contains(it)).count();
            assert_eq!(dots(&named), dots(&bare), "{named}");
            assert!(names.iter().all(|name| named.contains(name)), "{named}");
        }
    }
}
