//! What a record format must say, and what a decoder of any format can do.

use crate::model::record::Refusal;
use crate::model::{DecodeStats, Record, Time};

/// What a format makes of the bytes at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// A whole record of this many bytes, with a good checksum and a sound structure.
    Record(usize),
    /// A record may start here, but more bytes are needed to tell.
    Incomplete,
    NotARecord,
}

/// What one good record says about which instrument wrote the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// Other instruments write it too.
    None,
    /// A set-up that suits this instrument. It decides only if the stream ends without data.
    Expected,
    /// So short that it may have passed its checksum by chance. Two close together decide.
    Slight,
    /// Two decide, and so does one that is alone in the stream.
    Strong,
    Proof,
}

/// Offsets in the stream at which its format showed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recognition {
    pub certain_at: Option<u64>,
    /// Good enough if the stream ends with nothing better.
    pub likely_at: Option<u64>,
    latest_at: Option<u64>,
}

impl Recognition {
    /// Short records farther apart than this do not confirm each other.
    const NEAR_BYTES: u64 = 100_000;

    pub(super) fn weigh(&mut self, evidence: Evidence, offset: u64) {
        let decides = match evidence {
            Evidence::None | Evidence::Expected => false,
            Evidence::Slight => {
                self.latest_at.replace(offset).is_some_and(|at| offset - at < Self::NEAR_BYTES)
            }
            Evidence::Strong => self.latest_at.replace(offset).is_some(),
            Evidence::Proof => true,
        };
        self.certain_at = decides.then_some(offset);
        if matches!(evidence, Evidence::Expected | Evidence::Strong) {
            self.likely_at.get_or_insert(offset);
        }
    }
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

    /// Of the record that was accepted last.
    fn evidence(&self, _record: &[u8]) -> Evidence {
        Evidence::Strong
    }

    /// From now on pings need hold no values of their cells, which is much quicker.
    fn skip_cells(&mut self) {}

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

    fn stats_mut(&mut self) -> &mut DecodeStats;

    fn recognition(&self) -> Recognition;

    /// As [`Format::skip_cells`].
    fn skip_cells(&mut self);

    fn refusal(&self) -> Option<&Refusal>;
}
