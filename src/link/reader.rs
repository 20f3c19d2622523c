//! The thread that owns a port: every byte goes to the capture first, and only then to anyone else.

use std::io;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::baud::{BaudSearch, BaudVerdict};
use super::port::Port;
use super::wire::{Baud, OpenPort, Order, Wire};
use super::{Address, Capture};

/// Reading in batches costs far less than waking for every byte, and no port's buffer fills in it.
const BATCH_TIME: Duration = Duration::from_millis(40);
const LARGE_BATCH_BYTES: usize = 1024;
const RETRY_EVERY: Duration = Duration::from_millis(500);
/// If nobody takes what has arrived, the screen loses it. The capture does not.
const MAX_UNREAD_BYTES: usize = 16 << 20;
const MAX_NEWS: usize = 100;

pub struct Reader {
    address: Address,
    // Before the capture, so that the port is freed without waiting for the last sync.
    port: Option<Port>,
    capture: Capture,
    baud: Baud,
    search: Option<BaudSearch>,
    /// Reconnected, with no byte since. A link that keeps dropping like this is logged once.
    unproven: bool,
    wire: Wire,
}

impl Reader {
    pub fn new(open: OpenPort, capture: Capture, wire: Wire) -> Self {
        let OpenPort { address, port, baud } = open;
        Self {
            address,
            port: Some(port),
            capture,
            baud,
            search: baud.trying().map(BaudSearch::from),
            unproven: false,
            wire,
        }
    }

    pub fn run(mut self, orders: &Receiver<Order>) {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let wait = match self.read(&mut buffer) {
                None => RETRY_EVERY,
                Some(..LARGE_BATCH_BYTES) => BATCH_TIME,
                Some(_) => Duration::ZERO,
            };
            match orders.recv_timeout(wait) {
                Ok(Order::Close) => break,
                Ok(order) => self.handle(order),
                Err(_) if self.port.is_none() => self.reconnect(),
                Err(_) => {}
            }
        }
        // Bounded, because a fast line never runs dry.
        let _ = (0..64).find(|_| self.read(&mut buffer).unwrap_or(0) == 0);
    }

    /// `None` while the port is lost.
    fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let count = match self.port.as_mut().map(|port| port.read(buffer)) {
            Some(Err(error)) => {
                self.port = None;
                if !self.unproven {
                    self.announce(format!("Lost {}: {error}", self.address));
                }
                self.wire.shared().condition.lost = Some(error.to_string());
                None
            }
            read => read.and_then(Result::ok),
        };
        let (bytes, now) = (&buffer[..count.unwrap_or(0)], Instant::now());
        self.capture.write(bytes);
        self.unproven &= bytes.is_empty();
        if count.is_some() {
            self.search_baud(bytes, now);
        }
        let disk = self.capture.disk();
        let mut shared = self.wire.shared();
        (shared.condition.disk, shared.condition.baud) = (disk, self.baud);
        if !bytes.is_empty() {
            shared.condition.received_bytes += bytes.len() as u64;
            shared.condition.last_byte = now;
            if shared.unread.len() < MAX_UNREAD_BYTES {
                shared.unread.extend_from_slice(bytes);
            }
        }
        count
    }

    fn search_baud(&mut self, bytes: &[u8], now: Instant) {
        match self.search.as_mut().map(|search| search.hear(bytes, now)) {
            Some(BaudVerdict::Found) => self.keep_baud("records have valid checksums"),
            // An adapter that lacks this rate stays where it is for a turn.
            Some(BaudVerdict::Try(rate)) => drop(self.try_baud(rate)),
            Some(BaudVerdict::Undecided) | None => {}
        }
    }

    fn keep_baud(&mut self, evidence: &str) {
        (self.search, self.baud) = (None, Baud::Found(self.baud.rate()));
        self.announce(format!("At {} baud {evidence}", self.baud.rate()));
    }

    fn try_baud(&mut self, rate: u32) -> io::Result<()> {
        self.port()?.set_baud(rate)?;
        self.baud = Baud::Trying(rate);
        Ok(())
    }

    fn handle(&mut self, order: Order) {
        match order {
            Order::Send(bytes, done) => {
                drop(done.send(self.port().and_then(|port| port.write(&bytes))))
            }
            Order::Break(on, done) => {
                drop(done.send(self.port().and_then(|port| port.set_break(on))))
            }
            Order::TryBaud(rate, done) => {
                self.search = None;
                let _ = done.send(self.try_baud(rate));
            }
            Order::SettleBaud(true) if self.baud.trying().is_some() => {
                self.keep_baud("the instrument answers")
            }
            Order::SettleBaud(_) => self.search = self.baud.trying().map(BaudSearch::from),
            Order::Close => {}
        }
    }

    fn reconnect(&mut self) {
        match Port::open(&self.address, self.baud.rate()) {
            Ok(port) => {
                self.port = Some(port);
                // It may be another instrument.
                if let Baud::Found(rate) | Baud::Trying(rate) = self.baud {
                    (self.baud, self.search) = (Baud::Trying(rate), Some(BaudSearch::from(rate)));
                }
                if !std::mem::replace(&mut self.unproven, true) {
                    self.announce(format!("Reconnected to {}", self.address));
                }
                self.wire.shared().condition.lost = None;
            }
            Err(error) => self.wire.shared().condition.lost = Some(error.to_string()),
        }
    }

    fn port(&mut self) -> io::Result<&mut Port> {
        self.port.as_mut().ok_or_else(|| io::Error::other("it is disconnected"))
    }

    fn announce(&self, words: String) {
        let news = &mut self.wire.shared().news;
        if news.len() < MAX_NEWS {
            news.push(words);
        }
    }
}
