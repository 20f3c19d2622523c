//! Simulated flow, waves and moorings, with known truth. Nothing here knows a maker.

pub mod column;
mod eddies;
mod flow;
pub mod hand_moves;
mod mooring;
pub mod noise;
mod pose;
mod site;
mod swell;

pub use hand_moves::Move;
pub use mooring::{Mooring, Truth};
pub use pose::Place;
pub use site::{Site, Waves};

const VISCOSITY_M2_S: f64 = 1.2e-6;

/// The share of the energy at a wavenumber that viscosity (Pope 2000) and the sampling volume leave.
fn smoothing(site: &Site, rad_m: f64) -> f64 {
    let viscous = rad_m.powi(4) * VISCOSITY_M2_S.powi(3) / site.epsilon.max(1e-12);
    let viscous = 5.2 * ((viscous + 0.0256).sqrt().sqrt() - 0.4);
    (-(rad_m * site.sampling_volume_m).powi(2) / 12.0 - viscous).exp()
}
