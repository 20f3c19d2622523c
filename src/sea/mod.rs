//! Simulated flow, waves and moorings, with known truth. Nothing here knows a maker.

pub mod column;
mod flow;
pub mod hand_moves;
mod mooring;
pub mod noise;
mod pose;
mod site;

pub use hand_moves::Move;
pub use mooring::{Mooring, Truth};
pub use pose::Place;
pub use site::Site;
