//! The records of a recording, in order and on the corrected clock.

use std::path::PathBuf;

use crate::error::Result;

use super::clock::ClockCorrection;
use crate::instruments::Decoder;
use crate::instruments::new_decoder;
use crate::model::Record;
use crate::pipeline::files::Files;

/// Small enough that the bytes and their records stay in the processor's cache.
const READ_BYTES: usize = 96 * 1024;

pub struct Source {
    files: Files,
    /// The files, by their numbers from 0, that do not go on from the one before.
    fresh_starts: Vec<usize>,
    decoder: Decoder,
    clock: ClockCorrection,
    buffer: Vec<u8>,
}

impl Source {
    pub(super) fn open(
        paths: &[PathBuf],
        fresh_starts: Vec<usize>,
        series: Option<usize>,
        clock: ClockCorrection,
    ) -> Result<Self> {
        let decoder = new_decoder(series);
        Ok(Self {
            files: Files::open(paths)?,
            fresh_starts,
            decoder,
            clock,
            buffer: vec![0; READ_BYTES],
        })
    }

    /// Adds the next records to `out`. At the end it adds the last ones and returns false.
    pub fn read(&mut self, out: &mut Vec<Record>) -> Result<bool> {
        let more = self.read_growing(out)?;
        if !more {
            let first = out.len();
            self.decoder.finish(out);
            self.clock.correct_all(&mut out[first..]);
        }
        Ok(more)
    }

    /// As [`Self::read`], for a file that may grow: a cut-off record waits for its remainder.
    pub fn read_growing(&mut self, out: &mut Vec<Record>) -> Result<bool> {
        let (part, first) = (self.files.part(), out.len());
        let count = self.files.read(&mut self.buffer)?;
        if self.files.part() != part && self.fresh_starts.contains(&self.files.part()) {
            self.decoder.finish(out);
        }
        self.decoder.feed(&self.buffer[..count], out);
        self.clock.correct_all(&mut out[first..]);
        if !self.files.faults().is_empty() {
            self.decoder.stats_mut().file_faults = self.files.faults().to_vec();
        }
        Ok(count > 0)
    }

    /// Goes on from `offset`, with a decoder that is ready for that place.
    pub fn jump(&mut self, offset: u64, decoder: Decoder) -> Result<()> {
        self.decoder = decoder;
        self.files.seek(offset)
    }

    /// As [`Decoder::skip_cells`].
    pub fn skip_cells(&mut self) {
        self.decoder.skip_cells();
    }

    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// Counted through all the files.
    pub fn offset(&self) -> u64 {
        self.files.offset()
    }

    pub fn length(&self) -> u64 {
        self.files.length()
    }
}
