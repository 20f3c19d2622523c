//! Where bytes come from and go: serial ports, TCP, files and captures.

mod address;
mod baud;
mod capture;
mod list_ports;
mod port;
mod reader;
mod refusal;
mod wire;

pub use address::{Address, is_port};
use baud::BAUD_RATES;
pub use baud::WAKING_RATES;
pub use capture::{Capture, Disk};

pub use list_ports::serial_ports;
pub use wire::{Baud, Link, LinkCondition, OpenPort, Wire};
