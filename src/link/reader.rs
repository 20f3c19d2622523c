//! The thread that owns a port: every byte goes to the capture first, and only then to anyone else.

use std::io;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use super::adapter::Adapter;
use super::baud::{BaudSearch, BaudVerdict};
use super::list_ports::available_ports;
use super::port::Port;
use super::wire::{Baud, OpenPort, Order, Wire};
use super::{Address, Capture, LinkChange, News};
use crate::model::text::inert;

/// Reading in batches costs far less than waking for every byte.
const LONGEST_BATCH_S: f64 = 0.25;
/// Two thirds of what the system's serial driver holds, so that a late batch loses nothing.
const BATCH_BYTES: usize = if cfg!(any(target_os = "linux", windows)) { 2730 } else { 680 };
/// A download waits for each reply, so for a while after sending the port is read more often.
const REPLY_BATCH_TIME: Duration = Duration::from_millis(1);
const REPLIES_COME_WITHIN: Duration = Duration::from_secs(5);
/// A network port or a pseudo-terminal can carry more than its baud rate. For a while after a full
/// batch, it is read this often.
const FLOOD_BATCH_TIME: Duration = Duration::from_millis(20);
const FLOOD_LASTS: Duration = Duration::from_secs(1);
const LARGE_READ_BYTES: usize = 1024;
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
    /// While a dialogue tries other rates: the one that was known.
    known_baud: Option<Baud>,
    adapter: Option<Adapter>,
    last_sent: Option<Instant>,
    /// Reconnected, with no byte since. A link that keeps dropping like this is logged once.
    unproven: bool,
    wire: Wire,
}

impl Reader {
    pub fn new(open: OpenPort, capture: Capture, wire: Wire) -> Self {
        let OpenPort { address, port, baud } = open;
        let adapter = match &address {
            Address::Serial(name) if !address.is_pseudo_terminal() => {
                let ports = available_ports();
                Adapter::at(name, &ports).filter(|adapter| adapter.is_unique(&ports))
            }
            _ => None,
        };
        Self {
            adapter,
            known_baud: None,
            last_sent: None,
            address,
            port: port.ok(),
            capture,
            baud,
            search: baud.trying().map(BaudSearch::from),
            unproven: false,
            wire,
        }
    }

    pub fn run(mut self, orders: &Receiver<Order>) {
        let (mut buffer, mut retried, mut flooded) = (vec![0; 1 << 16], Instant::now(), None);
        loop {
            let count = self.read(&mut buffer);
            flooded = if count > Some(BATCH_BYTES) { Some(Instant::now()) } else { flooded };
            let is_flooded = flooded.is_some_and(|then| then.elapsed() < FLOOD_LASTS);
            let wait = match count {
                None => RETRY_EVERY,
                Some(LARGE_READ_BYTES..) if is_flooded || self.is_talking() => Duration::ZERO,
                Some(_) if self.is_talking() => REPLY_BATCH_TIME,
                Some(_) if is_flooded => FLOOD_BATCH_TIME,
                Some(_) => self.batch_time(),
            };
            match orders.recv_timeout(wait) {
                Ok(Order::Close) => break,
                Ok(order) => self.handle(order),
                Err(_) => {}
            }
            // By the clock, because a dialogue that keeps trying would never let the wait run out.
            if self.port.is_some() || retried.elapsed() >= RETRY_EVERY {
                retried = Instant::now();
                if self.port.is_none() {
                    self.reconnect();
                }
            }
        }
        // Bounded, because a fast line never runs dry.
        let _ = (0..64).find(|_| self.read(&mut buffer).unwrap_or(0) == 0);
    }

    fn is_talking(&self) -> bool {
        self.last_sent.is_some_and(|sent| sent.elapsed() < REPLIES_COME_WITHIN)
    }

