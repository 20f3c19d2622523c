//! Checks, alarms, burn-down and planning. A [`HealthMonitor`] digests records; its [`Report`] is plain
//! data for the screens and for `eddytop check`.

mod alarms;
mod beams;
mod bench_tests;
mod budget;
mod checks;
mod inputs;
mod instrument_view;
mod log;
mod monitor;
pub mod plan;
mod qartod;
mod report;
#[cfg(test)]
pub mod rig;
mod sampling_pattern;
mod second_stats;

pub use crate::model::finding::Grade;
pub use checks::item_names;
pub use inputs::{Command, DialogueResults, LinkStatus, Mode};
pub use log::{Event, Level};
pub use monitor::{HealthMonitor, Totals};
pub use report::*;
