//! Checks, alarms, burn-down and planning. A [`Watch`] digests records; its [`Report`] is plain
//! data for the screens and for `eddytop check`.

mod alarms;
mod beams;
mod bench;
mod budget;
mod cadence;
mod checks;
mod digest;
mod facts;
mod known;
mod log;
pub mod plan;
mod qartod;
mod report;
#[cfg(test)]
pub mod rig;
mod watch;

pub use checks::item_names;
pub use facts::{Command, LinkFacts, Mode, Readings};
pub use log::{Event, Level};
pub use report::*;
pub use watch::{Totals, Watch};
