//! One copy on the disk, and the proof of which of its bytes have been checked.
//!
//! A copy under way is `NAME.part`. Beside it, `NAME.sums.part` holds a line that names the
//! instrument and the file, and then the CRC-32 of each block that was checked against the recorder.
//! Bytes without a sum, such as those that an earlier release kept, are compared with the recorder.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const BLOCK_BYTES: u64 = 4096;
const SUM_BYTES: u64 = 4;

pub struct DiskCopy {
    /// Its name once it is whole.
    pub path: PathBuf,
    /// It was found under that name, and is only read.
    pub was_whole: bool,
    /// The length of the file on the recorder.
    pub bytes: u64,
    /// How many of them have been taken.
    pub at: u64,
    /// How many were on the disk with their right sums when it was opened.
    pub checked: u64,
    /// How many are on the disk.
    pub held: u64,
    file: File,
    sums: File,
    title: String,
    /// What has been taken of the block that is not full yet.
    block: Vec<u8>,
}

pub enum Opened {
    Copy(Box<DiskCopy>),
    /// Something else has this name.
    Taken,
    /// Another process is writing it.
    Busy,
}

/// What lies under a name, as far as can be told without reading it.
#[derive(Clone, Copy, PartialEq)]
pub enum Found {
    Nothing,
    /// Its sums have this title.
    Ours,
    MayBeOurs,
    Other,
}

impl Found {
    pub fn at(path: &Path, title: &str, bytes: u64) -> Self {
        let length = |path: &Path| {
            path.symlink_metadata().ok().map(|found| found.is_file().then_some(found.len()))
        };
        let mut opening = Vec::new();
        match (length(path), length(&part(path)), length(&sums(path))) {
            (.., Some(None)) => return Self::Other,
            (None, None, _) => return Self::Nothing,
            (Some(Some(held)), ..) if held == bytes => {}
            (None, Some(Some(held)), _) if held <= bytes => {}
            _ => return Self::Other,
        }
        let _ = File::open(sums(path))
            .and_then(|file| file.take(title.len() as u64).read_to_end(&mut opening));
        match opening.starts_with(TITLE_OPENING.as_bytes()) {
            true if opening == title.as_bytes() => Self::Ours,
            true => Self::Other,
            false => Self::MayBeOurs,
        }
    }
}

const TITLE_OPENING: &str = "eddytop sums 1\t";

/// The first line of a file of sums.
pub fn title(instrument: &str, name: &str) -> String {
    format!("{TITLE_OPENING}{instrument}\t{name}\n")
}

impl DiskCopy {
    pub fn open(path: &Path, title: &str, bytes: u64) -> io::Result<Opened> {
        let writable = |path| OpenOptions::new().read(true).append(true).create(true).open(path);
        let was_whole = path.symlink_metadata().is_ok();
        let file = if was_whole { File::open(path)? } else { writable(part(path))? };
        // Where the disk has no locks, the reading back at the end still finds a second writer.
        if !was_whole && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Ok(Opened::Busy);
        }
        let held = file.metadata()?.len();
        if !was_whole && path.symlink_metadata().is_ok() {
            // Another process finished it a moment ago.
            return Ok(Opened::Busy);
        }
        let found = Found::at(path, title, bytes);
        if found == Found::Other && (was_whole || held > 0) {
            return Ok(Opened::Taken);
        }
        let is_new = found != Found::Ours || held == 0;
        let mut sums = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(is_new)
            .open(sums(path))?;
        sums.write_all(title.as_bytes())?;
        let (path, title, block) = (path.into(), title.into(), Vec::new());
        let mut copy =
            Self { path, was_whole, bytes, at: 0, checked: 0, held, file, sums, title, block };
        copy.checked = copy.bytes_with_right_sums()?;
        Ok(Opened::Copy(Box::new(copy)))
    }

    /// From the beginning, up to the first block that has no sum or has changed.
    fn bytes_with_right_sums(&mut self) -> io::Result<u64> {
        self.file.rewind()?;
        self.sums.seek(SeekFrom::Start(self.title.len() as u64))?;
        let (mut file, mut sums) = (BufReader::new(&self.file), BufReader::new(&self.sums));
        let (mut right, mut block, mut stored) =
            (0, [0; BLOCK_BYTES as usize], [0; SUM_BYTES as usize]);
        while right < self.bytes {
            let block = &mut block[..BLOCK_BYTES.min(self.bytes - right) as usize];
            let is_read = file.read_exact(block).and(sums.read_exact(&mut stored)).is_ok();
            if !is_read || stored != sum(block) {
                break;
            }
            right += block.len() as u64;
        }
        Ok(right)
    }

    pub fn read(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }

    pub fn skip_checked(&mut self) {
        self.at = self.checked;
    }

    /// Takes the next bytes, unless it holds others in their place.
    pub fn take(&mut self, bytes: &[u8]) -> io::Result<bool> {
        let overlap = self.held.saturating_sub(self.at).min(bytes.len() as u64) as usize;
        if overlap > 0 && self.read(self.at, overlap)? != bytes[..overlap] {
            return Ok(false);
        }
        self.file.write_all(&bytes[overlap..])?;
        self.held += (bytes.len() - overlap) as u64;
        let mut rest = bytes;
        while !rest.is_empty() {
            let room = BLOCK_BYTES as usize - self.block.len();
            let (now, later) = rest.split_at(room.min(rest.len()));
            self.block.extend(now);
            (self.at, rest) = (self.at + now.len() as u64, later);
            if now.len() == room || self.at == self.bytes {
                let place = self.title.len() as u64 + (self.at - 1) / BLOCK_BYTES * SUM_BYTES;
                self.sums.seek(SeekFrom::Start(place))?;
                self.sums.write_all(&sum(&std::mem::take(&mut self.block)))?;
            }
        }
        Ok(true)
    }

    /// Reads it back from the disk. False unless it has the recorder's length and every sum is right.
    pub fn is_whole(&mut self) -> io::Result<bool> {
        if !self.was_whole {
            self.file.sync_all()?;
        }
        let lengths = [self.at, self.file.metadata()?.len(), self.bytes_with_right_sums()?];
        Ok(lengths == [self.bytes; 3])
    }

    /// Moves a copy under way to a name that is free.
    pub fn rename(&self, to: &Path) -> io::Result<()> {
        if to.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        fs::rename(part(&self.path), to)
    }
}

fn sum(block: &[u8]) -> [u8; SUM_BYTES as usize] {
    let mut crc = flate2::Crc::new();
    crc.update(block);
    crc.sum().to_le_bytes()
}

pub fn part(path: &Path) -> PathBuf {
    path.with_added_extension("part")
}

pub fn sums(path: &Path) -> PathBuf {
    path.with_added_extension("sums.part")
}
