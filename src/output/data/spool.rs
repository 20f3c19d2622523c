//! One variable's values, kept on disk until their number is known. NetCDF and MATLAB files both
//! need that number first, and each variable in one piece.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::block::{NO_SHORT, Values};
use crate::output::file::{folder_of, unwritable};

const IN_MEMORY_BYTES: usize = 1 << 16;
const PIECE_BYTES: usize = 1 << 18;

/// Where the spools of one output keep their values. They share one unnamed file, since a process
/// may have few files open. The default keeps everything in memory.
#[derive(Clone, Default)]
pub struct Scratch(Option<Arc<(PathBuf, Mutex<File>)>>);

impl Scratch {
    /// On the output's own disk, since the system's temporary folder may be in memory.
    pub fn beside(output: &Path) -> color_eyre::Result<Self> {
        let file =
            tempfile::tempfile_in(folder_of(output)).map_err(|it| unwritable(output, &it))?;
        Ok(Self(Some(Arc::new((output.to_owned(), Mutex::new(file))))))
    }

    pub fn cannot_keep(&self, error: io::Error) -> color_eyre::Report {
        match self.0.as_deref() {
            Some((output, _)) => unwritable(output, &error),
            None => error.into(),
        }
    }

    fn file(&self) -> Option<impl std::ops::DerefMut<Target = File>> {
        Some(self.0.as_ref()?.1.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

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

pub struct Spool {
    pub kind: Kind,
    /// Some value is missing, or will be when the rows are padded.
    pub has_gaps: bool,
    scratch: Scratch,
    /// Its places in the scratch file, and then the bytes that follow those.
    spilled: Vec<Range<u64>>,
    kept: Vec<u8>,
    /// Consecutive rows of one shape.
    runs: Vec<(usize, Shape)>,
    rows: usize,
}

impl Spool {
    pub fn new(kind: Kind, scratch: &Scratch) -> Self {
        let (scratch, (spilled, kept, runs)) = (scratch.clone(), Default::default());
        Self { kind, has_gaps: false, scratch, spilled, kept, runs, rows: 0 }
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
        if self.kept.len() + bytes.len() > IN_MEMORY_BYTES {
            return self.spill(bytes);
        }
        self.kept.write_all(bytes)
    }

    /// Frees its memory, if there is a file, after adding `more`.
    pub fn spill(&mut self, more: &[u8]) -> io::Result<()> {
        let Some(mut file) = self.scratch.file() else { return self.kept.write_all(more) };
        let (start, kept) = (file.seek(SeekFrom::End(0))?, std::mem::take(&mut self.kept));
        self.spilled.push(start..start + (kept.len() + more.len()) as u64);
        file.write_all(&kept).and_then(|()| file.write_all(more))
    }

    /// The rows that it lacks, up to this many, are missing.
    pub fn fill_to(&mut self, rows: usize) -> io::Result<()> {
        if rows > self.rows { self.push(rows - self.rows, [0, 0], &[]) } else { Ok(()) }
    }

    pub fn widest(&self) -> usize {
        self.runs.iter().map(|(_, [_, width])| *width).max().unwrap_or(0)
    }

    /// All that [`Self::read`] gives, with no copy where no row needs padding.
    pub fn into_bytes(self, shape: Shape) -> io::Result<Vec<u8>> {
        if self.spilled.is_empty() && self.runs.iter().all(|&(_, own)| own == shape) {
            return Ok(self.kept);
        }
        let mut bytes = Vec::new();
        self.read(shape, |piece| bytes.write_all(piece)).map(|()| bytes)
    }

    /// Hands over every row, padded to `shape` with missing values, some whole rows at a time.
    pub fn read(
        &self,
        shape: Shape,
        mut take: impl FnMut(&mut [u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut file = Stored { scratch: &self.scratch, spilled: &self.spilled, done: 0 }
            .chain(&self.kept[..]);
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

/// Reads a spool's places in the scratch file, one after another.
struct Stored<'a> {
    scratch: &'a Scratch,
    spilled: &'a [Range<u64>],
    /// Of the first place.
    done: u64,
}

impl Read for Stored<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some((place, mut file)) = self.spilled.first().zip(self.scratch.file()) {
            let from = place.start + self.done;
            if from < place.end {
                file.seek(SeekFrom::Start(from))?;
                let count = (&*file).take(place.end - from).read(out)?;
                self.done += count as u64;
                return Ok(count);
            }
            (self.spilled, self.done) = (&self.spilled[1..], 0);
        }
        Ok(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_other_shapes_are_padded_in_place() {
        let scratch = Scratch::beside(&std::env::temp_dir().join("out.nc")).unwrap();
        let [mut spool, mut other] = [(); 2].map(|()| Spool::new(Kind::Text, &scratch));
        for row in [b"ab", b"cd"] {
            spool.push(1, [2, 1], row).and_then(|()| spool.spill(&[])).unwrap();
            other.spill(b"another's").unwrap();
        }
        spool.fill_to(3).unwrap();
        spool.push(1, [1, 2], b"ef").unwrap();
        let mut read = Vec::new();
        spool.read([2, 2], |piece| read.write_all(piece)).unwrap();
        assert_eq!(read, b"a\0b\0c\0d\0\0\0\0\0ef\0\0");
    }
}
