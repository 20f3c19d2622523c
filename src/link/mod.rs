//! Where bytes come from and go: serial ports, TCP, files and captures.

mod address;
mod baud;
mod capture;
pub mod files;
mod port;
mod reader;
mod refusal;
mod survey;
mod wire;

pub use address::{Address, is_port};
use baud::BAUD_RATES;
pub use baud::WAKING_RATES;
pub use capture::{Capture, Disk};

pub use survey::serial_ports;
pub use wire::{Baud, Condition, Link, OpenPort, Wire};
