//! A session on recordings.

mod comparing;
mod deck;
mod player;
mod state;
mod survey;
#[cfg(test)]
mod tests;

pub use player::{Options, start};
pub use state::{PlayerCommand, PlayerState};
