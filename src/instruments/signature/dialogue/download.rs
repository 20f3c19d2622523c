//! A Signature's files: `LISTFILES` names them, and `DOWNLOAD` gives a range of one.
//!
//! The layout of the listing and the polynomial of the reply's CRC are not documented. So a size
//! is confirmed by asking for the file's last byte, and the records' own checksums are used.

use color_eyre::eyre::{Result, bail};
use memchr::memmem;

use super::commands::{self, COMMAND_MODE, LONG_REPLY, REPLY, RETRIEVAL_MODE, inquire, request};
use super::listing::{Reading, file_lines, readings};
use crate::instruments::dialogue::download::{
    Missed, Piece, Pieces, QUIET, ROUND_TRIP, RecorderFile, Store, agreed, copy, file_name,
};
use crate::instruments::dialogue::{Failure, InstrumentInfo, Line, Woken};
use crate::instruments::framing::Scan;
use crate::instruments::signature::header;

const NORTEKS_WAY: &str = "Download it with Nortek's software, or by FTP";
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
    let (mut names, mut files, mut missed) = (Vec::new(), Vec::new(), Missed::default());
    for text in file_lines(&listing) {
        store.may_go_on()?;
        match identify(line, text)? {
            // A file is asked for by its name, so only one of them can be had.
            Some((name, _)) if names.contains(&name) => missed.add(format!(
                "the instrument sends only one of the files that are named {}",
                file_name(name)
            )),
            Some((name, bytes)) => {
                names.push(name);
                files.push(RecorderFile { name: file_name(name), bytes: Some(bytes) });
            }
            None => missed.add(format!(
                "the instrument lists \"{}\", and sends no such file",
                file_name(text)
            )),
        }
    }
    let is_unlisted = file_lines(&listing).next().is_none();
    if is_unlisted && info.recorder_files.is_some_and(|(count, _)| count > 0) {
        bail!(Failure::new("the recorder holds files, but it lists none", NORTEKS_WAY));
    }
    for place in store.choose(info.identity.as_deref(), &files)? {
        let RecorderFile { name, bytes } = &files[place];
        let file = &mut SignatureFile { name: names[place] };
        copy((place, name, bytes.unwrap_or(0)), file, line, store, &mut missed)?;
    }
    missed.into_result(NORTEKS_WAY)
}

/// The name and size of the file for which a line of the listing stands.
fn identify<'a>(line: &mut dyn Line, text: &'a [u8]) -> Result<Option<(&'a [u8], u64)>> {
    let readings = readings(text);
    for Reading { name, numbers } in &readings {
        let file = SignatureFile { name };
        if let Some(count) = file.count_from(line, 0)? {
            let is_empty = count == 0 && (numbers.is_empty() || numbers.contains(&0));
            let size = if is_empty { Some(0) } else { file.size(line, numbers)? };
            return Ok(size.map(|size| (*name, size)));
        }
    }
    // An empty file may be refused, since it has no first byte.
    Ok(readings.iter().find(|it| it.numbers == [0]).map(|it| (it.name, 0)))
}

struct SignatureFile<'a> {
    name: &'a [u8],
}

impl SignatureFile<'_> {
    /// Only a reply that stops short shows where a file ends. A refusal does not.
    fn size(&self, line: &mut dyn Line, listed: &[u64]) -> Result<Option<u64>> {
        let sizes = listed.iter().copied().filter(|size| (1..LARGEST_FILE_BYTES).contains(size));
        for size in sizes.clone().take(3) {
            if self.count_from(line, size - 1)? == Some(1) {
                return Ok(Some(size));
            }
        }
        let largest = sizes.max();
        let mut has_byte =
            |offset| Ok::<_, color_eyre::Report>(self.count_from(line, offset)? > Some(0));
        if !has_byte(largest.unwrap_or(0))? {
            // The copy then fails at the first byte that is not sent.
            return Ok(largest);
        }
        // By doubling and then halving, so that no offset is far beyond the end.
        let mut least = largest.unwrap_or(0) + 1;
        let mut most = (2 * least).max(1 << 16);
        while most < LARGEST_FILE_BYTES && has_byte(most)? {
            (least, most) = (most + 1, 2 * most);
        }
        while least < most {
            let middle = u64::midpoint(least, most);
            if has_byte(middle)? { least = middle + 1 } else { most = middle }
        }
        Ok((self.count_from(line, least - 1)? == Some(1)).then_some(least))
    }

    /// How many of two bytes it sends. `None` if it refuses.
    fn count_from(&self, line: &mut dyn Line, offset: u64) -> Result<Option<usize>> {
        agreed("a file's size", || {
            Ok(match self.ask(line, offset, 2)? {
                Piece::Bytes(bytes) => Some(Some(bytes.len())),
                Piece::Refused => Some(None),
                Piece::Broken => None,
            })
        })
    }

    fn ask(&self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Piece> {
        let range = format!("\",SA={offset},LEN={length},CRC=1,CKS=0\r\n");
        line.discard()?;
        line.send(&[b"DOWNLOAD,FN=\"", self.name, range.as_bytes()].concat())?;
        let is_whole = |reply: &[u8]| piece(reply).is_some();
        let reply = line.gather_reply((ROUND_TRIP, QUIET), length + FRAMING_BYTES, is_whole)?;
        Ok(match piece(&reply) {
            Some(Piece::Bytes(bytes)) if bytes.len() > length => Piece::Broken,
            piece => piece.unwrap_or(Piece::Broken),
        })
    }
}

/// The count on a line, the bytes, the CRC on a line, and `OK`. `None` until that is whole.
fn piece(reply: &[u8]) -> Option<Piece> {
    let reply = reply.trim_ascii_start();
    let (first_line, rest) =
        reply.split_at(memmem::find(&reply[..reply.len().min(FRAMING_BYTES)], b"\r\n")? + 2);
    if first_line.starts_with(b"ERROR") {
        return Some(Piece::Refused);
    }
    let count = str::from_utf8(first_line).ok()?.trim().parse().ok()?;
    let (bytes, trailer) = rest.split_at_checked(count)?;
    let crc = trailer.strip_suffix(b"OK\r\n")?.trim_ascii();
    crc.iter().all(u8::is_ascii_digit).then(|| Piece::Bytes(bytes.to_vec()))
}

impl Pieces for SignatureFile<'_> {
    fn read(&mut self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Piece> {
        self.ask(line, offset, length)
    }

    fn regain(&mut self, line: &mut dyn Line) -> Result<bool> {
        line.gather(QUIET / 5, 1 << 18, |_| false)?;
        for _ in 0..3 {
            match inquire(line, ROUND_TRIP / 2)? {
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
