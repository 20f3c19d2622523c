//! A session on recordings.

mod comparing;
mod following;
mod index;
mod playback;
mod player;
mod state;
#[cfg(test)]
mod tests;

pub use player::{PlayOptions, start};
pub use state::{PlayerCommand, PlayerState};
