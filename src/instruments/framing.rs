//! Finding records in a byte stream that arrives in chunks of any size and may be damaged.

use crate::model::record::Refusal;
use crate::model::{Damage, DecodeStats, Record, Time};

/// What a format makes of the bytes at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// A whole record of this many bytes, with a good checksum and a sound structure.
    Record(usize),
    /// A record may start here, but more bytes are needed to tell.
    Incomplete,
    NotARecord,
}

/// One record format, and the state needed to turn its records into ours.
pub trait Format {
    /// The first byte of every record.
    const SYNC: u8;

    /// Judges the bytes from a sync byte on. A verdict other than `Incomplete` must not change
    /// when more bytes follow, or decoding would depend on chunk sizes.
    fn scan(&self, bytes: &[u8]) -> Scan;

    /// Takes one record that `scan` accepted, which began at `offset` in the stream.
    fn accept(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    );

    /// Hands on whatever is held back, because the stream ends or breaks here.
    fn flush(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>);

    /// Forgets the place in the stream and keeps the set-up.
    fn forget_place(&mut self);

    fn latest_time(&self) -> Option<Time>;

    /// Why the stream cannot be used although its records are sound, and what to do.
    fn refusal(&self) -> Option<&Refusal> {
        None
    }
}

/// A decoder of one format, whatever the format.
pub trait Stream: Send + Sync {
    fn feed(&mut self, bytes: &[u8], out: &mut Vec<Record>);

    /// Ends the stream. A later `feed` starts afresh with the same set-up.
    fn finish(&mut self, out: &mut Vec<Record>);

    /// A decoder with this one's set-up and a fresh tally, for the same stream from `offset` on.
    fn rejoined(&self, offset: u64) -> Box<dyn Stream>;

    /// An exact copy, which would go on as this one would.
    fn duplicate(&self) -> Box<dyn Stream>;

    fn stats(&self) -> &DecodeStats;

    /// Bytes skipped so far, a stretch that has not ended included.
    fn skipped_bytes(&self) -> u64;

    /// The offsets in the stream of the first two good records, as far as found.
    fn first_records(&self) -> &[u64];

    fn refusal(&self) -> Option<&Refusal>;
}

/// Feeds a [`Format`] with whole records and accounts for every other byte.
#[derive(Clone, Debug)]
pub struct Framer<F> {
    format: F,
    stats: DecodeStats,
    first_records: Vec<u64>,
    /// Bytes that may be the start of a record.
    pending: Vec<u8>,
    /// Of the first byte not yet accepted or skipped.
    offset: u64,
    /// Bytes skipped since the last good record.
    skipping: u64,
    /// Reading was begun mid-record on purpose, so the bytes before the first record are no damage.
    rejoining: bool,
}

/// Bytes moved at a time to complete a record that spans two chunks.
const TOP_UP_BYTES: usize = 4096;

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
        if self.skipping > 0 {
            self.report_skipped(true, out);
        }
    }

    fn rejoined(&self, offset: u64) -> Box<dyn Stream> {
        let mut format = self.format.clone();
        format.forget_place();
        Box::new(Self { offset, rejoining: true, ..Self::new(format) })
    }

    fn duplicate(&self) -> Box<dyn Stream> {
        Box::new(self.clone())
    }

    fn stats(&self) -> &DecodeStats {
        &self.stats
    }

    fn skipped_bytes(&self) -> u64 {
        self.stats.skipped_bytes + self.skipping
    }

    fn first_records(&self) -> &[u64] {
        &self.first_records
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.format.refusal()
    }
}

impl<F: Format> Framer<F> {
    pub fn new(format: F) -> Self {
        let (first_records, pending) = (Vec::new(), Vec::new());
        Self {
            format,
            stats: DecodeStats::default(),
            first_records,
            pending,
            offset: 0,
            skipping: 0,
            rejoining: false,
        }
    }

    /// Returns how many bytes were accepted or skipped.
    fn consume(&mut self, bytes: &[u8], at_end: bool, out: &mut Vec<Record>) -> usize {
        let mut at = 0;
        while let Some(&first) = bytes.get(at) {
            let rest = &bytes[at..];
            let scan = if first == F::SYNC { self.format.scan(rest) } else { Scan::NotARecord };
            let step = match scan {
                Scan::Record(length) => {
                    if self.skipping > 0 {
                        self.report_skipped(false, out);
                    }
                    if self.first_records.len() < 2 {
                        self.first_records.push(self.offset);
                    }
                    self.format.accept(&rest[..length], self.offset, &mut self.stats, out);
                    length
                }
                Scan::Incomplete if !at_end => break,
                // Never skip by an unverified length: a good record may start at the next sync byte.
                Scan::Incomplete | Scan::NotARecord => {
                    let junk = memchr::memchr(F::SYNC, &rest[1..]).map_or(rest.len(), |i| i + 1);
                    self.skipping += junk as u64;
                    junk
                }
            };
            at += step;
            self.offset += step as u64;
        }
        at
    }

    #[cold]
    fn report_skipped(&mut self, at_end: bool, out: &mut Vec<Record>) {
        let bytes = std::mem::take(&mut self.skipping);
        if self.rejoining && self.first_records.is_empty() {
            return;
        }
        let after = self.format.latest_time();
        let damage = Damage { offset: self.offset - bytes, bytes, after, at_end };
        self.stats.note_damage(damage);
        out.push(Record::Damage(damage));
    }
}
