//! The figures of a window, read in one way for every kind of instrument.

use std::fmt;

use super::profile::{Estimate, Reason};
use super::quantity::{Quantity, Value};
use super::{PointReason, PointWindow, ProfileWindow, Quality, Spectra, Time, Waves, WindowFlag};

#[derive(Clone, Copy, Debug)]
pub enum AnyWindow<'a> {
    Point(&'a PointWindow),
    /// Its figures are means over the cells that have one.
    Profile(&'a ProfileWindow),
    /// One cell, from 0.
    Cell(&'a ProfileWindow, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// NaN if there is none.
    pub value: f64,
    /// At 95 %.
    pub interval: Option<[f64; 2]>,
    /// Why there is no value, where that is known.
    pub reason: Option<Why>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Why {
    Point(PointReason),
    Plain(Reason),
}

impl fmt::Display for Why {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Point(reason) => reason.fmt(out),
            Self::Plain(reason) => reason.fmt(out),
        }
    }
}

/// A field that the windows of every instrument have.
macro_rules! shared {
    ($any:expr, $field:ident) => {
        match $any {
            AnyWindow::Point(window) => &window.$field,
            AnyWindow::Profile(window) | AnyWindow::Cell(window, _) => &window.$field,
        }
    };
}

impl<'a> AnyWindow<'a> {
    pub fn span(self) -> [Time; 2] {
        [*shared!(self, start), *shared!(self, end)]
    }

    pub fn frame(self) -> super::OutputFrame {
        *shared!(self, frame)
    }

    /// In a mean over windows. A change of a profiler's cells can end one after a few pings.
    pub fn weight(self) -> usize {
        match self {
            Self::Point(_) => 1,
            Self::Profile(window) | Self::Cell(window, _) => window.samples,
        }
    }

    pub fn stage(self) -> super::Stage {
        *shared!(self, stage)
    }

    pub fn pressure_dbar(self) -> f64 {
        *shared!(self, pressure_dbar)
    }

    /// It gives figures of some kind.
    pub fn is_usable(self) -> bool {
        self.point()
            .map_or_else(|| self.given(Quantity::Speed).is_some(), |it| it.refused.is_none())
    }

    pub fn flags(self) -> &'a [WindowFlag] {
        shared!(self, flags)
    }

    /// NaN if the window has none, or if this kind of instrument does not give it.
    pub fn value(self, quantity: Quantity) -> f64 {
        let value = match self {
            Self::Point(window) => quantity.of_point(window),
            Self::Profile(window) => {
                quantity.of_any(window).unwrap_or_else(|| window.depth_mean(quantity).into())
            }
            Self::Cell(window, cell) => Value::Number(in_cell(window, cell, quantity).value.into()),
        };
        match value {
            Value::Number(number) => number,
            Value::Count(count) => count as f64,
            Value::Text(_) => f64::NAN,
        }
    }

    pub fn given(self, quantity: Quantity) -> Option<f64> {
        Some(self.value(quantity)).filter(|value| value.is_finite())
    }

    pub fn get(self, quantity: Quantity) -> Reading {
        let value = self.value(quantity);
        let interval = match self {
            Self::Point(window) => quantity.interval(window),
            Self::Profile(_) => None,
            Self::Cell(window, cell) => Some(in_cell(window, cell, quantity).interval(quantity)),
        };
        Reading {
            value,
            interval: interval.filter(|[low, _]| low.is_finite()),
            reason: if value.is_finite() { None } else { self.why_missing(quantity) },
        }
    }

    fn why_missing(self, quantity: Quantity) -> Option<Why> {
        match (self, quantity) {
            (Self::Point(window), Quantity::Epsilon) => {
                window.refused.or(window.epsilon_reason).map(Why::Point)
            }
            (Self::Point(window), Quantity::Intensity)
                if (window.speed + window.tke).is_finite() =>
            {
                Some(Why::Plain(Reason::Slack))
            }
            (Self::Point(window), _) => window.refused.map(Why::Point),
            (Self::Profile(window), _) => window.why_missing(quantity).map(Why::Plain),
            (Self::Cell(window, cell), _) => in_cell(window, cell, quantity).reason.map(Why::Plain),
        }
    }

    /// The estimate that counts in a mean over many windows: `epsilon`, or else a fit that is too
    /// uncertain to stand alone, or a profiler's structure functions.
    pub fn dissipation(self) -> Reading {
        let best = self.get(Quantity::Epsilon);
        match self {
            _ if best.value.is_finite() => best,
            Self::Point(window) => {
                window.rough_epsilon().map_or(best, |value| Reading { value, reason: None, ..best })
            }
            _ if self.given(self.second_dissipation()).is_some() => {
                self.get(self.second_dissipation())
            }
            Self::Profile(window) => {
                let wider = window.refused.or(window.detail.no_turbulence);
                Reading { reason: wider.map(Why::Plain).or(best.reason), ..best }
            }
            Self::Cell(..) => best,
        }
    }

    /// The estimate that is shown beside `epsilon`.
    pub fn second_dissipation(self) -> Quantity {
        if self.point().is_some() { Quantity::EpsilonPaper } else { Quantity::EpsilonStructure }
    }

    /// The flow is too slow for an intensity.
    pub fn is_slack(self) -> bool {
        self.get(Quantity::Intensity).reason == Some(Why::Plain(Reason::Slack))
    }

    /// Of `epsilon`.
    pub fn quality(self) -> Option<Quality> {
        self.point()?.detail.epsilon_quality
    }

    pub fn waves(self) -> Option<Waves> {
        self.point()?.detail.waves
    }

    /// Of the velocity. A profiler's are those of the middle one of its good cells.
    pub fn spectra(self) -> Option<&'a Spectra> {
        match self {
            Self::Point(window) => window.detail.spectra.as_deref(),
            Self::Profile(window) => Some(&window.detail.spectra.as_ref()?.velocity),
            Self::Cell(..) => None,
        }
    }

    fn point(self) -> Option<&'a PointWindow> {
        if let Self::Point(window) = self { Some(window) } else { None }
    }
}

fn in_cell(window: &ProfileWindow, cell: usize, quantity: Quantity) -> Estimate {
    window.detail.profile.get(cell).map_or(Estimate::missing(Reason::NoData), |cell| cell[quantity])
}
