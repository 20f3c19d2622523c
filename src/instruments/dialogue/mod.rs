//! Talking to an instrument. Each family supplies the single exchanges; `procedure` decides which
//! are sent, and asks the user first. No exchange erases a recorder or rewrites a configuration.

mod action;
pub mod download;
mod exchanges;
mod failure;
mod info;
mod line;
mod procedure;
mod questions;
#[cfg(test)]
mod scripted;

pub use action::{Action, Consent, Question};
pub use exchanges::{Deployed, Dialogue, Scheduling, TestLine, Woken};
pub use failure::Failure;
pub use info::{ClearedStart, InstrumentInfo, InstrumentState, SELDOM_S};
pub use line::{Line, contains, is_text};
pub use procedure::{Done, Operator, Readiness, Request, perform};
#[cfg(test)]
pub use scripted::Scripted;
