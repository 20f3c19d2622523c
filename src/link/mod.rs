//! Where bytes come from and go: serial ports, TCP, files and captures.

pub mod files;
mod survey;

pub use survey::{FoundPort, serial_ports};
