//! A whole water column, as the beams of a profiler cross it.

mod beams;
mod eddies;
mod site;
mod swell;

pub use beams::Beams;
pub use site::Site;
