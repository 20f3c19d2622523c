//! A session on recordings.

mod deck;
mod player;
mod state;
mod survey;

pub use player::{Options, Track, start};
pub use state::{PlayerCommand, PlayerState};
