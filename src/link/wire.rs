//! The handles to a port that is being captured. Nothing done through them can stall the capture.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Result, eyre};
use crossbeam_channel::{Receiver, Sender, bounded};

use super::address::Protocol;
use super::port::Port;

use super::{Address, BAUD_RATES, Disk, News};
use crate::instruments::dialogue::Failure;

/// A port that is open, and not yet read.
pub struct OpenPort {
    pub address: Address,
    /// Or why it is still waited for.
    pub(super) port: Result<Port, String>,
    pub(super) baud: Baud,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Baud {
    /// A network port has none, unless it is an RFC 2217 server.
    None,
    Given(u32),
    Trying(u32),
    Found(u32),
}

impl Baud {
    pub fn known(self) -> Option<u32> {
        match self {
            Self::Given(rate) | Self::Found(rate) => Some(rate),
            Self::None | Self::Trying(_) => None,
        }
    }

    pub fn trying(self) -> Option<u32> {
        if let Self::Trying(rate) = self { Some(rate) } else { None }
    }

    pub(super) fn rate(self) -> u32 {
        self.known().or(self.trying()).unwrap_or(BAUD_RATES[0])
    }
}

impl OpenPort {
    /// With no `baud`, the rate is found by listening.
    pub fn open(address: &Address, baud: Option<u32>) -> Result<Self> {
        let baud = Self::first_baud(address, baud);
        Ok(Self { address: address.clone(), port: Ok(Port::open(address, baud.rate())?), baud })
    }

    /// One that could not be opened, and is tried again as a lost one is.
    pub fn awaited(address: &Address, baud: Option<u32>, why: String) -> Self {
        Self { address: address.clone(), port: Err(why), baud: Self::first_baud(address, baud) }
    }

    fn first_baud(address: &Address, baud: Option<u32>) -> Baud {
        match (address, baud) {
            (Address::Network(_, Protocol::Tcp | Protocol::Telnet), _) => Baud::None,
            (_, Some(rate)) => Baud::Given(rate),
            // It carries any rate at any setting, and should not be taken for a slow line.
            _ if address.is_pseudo_terminal() => Baud::Trying(115_200),
            _ => Baud::Trying(BAUD_RATES[0]),
        }
    }
}

#[derive(Clone, Debug)]
pub struct LinkCondition {
    /// A USB adapter may come back under another name.
    pub address: Address,
    pub received_bytes: u64,
    /// Or when listening began.
    pub last_byte: Instant,
    /// Why the port is not open.
    pub lost: Option<String>,
    /// How often it has been opened again.
    pub reopenings: u64,
    pub baud: Baud,
    pub disk: Disk,
}

pub(super) struct Shared {
    pub condition: LinkCondition,
    /// Already in the capture.
    pub unread: Vec<u8>,
    /// For the event log.
    pub news: Vec<News>,
}

/// For taking what has arrived, and for sending.
#[derive(Clone)]
pub struct Wire {
    pub(super) shared: Arc<Mutex<Shared>>,
    /// The standard channel sleeps at once, where crossbeam's would first spin.
    pub(super) orders: mpsc::Sender<Order>,
    /// Holds a token when bytes have arrived.
    pub(super) arrivals: (Sender<()>, Receiver<()>),
}

impl Wire {
    pub(super) fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn condition(&self) -> LinkCondition {
        self.shared().condition.clone()
    }

    pub fn take_bytes(&self) -> Vec<u8> {
        std::mem::take(&mut self.shared().unread)
    }

    /// Returns when bytes may have arrived, or after `patience`.
    pub fn wait_for_bytes(&self, patience: Duration) {
        let _ = self.arrivals.1.recv_timeout(patience);
    }

    /// Noise has taken the place of good data, so the rate may have changed.
    pub fn search_again(&self) {
        let _ = self.orders.send(Order::SearchAgain);
    }

    pub fn take_news(&self) -> Vec<News> {
        std::mem::take(&mut self.shared().news)
    }

    pub fn send(&self, bytes: &[u8]) -> Result<()> {
        self.order(|done| Order::Send(bytes.into(), done))
    }

    pub fn set_break(&self, on: bool) -> Result<()> {
        self.order(|done| Order::Break(on, done))
    }

    /// Suspends the search by listening, until [`Self::settle_baud`].
    pub fn try_baud(&self, rate: u32) -> Result<()> {
        self.order(|done| Order::TryBaud(rate, done))
    }

    /// Keeps the rate being tried if it was `right`; otherwise goes back to the rate that was known,
    /// or on with the search.
    pub fn settle_baud(&self, right: bool) {
        let _ = self.orders.send(Order::SettleBaud(right));
    }

    fn order(&self, order: impl FnOnce(Sender<io::Result<()>>) -> Order) -> Result<()> {
        let (done, outcome) = bounded(1);
        let _ = self.orders.send(order(done));
        let outcome = outcome
            .recv_timeout(Duration::from_secs(10))
            .unwrap_or(Err(io::ErrorKind::TimedOut.into()));
        outcome.map_err(|error| {
            eyre!(Failure::new(format!("cannot send to the port: {error}"), "Check the cable"))
        })
    }
}

pub enum Order {
    Send(Vec<u8>, Sender<io::Result<()>>),
    Break(bool, Sender<io::Result<()>>),
    TryBaud(u32, Sender<io::Result<()>>),
    SettleBaud(bool),
    SearchAgain,
    Close,
}
