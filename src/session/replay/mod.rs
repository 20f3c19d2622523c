//! A session on recordings.

mod state;

pub use state::{PlayerCommand, PlayerState};
