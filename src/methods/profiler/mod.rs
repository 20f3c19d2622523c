//! The profiler methods, after Guerra and Thomson (2017): one file a method.

pub mod boundary;
pub mod clean;
pub mod echoes;
pub mod flow;
pub mod frames;
pub mod heights;
pub mod linear_waves;
pub mod motion;
pub mod pose;
pub mod production;
pub mod sampled;
mod screen;
pub mod slots;
pub mod spectrum;
pub mod stress;
pub mod structure;
pub mod track;
pub mod unwrap;
pub mod wave_peak;

/// Room for a ping's data sets. [`crate::model::ping::Layout::beams`] says how many a head has.
pub const MAX_SLANTED: usize = 4;
