//! Finding the baud rate by listening for records with valid checksums.

use std::time::{Duration, Instant};

use crate::instruments::Decoder;
use crate::instruments::new_decoder;

/// In the order tried. The makers' default comes first, and also shows any faster line as noise.
pub const BAUD_RATES: [u32; 11] =
    [9600, 115_200, 19_200, 38_400, 57_600, 230_400, 460_800, 921_600, 4800, 2400, 1200];
/// The rates at which a break is tried on a silent line.
pub const WAKING_RATES: &[u32] = BAUD_RATES.split_at(5).0;

/// Doubled with each pass through the rates, for instruments that send seldom.
const FIRST_DWELL: Duration = Duration::from_millis(1500);
const LONGEST_DWELL: Duration = Duration::from_secs(3600);

const KEPT_BYTES: usize = 512;

pub struct BaudSearch {
    tried: usize,
    first: usize,
    decoder: Decoder,
    /// When this rate's turn began. The first rate's turn begins with the first byte.
    since: Option<Instant>,
    /// When good data have stopped: their rate. The search waits there while the line is silent.
    home: Option<u32>,
    /// The beginning of what has come in this turn.
    heard: Vec<u8>,
}

#[derive(Debug, PartialEq)]
pub enum BaudVerdict {
    Undecided,
    Found,
    Try(u32),
}

impl BaudSearch {
    pub fn from(baud: u32) -> Self {
        let first = BAUD_RATES.iter().position(|&rate| rate == baud).unwrap_or(0);
        Self {
            tried: 0,
            first,
            decoder: new_decoder(None),
            since: None,
            home: None,
            heard: Vec::new(),
        }
    }

    /// For when noise has taken the place of good data at `baud`.
    pub fn again_from(baud: u32) -> Self {
        Self { home: Some(baud), ..Self::from(baud) }
    }

    /// Call it in silence too.
    pub fn hear(&mut self, bytes: &[u8], now: Instant) -> BaudVerdict {
        if !bytes.is_empty() {
            self.decoder.feed(bytes, &mut Vec::new());
            self.since.get_or_insert(now);
            self.heard.extend(bytes.iter().take(KEPT_BYTES.saturating_sub(self.heard.len())));
        }
        let passes = (self.tried / BAUD_RATES.len()).min(16);
        let dwell = (FIRST_DWELL * (1 << passes)).min(LONGEST_DWELL);
        let turn_over = self.since.is_some_and(|since| now - since > dwell);
        if turn_over {
            // At the end of a turn one good record is enough, so it is let confirm itself.
            self.decoder.feed(&self.heard, &mut Vec::new());
            self.decoder.finish(&mut Vec::new());
        }
        if self.decoder.recognised() {
            return BaudVerdict::Found;
        }
        if !turn_over {
            return BaudVerdict::Undecided;
        }
        if let (true, Some(home)) = (std::mem::take(&mut self.heard).is_empty(), self.home) {
            (self.decoder, self.since) = (new_decoder(None), None);
            return BaudVerdict::Try(home);
        }
        (self.tried, self.decoder, self.since) = (self.tried + 1, new_decoder(None), Some(now));
        BaudVerdict::Try(BAUD_RATES[(self.first + self.tried) % BAUD_RATES.len()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VELOCITY: [u8; 24] = [
        0xA5, 0x10, 0x00, 0xDB, 0x00, 0x00, 0x8F, 0x10, 0x00, 0x00, 0x49, 0xF0, 0x41, 0xF7, 0x23,
        0x03, 0x30, 0x31, 0x32, 0x12, 0x09, 0x18, 0xD8, 0xF7,
    ];

    /// The rate found and the seconds taken, for one record every `every_s` at `true_baud`.
    fn search(true_baud: u32, every_s: u64) -> Option<(u32, u64)> {
        let (start, mut baud, mut search) = (Instant::now(), 9600, BaudSearch::from(9600));
        for tenth in 0..200_000 {
            let bytes: &[u8] = match (tenth % (10 * every_s) == 0, baud == true_baud) {
                (false, _) => &[],
                (true, true) => &VELOCITY,
                (true, false) => &[0xA5, 0x10, 0xFE, 0x00, 0x80],
            };
            match search.hear(bytes, start + Duration::from_millis(100 * tenth)) {
                BaudVerdict::Undecided => {}
                BaudVerdict::Found => return Some((baud, tenth / 10)),
                BaudVerdict::Try(next) => baud = next,
            }
        }
        None
    }

    #[test]
    fn finds_every_rate_even_of_an_instrument_that_sends_seldom() {
        for baud in BAUD_RATES {
            let (found, seconds) = search(baud, 1).unwrap();
            assert!(found == baud && seconds <= 18, "{baud}: {found} after {seconds} s");
            assert_eq!(search(baud, 60).unwrap().0, baud);
        }
    }

    #[test]
    fn after_a_burst_of_noise_it_waits_at_the_rate_that_was_good() {
        let (start, mut search) = (Instant::now(), BaudSearch::again_from(38_400));
        let mut hear = |bytes, seconds| search.hear(bytes, start + Duration::from_secs(seconds));
        hear(&[0x55], 0);
        assert_eq!([hear(&[], 2), hear(&[], 4)], [57_600, 38_400].map(BaudVerdict::Try));
        assert_eq!(hear(&[], 600), BaudVerdict::Undecided);
    }

    #[test]
    fn silence_is_no_evidence() {
        let later = Instant::now() + Duration::from_secs(600);
        assert_eq!(BaudSearch::from(9600).hear(&[], later), BaudVerdict::Undecided);
    }
}
