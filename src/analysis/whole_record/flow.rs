//! The principal axes, and ebb and flood (Kilcher et al. 2016).

use nalgebra::{Matrix2, Vector2};
use serde::Serialize;

use crate::analysis::bounded::Mean;
use crate::methods::principal::PrincipalAxis;
use crate::model::frame::heading_deg;
use crate::model::{AnyWindow, Quantity, Settings, Time};

/// The axis is known only at the end, so windows are summed by direction until then.
const SECTOR_DEG: f64 = 2.0;
const SECTORS: usize = 180;

/// What the statistics need of one window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub start: Time,
    pub weight: usize,
    pub east_north_m_s: [f64; 2],
    pub speed: f64,
    pub epsilon: Option<f64>,
    pub intensity: Option<f64>,
    pub intensity_corrected: Option<f64>,
    pub coherent_tke: Option<f64>,
}

impl From<AnyWindow<'_>> for Row {
    fn from(window: AnyWindow) -> Self {
        Self {
            start: window.span()[0],
            weight: window.weight(),
            east_north_m_s: [Quantity::East, Quantity::North].map(|part| window.value(part)),
            speed: window.value(Quantity::Speed),
            epsilon: Some(window.dissipation().value).filter(|value| value.is_finite()),
            intensity: window.given(Quantity::Intensity),
            intensity_corrected: window.given(Quantity::IntensityCorrected),
            coherent_tke: window.given(Quantity::CoherentTke),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Principal {
    pub heading_deg: f64,
    /// Root mean square of the windows' mean flow along the axis and across it.
    pub along_m_s: f64,
    pub across_m_s: f64,
}

/// The windows that flow toward one end of the principal axis.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tide {
    /// `flood` or `ebb`; the data cannot tell which, so only with `flood_heading_deg`.
    pub name: Option<&'static str>,
    /// Of its mean velocity. Ebb and flood are seldom quite opposite.
    pub direction_deg: f64,
    pub windows: usize,
    pub mean_speed: f64,
    pub peak_speed: f64,
    pub intensity_corrected: Option<f64>,
    pub epsilon: Option<f64>,
}

/// Means over some windows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    velocity_sum: Vector2<f64>,
    pub peak_speed: f64,
    pub speed: Mean,
    pub epsilon: Mean,
    pub intensity: Mean,
    pub intensity_corrected: Mean,
    pub coherent_tke: Mean,
}

impl Totals {
    pub fn add(&mut self, row: &Row) {
        let weight = row.weight as f64;
        self.velocity_sum += weight * Vector2::from(row.east_north_m_s);
        self.peak_speed = self.peak_speed.max(row.speed);
        self.speed.add_weighted(row.speed, weight);
        self.epsilon.add_weighted(row.epsilon, weight);
        self.intensity.add_weighted(row.intensity, weight);
        self.intensity_corrected.add_weighted(row.intensity_corrected, weight);
        self.coherent_tke.add_weighted(row.coherent_tke, weight);
    }

    fn merged(mut self, other: &Self) -> Self {
        self.velocity_sum += other.velocity_sum;
        self.peak_speed = self.peak_speed.max(other.peak_speed);
        self.speed.merge(other.speed);
        self.epsilon.merge(other.epsilon);
        self.intensity.merge(other.intensity);
        self.intensity_corrected.merge(other.intensity_corrected);
        self.coherent_tke.merge(other.coherent_tke);
        self
    }
}

#[derive(Clone, Debug, Default)]
pub struct Flow {
    axis: PrincipalAxis,
    products: Matrix2<f64>,
    sectors: Vec<Totals>,
}

impl Flow {
    pub fn add(&mut self, row: &Row) {
        let ([east, north], velocity) = (row.east_north_m_s, Vector2::from(row.east_north_m_s));
        let weight = row.weight as f64;
        self.axis.add([weight * east, weight * north, 0.0]);
        self.products += weight * velocity * velocity.transpose();
        self.sectors.resize(SECTORS, Totals::default());
        self.sectors[(heading_deg(east, north) / SECTOR_DEG) as usize % SECTORS].add(row);
    }

    pub fn total(&self) -> Totals {
        self.sectors.iter().fold(Totals::default(), Totals::merged)
    }

    pub fn principal(&self, settings: &Settings) -> Option<Principal> {
        let found = self.axis.heading_deg(settings.windows.site)?;
        let heading_deg = settings.windows.principal_heading_deg.unwrap_or(found);
        let weight = self.total().speed.weight;
        let root_mean_square = |toward_deg: f64| {
            let toward = unit(toward_deg);
            (toward.dot(&(self.products * toward)) / weight).max(0.0).sqrt()
        };
        Some(Principal {
            heading_deg,
            along_m_s: root_mean_square(heading_deg),
            across_m_s: root_mean_square(heading_deg + 90.0),
        })
    }

    pub fn tides(&self, principal: &Principal, settings: &Settings) -> Vec<Tide> {
        let tide = |toward: Vector2<f64>| {
            let sectors =
                self.sectors.iter().filter(|sector| sector.velocity_sum.dot(&toward) > 0.0);
            let totals = sectors.fold(Totals::default(), Totals::merged);
            let name = |flood_deg| if unit(flood_deg).dot(&toward) > 0.0 { "flood" } else { "ebb" };
            Some(Tide {
                name: settings.analysis.flood_heading_deg.map(name),
                direction_deg: heading_deg(totals.velocity_sum.x, totals.velocity_sum.y),
                windows: totals.speed.count,
                mean_speed: totals.speed.get()?,
                peak_speed: totals.peak_speed,
                intensity_corrected: totals.intensity_corrected.get(),
                epsilon: totals.epsilon.get(),
            })
        };
        let along = unit(principal.heading_deg);
        [along, -along].into_iter().filter_map(tide).collect()
    }
}

/// East and north.
fn unit(heading_deg: f64) -> Vector2<f64> {
    let (east, north) = heading_deg.to_radians().sin_cos();
    Vector2::new(east, north)
}
