//! The inside of a plot: bands, markers, series and the cursor.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::legend::{ascii_mark, band_glyph, is_backdrop, point_glyph};
use super::{Canvas, Dots};
use crate::plot::spec::{Band, Ink, Marker, Place, Plot, Ruler, Series, Shape, Stroke};

/// The share of a column that bands must cover to shade it.
const LEAST_COVER: f64 = 0.3;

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

    /// The columns that a band shades, and at least one if it is in view.
    pub fn columns(&self, band: &Band) -> std::ops::Range<u16> {
        let width = f64::from(self.area.width);
        let [a, b] = band.x.map(|x| self.dot([x, self.y.from])[0] / 2.0);
        let (left, right) = (a.min(b), a.max(b));
        if a.is_nan() || b.is_nan() || right < 0.0 || left >= width {
            return 0..0;
        }
        let (mut first, mut end) =
            ((left + LEAST_COVER).floor().max(0.0), (right - LEAST_COVER).ceil().min(width));
        if first >= end {
            first = left.midpoint(right).floor().min(width - 1.0).max(0.0);
            end = first + 1.0;
        }
        self.area.x + first as u16..self.area.x + end as u16
    }

    /// Returns the dots of each series. The area is not empty.
    pub fn draw(&self, canvas: &mut Canvas, plot: &Plot) -> Vec<Dots> {
        self.shade(canvas, &plot.bands);
        plot.markers.iter().for_each(|marker| self.rule(canvas, marker));
        if let Some(x) = plot.cursor.and_then(|x| self.column(x)) {
            let style = canvas.theme.style(Ink::Text);
            self.area.rows().for_each(|row| canvas.put(x, row.y, '│', style));
        }
        let mut layers = Vec::new();
        for series in &plot.series {
            layers.push(self.trace(canvas, series, &layers));
        }
        layers
    }

    /// A column is shaded for the ink that covers most of it. A sliver shows only on the axis,
    /// or a few stray bins would shade a whole spectrum.
    fn shade(&self, canvas: &mut Canvas, bands: &[Band]) {
        let mut covers: Vec<(Ink, Vec<f64>)> = Vec::new();
        for band in bands {
            let [a, b] = band.x.map(|x| self.dot([x, self.y.from])[0] / 2.0);
            let place = covers.iter().position(|(ink, _)| *ink == band.ink).unwrap_or_else(|| {
                covers.push((band.ink, vec![0.0; self.area.width.into()]));
                covers.len() - 1
            });
            let touched = covers[place].1.iter_mut().enumerate().skip(a.min(b) as usize);
            for (column, cover) in touched.take_while(|(column, _)| (*column as f64) < a.max(b)) {
                *cover += a.max(b).min(column as f64 + 1.0) - a.min(b).max(column as f64);
            }
        }
        for (i, column) in self.area.columns().enumerate() {
            let most = covers.iter().max_by(|a, b| a.1[i].total_cmp(&b.1[i]));
            let Some(&(ink, _)) = most.filter(|(_, cover)| cover[i] >= LEAST_COVER) else {
                continue;
            };
            match canvas.theme.tint(ink) {
                // Hatched in its own tint, the mask survives being copied as plain text.
                Some(tint) if ink == Ink::Mask && !canvas.theme.ascii => {
                    let (glyph, style) = (band_glyph(ink).0, Style::new().fg(tint).bg(tint));
                    column.positions().for_each(|place| canvas.put(place.x, place.y, glyph, style));
                }
                Some(tint) => canvas.buffer.set_style(column, Style::new().bg(tint)),
                None => {
                    let (glyph, style) = (band_glyph(ink).0, canvas.theme.style(ink));
                    column.positions().for_each(|place| canvas.put(place.x, place.y, glyph, style));
                }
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

    fn trace(&self, canvas: &mut Canvas, series: &Series, beneath: &[Dots]) -> Dots {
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
                // Not painted, but no name may stand there.
                points.iter().for_each(|&point| join(point, point, Stroke::Solid));
                return dots;
            }
        }
        match series.shape {
            Shape::Line(Stroke::Dotted, _) => dots.share_with(beneath, 2),
            Shape::Line(..) if let Ink::Nth(n) = series.ink => dots.share_with(beneath, n + 1),
            Shape::Envelope(_) if is_backdrop(series.ink) => dots.stipple(),
            _ => {}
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
}
