//! A port with its capture and its reading thread.

use std::path::Path;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use color_eyre::Result;
use crossbeam_channel::{Receiver, bounded};

use super::Capture;
use super::reader::Reader;
use super::wire::{LinkCondition, OpenPort, Order, Shared, Wire};

/// Owns the thread that reads a port into its capture, reconnecting for as long as it lives.
pub struct Link {
    pub wire: Wire,
    closed: Receiver<()>,
}

/// A reader may be waiting for a connection, with nothing to save.
const CLOSING_TIME: Duration = Duration::from_millis(800);

impl Link {
    pub fn start(port: OpenPort, capture: &Path) -> Result<Self> {
        let capture = Capture::create(capture)?;
        let condition = LinkCondition {
            address: port.address.clone(),
            received_bytes: 0,
            last_byte: Instant::now(),
            lost: port.port.as_ref().err().cloned(),
            reopenings: 0,
            baud: port.baud,
            disk: capture.disk(),
        };
        let shared =
            Arc::new(Mutex::new(Shared { condition, unread: Vec::new(), news: Vec::new() }));
        let ((orders, received), (open, closed)) = (mpsc::channel(), bounded(0));
        let wire = Wire { shared, orders, arrivals: bounded(1) };
        let reader = Reader::new(port, capture, wire.clone());
        std::thread::spawn(move || {
            reader.run(&received);
            drop(open);
        });
        Ok(Self { wire, closed })
    }

    /// Takes the last bytes, frees the port and syncs the capture.
    pub fn close(&self) {
        let _ = self.wire.orders.send(Order::Close);
        let _ = self.closed.recv_timeout(CLOSING_TIME);
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let _ = self.wire.orders.send(Order::Close);
    }
}
