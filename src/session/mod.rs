//! The threads behind a screen. A session reads and computes on its own, and publishes views;
//! the screen only takes the newest view and sends commands, so neither can stall the other.

mod handle;
pub mod live;
mod remarks;
pub mod replay;

pub use handle::{Command, Session, Transport, View, WorkerHandle};
