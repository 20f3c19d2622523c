//! Figures of one window of pings. Serialised names are part of `process --json`.

use std::ops::{Index, IndexMut};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::{Estimate, Quantity, Reason};
use crate::model::ping::Cells;
use crate::model::quantity::Spread;
use crate::model::settings::Reference;
use crate::model::{Spectra, Window};

pub type ProfileWindow = Window<ProfileDetail, Reason>;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProfileDetail {
    pub looks_up: bool,
    /// The range of the surface, or of the bed when looking down.
    pub boundary_m: Option<f32>,
    pub sidelobe_limit_m: Option<f32>,
    pub bottom_track_removed: bool,
    pub reference: Reference,
    /// The platform's mean velocity over the ground toward east and north, where it is measured.
    pub platform_m_s: Option<[f64; 2]>,
    /// In degrees, at the middle of the window.
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// The variance of the pressure at the frequencies of surface waves, in dbar2, if it shows waves.
    #[serde(skip)]
    pub wave_pressure_variance: Option<f64>,
    /// Why no cell has stresses, kinetic energy or dissipation, if none has.
    pub no_turbulence: Option<Reason>,
    pub epsilon_structure: Option<f64>,
    pub epsilon_structure_paper: Option<f64>,
    pub production: Option<f64>,
    pub cells: Cells,
    /// For each cell, nearest first.
    #[serde(serialize_with = "by_quantity")]
    pub profile: Vec<CellEstimates>,
    /// Dropped where windows are kept for long.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spectra: Option<Box<ProfileSpectra>>,
}

impl ProfileWindow {
    /// One quantity in every cell, nearest first. [`Quantity::of_cells`] lists them.
    pub fn column(
        &self,
        quantity: Quantity,
    ) -> impl ExactSizeIterator<Item = Estimate> + Clone + '_ {
        self.detail.profile.iter().map(move |cell| cell[quantity])
    }

    /// The mean over the cells that have a figure.
    pub fn depth_mean(&self, quantity: Quantity) -> Option<f64> {
        let values = self.column(quantity).filter_map(|estimate| estimate.get().ok());
        let (sum, count) = values.fold((0.0, 0.0), |(sum, count), (x, _)| (sum + x, count + 1.0));
        (count > 0.0).then(|| sum / count)
    }

    /// Why no cell has this quantity, if none has: the commonest reason among the best cells.
    pub fn why_missing(&self, quantity: Quantity) -> Option<Reason> {
        if self.column(quantity).any(|estimate| estimate.reason.is_none()) {
            return None;
        }
        let reasons = || self.column(quantity).filter_map(|estimate| estimate.reason);
        let flowing = reasons().zip(self.column(Quantity::Speed));
        Reason::commonest(flowing.filter(|(_, speed)| speed.reason.is_none()).map(|(why, _)| why))
            .or_else(|| Reason::commonest(reasons().filter(|&why| why != Reason::Sidelobe)))
            .or_else(|| reasons().next())
            .or(Some(Reason::NoData))
    }
}

/// Every quantity of one cell; index it with a [`Quantity`].
#[derive(Clone, Debug, PartialEq)]
pub struct CellEstimates([Estimate; Quantity::IN_A_CELL]);

impl CellEstimates {
    pub fn missing(reason: Reason) -> Self {
        Self([Estimate::missing(reason); Quantity::IN_A_CELL])
    }

    /// From the vertical beam's spectrum where there is one, else from the structure functions.
    pub fn dissipation(&self) -> Estimate {
        let spectral = self[Quantity::Epsilon];
        if spectral.reason.is_none() { spectral } else { self[Quantity::EpsilonStructure] }
    }
}

impl Index<Quantity> for CellEstimates {
    type Output = Estimate;

    fn index(&self, quantity: Quantity) -> &Estimate {
        const NOT_GIVEN: &Estimate = &Estimate::missing(Reason::NoData);
        self.0.get(quantity.place_in_cell()).unwrap_or(NOT_GIVEN)
    }
}

impl IndexMut<Quantity> for CellEstimates {
    fn index_mut(&mut self, quantity: Quantity) -> &mut Estimate {
        &mut self.0[quantity.place_in_cell()]
    }
}

fn by_quantity<S: Serializer>(cells: &[CellEstimates], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Column {
        units: &'static str,
        value: Vec<f32>,
        #[serde(skip_serializing_if = "Option::is_none")]
        uncertainty: Option<Vec<f32>>,
        reason: Vec<Option<Reason>>,
    }

    let mut map = serializer.serialize_map(Some(Quantity::IN_A_CELL))?;
    for quantity in Quantity::of_cells() {
        let estimates = || cells.iter().map(|cell| cell[quantity]);
        let uncertainty = || estimates().map(|estimate| estimate.uncertainty).collect();
        let column = Column {
            units: quantity.unit().cf,
            value: estimates().map(|estimate| estimate.value).collect(),
            uncertainty: (quantity.spread() != Spread::Unknown).then(uncertainty),
            reason: estimates().map(|estimate| estimate.reason).collect(),
        };
        map.serialize_entry(quantity.name(), &column)?;
    }
    map.end()
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProfileSpectra {
    /// The middle one of the good cells, from 1.
    pub cell: usize,
    /// Of u, v and w in that cell. A profiler has no motion correction, and so no mask.
    #[serde(flatten)]
    pub velocity: Spectra,
    /// For each cell, at the same frequencies; empty where there is none.
    pub vertical_beam: Vec<Vec<f32>>,
}

/// The spectrum along one beam in one cell, in (m/s)2/Hz, without 0 Hz.
#[derive(Clone, Debug, PartialEq)]
pub struct BeamSpectrum {
    /// From 0.
    pub cell: usize,
    /// From 0; the vertical beam is 4.
    pub beam: usize,
    pub frequency: Vec<f64>,
    pub density: Vec<f32>,
    pub segments: usize,
    pub segment_s: f64,
    pub noise_floor: Option<f64>,
    /// S(f) = level f^(-5/3) + noise floor over the band in Hz, or why there is no inertial range.
    pub fit: Result<(f64, [f64; 2]), Reason>,
    /// Given for the vertical beam only.
    pub epsilon: Estimate,
}
