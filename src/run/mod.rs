//! `process` and `export`, from deployments to a writer. The command line and Python both call these.

pub mod datasets;
mod export;
mod process;

pub use export::{largest_variable_bytes, write_samples};
pub use process::{Step, compare_pairs, write_figures};

use crate::model::settings::{FIGURES, Purposes, READING, SAMPLES, SUMMARY};

/// The settings that [`write_samples`] and [`write_figures`] use.
pub const SAMPLES_USE: Purposes = READING | SAMPLES;
pub const FIGURES_USE: Purposes = SAMPLES_USE | FIGURES | SUMMARY;
