//! A whole water column, as the beams of a profiler cross it.

mod beams;
mod eddies;

pub use beams::Beams;
