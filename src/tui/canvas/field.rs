//! The inside of a plot: bands, markers, series and the cursor.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::legend::{ascii_mark, band_glyph, point_glyph, tag};
use super::{Canvas, Dots};
use crate::output::figure::{Band, Ink, Marker, Place, Plot, Ruler, Series, Shape, Stroke};

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub area: Rect,
    pub x: Ruler,
    pub y: Ruler,
}

impl Field {
    /// The ends of an axis lie in the middle of the outermost dots.
    fn dot(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            0.5 + self.x.share(x) * (2.0 * f64::from(self.area.width) - 1.0),
            0.5 + (1.0 - self.y.share(y)) * (4.0 * f64::from(self.area.height) - 1.0),
        ]
    }

    pub fn column(&self, x: f64) -> Option<u16> {
        let column = self.dot([x, self.y.from])[0] / 2.0;
        (0.0..f64::from(self.area.width)).contains(&column).then(|| self.area.x + column as u16)
    }

    pub fn row(&self, y: f64) -> Option<u16> {
        let row = self.dot([self.x.from, y])[1] / 4.0;
        (0.0..f64::from(self.area.height)).contains(&row).then(|| self.area.y + row as u16)
    }

    /// The columns whose middles a band covers, and at least one if it is in view.
    pub fn columns(&self, band: &Band) -> std::ops::Range<u16> {
        let width = f64::from(self.area.width);
        let [a, b] = band.x.map(|x| self.dot([x, self.y.from])[0] / 2.0);
        let (left, right) = (a.min(b), a.max(b));
        if a.is_nan() || b.is_nan() || right < 0.0 || left >= width {
            return 0..0;
        }
        let (mut first, mut end) = (left.round().max(0.0), right.round().min(width));
        if first >= end {
            first = left.midpoint(right).floor().min(width - 1.0).max(0.0);
            end = first + 1.0;
        }
        self.area.x + first as u16..self.area.x + end as u16
    }

    pub fn draw(&self, canvas: &mut Canvas, plot: &Plot) {
        if self.area.is_empty() {
            return;
        }
        plot.bands.iter().for_each(|band| self.shade(canvas, band));
        plot.markers.iter().for_each(|marker| self.rule(canvas, marker));
        if let Some(x) = plot.cursor.and_then(|x| self.column(x)) {
            let style = canvas.theme.style(Ink::Text);
            self.area.rows().for_each(|row| canvas.put(x, row.y, '│', style));
        }
        let layers: Vec<Dots> =
            plot.series.iter().map(|series| self.trace(canvas, series)).collect();
        plot.markers.iter().for_each(|marker| self.label(canvas, marker));
        for (i, (series, dots)) in plot.series.iter().zip(&layers).enumerate() {
            if let Some(tag) = tag(canvas.theme, plot, series) {
                let from = usize::from(self.area.width) * (i + 1) / (plot.series.len() + 1);
                self.tag_curve(canvas, dots, from as u16, &tag, series.ink);
            }
        }
    }

    fn shade(&self, canvas: &mut Canvas, band: &Band) {
        let columns = self.columns(band);
        let area = Rect { x: columns.start, width: columns.len() as u16, ..self.area };
        match canvas.theme.tint(band.ink) {
            Some(tint) => canvas.buffer.set_style(area, Style::new().bg(tint)),
            None => {
                let (glyph, style) = (band_glyph(band.ink).0, canvas.theme.style(band.ink));
                area.positions().for_each(|place| canvas.put(place.x, place.y, glyph, style));
            }
        }
    }

    fn rule(&self, canvas: &mut Canvas, marker: &Marker) {
        let (line, glyph) = match marker.at {
            Place::X(x) => (self.column(x).map(|x| Rect { x, width: 1, ..self.area }), '╎'),
            Place::Y(y) => (self.row(y).map(|y| Rect { y, height: 1, ..self.area }), '╌'),
        };
        let quiet = marker.ink == Ink::Muted;
        let style = if quiet { canvas.theme.frame() } else { canvas.theme.style(marker.ink) };
        for place in line.into_iter().flat_map(Rect::positions) {
            canvas.put(place.x, place.y, glyph, style);
        }
    }

    fn label(&self, canvas: &mut Canvas, marker: &Marker) {
        let (area, width) = (self.area, marker.label.chars().count() as u16);
        let place = match marker.at {
            Place::X(x) => self.column(x).and_then(|x| {
                let left = if x + width < area.right() { x + 1 } else { x.checked_sub(width)? };
                Some((left, area.y))
            }),
            Place::Y(y) => self.row(y).map(|y| (area.x + 1, y)),
        };
        if let Some((x, y)) = place.filter(|&(x, _)| x >= area.x && x + width <= area.right()) {
            canvas.write(x, y, &marker.label, canvas.theme.style(marker.ink));
        }
    }

    fn trace(&self, canvas: &mut Canvas, series: &Series) -> Dots {
        let (mut dots, style) = (Dots::new(self.area), canvas.theme.style(series.ink));
        let mut join = |from, to, stroke| dots.line(self.dot(from), self.dot(to), stroke);
        match &series.shape {
            Shape::Line(stroke, points) => {
                for (i, &point) in points.iter().enumerate() {
                    // A point between two holes would otherwise vanish.
                    join(point, point, *stroke);
                    join(point, *points.get(i + 1).unwrap_or(&point), *stroke);
                }
            }
            Shape::Segments(segments) => {
                segments.iter().for_each(|&[from, to]| join(from, to, Stroke::Solid));
            }
            Shape::Envelope(spans) => {
                for (i, span) in spans.iter().enumerate() {
                    self.fill(&mut dots, span, span);
                    self.fill(&mut dots, span, spans.get(i + 1).unwrap_or(span));
                }
            }
            Shape::Points(points) => {
                let glyph = point_glyph(canvas.theme, series.ink);
                for (x, y) in points.iter().filter_map(|&[x, y]| self.column(x).zip(self.row(y))) {
                    canvas.put(x, y, glyph, style);
                }
            }
        }
        dots.paint(canvas, style, ascii_mark(series));
        dots
    }

    /// Between two neighbouring spans of an envelope.
    fn fill(&self, dots: &mut Dots, from: &[f64; 3], to: &[f64; 3]) {
        let [[a_low, a_high], [b_low, b_high]] =
            [from, to].map(|&[x, low, high]| [self.dot([x, low]), self.dot([x, high])]);
        dots.line(a_low, b_low, Stroke::Solid);
        dots.line(a_high, b_high, Stroke::Solid);
        let steps = (b_low[0] - a_low[0]).abs().ceil().clamp(1.0, 2.0 * dots.size()[0]);
        for step in 0..steps as u32 {
            let between = |a: [f64; 2], b: [f64; 2]| {
                [0, 1].map(|i| a[i] + f64::from(step) / steps * (b[i] - a[i]))
            };
            dots.line(between(a_low, b_low), between(a_high, b_high), Stroke::Solid);
        }
    }

    /// Writes a series' name on its curve, at or after a column.
    fn tag_curve(&self, canvas: &mut Canvas, dots: &Dots, from: u16, tag: &str, ink: Ink) {
        let Some(last) = self.area.width.checked_sub(tag.chars().count() as u16) else { return };
        let mut columns = (from..=last).chain((0..from.min(last)).rev());
        if let Some((x, y)) = columns.find_map(|x| Some((x, dots.top_row(x)?))) {
            canvas.write(self.area.x + x, self.area.y + y, tag, canvas.theme.style(ink).bold());
        }
    }
}
