//! A simulated instrument on a pseudo-terminal or a TCP port.

mod cable;
mod serve;
mod socket;

pub use cable::Cable;
pub use serve::Service;
pub use socket::{Socket, pseudo_terminal, tcp};
