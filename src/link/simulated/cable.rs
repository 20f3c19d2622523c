//! The line between a simulated instrument and its socket, with the faults that a line can have.

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::instruments::simulator::{BaudChange, Device, Fault, InitialState, Mode};

/// On a noisy line this share of the bytes is wrong: about one record in ten of an IMU Vector.
const NOISY_SHARE: f64 = 0.002;
/// An instrument drops what it cannot send, once this much is waiting.
const OUTPUT_BUFFER_BYTES: usize = 16_384;
const BITS_PER_BYTE: f64 = 10.0;
/// A bad link garbles this share of a download, which is what follows the first bytes of replies.
const BAD_LINK_SHARE: f64 = 2e-5;
const DIALOGUE_BYTES: u64 = 8000;
/// It is cut after each of these many bytes of replies.
const CUTS_AFTER_BYTES: [u64; 2] = [40_000, 80_000];
pub const CUT_S: f64 = 1.0;

pub struct Cable {
    /// With none, the line carries any amount at any setting.
    baud: Option<u32>,
    /// To which a Teledyne's break goes back.
    saved_baud: Option<u32>,
    /// Takes effect once all that is waiting has been sent.
    next_baud: Option<u32>,
    /// It is answering commands, and waits for the line. While it measures it drops data instead.
    is_answering: bool,
    answered_bytes: u64,
    is_bad: bool,
    cut_left_s: f64,
    dead: bool,
    noisy: bool,
    random: ChaCha8Rng,
    waiting: VecDeque<u8>,
    allowance_bytes: f64,
}

impl Cable {
    pub fn new(initial: &InitialState, baud: Option<u32>) -> Self {
        Self {
            baud,
            saved_baud: baud,
            next_baud: None,
            is_answering: false,
            answered_bytes: 0,
            is_bad: initial.has(Fault::BadLink),
            cut_left_s: 0.0,
            dead: initial.has(Fault::Silence),
            noisy: initial.has(Fault::LineNoise),
            random: ChaCha8Rng::seed_from_u64(0),
            waiting: VecDeque::new(),
            allowance_bytes: 0.0,
        }
    }

    pub fn with_saved_baud(self, saved_baud: Option<u32>) -> Self {
        Self { saved_baud: saved_baud.or(self.baud), ..self }
    }

    /// Call it whenever the device has heard something, before its answer is carried.
    pub fn follow(&mut self, device: &mut dyn Device) {
        self.is_answering = !device.mode().is_measuring() && device.mode() != Mode::Confirming;
        match device.take_baud_change().filter(|_| self.baud.is_some()) {
            Some(BaudChange::To(baud)) => self.next_baud = Some(baud),
            Some(BaudChange::ToSaved) => {
                self.baud = self.saved_baud;
                self.waiting.clear();
            }
            None => {}
        }
    }

    /// It is sending an answer.
    pub fn is_busy(&self) -> bool {
        self.is_answering && !self.waiting.is_empty()
    }

    /// Whether what is sent at `host_baud` reaches the instrument as it was meant.
    pub fn is_understood(&self, host_baud: Option<u32>) -> bool {
        !self.dead
            && self.cut_left_s <= 0.0
            && self.baud.zip(host_baud).is_none_or(|(ours, theirs)| ours == theirs)
    }

    /// What arrives at the host in `seconds`, during which the instrument sent `sent`.
    pub fn carry(&mut self, sent: &[u8], seconds: f64, host_baud: Option<u32>) -> Vec<u8> {
        if self.dead {
            return Vec::new();
        }
        let mut bytes =
            self.baud.map_or_else(|| sent.to_vec(), |baud| self.throttle(sent, seconds, baud));
        let before = self.answered_bytes;
        self.answered_bytes += if self.is_answering { bytes.len() as u64 } else { 0 };
        self.cut_left_s -= seconds;
        if self.cut_left_s > 0.0 {
            return Vec::new();
        }
        let is_understood = self.is_understood(host_baud);
        if self.waiting.is_empty() {
            self.baud = self.next_baud.take().or(self.baud);
        }
        if let Some(cut) = CUTS_AFTER_BYTES
            .into_iter()
            .find(|cut| self.is_bad && (before..self.answered_bytes).contains(cut))
        {
            bytes.truncate((cut - before) as usize);
            self.cut_left_s = CUT_S;
        }
        let wrong_share = match (is_understood, self.noisy) {
            (false, _) => 1.0,
            (true, true) => NOISY_SHARE,
            (true, false) if self.is_bad && before > DIALOGUE_BYTES => BAD_LINK_SHARE,
            (true, false) => return bytes,
        };
        for byte in &mut bytes {
            if self.random.random_bool(wrong_share) {
                *byte ^= self.random.random_range(1..=u8::MAX);
            }
        }
        bytes
    }

    fn throttle(&mut self, sent: &[u8], seconds: f64, baud: u32) -> Vec<u8> {
        self.waiting.extend(sent);
        self.allowance_bytes += seconds * f64::from(baud) / BITS_PER_BYTE;
        let count = self.waiting.len().min(self.allowance_bytes as usize);
        self.allowance_bytes = self.allowance_bytes.fract();
        let carried = self.waiting.drain(..count).collect();
        if !self.is_answering {
            // The oldest go, so that the answer to a break is never among them.
            self.waiting.drain(..self.waiting.len().saturating_sub(OUTPUT_BUFFER_BYTES));
        }
        carried
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_line_carries_only_its_rate_and_a_wrong_rate_garbles_everything() {
        let mut cable =
            Cable::new(&InitialState { mode: Mode::Testing, faults: Vec::new() }, Some(9600));
        assert_eq!(cable.carry(&[7; 2000], 1.0, Some(9600)), [7; 960]);
        let garbled = cable.carry(&[], 1.0, Some(19_200));
        assert!(garbled.len() == 960 && !garbled.contains(&7));
    }
}
