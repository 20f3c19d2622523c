//! Figures as plain data. The terminal, the report and saved views all draw these descriptions.

mod axis;
mod figure;
mod heat_map;
pub mod spectrum;
mod ticks;

pub use axis::{Axis, Ruler, Scale};
pub use figure::Figure;
pub use heat_map::{HeatMap, Palette};
pub use ticks::Tick;

use crate::model::settings::Exclusion;
pub use crate::model::time::time_value;

/// What a colour means; a theme or a page decides what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Text,
    Muted,
    Accent,
    Good,
    Warning,
    Alarm,
    Measured,
    Corrected,
    Head,
    Fit,
    Mask,
    Added,
    /// The frequencies of surface waves.
    Waves,
    /// One of several alike, such as components or beams, from 0.
    Nth(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Thick,
    Solid,
    Dashed,
    Dotted,
}

/// A value that is NaN, or not positive on a log axis, is left out and breaks a line.
#[derive(Clone, Debug)]
pub enum Shape {
    /// x, y.
    Line(Stroke, Vec<[f64; 2]>),
    Points(Vec<[f64; 2]>),
    /// x, least y, greatest y; filled.
    Envelope(Vec<[f64; 3]>),
    /// Straight pieces from one x, y to another: error bars either way, or a histogram's bars.
    Segments(Vec<[[f64; 2]; 2]>),
}

#[derive(Clone, Debug)]
pub struct Series {
    /// Empty keeps it out of the legend.
    pub name: String,
    pub ink: Ink,
    pub shape: Shape,
}

impl Series {
    pub fn stroked(
        name: impl Into<String>,
        ink: Ink,
        stroke: Stroke,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self { name: name.into(), ink, shape: Shape::Line(stroke, Vec::from_iter(points)) }
    }

    pub fn line(
        name: impl Into<String>,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self::stroked(name, ink, Stroke::Solid, points)
    }

    pub fn dashed(
        name: impl Into<String>,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self::stroked(name, ink, Stroke::Dashed, points)
    }

    pub fn points(
        name: impl Into<String>,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self { name: name.into(), ink, shape: Shape::Points(Vec::from_iter(points)) }
    }

    /// From x, least y, greatest y.
    pub fn envelope(
        name: impl Into<String>,
        ink: Ink,
        spans: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        Self { name: name.into(), ink, shape: Shape::Envelope(Vec::from_iter(spans)) }
    }

    /// Upright bars from x, least y, greatest y.
    pub fn error_bars(
        name: impl Into<String>,
        ink: Ink,
        bars: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        let segments = bars.into_iter().map(|[x, low, high]| [[x, low], [x, high]]);
        Self { name: name.into(), ink, shape: Shape::Segments(segments.collect()) }
    }

    /// Level bars from y, least x, greatest x, for a profile.
    pub fn level_error_bars(
        name: impl Into<String>,
        ink: Ink,
        bars: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        let segments = bars.into_iter().map(|[y, low, high]| [[low, y], [high, y]]);
        Self { name: name.into(), ink, shape: Shape::Segments(segments.collect()) }
    }

    /// Every x, y that it touches.
    pub fn corners(&self) -> Box<dyn Iterator<Item = [f64; 2]> + '_> {
        match &self.shape {
            Shape::Line(_, points) | Shape::Points(points) => Box::new(points.iter().copied()),
            Shape::Envelope(spans) => {
                Box::new(spans.iter().flat_map(|&[x, low, high]| [[x, low], [x, high]]))
            }
            Shape::Segments(segments) => Box::new(segments.iter().flatten().copied()),
        }
    }
}

/// A shaded stretch of x. Bands of one name share an entry in the legend.
#[derive(Clone, Debug)]
pub struct Band {
    pub name: String,
    pub ink: Ink,
    pub x: [f64; 2],
}

/// A labelled line right across a figure. It does not widen an axis: see [`Axis::including`].
#[derive(Clone, Debug)]
pub struct Marker {
    pub label: String,
    pub ink: Ink,
    pub at: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    X(f64),
    Y(f64),
}

impl Marker {
    pub fn new(label: impl Into<String>, ink: Ink, at: Place) -> Self {
        Self { label: label.into(), ink, at }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Later ones are drawn over earlier ones.
    pub series: Vec<Series>,
    pub bands: Vec<Band>,
    pub markers: Vec<Marker>,
    /// An x that the user is pointing at.
    pub cursor: Option<f64>,
    /// Shown when there is nothing to draw.
    pub why_empty: String,
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub fn band(mut self, name: impl Into<String>, ink: Ink, x: [f64; 2]) -> Self {
        self.bands.push(Band { name: name.into(), ink, x });
        self
    }

    /// Shades those of the spans that are in view, if x is time.
    pub fn shade_excluded(&mut self, exclusions: &[Exclusion]) {
        if self.x.scale != Scale::Time || exclusions.is_empty() {
            return;
        }
        let [Ruler { from, to, .. }, _] = self.rulers();
        let spans = exclusions.iter().map(|span| [span.from, span.to].map(time_value));
        let band = |x| Band { name: "excluded".into(), ink: Ink::Mask, x };
        let is_all = self.x.range.is_none() && self.series.is_empty();
        self.bands
            .extend(spans.filter(|[start, end]| is_all || *start < to && from < *end).map(band));
    }

    pub fn marker(mut self, label: impl Into<String>, ink: Ink, at: Place) -> Self {
        self.markers.push(Marker::new(label, ink, at));
        self
    }

    pub fn or_say(mut self, why_empty: impl Into<String>) -> Self {
        self.why_empty = why_empty.into();
        self
    }

    /// The points that have a place on both axes.
    pub fn corners(&self) -> impl Iterator<Item = [f64; 2]> {
        let all = self.series.iter().flat_map(Series::corners);
        all.filter(|&[x, y]| self.x.scale.holds(x) && self.y.scale.holds(y))
    }

    pub fn is_empty(&self) -> bool {
        self.corners().next().is_none()
    }

    /// Of x and of y.
    pub fn rulers(&self) -> [Ruler; 2] {
        [self.x.ruler(self.corners().map(|[x, _]| x)), self.y.ruler(self.corners().map(|[_, y]| y))]
    }
}
