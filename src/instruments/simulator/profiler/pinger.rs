//! What the simulated profilers share: a clock, a recorder, and pings sent as time passes.

use color_eyre::Result;

use super::{PingStream, Scenario};
use crate::instruments::simulator::{Fault, InitialState};
use crate::model::Time;

/// Longer lines are not commands.
const MAX_LINE_BYTES: usize = 200;

pub struct Pinger {
    pub scenario: Scenario,
    /// True time; the clock is off by the scenario's offset.
    pub now: Time,
    simulator: Option<PingStream>,
    /// The bytes of the second under way, and how many of them have been sent.
    second: Vec<u8>,
    sent: usize,
    /// It records, and sends nothing.
    pub is_silent: bool,
    /// The files of earlier deployments.
    pub recorder: Vec<Vec<u8>>,
}

impl Pinger {
    pub fn new(mut scenario: Scenario, initial: &InitialState) -> Result<Self> {
        if initial.has(Fault::FullRecorder) {
            scenario.recorder_free_bytes = Some(0);
        }
        PingStream::new(&scenario)?;
        Ok(Self {
            now: scenario.start,
            scenario,
            simulator: None,
            second: Vec::new(),
            sent: 0,
            is_silent: initial.has(Fault::RecordOnly),
            recorder: Vec::new(),
        })
    }

    pub fn clock(&self) -> Time {
        self.now.plus_seconds(self.scenario.clock_offset_s)
    }

    pub fn set_clock(&mut self, clock: Time) {
        self.scenario.clock_offset_s = clock.seconds_since(self.now);
    }

    pub fn recorder_is_full(&self) -> bool {
        self.scenario.recorder_free_bytes == Some(0)
    }

    pub fn put_on_recorder(&mut self, file: Vec<u8>) {
        let free =
            self.scenario.recorder_free_bytes.unwrap_or(self.scenario.model().recorder_bytes);
        self.scenario.recorder_free_bytes = Some(free.saturating_sub(file.len() as u64));
        self.recorder.push(file);
    }

    pub fn start(&mut self) {
        self.stop();
        self.scenario.start = self.now;
        self.simulator = PingStream::new(&self.scenario).ok().filter(|_| !self.is_silent);
    }

    pub fn stop(&mut self) {
        (self.simulator, self.second, self.sent) = (None, Vec::new(), 0);
    }

    /// Each second's records are spread over that second.
    pub fn advance(&mut self, seconds: f64, out: &mut Vec<u8>) {
        self.now = self.now.plus_seconds(seconds);
        let clock = self.clock();
        let Some(simulator) = &mut self.simulator else { return };
        while simulator.clock() <= clock {
            out.extend(self.second.drain(..).skip(std::mem::take(&mut self.sent)));
            simulator.next_second(&mut self.second);
        }
        let unsent = simulator.clock().seconds_since(clock) * self.second.len() as f64;
        let due = self.second.len().saturating_sub(unsent as usize).max(self.sent);
        out.extend(&self.second[std::mem::replace(&mut self.sent, due)..due]);
    }
}

/// Collects a command, a byte at a time.
#[derive(Default)]
pub struct CommandReader(Vec<u8>);

pub enum Heard {
    Break,
    /// In capitals, since the instruments take either case.
    Command(String),
}

impl CommandReader {
    pub fn take(&mut self, byte: u8, break_sequence: &[u8]) -> Option<Heard> {
        self.0.drain(..self.0.len().saturating_sub(MAX_LINE_BYTES));
        self.0.push(byte);
        let heard = match byte {
            _ if self.0.ends_with(break_sequence) => Heard::Break,
            b'\r' => Heard::Command(String::from_utf8_lossy(&self.0).trim().to_ascii_uppercase()),
            _ => return None,
        };
        self.0.clear();
        Some(heard)
    }
}
