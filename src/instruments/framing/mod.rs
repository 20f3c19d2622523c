//! Finding records in a byte stream that arrives in chunks of any size and may be damaged.

mod format;
mod spelling;
mod stretch;

use crate::model::record::Refusal;
use crate::model::{Damage, DecodeStats, Record};
pub use format::{Evidence, Format, Recognition, Scan, Stream};
use spelling::{Restorer, Spelling};
use stretch::Stretch;

/// Feeds a [`Format`] with whole records and accounts for every other byte.
#[derive(Clone, Debug)]
pub struct Framer<F> {
    format: F,
    stats: DecodeStats,
    recognition: Recognition,
    /// Bytes that may be the start of a record.
    pending: Vec<u8>,
    /// Of the first byte not yet accepted or skipped.
    offset: u64,
    /// The bytes since the last good record.
    skipping: Stretch,
    /// Of the longest good record, as it stood in the stream; 0 before the first.
    longest_bytes: usize,
    /// A record has been found with carriage returns added.
    in_text_mode: bool,
    restorer: Restorer,
    /// Reading was begun mid-record on purpose, so the bytes before the first record are no damage.
    rejoining: bool,
}

/// Bytes moved at a time to complete a record that spans two chunks.
const TOP_UP_BYTES: usize = 4096;
/// So little at the end of a stream is no damage, whatever it holds.
const SHORT_END_BYTES: usize = 512;

impl<F: Format + Clone + Send + Sync + 'static> Stream for Framer<F> {
    fn feed(&mut self, mut bytes: &[u8], out: &mut Vec<Record>) {
        self.stats.bytes += bytes.len() as u64;
        let mut pending = std::mem::take(&mut self.pending);
        while !pending.is_empty() && !bytes.is_empty() {
            let held = pending.len();
            let added = bytes.len().min(TOP_UP_BYTES.max(held));
            pending.extend_from_slice(&bytes[..added]);
            let used = self.consume(&pending, false, out);
            if used >= held {
                // The rest is read in place, without copying.
                bytes = &bytes[used - held..];
                pending.clear();
            } else {
                bytes = &bytes[added..];
                pending.drain(..used);
            }
        }
        let used = self.consume(bytes, false, out);
        pending.extend_from_slice(&bytes[used..]);
        self.pending = pending;
    }

    fn finish(&mut self, out: &mut Vec<Record>) {
        let pending = std::mem::take(&mut self.pending);
        self.consume(&pending, true, out);
        self.format.flush(&mut self.stats, out);
        if self.skipping.bytes > 0 {
            self.report_skipped(true, out);
        }
    }

    fn rejoined(&self, offset: u64) -> Box<dyn Stream> {
        let mut format = self.format.clone();
        format.forget_place();
        Box::new(Self {
            offset,
            rejoining: true,
            in_text_mode: self.in_text_mode,
            ..Self::new(format)
        })
    }

    fn duplicate(&self) -> Box<dyn Stream> {
        Box::new(self.clone())
    }

    fn stats(&self) -> &DecodeStats {
        &self.stats
    }

    fn skipped_bytes(&self) -> u64 {
        let may_be_a_loggers = self.longest_bytes > 0 && self.skipping.may_be_text();
        self.stats.skipped_bytes + if may_be_a_loggers { 0 } else { self.skipping.bytes }
    }

    fn stats_mut(&mut self) -> &mut DecodeStats {
        &mut self.stats
    }

    fn skip_cells(&mut self) {
        self.format.skip_cells();
    }

    fn recognition(&self) -> Recognition {
        self.recognition
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.format.refusal()
    }
}

impl<F: Format> Framer<F> {
    /// The sync byte in hexadecimal.
    const SYNC_DIGITS: [u8; 2] = [hex_digit(F::SYNC >> 4), hex_digit(F::SYNC & 15)];

    pub fn new(format: F) -> Self {
        Self {
            format,
            stats: DecodeStats::default(),
            recognition: Recognition::default(),
            pending: Vec::new(),
            offset: 0,
            skipping: Stretch::default(),
            longest_bytes: 0,
            in_text_mode: false,
            restorer: Restorer::default(),
            rejoining: false,
        }
    }

