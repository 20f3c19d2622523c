//! A simulated instrument on a pseudo-terminal or a TCP port.

mod cable;
mod serial_server;
mod serve;
mod socket;

#[cfg(test)]
pub use cable::CUT_S;
pub use cable::Cable;
pub use serial_server::serial_server;
pub use serve::Service;
pub use socket::{Socket, pseudo_terminal, tcp};