    /// A byte takes ten bits on the line.
    fn batch_time(&self) -> Duration {
        let filling_s = 10.0 * BATCH_BYTES as f64 / f64::from(self.baud.rate());
        Duration::from_secs_f64(filling_s.min(LONGEST_BATCH_S))
    }

    /// `None` while the port is lost.
    fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let count = match self.port.as_mut().map(|port| port.read(buffer)) {
            Some(Err(error)) => {
                self.port = None;
                if !self.unproven {
                    let change = LinkChange::Lost(error.to_string());
                    self.announce(format!("Lost {}", self.address), Some(change));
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
            let _ = self.wire.arrivals.0.try_send(());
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
        self.announce(format!("At {} baud {evidence}", self.baud.rate()), None);
    }

    fn try_baud(&mut self, rate: u32) -> io::Result<()> {
        self.port()?.set_baud(rate)?;
        self.baud = Baud::Trying(rate);
        Ok(())
    }

    fn handle(&mut self, order: Order) {
        match order {
            Order::Send(bytes, done) => {
                self.last_sent = Some(Instant::now());
                drop(done.send(self.port().and_then(|port| port.write(&bytes))))
            }
            Order::Break(on, done) => {
                drop(done.send(self.port().and_then(|port| port.set_break(on))))
            }
            Order::TryBaud(rate, done) => {
                self.search = None;
                self.known_baud = self.known_baud.or(self.baud.known().map(|_| self.baud));
                let tried = self.try_baud(rate);
                self.wire.shared().condition.baud = self.baud;
                let _ = done.send(tried);
            }
            Order::SettleBaud(right) => match (self.known_baud.take(), self.baud.trying()) {
                (Some(known), Some(rate)) if !right || known.rate() == rate => {
                    let _ = self.try_baud(known.rate());
                    self.baud = known;
                }
                (_, Some(_)) if right => self.keep_baud("the instrument answers"),
                (_, trying) => self.search = trying.map(BaudSearch::from),
            },
            Order::SearchAgain => {
                if let Some(rate) = self.baud.known() {
                    self.announce(
                        format!(
                            "Good data have stopped at {rate} baud; searching for the rate again"
                        ),
                        None,
                    );
                    (self.baud, self.search) =
                        (Baud::Trying(rate), Some(BaudSearch::again_from(rate)));
                }
            }
            Order::Close => {}
        }
    }

    fn reconnect(&mut self) {
        if let (Some(adapter), Address::Serial(name)) = (&self.adapter, &self.address) {
            let Some(name) = adapter.find(name, &available_ports()) else {
                let why = format!("the USB adapter {} is unplugged", inert(&adapter.serial_number));
                return self.wire.shared().condition.lost = Some(why);
            };
            self.address = Address::Serial(name);
            self.wire.shared().condition.address = self.address.clone();
        }
        match Port::open(&self.address, self.baud.rate()) {
            Ok(port) => {
                self.port = Some(port);
                // It may be another instrument. A dialogue that is under way keeps its rate.

                if let (Baud::Found(rate) | Baud::Trying(rate), false) =
                    (self.baud, self.is_talking())
                {
                    (self.baud, self.search) = (Baud::Trying(rate), Some(BaudSearch::from(rate)));
                }
                if !std::mem::replace(&mut self.unproven, true) {
                    self.announce(
                        format!("Reconnected to {}", self.address),
                        Some(LinkChange::Open),
                    );
                }
                let condition = &mut self.wire.shared().condition;
                (condition.lost, condition.reopenings) = (None, condition.reopenings + 1);
            }
            Err(error) => self.wire.shared().condition.lost = Some(error.to_string()),
        }
    }

    fn port(&mut self) -> io::Result<&mut Port> {
        self.port.as_mut().ok_or_else(|| io::Error::other("it is disconnected"))
    }

    fn announce(&self, words: String, change: Option<LinkChange>) {
        let news = &mut self.wire.shared().news;
        if news.len() < MAX_NEWS {
            news.push(News { words, change });
        }
    }
}
