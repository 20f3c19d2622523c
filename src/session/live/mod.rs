//! A session on instruments that are plugged in.

mod state;

pub use state::{LinkState, LiveCommand, LiveState};
