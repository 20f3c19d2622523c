//! One window's figures against range, each with a bar of one standard error to either side.

use super::{boundary_name, or_why};
use crate::model::ProfileWindow;
use crate::model::profile::{Estimate, Quantity};
use crate::plot::spec::{Axis, Ink, Place, Plot, Series};

/// With more cells than this, a mark for each would hide the line.
const MOST_MARKED: usize = 30;
/// A boundary further beyond the last cell than this share stays off the axis, and so do cells
/// as far beyond the boundary.
const BEYOND: f32 = 1.25;

/// Up on the screen is up in the water.
pub fn range_axis(window: &ProfileWindow, boundary_m: Option<f32>) -> Axis {
    let last_m =
        window.detail.cells.range_m(window.detail.cells.count) - window.detail.cells.size_m / 2.0;
    let far_m = match boundary_m {
        Some(boundary_m) if boundary_m < BEYOND * last_m => {
            last_m.clamp(1.03 * boundary_m, BEYOND * boundary_m.max(0.0))
        }
        _ => last_m,
    };
    let axis = Axis::linear("range", "m");
    if window.detail.looks_up {
        axis.between(0.0, far_m.into())
    } else {
        axis.between(far_m.into(), 0.0)
    }
}

pub struct Profile<'a> {
    window: &'a ProfileWindow,
    /// From SI units to those of the axis.
    scale: f64,
    pub plot: Plot,
}

impl<'a> Profile<'a> {
    /// `main` says why the plot is empty, if it is.
    pub fn new(
        window: &'a ProfileWindow,
        title: &str,
        x: Axis,
        scale: f64,
        main: Quantity,
    ) -> Self {
        let mut plot =
            Plot::new(title, x, range_axis(window, window.detail.boundary_m.filter(|&m| m > 0.0)));
        if let Some(range_m) = window.detail.boundary_m {
            plot = plot.marker(boundary_name(window), Ink::Muted, Place::Y(range_m.into()));
        }
        Self { window, scale, plot: or_why(plot, window, main) }
    }

    pub fn with(self, name: &str, ink: Ink, quantity: Quantity) -> Self {
        let window = self.window;
        self.with_figures(name, ink, window.column(quantity))
    }

    /// Marks the cells whose stress tensor no flow could have, as waves often give.
    fn marking_impossible(self) -> Plot {
        let cells = self.window.column(Quantity::PositiveDefinite).enumerate();
        let impossible = cells.filter(|(_, figure)| figure.value == 0.0);
        let marks: Vec<_> = impossible
            .map(|(cell, _)| [0.0, self.window.detail.cells.range_m(cell).into()])
            .collect();
        match marks.is_empty() {
            true => self.plot,
            false => self.plot.with(Series::points("impossible", Ink::Alarm, marks)),
        }
    }

    pub fn with_figures(
        mut self,
        name: &str,
        ink: Ink,
        figures: impl Iterator<Item = Estimate>,
    ) -> Self {
        let scaled = |(cell, figure): (usize, Estimate)| {
            let [value, error] =
                [figure.value, figure.uncertainty].map(|x| self.scale * f64::from(x));
            [self.window.detail.cells.range_m(cell).into(), value, error]
        };
        let cells: Vec<[f64; 3]> = figures.enumerate().map(scaled).collect();
        let known = cells.iter().filter(|[_, value, _]| value.is_finite()).count();
        if known == 0 {
            return self;
        }
        // A bar that reaches zero has no end on a logarithmic axis, so it stops a decade down.
        let low = |value: f64, error: f64| match self.plot.x.scale.holds(0.0) {
            true => value - error,
            false => (value - error).max(value / 10.0),
        };
        let bars = cells
            .iter()
            .map(|&[range_m, value, error]| [range_m, low(value, error), value + error]);
        let points = || cells.iter().map(|&[range_m, value, _]| [value, range_m]);
        let bars = Series::level_error_bars("", ink, bars);
        self.plot.series.insert(0, bars);
        self.plot.series.push(match known <= MOST_MARKED {
            true => Series::points(name, ink, points()),
            false => Series::line(name, ink, points()),
        });
        self
    }
}

