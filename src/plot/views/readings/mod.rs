//! Channels, spectra and windows of a snapshot.

pub mod beams;
pub mod masks;
pub mod profiler;
pub mod spectra;
mod trace;
mod windows;

pub use trace::Traces;
pub use windows::{Figures, window_plots};
