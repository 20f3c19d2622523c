//! Consecutive files read as one stream of bytes.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub struct Files {
    /// Each with its length; the last may still grow.
    parts: Vec<(PathBuf, u64)>,
    current: usize,
    file: File,
    offset: u64,
}

impl Files {
    /// `paths` holds at least one.
    pub fn open(paths: &[PathBuf]) -> Result<Self> {
        let mut parts = Vec::new();
        for path in paths {
            let metadata = path.metadata().map_err(|error| Error::read(path, error))?;
            // Opening a port could disturb an instrument, and opening a pipe could wait for ever.
            if !metadata.is_file() {
                return Err(Error::NotAFile { path: path.clone(), is_folder: metadata.is_dir() });
            }
            parts.push((path.clone(), metadata.len()));
        }
        Ok(Self { file: open(&paths[0])?, parts, current: 0, offset: 0 })
    }

    /// Returns 0 at the end of the last file.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.file.read(buffer) {
                Ok(0) if self.current + 1 < self.parts.len() => {
                    self.current += 1;
                    self.file = open(&self.parts[self.current].0)?;
                }
                Ok(count) => {
                    self.offset += count as u64;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::read(&self.parts[self.current].0, error)),
            }
        }
    }

    pub fn seek(&mut self, offset: u64) -> Result<()> {
        let (mut part, mut within) = (0, offset);
        while part + 1 < self.parts.len() && within >= self.parts[part].1 {
            within -= self.parts[part].1;
            part += 1;
        }
        let path = &self.parts[part].0;
        if part != self.current {
            self.file = open(path)?;
        }
        self.file.seek(SeekFrom::Start(within)).map_err(|error| Error::read(path, error))?;
        (self.current, self.offset) = (part, offset);
        Ok(())
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// As when opened, or as far as read if that is more.
    pub fn length(&self) -> u64 {
        self.parts.iter().map(|(_, length)| length).sum::<u64>().max(self.offset)
    }
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| Error::read(path, error))
}
