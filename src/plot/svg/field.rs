//! The rectangle that holds the data, and the series, bands and markers in it.

use std::collections::BTreeSet;

use super::sheet::{PlotArea, Sheet, Spot};
use super::style::{DASHES, Mark, Pen, colour};
use crate::plot::spec::{Ink, Place, Plot, Ruler, Series, Shape};

pub const BAND_OPACITY: f64 = 0.22;
/// Closer than this to the last, a point of a line adds bytes and nothing to see.
const GRAIN_PX: f64 = 0.35;
/// More marks than this are a cloud, and are drawn small and faint.
const CLOUD: usize = 80;

pub struct Field {
    pub frame: PlotArea,
    pub x: Ruler,
    pub y: Ruler,
}

impl Field {
    pub fn across(&self, x: f64) -> f64 {
        self.frame.left + self.x.share(x) * self.frame.width()
    }

    pub fn up(&self, y: f64) -> f64 {
        self.frame.bottom - self.y.share(y) * self.frame.height()
    }

    pub fn draw(&self, sheet: &mut Sheet, plot: &Plot) {
        let PlotArea { left, top, right, bottom } = self.frame;
        for band in &plot.bands {
            let [from, to] = band.x.map(|x| self.across(x));
            if from.max(to) >= left && from.min(to) <= right && !(from + to).is_nan() {
                let (from, to) = (from.min(to).max(left), from.max(to).min(right));
                let strip = PlotArea { left: from, right: to.max(from + 0.3), ..self.frame };
                sheet.fill(colour(band.ink).mix(BAND_OPACITY), strip.corners());
            }
        }
        plot.series.iter().for_each(|series| self.draw_series(sheet, series, plot));
        for (_, pen, place) in markers(plot, [self.x, self.y]) {
            let ends = match place {
                Place::X(x) => [top, bottom].map(|y| [self.across(x), y]),
                Place::Y(y) => [left, right].map(|x| [x, self.up(y)]),
            };
            sheet.lines(pen, [ends.into()]);
        }
    }

    fn draw_series(&self, sheet: &mut Sheet, series: &Series, plot: &Plot) {
        let (pen, mark) = (Pen::of(series, plot), Mark::of(series, plot));
        match &series.shape {
            Shape::Line(_, points) => {
                let spots: Vec<Spot> = points.iter().map(|&point| self.spot(point)).collect();
                let runs = || spots.split(|spot| !is_placed(spot));
                sheet.lines(pen, runs().flat_map(|run| self.clipped(run)));
                let alone = runs().filter(|run| run.len() == 1).map(|run| run[0]);
                sheet.marks(pen.colour, Mark::Disc, 1.2, &self.in_view(alone));
            }
            Shape::Points(points) => {
                let spots = self.in_view(points.iter().map(|&point| self.spot(point)));
                let (radius_px, opacity) =
                    if spots.len() > CLOUD { (1.4, 0.6) } else { (2.5, 1.0) };
                sheet.marks(pen.colour.mix(opacity), mark, radius_px, &spots);
            }
            Shape::Envelope(spans) => {
                let ends =
                    |&[x, low, high]: &[f64; 3]| [[x, low], [x, high]].map(|it| self.spot(it));
                let spans: Vec<[Spot; 2]> = spans.iter().map(ends).collect();
                let runs = spans.split(|ends| !ends.iter().all(is_placed));
                for run in runs.filter(|run| !run.is_empty()) {
                    sheet.fill(pen.colour.mix(envelope_opacity(series, plot)), self.outline(run));
                }
            }
            Shape::Segments(segments) => {
                let placed = segments.iter().map(|ends| ends.map(|end| self.spot(end)));
                let placed = placed.filter(|ends| ends.iter().all(is_placed));
                sheet.lines(pen, placed.flat_map(|ends| self.clipped(&ends)));
            }
        }
    }

    fn spot(&self, [x, y]: [f64; 2]) -> Spot {
        [self.across(x), self.up(y)]
    }

