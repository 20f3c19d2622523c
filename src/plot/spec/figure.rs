//! A plot or a heat map.

use super::{HeatMap, Plot};

#[derive(Clone, Debug)]
pub enum Figure {
    Plot(Box<Plot>),
    HeatMap(Box<HeatMap>),
}

impl Figure {
    pub fn plot_mut(&mut self) -> &mut Plot {
        match self {
            Self::Plot(plot) => plot,
            Self::HeatMap(map) => &mut map.plot,
        }
    }

    /// Its title, axes and lines, and its colours if it has any.
    pub fn parts(&self) -> (&Plot, Option<&HeatMap>) {
        match self {
            Self::Plot(plot) => (plot, None),
            Self::HeatMap(map) => (&map.plot, Some(map)),
        }
    }
}

impl From<Plot> for Figure {
    fn from(plot: Plot) -> Self {
        Self::Plot(Box::new(plot))
    }
}

impl From<HeatMap> for Figure {
    fn from(map: HeatMap) -> Self {
        Self::HeatMap(Box::new(map))
    }
}
