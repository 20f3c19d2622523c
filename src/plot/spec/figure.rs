//! A plot or a heat map.

use super::{HeatMap, Plot};

#[derive(Clone, Debug)]
pub enum Figure {
    Plot(Box<Plot>),
    HeatMap(Box<HeatMap>),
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
