//! One decoder for every family, which recognises the format by content.

use super::framing::{Recognition, Stream};
use crate::model::record::Refusal;

use crate::model::{DecodeStats, Record};

/// Takes chunks of any size. Until good records show the format, every format is tried.
#[derive(Clone)]
pub struct Decoder {
    /// Exactly one once the format is known.
    candidates: Vec<Candidate>,
    recognised: bool,
}

struct Candidate {
    stream: Box<dyn Stream>,
    held: Vec<Record>,
}

impl Clone for Candidate {
    fn clone(&self) -> Self {
        Self { stream: self.stream.duplicate(), held: self.held.clone() }
    }
}

/// Keeps the wrong formats from reading far into a large first chunk.
const TRIAL_BYTES: usize = 4096;

impl Decoder {
    /// Chooses among these formats.
    pub fn new(formats: impl IntoIterator<Item = Box<dyn Stream>>) -> Self {
        Self::of(formats.into_iter(), false)
    }

    /// The records of a whole stream.
    pub fn decode_all(mut self, bytes: &[u8]) -> Vec<Record> {
        let mut records = Vec::new();
        self.feed(bytes, &mut records);
        self.finish(&mut records);
        records
    }

    fn of(streams: impl Iterator<Item = Box<dyn Stream>>, recognised: bool) -> Self {
        let candidates = streams.map(|stream| Candidate { stream, held: Vec::new() }).collect();
        Self { candidates, recognised }
    }

    pub fn feed(&mut self, mut bytes: &[u8], out: &mut Vec<Record>) {
        while !self.recognised && !bytes.is_empty() {
            let (trial, rest) = bytes.split_at(bytes.len().min(TRIAL_BYTES));
            let before = self.candidates.clone();
            if self.try_all(trial) > 1 {
                // The one that is certain after the fewest bytes wins, however they were cut up.
                self.candidates = before;
                let used = (1..=trial.len()).find(|&end| self.try_all(&trial[end - 1..end]) > 0);
                bytes = &bytes[used.unwrap_or(trial.len())..];
            } else {
                bytes = rest;
            }
            self.choose(|found| found.certain_at, out);
        }
        if self.recognised {
            self.candidates[0].stream.feed(bytes, out);
        }
    }

    /// Gives the number of formats that are then certain.
    fn try_all(&mut self, bytes: &[u8]) -> usize {
        self.candidates.iter_mut().for_each(|it| it.stream.feed(bytes, &mut it.held));
        self.candidates.iter().filter(|it| it.stream.recognition().certain_at.is_some()).count()
    }

    /// Ends the stream. A later `feed` starts afresh with the same set-up.
    pub fn finish(&mut self, out: &mut Vec<Record>) {
        for candidate in &mut self.candidates {
            candidate.stream.finish(&mut candidate.held);
        }
        self.choose(|found| found.certain_at, out);
        self.choose(|found| found.likely_at, out);
        if self.recognised {
            out.append(&mut self.candidates[0].held);
        }
    }

    /// A decoder with this one's set-up and a fresh tally, for the same stream from `offset` on.
    /// It announces the set-up again before its first sample.
    pub fn rejoined(&self, offset: u64) -> Self {
        let streams = self.candidates.iter().map(|candidate| candidate.stream.rejoined(offset));
        Self::of(streams, self.recognised)
    }

    /// From now on pings need hold no values of their cells, which is much quicker.
    pub fn skip_cells(&mut self) {
        self.candidates.iter_mut().for_each(|candidate| candidate.stream.skip_cells());
    }

    /// Good records have shown the format.
    pub fn recognised(&self) -> bool {
        self.recognised
    }

    pub fn stats(&self) -> &DecodeStats {
        self.candidates[0].stream.stats()
    }

    /// For what only the reader of a file can know.
    pub fn stats_mut(&mut self) -> &mut DecodeStats {
        self.candidates[0].stream.stats_mut()
    }

    /// Bytes skipped so far, a stretch that has not ended included.
    pub fn skipped_bytes(&self) -> u64 {
        self.candidates[0].stream.skipped_bytes()
    }

    /// Why the stream cannot be used although its records are sound, and what to do.
    pub fn refusal(&self) -> Option<&Refusal> {
        self.candidates[0].stream.refusal()
    }

    /// Settles on the format that was first to show itself.
    fn choose(&mut self, offset: fn(Recognition) -> Option<u64>, out: &mut Vec<Record>) {
        let shown_at = |candidate: &Candidate| offset(candidate.stream.recognition());
        let first =
            self.candidates.iter().enumerate().filter_map(|(i, c)| Some((shown_at(c)?, i))).min();
        if let Some((_, index)) = first {
            self.candidates.swap(0, index);
            self.candidates.truncate(1);
            self.recognised = true;
            out.append(&mut self.candidates[0].held);
        }
    }
}
