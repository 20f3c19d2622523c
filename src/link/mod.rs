//! Where bytes come from and go: serial ports, TCP and captures.

mod adapter;
mod address;
mod baud;
mod capture;
mod captured;
mod list_ports;
mod network;
mod news;
mod port;
mod reader;
mod refusal;
pub mod simulated;
mod telnet;
mod wire;

pub use address::{Address, is_port};
use baud::BAUD_RATES;
pub use baud::WAKING_RATES;
pub use capture::{Capture, Disk};

pub use captured::Link;
pub use list_ports::serial_ports;
pub use news::{LinkChange, News};
pub use wire::{Baud, LinkCondition, OpenPort, Wire};
