//! One variable's values, kept on disk until their number is known. NetCDF and MATLAB files both
//! need that number first, and each variable in one piece.

use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;

use tempfile::{SpooledTempFile, spooled_tempfile_in};

use super::block::{NO_SHORT, Values};

const IN_MEMORY_BYTES: usize = 1 << 16;
const PIECE_BYTES: usize = 1 << 18;

/// How values are stored, in little-endian order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Microseconds since 1970, in 64 bits.
    Time,
    Int,
    Short,
    Single,
    Double,
    /// Bytes of UTF-8.
    Text,
}

impl Kind {
    pub fn bytes(self) -> usize {
        self.missing().len()
    }

    pub fn missing(self) -> Vec<u8> {
        match self {
            Self::Time => vec![0; 8],
            Self::Int => (-1_i32).to_le_bytes().into(),
            Self::Short => NO_SHORT.to_le_bytes().into(),
            Self::Single => f32::NAN.to_le_bytes().into(),
            Self::Double => f64::NAN.to_le_bytes().into(),
            Self::Text => vec![0],
        }
    }
}

pub fn stored(values: &Values, rows: usize) -> (Kind, Vec<u8>) {
    fn each<T: Copy, const N: usize>(values: &[T], bytes: impl Fn(T) -> [u8; N]) -> Vec<u8> {
        values.iter().map(|&value| bytes(value)).collect::<Vec<_>>().into_flattened()
    }
    match values {
        Values::Times(times) => (Kind::Time, each(times, |time| time.micros().to_le_bytes())),
        Values::Counts(counts) => {
            (Kind::Int, each(counts, |count| i32::try_from(count).unwrap_or(-1).to_le_bytes()))
        }
        Values::Shorts(values) => (Kind::Short, each(values, i16::to_le_bytes)),
        Values::Singles(values) => (Kind::Single, each(values, f32::to_le_bytes)),
        Values::Doubles(values) => (Kind::Double, each(values, f64::to_le_bytes)),
        Values::Text(text) => (Kind::Text, text.repeat(rows).into_bytes()),
    }
}

/// Of one row: lines, and values in each.
pub type Shape = [usize; 2];

enum Store {
    File(BufWriter<SpooledTempFile>),
    Memory(Vec<u8>),
}

pub struct Spool {
    pub kind: Kind,
    /// Some value is missing, or will be when the rows are padded.
    pub has_gaps: bool,
    store: Store,
    /// Consecutive rows of one shape.
    runs: Vec<(usize, Shape)>,
    rows: usize,
}

impl Spool {
    /// It spills to an unnamed file in `folder`, since the system's temporary one may be in memory.
    /// With no folder it stays in memory.
    pub fn new(kind: Kind, folder: Option<&Path>) -> Self {
        let store = match folder {
            Some(folder) => {
                Store::File(BufWriter::new(spooled_tempfile_in(IN_MEMORY_BYTES, folder)))
            }
            None => Store::Memory(Vec::new()),
        };
        Self { kind, has_gaps: false, store, runs: Vec::new(), rows: 0 }
    }

    pub fn push(&mut self, rows: usize, shape: Shape, bytes: &[u8]) -> io::Result<()> {
        match self.runs.last_mut() {
            Some((run, last)) if *last == shape => *run += rows,
            _ => self.runs.push((rows, shape)),
        }
        self.rows += rows;
        self.has_gaps |= self.runs.len() > 1
            || self.kind == Kind::Short
                && bytes
                    .as_chunks()
                    .0
                    .iter()
                    .fold(false, |any, &it| any | (i16::from_le_bytes(it) == NO_SHORT));
        match &mut self.store {
            Store::File(file) => file.write_all(bytes),
            Store::Memory(kept) => kept.write_all(bytes),
        }
    }

    /// The rows that it lacks, up to this many, are missing.
    pub fn fill_to(&mut self, rows: usize) -> io::Result<()> {
        if rows > self.rows { self.push(rows - self.rows, [0, 0], &[]) } else { Ok(()) }
    }

    pub fn widest(&self) -> usize {
        self.runs.iter().map(|(_, [_, width])| *width).max().unwrap_or(0)
    }

    /// All that [`Self::read`] gives, with no copy where no row needs padding.
    pub fn into_bytes(mut self, shape: Shape) -> io::Result<Vec<u8>> {
        if let Store::Memory(kept) = &mut self.store
            && self.runs.iter().all(|&(_, own)| own == shape)
        {
            return Ok(std::mem::take(kept));
        }
        let mut bytes = Vec::new();
        self.read(shape, |piece| bytes.write_all(piece)).map(|()| bytes)
    }

    /// Hands over every row, padded to `shape` with missing values, some whole rows at a time.
    pub fn read(
        &mut self,
        shape: Shape,
        mut take: impl FnMut(&mut [u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let file: &mut dyn Read = match &mut self.store {
            Store::File(file) => {
                file.rewind()?;
                file.get_mut()
            }
            Store::Memory(kept) => &mut &kept[..],
        };
        let size = self.kind.bytes();
        let row_values = (shape[0] * shape[1]).max(1);
        let step = (PIECE_BYTES / (row_values * size)).max(1);
        let mut piece = Vec::new();
        for &(rows, [lines, width]) in &self.runs {
            for first in (0..rows).step_by(step) {
                let count = step.min(rows - first);
                piece.resize(count * lines * width * size, 0);
                file.read_exact(&mut piece)?;
                if [lines, width] == shape {
                    take(&mut piece)?;
                    continue;
                }
                let mut padded = self.kind.missing().repeat(count * row_values);
                for (index, line) in piece.chunks((width * size).max(1)).enumerate() {
                    let at = (index / lines * row_values + index % lines * shape[1]) * size;
                    padded[at..at + line.len()].copy_from_slice(line);
                }
                take(&mut padded)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_other_shapes_are_padded_in_place() {
        let mut spool = Spool::new(Kind::Text, Some(&std::env::temp_dir()));
        spool.push(2, [2, 1], b"abcd").unwrap();
        spool.fill_to(3).unwrap();
        spool.push(1, [1, 2], b"ef").unwrap();
        let mut read = Vec::new();
        spool.read([2, 2], |piece| read.write_all(piece)).unwrap();
        assert_eq!(read, b"a\0b\0c\0d\0\0\0\0\0ef\0\0");
    }
}