    /// Returns how many bytes were accepted or skipped.
    fn consume(&mut self, bytes: &[u8], at_end: bool, out: &mut Vec<Record>) -> usize {
        let mut at = 0;
        while let Some(&first) = bytes.get(at) {
            let rest = &bytes[at..];
            let is_plain = first == F::SYNC && !self.in_text_mode;
            let (scan, spelling) = match is_plain.then(|| self.format.scan(rest)) {
                Some(found @ Scan::Record(_)) => (found, Spelling::Binary),
                Some(Scan::Incomplete) if !at_end => break,
                plain => self.scan_other_spellings(rest, plain, at_end),
            };
            let step = match scan {
                Scan::Record(length) => {
                    if self.skipping.bytes > 0 {
                        self.report_skipped(false, out);
                    }
                    let record = match spelling {
                        Spelling::Binary => &rest[..length],
                        _ => self.restorer.record(),
                    };
                    self.format.accept(record, self.offset, &mut self.stats, out);
                    if self.recognition.certain_at.is_none() {
                        self.recognition.weigh(self.format.evidence(record), self.offset);
                    }
                    self.longest_bytes = self.longest_bytes.max(length);
                    length
                }
                Scan::Incomplete if !at_end => break,
                // Never skip by an unverified length: a good record may start at the next sync byte.
                Scan::Incomplete | Scan::NotARecord => {
                    let [digit, _] = Self::SYNC_DIGITS;
                    let next =
                        memchr::memchr3(F::SYNC, digit, digit.to_ascii_lowercase(), &rest[1..]);
                    let junk = next.map_or(rest.len(), |i| i + 1);
                    self.skipping.is_cut_record |=
                        scan == Scan::Incomplete && self.skipping.may_be_text();
                    self.skipping.add(&rest[..junk]);
                    junk
                }
            };
            at += step;
            self.offset += step as u64;
        }
        at
    }

    /// `plain` is the verdict on the bytes as they stand, if they have been judged.
    #[inline(never)]
    fn scan_other_spellings(
        &mut self,
        rest: &[u8],
        plain: Option<Scan>,
        at_end: bool,
    ) -> (Scan, Spelling) {
        let format = &self.format;
        let mut restored =
            |spelling| self.restorer.scan(spelling, rest, at_end, |bytes| format.scan(bytes));
        if rest[0] != F::SYNC {
            let [high, low] = Self::SYNC_DIGITS;
            let may_follow = |next: &u8| next.eq_ignore_ascii_case(&low) || b"\r\n".contains(next);
            let is_hex = rest[0].eq_ignore_ascii_case(&high) && rest.get(1).is_none_or(may_follow);
            let scan = if is_hex { restored(Spelling::Hex) } else { Scan::NotARecord };
            self.stats.hex_records += u64::from(matches!(scan, Scan::Record(_)));
            return (scan, Spelling::Hex);
        }
        match restored(Spelling::TextMode) {
            Scan::Record(length) => {
                let was_changed = length > self.restorer.record().len();
                self.in_text_mode |= was_changed;
                self.stats.text_mode_records += u64::from(was_changed);
                (Scan::Record(length), Spelling::TextMode)
            }
            Scan::Incomplete if !at_end => (Scan::Incomplete, Spelling::TextMode),
            _ => (plain.unwrap_or_else(|| format.scan(rest)), Spelling::Binary),
        }
    }

    #[cold]
    fn report_skipped(&mut self, at_end: bool, out: &mut Vec<Record>) {
        let stretch = std::mem::take(&mut self.skipping);
        let bytes = stretch.bytes;
        if self.rejoining && self.longest_bytes == 0 {
            return;
        }
        if stretch.is_text() {
            self.stats.logger_bytes += bytes;
            return;
        }
        let is_one_record =
            stretch.is_cut_record || bytes <= self.longest_bytes.max(SHORT_END_BYTES) as u64;
        let (after, at_end) = (self.format.latest_time(), at_end && is_one_record);
        let damage = Damage { offset: self.offset - bytes, bytes, after, at_end };
        self.stats.note_damage(damage);
        out.push(Record::Damage(damage));
    }
}

const fn hex_digit(value: u8) -> u8 {
    b"0123456789ABCDEF"[value as usize]
}
