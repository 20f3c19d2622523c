//! Checks, alarms, burn-down and planning. A [`HealthMonitor`] digests records; its [`Report`] is plain
//! data for the screens and for `eddytop check`.

mod alarms;
mod beams;
mod bench_tests;
mod budget;
mod checks;
mod command;
mod inputs;
mod instrument_view;
mod kinship;
mod log;
mod mode;
mod monitor;
pub mod plan;
mod qartod;
mod report;
#[cfg(test)]
pub mod rig;
mod sampling_pattern;
mod second_stats;
mod time_in_water;

pub use crate::model::finding::Grade;
pub use checks::{DEPLOY_LATER, item_names};
pub use command::PortCommand;
pub use inputs::{Command, DialogueResults, LinkStatus};
pub use kinship::Kinship;
pub use log::{Event, Level};
pub use mode::Mode;
pub use monitor::{HealthMonitor, Totals};
pub use report::*;
