//! Consecutive files, plain or compressed with gzip, read as one stream of bytes.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};
use crate::model::text::{bytes_in_words, inert};

const GZIP_OPENING: [u8; 3] = [0x1F, 0x8B, 8];

pub struct Files {
    parts: Vec<Part>,
    current: usize,
    reader: Reader,
    /// In the current part, and in the whole stream.
    within: u64,
    offset: u64,
    faults: Vec<String>,
}

struct Part {
    path: PathBuf,
    /// On the disk, when it was opened; the last may still grow.
    stored_bytes: u64,
    /// Of its content. A compressed file's is known once it has been read to its end.
    length: Option<u64>,
}

enum Reader {
    Plain(File),
    Gzip(Box<MultiGzDecoder<File>>),
    /// A compressed file, after its end or its first fault.
    Ended,
}

impl Reader {
    fn open(path: &Path) -> Result<Self> {
        let opened = || -> io::Result<Self> {
            let (mut file, mut opening) = (File::open(path)?, Vec::new());
            (&file).take(GZIP_OPENING.len() as u64).read_to_end(&mut opening)?;
            file.rewind()?;
            let is_gzip = opening == GZIP_OPENING;
            Ok(if is_gzip {
                Self::Gzip(Box::new(MultiGzDecoder::new(file)))
            } else {
                Self::Plain(file)
            })
        };
        opened().map_err(|error| Error::read(path, error))
    }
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
            let length = matches!(Reader::open(path)?, Reader::Plain(_)).then_some(metadata.len());
            parts.push(Part { path: path.clone(), stored_bytes: metadata.len(), length });
        }
        let reader = Reader::open(&paths[0])?;
        Ok(Self { parts, current: 0, reader, within: 0, offset: 0, faults: Vec::new() })
    }

    /// Reads from one file only. Returns 0 at the end of the last.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let count = self.read_part(buffer)?;
            if count > 0 || self.current + 1 == self.parts.len() {
                self.offset += count as u64;
                return Ok(count);
            }
            self.open_part(self.current + 1)?;
        }
    }

    /// In a compressed file this reads up to the place, from the file's start if it lies behind.
    pub fn seek(&mut self, offset: u64) -> Result<()> {
        let mut within = offset;
        for part in 0..self.parts.len() {
            let is_last = part + 1 == self.parts.len();
            if is_last || self.parts[part].length.is_none_or(|length| within <= length) {
                self.seek_part(part, within)?;
                if is_last || self.within == within {
                    break;
                }
            }
            within -= self.parts[part].length.unwrap_or(0);
        }
        self.offset = offset - (within - self.within);
        Ok(())
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The number, from 0, of the file that was read last.
    pub fn part(&self) -> usize {
        self.current
    }

    /// As when opened, or as far as read if that is more. It is an estimate until every compressed
    /// file has been read to its end.
    pub fn length(&self) -> u64 {
        let expansion = match &self.reader {
            Reader::Gzip(decoder) if self.within > 0 => {
                let mut file: &File = decoder.get_ref();
                self.within as f64 / file.stream_position().unwrap_or(self.within).max(1) as f64
            }
            _ => 1.0,
        };
        let length = |part: &Part| {
            part.length.unwrap_or((part.stored_bytes as f64 * expansion.max(1.0)) as u64 + 1)
        };
        self.parts.iter().map(length).sum::<u64>().max(self.offset)
    }

    /// What has been found wrong with the compressed files, a sentence each.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    fn open_part(&mut self, part: usize) -> Result<()> {
        (self.reader, self.current, self.within) = (Reader::open(&self.parts[part].path)?, part, 0);
        Ok(())
    }

    fn seek_part(&mut self, part: usize, within: u64) -> Result<()> {
        let is_plain = matches!(self.reader, Reader::Plain(_));
        if part != self.current || within < self.within && !is_plain {
            self.open_part(part)?;
        }
        if let Reader::Plain(file) = &mut self.reader {
            let sought = file.seek(SeekFrom::Start(within));
            self.within = sought.map_err(|error| Error::read(&self.parts[part].path, error))?;
        }
        let mut discarded = [0; 1 << 16];
        while self.within < within {
            let wanted = (within - self.within).min(discarded.len() as u64) as usize;
            if self.read_part(&mut discarded[..wanted])? == 0 {
                break;
            }
        }
        Ok(())
    }

    fn read_part(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let (read, is_gzip) = match &mut self.reader {
                Reader::Plain(file) => (file.read(buffer), false),
                Reader::Gzip(decoder) => (decoder.read(buffer), true),
                Reader::Ended => return Ok(0),
            };
            match read {
                Ok(0) if is_gzip => self.end_gzip(None),
                Ok(count) => {
                    self.within += count as u64;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // The decompressor's own errors come from no system call.
                Err(error) if is_gzip && error.raw_os_error().is_none() => {
                    self.end_gzip(Some(error))
                }
                Err(error) => return Err(Error::read(&self.parts[self.current].path, error)),
            }
        }
    }

    fn end_gzip(&mut self, error: Option<io::Error>) {
        let part = &mut self.parts[self.current];
        (self.reader, part.length) = (Reader::Ended, Some(self.within));
        let fault = error.map(|error| {
            let what = match error.kind() {
                ErrorKind::UnexpectedEof => "is cut short".into(),
                _ => format!("is damaged ({error})"),
            };
            format!(
                "the compressed file {} {what}, so only its first {} were read; copy it again",
                inert(&part.path.file_name().unwrap_or_default().to_string_lossy()),
                bytes_in_words(self.within as f64)
            )
        });
        self.faults.extend(fault.filter(|fault| !self.faults.contains(fault)));
    }
}
