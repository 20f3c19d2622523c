//! A Signature's files: `LISTFILES` names them, and `DOWNLOAD` gives a range of one.
//!
//! The layout of the listing and the polynomial of the reply's CRC are not documented. So a size
//! is confirmed by asking for the file's last byte, and the records' own checksums are used.

use color_eyre::eyre::{Result, bail};
use memchr::memmem;

use super::commands::{self, COMMAND_MODE, LONG_REPLY, REPLY, RETRIEVAL_MODE, inquire, request};
use crate::instruments::dialogue::download::{Pieces, QUIET, RecorderFile, Store, agreed, copy};
use crate::instruments::dialogue::{InstrumentInfo, Line, Woken};
use crate::instruments::framing::Scan;
use crate::instruments::signature::header;
use crate::instruments::signature::text::split_lines;

/// Of the lines around the bytes of a piece.
const FRAMING_BYTES: usize = 64;
/// More than any recorder holds.
const LARGEST_FILE_BYTES: u64 = 1 << 38;

pub fn download(line: &mut dyn Line, info: &InstrumentInfo, store: &mut dyn Store) -> Result<()> {
    let listing =
        agreed("the list of files", || match request(line, "LISTFILES,OPT=\"la\"", LONG_REPLY)? {
            None => request(line, "LISTFILES", LONG_REPLY),
            listing => Ok(listing),
        })?;
    let mut files = Vec::new();
    for (name, numbers) in split_lines(&listing).filter_map(name_and_numbers) {
        let bytes = SignatureFile { name: &name }.size(line, numbers)?;
        files.push(RecorderFile { name, bytes: Some(bytes) });
    }
    if files.is_empty() && info.recorder_files.is_some_and(|(count, _)| count > 0) {
        bail!(
            "the recorder holds files, but their list is not understood. Download them with Nortek's software, or by FTP"
        );
    }
    for place in store.choose(info.identity.as_deref(), &files)? {
        let RecorderFile { name, bytes } = &files[place];
        if *bytes == Some(0) && files.iter().all(|file| file.bytes == Some(0)) {
            bail!(
                "the instrument sent no byte of {name}. Download it with Nortek's software, or by FTP"
            );
        }
        copy(name, bytes.unwrap_or(0), &mut SignatureFile { name }, line, store)?;
    }
    Ok(())
}

/// A line's file name, and its numbers, largest first: one of them may be the size.
fn name_and_numbers(line: &[u8]) -> Option<(String, Vec<u64>)> {
    let line = str::from_utf8(line)
        .ok()
        .filter(|line| line.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t')))?;
    let is_name = |word: &&str| {
        word.rsplit_once('.').is_some_and(|(stem, ending)| {
            !stem.is_empty() && ending.starts_with(|c: char| c.is_ascii_alphabetic())
        })
    };
    let mut words = line.split([' ', '\t', ',', '=', '"']);
    let mut numbers: Vec<u64> = words.clone().filter_map(|word| word.parse().ok()).collect();
    numbers.sort_by(|a, b| b.cmp(a));
    let name = line.split('"').skip(1).step_by(2).find(is_name).or_else(|| words.rfind(is_name))?;
    Some((name.replace('\t', " "), numbers))
}

struct SignatureFile<'a> {
    name: &'a str,
}

impl SignatureFile<'_> {
    fn size(&self, line: &mut dyn Line, listed: Vec<u64>) -> Result<u64> {
        let mut count_from = |offset: u64| {
            agreed("a file's size", || Ok(self.ask(line, offset, 2)?.map(|bytes| bytes.len())))
        };
        for size in listed.into_iter().filter(|size| (1..LARGEST_FILE_BYTES).contains(size)).take(3)
        {
            if count_from(size - 1)? == 1 {
                return Ok(size);
            }
        }
        // By doubling and then halving, so that no offset is far beyond the end.
        let (mut least, mut most) = (0, 1 << 16);
        while most < LARGEST_FILE_BYTES && count_from(most)? > 0 {
            (least, most) = (most + 1, 2 * most);
        }
        while least < most {
            let middle = u64::midpoint(least, most);
            if count_from(middle)? > 0 { least = middle + 1 } else { most = middle }
        }
        Ok(least)
    }

    /// No bytes beyond the end of the file, and `None` if the reply was not whole.
    fn ask(&self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Option<Vec<u8>>> {
        line.discard()?;
        line.send(
            format!("DOWNLOAD,FN=\"{}\",SA={offset},LEN={length},CRC=1,CKS=0\r\n", self.name)
                .as_bytes(),
        )?;
        let reply = line.gather(QUIET, length + FRAMING_BYTES, |reply| piece(reply).is_some())?;
        Ok(piece(&reply).filter(|bytes| bytes.len() <= length).map(<[u8]>::to_vec))
    }
}

/// The count on a line, the bytes, the CRC on a line, and `OK`.
fn piece(reply: &[u8]) -> Option<&[u8]> {
    let reply = reply.trim_ascii_start();
    let (first_line, rest) =
        reply.split_at(memmem::find(&reply[..reply.len().min(FRAMING_BYTES)], b"\r\n")? + 2);
    if first_line.starts_with(b"ERROR") {
        return Some(&[]);
    }
    let count = str::from_utf8(first_line).ok()?.trim().parse().ok()?;
    let (bytes, trailer) = rest.split_at_checked(count)?;
    let crc = trailer.strip_suffix(b"OK\r\n")?.trim_ascii();
    crc.iter().all(u8::is_ascii_digit).then_some(bytes)
}

impl Pieces for SignatureFile<'_> {
    fn read(&mut self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Option<Vec<u8>>> {
        Ok(self.ask(line, offset, length)?.filter(|bytes| !bytes.is_empty()))
    }

    fn regain(&mut self, line: &mut dyn Line) -> Result<bool> {
        line.gather(QUIET / 5, 1 << 18, |_| false)?;
        for _ in 0..3 {
            match inquire(line, QUIET / 2)? {
                Some(COMMAND_MODE | RETRIEVAL_MODE) => return Ok(true),
                Some(_) => break,
                None => {}
            }
        }
        // A paused deployment resumes by itself after a minute, and a new connection needs a login.
        if commands::wake(line)? == Woken::Confirm {
            line.pause(QUIET)?;
            request(line, "RM", REPLY)?;
        }
        Ok(false)
    }

    fn scan(&self, bytes: &[u8]) -> Scan {
        if bytes.first() == Some(&header::SYNC) { header::scan(bytes) } else { Scan::NotARecord }
    }
}
