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

    /// In the unit of `main`.
    fn linear(window: &'a ProfileWindow, title: &str, main: Quantity) -> Self {
        let unit = main.unit();
        Self::new(window, title, Axis::with_zero(title, unit.shown), unit.scale, main)
    }

    pub fn with(self, name: &str, ink: Ink, quantity: Quantity) -> Self {
        let window = self.window;
        self.with_figures(name, ink, quantity, window.column(quantity))
    }

    /// Under their own labels. The first is drawn last, so that it lies on top.
    fn with_each(self, quantities: &[Quantity]) -> Self {
        let each = quantities.iter().enumerate().rev();
        each.fold(self, |plot, (i, &quantity)| plot.with(quantity.label(), Ink::Nth(i), quantity))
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
        quantity: Quantity,
        figures: impl Iterator<Item = Estimate> + Clone,
    ) -> Self {
        let known = figures.clone().filter(|figure| figure.reason.is_none()).count();
        if known == 0 {
            return self;
        }
        let (cells, scale) = (self.window.detail.cells, self.scale);
        let placed = || (0..).map(|cell| f64::from(cells.range_m(cell))).zip(figures.clone());
        let bars = placed().map(|(range_m, figure)| {
            let [low, high] = figure.within(1.0, quantity);
            [range_m, scale * low, scale * high]
        });
        let points =
            || placed().map(|(range_m, figure)| [scale * f64::from(figure.value), range_m]);
        self.plot.series.insert(0, Series::level_error_bars("", ink, bars));
        self.plot.series.push(match known <= MOST_MARKED {
            true => Series::points(name, ink, points()),
            false => Series::line(name, ink, points()),
        });
        self
    }
}

pub fn flow(window: &ProfileWindow) -> Plot {
    Profile::linear(window, "speed", Quantity::Speed).with("", Ink::Nth(0), Quantity::Speed).plot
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
    use Quantity::{Epsilon, EpsilonStructure};
    let axis = Axis::log(Epsilon.label(), Epsilon.unit().shown);
    Profile::new(window, Epsilon.label(), axis, 1.0, EpsilonStructure)
        .with("ε structure", Ink::Nth(1), EpsilonStructure)
        .with("ε spectrum", Ink::Nth(0), Epsilon)
        .plot
}

pub fn all(window: &ProfileWindow) -> Vec<Plot> {
    use Quantity::*;
    let linear = |title, main| Profile::linear(window, title, main);
    // Centimetres give short labels on a narrow plot.
    let in_cm = |title, unit, scale, main| {
        Profile::new(window, title, Axis::with_zero(title, unit), scale, main)
    };
    let energy = |title, main| in_cm(title, "cm²/s²", 1e4, main);
    let compass = Axis::linear(Direction.label(), Direction.unit().shown);
    let [first, second] = [0, 1].map(Ink::Nth);
    vec![
        flow(window),
        energy(Tke.label(), Tke).with("", first, Tke).plot,
        dissipation(window),
        energy("stresses", Uw).with_each(&[Uw, Vw]).marking_impossible(),
        linear("shear", ShearU).with_each(&[ShearU, ShearV]).plot,
        energy("variances", Uu).with_each(&Quantity::VARIANCES).marking_impossible(),
        linear("intensity", Intensity)
            .with("I raw", second, Intensity)
            .with("I less noise", first, IntensityCorrected)
            .plot,
        in_cm("beam noise", "cm/s", 100.0, Noise).with_each(&[Noise, NoiseVertical]).plot,
        Profile::new(window, "direction", compass, 1.0, Direction).with("", first, Direction).plot,
        linear("pings", BadFraction).with_each(&[BadFraction, InterferenceFraction]).plot,
    ]
}
