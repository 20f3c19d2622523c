//! The line between a simulated instrument and its socket, with the faults that a line can have.

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::instruments::simulator::{Fault, InitialState};

/// On a noisy line this share of the bytes is wrong: about one record in ten of an IMU Vector.
const NOISY_SHARE: f64 = 0.002;
/// An instrument drops what it cannot send, once this much is waiting.
const OUTPUT_BUFFER_BYTES: usize = 16_384;
const BITS_PER_BYTE: f64 = 10.0;

pub struct Cable {
    /// With none, the line carries any amount at any setting.
    baud: Option<u32>,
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
            dead: initial.has(Fault::Silence),
            noisy: initial.has(Fault::LineNoise),
            random: ChaCha8Rng::seed_from_u64(0),
            waiting: VecDeque::new(),
            allowance_bytes: 0.0,
        }
    }

    /// Whether what is sent at `host_baud` reaches the instrument as it was meant.
    pub fn is_understood(&self, host_baud: Option<u32>) -> bool {
        !self.dead && self.baud.zip(host_baud).is_none_or(|(ours, theirs)| ours == theirs)
    }

    /// What arrives at the host in `seconds`, during which the instrument sent `sent`.
    pub fn carry(&mut self, sent: &[u8], seconds: f64, host_baud: Option<u32>) -> Vec<u8> {
        if self.dead {
            return Vec::new();
        }
        let mut bytes =
            self.baud.map_or_else(|| sent.to_vec(), |baud| self.throttle(sent, seconds, baud));
        let wrong_share = match (self.is_understood(host_baud), self.noisy) {
            (false, _) => 1.0,
            (true, true) => NOISY_SHARE,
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
        self.waiting.truncate(OUTPUT_BUFFER_BYTES);
        carried
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instruments::simulator::Mode;

    #[test]
    fn a_slow_line_carries_only_its_rate_and_a_wrong_rate_garbles_everything() {
        let mut cable =
            Cable::new(&InitialState { mode: Mode::Testing, faults: Vec::new() }, Some(9600));
        assert_eq!(cable.carry(&[7; 2000], 1.0, Some(9600)), [7; 960]);
        let garbled = cable.carry(&[], 1.0, Some(19_200));
        assert!(garbled.len() == 960 && !garbled.contains(&7));
    }
}