    fn nearest_inside(&self, [x, y]: Spot) -> Spot {
        let PlotArea { left, top, right, bottom } = self.frame;
        [x.max(left).min(right), y.max(top).min(bottom)]
    }

    /// One for each half pixel.
    fn in_view(&self, spots: impl Iterator<Item = Spot>) -> Vec<Spot> {
        let mut taken = BTreeSet::new();
        let inside =
            spots.filter(|&spot| is_placed(&spot) && is_near(spot, self.nearest_inside(spot)));
        inside.filter(|spot| taken.insert(spot.map(|px| (2.0 * px) as i32))).collect()
    }

    /// Never thinner than a line, so that a steady value or a lone column shows.
    fn outline(&self, run: &[[Spot; 2]]) -> Vec<Spot> {
        let half_px: &[f64] = if run.len() == 1 { &[-0.4, 0.4] } else { &[0.0] };
        let edge = |side: usize, outward_px: f64| {
            run.iter().flat_map(move |ends| {
                half_px.iter().map(move |half| [ends[side][0] + half, ends[side][1] + outward_px])
            })
        };
        edge(1, -0.4).chain(edge(0, 0.4).rev()).map(|spot| self.nearest_inside(spot)).collect()
    }

    /// The pieces of a line that are in the frame.
    fn clipped(&self, line: &[Spot]) -> Vec<Vec<Spot>> {
        let mut pieces: Vec<Vec<Spot>> = Vec::new();
        let mut reached = [f64::NAN; 2];
        for [from, to] in line.windows(2).filter_map(|ends| self.clipped_step(ends[0], ends[1])) {
            match pieces.last_mut().filter(|_| is_near(reached, from)) {
                Some(piece) if piece.last().is_some_and(|&last| is_near(last, to)) => {}
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
            reached = to;
        }
        pieces
    }

    /// After Liang and Barsky.
    fn clipped_step(&self, from: Spot, to: Spot) -> Option<[Spot; 2]> {
        let PlotArea { left, top, right, bottom } = self.frame;
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (i, [low, high]) in [[left, right], [top, bottom]].into_iter().enumerate() {
            let [a, b] = [low - 0.01, high + 0.01].map(|edge| (edge - from[i]) / (to[i] - from[i]));
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
        let along = |share: f64| [0, 1].map(|i| from[i] + share * (to[i] - from[i]));
        (enters <= leaves).then(|| [along(enters), along(leaves)])
    }
}

/// Under a line of its own colour, an envelope is that line's range and must let it show.
pub fn envelope_opacity(series: &Series, plot: &Plot) -> f64 {
    let is_over = |other: &Series| {
        colour(other.ink) == colour(series.ink) && !matches!(other.shape, Shape::Envelope(_))
    };
    match series.ink {
        _ if plot.series.iter().any(is_over) => 0.25,
        Ink::Measured => 0.5,
        _ => 0.9,
    }
}

/// Those in view, and the cursor, each with its label and a dash of its own.
pub fn markers(plot: &Plot, [x, y]: [Ruler; 2]) -> Vec<(&str, Pen, Place)> {
    let cursor = plot.cursor.map(|x| ("cursor", Ink::Text, Place::X(x)));
    let all = plot.markers.iter().map(|it| (it.label.as_str(), it.ink, it.at)).chain(cursor);
    let in_view = all.filter(|(.., place)| {
        let share = match *place {
            Place::X(value) => x.share(value),
            Place::Y(value) => y.share(value),
        };
        (-1e-6..=1.0 + 1e-6).contains(&share)
    });
    let dashes = DASHES[3..].iter().cycle();
    let pen = |ink, dashes_px| Pen { dashes_px, ..Pen::plain(colour(ink), 0.9) };
    in_view.zip(dashes).map(|((label, ink, at), &dashes)| (label, pen(ink, dashes), at)).collect()
}

fn is_placed(spot: &Spot) -> bool {
    spot.iter().all(|px| px.is_finite())
}

fn is_near(a: Spot, b: Spot) -> bool {
    (a[0] - b[0]).hypot(a[1] - b[1]) < GRAIN_PX
}
