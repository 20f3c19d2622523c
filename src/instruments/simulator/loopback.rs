//! A device on a line in simulated time, for testing a dialogue against it.

use std::time::Duration;

use color_eyre::Result;

use super::Device;
use crate::instruments::dialogue::Line;
use crate::model::Time;

pub struct Loopback {
    pub device: Box<dyn Device>,
    /// Each write to the device.
    pub commands: Vec<Vec<u8>>,
    /// The computer's clock.
    pub now: Time,
    arriving: Vec<u8>,
}

impl Loopback {
    pub fn new(device: Box<dyn Device>) -> Self {
        let now = Time::from_calendar(2026, 1, 5, 3, 4, 5).unwrap();
        Self { device, commands: Vec::new(), now, arriving: Vec::new() }
    }
}

impl Line for Loopback {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.commands.push(bytes.into());
        bytes.chunks(3).for_each(|piece| self.device.hear(piece, &mut self.arriving));
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        if self.arriving.is_empty() && !wait.is_zero() {
            let seconds = wait.as_secs_f64().min(0.05);
            self.device.advance(seconds, &mut self.arriving);
            self.now = self.now.plus_seconds(seconds);
        }
        Ok(std::mem::take(&mut self.arriving))
    }

    fn note(&mut self, _text: &str) {}

    fn now(&self) -> Time {
        self.now
    }
}
