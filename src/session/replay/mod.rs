//! A session on recordings.

mod deck;
mod player;
mod state;
mod survey;
#[cfg(test)]
mod tests;

pub use player::{Options, Track, start};
pub use state::{PlayerCommand, PlayerState};