pub fn flow(window: &ProfileWindow) -> Plot {
    Profile::new(window, "speed", Axis::with_zero("speed", "m/s"), 1.0, Quantity::Speed)
        .with("", Ink::Nth(0), Quantity::Speed)
        .plot
}

/// The speed, and its parts toward east and north.
pub fn current(window: &ProfileWindow) -> Plot {
    let mut plot =
        Profile::new(window, "", Axis::with_zero("velocity", "m/s"), 1.0, Quantity::Speed).plot;
    // Cells far beyond the last good one would leave the profile a few rows.
    let cells = window.detail.cells;
    let good =
        window.detail.profile.iter().rposition(|cell| cell[Quantity::Speed].reason.is_none());
    let far_m = f64::from(1.5 * cells.range_m(good.map_or(cells.count, |last| last + 1)));
    plot.y.range = plot.y.range.map(|ends| ends.map(|range_m| range_m.min(far_m)));
    let parts = [
        ("east", Ink::Nth(0), Quantity::East),
        ("north", Ink::Nth(1), Quantity::North),
        ("speed", Ink::Text, Quantity::Speed),
    ];
    for (name, ink, quantity) in parts {
        let points = window
            .column(quantity)
            .enumerate()
            .map(|(cell, it)| [it.value.into(), window.detail.cells.range_m(cell).into()]);
        let is_short = window.column(quantity).filter(|it| it.reason.is_none()).count() <= 3;
        plot = plot.with(if is_short {
            Series::points(name, ink, points)
        } else {
            Series::line(name, ink, points)
        });
    }
    plot
}

pub fn dissipation(window: &ProfileWindow) -> Plot {
    Profile::new(
        window,
        "dissipation",
        Axis::log("dissipation", "W/kg"),
        1.0,
        Quantity::EpsilonStructure,
    )
    .with("ε structure", Ink::Nth(1), Quantity::EpsilonStructure)
    .with("ε spectrum", Ink::Nth(0), Quantity::Epsilon)
    .plot
}

pub fn all(window: &ProfileWindow) -> Vec<Plot> {
    use Quantity::*;
    let linear = |title, unit, scale, main| {
        Profile::new(window, title, Axis::with_zero(title, unit), scale, main)
    };
    let energy = |title, main| linear(title, "cm²/s²", 1e4, main);
    let compass = Axis::linear("toward", "°");
    let [first, second, third] = [0, 1, 2].map(Ink::Nth);
    vec![
        flow(window),
        energy("TKE", Tke).with("", first, Tke).plot,
        dissipation(window),
        energy("stresses", Uw).with("vw", second, Vw).with("uw", first, Uw).marking_impossible(),
        linear("shear", "1/s", 1.0, ShearU)
            .with("dv/dz", second, ShearV)
            .with("du/dz", first, ShearU)
            .plot,
        energy("variances", Uu)
            .with("ww", third, Ww)
            .with("vv", second, Vv)
            .with("uu", first, Uu)
            .marking_impossible(),
        linear("intensity", "%", 100.0, Intensity)
            .with("I raw", second, Intensity)
            .with("I less noise", first, IntensityCorrected)
            .plot,
        linear("beam noise", "cm/s", 100.0, Noise)
            .with("beam 5", second, NoiseVertical)
            .with("beams 1-4", first, Noise)
            .plot,
        Profile::new(window, "direction", compass, 1.0, Direction).with("", first, Direction).plot,
        linear("pings", "%", 100.0, BadFraction)
            .with("loud beam", second, InterferenceFraction)
            .with("bad pings", first, BadFraction)
            .plot,
    ]
}
