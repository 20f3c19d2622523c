//! Channels, spectra and windows of a snapshot.

pub mod beams;
pub mod masks;
pub mod profiler;
pub mod spectra;
mod trace;
pub mod windows;

pub use trace::Traces;
