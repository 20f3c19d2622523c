//! Checks, alarms, burn-down and planning. A [`Watch`] digests records; its [`Report`] is plain
//! data for the screens and for `eddytop check`.

mod facts;
mod log;
mod report;
mod watch;

pub use facts::{Command, LinkFacts, Mode, Readings};
pub use log::{Event, Level};
pub use report::*;
pub use watch::Watch;
