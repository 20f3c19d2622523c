//! A simulated instrument running against the clock.

use std::io::Write;
use std::time::{Duration, Instant};

use color_eyre::Result;

use super::{Cable, Socket};
use crate::instruments::simulator::{Device, Mode};

const TICK: Duration = Duration::from_millis(20);
/// During a dialogue, so that a download is not slowed by the simulator.
const QUICK_TICK: Duration = Duration::from_millis(1);
/// However far behind it is, it keeps listening for commands.
const LONGEST_STEP_S: f64 = 5.0;

pub struct Service<'a> {
    pub socket: Box<dyn Socket>,
    pub cable: Cable,
    /// Times real time while it measures. A dialogue goes at the real pace.
    pub speed: f64,
    /// It sends nothing during a deployment that was running already.
    pub quiet: bool,
    /// Gets every byte that is sent to the instrument.
    pub received: &'a mut dyn Write,
    pub on_mode: &'a mut dyn FnMut(Mode),
}

impl Service<'_> {
    /// The device is made when the port is first opened, so that its first listener misses
    /// nothing. Ends after `seconds` of simulated time.
    pub fn run(
        mut self,
        make: impl FnOnce() -> Result<Box<dyn Device>>,
        seconds: f64,
    ) -> Result<()> {
        let mut heard = self.wait_for_listener();
        // Making it takes time, which its clock must not lose.
        let (mut backlog, mut latest) = (Vec::new(), Instant::now());
        let mut device = make()?;
        let mut last_traffic = None;
        // Whole microseconds, as the device counts them, or rounding could lose the last byte.
        let (mut mode, mut left_us, mut owed_s) = (device.mode(), (seconds * 1e6).round(), 0.0);
        while left_us > 0.0 || !backlog.is_empty() {
            let pace = if matches!(mode, Mode::Asleep | Mode::Command | Mode::Retrieving) {
                1.0
            } else {
                self.speed
            };
            owed_s += pace * std::mem::replace(&mut latest, Instant::now()).elapsed().as_secs_f64();
            // A slow listener holds the simulation back, and loses nothing.
            let due_s = if backlog.is_empty() { owed_s.min(LONGEST_STEP_S) } else { 0.0 };
            let step_us = (due_s * 1e6).floor().clamp(0.0, left_us);
            let step_s = step_us / 1e6;
            (owed_s, left_us) = (owed_s - step_s, left_us - step_us);
            let mut sent = Vec::new();
            device.advance(step_s, &mut sent);
            self.quiet &= mode != Mode::Command;
            if self.quiet {
                sent.clear();
            }
            let (bytes, host_baud) = (heard.as_deref().unwrap_or_default(), self.socket.baud());
            self.received.write_all(bytes)?;
            if self.cable.is_understood(host_baud) {
                device.hear(bytes, &mut sent);
            }
            if self.socket.take_break() {
                device.hear_line_break(&mut sent);
            }
            self.cable.follow(device.as_mut());
            if !bytes.is_empty() || self.cable.is_busy() {
                last_traffic = Some(latest);
            }
            if device.mode() != mode {
                (mode, owed_s) = (device.mode(), owed_s / pace);
                (self.on_mode)(mode);
            }
            backlog.extend(self.cable.carry(&sent, step_s, host_baud));
            let taken = if heard.is_some() { self.socket.write(&backlog) } else { backlog.len() };
            backlog.drain(..taken);
            if !backlog.is_empty() {
                std::thread::sleep(if taken > 0 { TICK / 20 } else { TICK });
            } else if owed_s < LONGEST_STEP_S {
                let is_talking = last_traffic.is_some_and(|then| then.elapsed() < 5 * TICK);
                std::thread::sleep(if is_talking { QUICK_TICK } else { TICK });
            }
            heard = self.socket.read();
        }
        // Closing a pseudo-terminal discards what has not been read.
        std::thread::sleep(25 * TICK);
        Ok(())
    }

    fn wait_for_listener(&mut self) -> Option<Vec<u8>> {
        loop {
            match self.socket.read() {
                None => std::thread::sleep(TICK),
                heard => return heard,
            }
        }
    }
}
