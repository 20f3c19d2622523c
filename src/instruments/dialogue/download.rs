//! Copying a recorder's files exactly, over a link that may break or corrupt bytes.
//!
//! A byte is kept once it is in a record with a good checksum, or two readings agree on it. So
//! damage that is on the recorder is copied as it is, and damage on the line is not.

use std::time::Duration;

use color_eyre::eyre::{Result, bail};

use super::line::Line;
use crate::instruments::framing::Scan;
use crate::model::Time;

#[derive(Clone, Debug, PartialEq)]
pub struct RecorderFile {
    /// Inert text.
    pub name: String,
    pub bytes: Option<u64>,
}

/// Where the copies go. One file is open at a time.
pub trait Store {
    /// Is told what the recorder holds, and returns the places of the files to copy.
    fn choose(&mut self, instrument: Option<&str>, files: &[RecorderFile]) -> Result<Vec<usize>>;

    /// Returns how many bytes an earlier copy of this name holds. They may be another file's.
    fn open(&mut self, name: &str, bytes: u64) -> Result<u64>;

    /// Whether the open copy has these bytes at `offset`.
    fn holds(&mut self, offset: u64, bytes: &[u8]) -> Result<bool>;

    /// Leaves the open copy as it is, since it is another file's, and opens the next name.
    fn pass_over(&mut self) -> Result<u64>;

    fn append(&mut self, bytes: &[u8]) -> Result<()>;

    /// The open copy is whole.
    fn finish(&mut self) -> Result<()>;

    fn say(&mut self, words: &str);

    /// An error once the user has asked for the download to end.
    fn may_go_on(&self) -> Result<()>;
}

/// A recorder from which any part of a file can be asked for.
pub trait Pieces {
    /// From 1 to `length` bytes from `offset`; `None` if the reply was not whole.
    fn read(&mut self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Option<Vec<u8>>>;

    /// After a failed read: whether the instrument answers, and takes commands again.
    fn regain(&mut self, line: &mut dyn Line) -> Result<bool>;

    /// Judges the record at the start of `bytes`.
    fn scan(&self, bytes: &[u8]) -> Scan;
}

/// A reply has ended, or the link has broken, after this much silence.
pub const QUIET: Duration = Duration::from_secs(1);
/// A download is given up after this long without progress.
const PATIENCE_S: f64 = 180.0;
/// Pieces grow until one takes this long, so that the pauses between them cost little.
const PIECE_S: f64 = 0.7;
const FIRST_PIECE_BYTES: usize = 4096;
const PIECE_BYTES: (usize, usize) = (256, 1 << 17);
/// The most that is read again at a time.
const REREAD_BYTES: usize = 4096;
/// Of each end of an earlier copy, to tell whether it is of the same file.
const COMPARED_BYTES: u64 = 1024;

/// Decides when a download that makes no progress is given up.
pub struct Patience {
    progressed: Time,
    told: bool,
}

impl Patience {
    pub fn new(line: &dyn Line) -> Self {
        Self { progressed: line.now(), told: false }
    }

    pub fn progress(&mut self, line: &dyn Line, store: &mut dyn Store) {
        self.progressed = line.now();
        if std::mem::take(&mut self.told) {
            store.say("The link is back, and the download goes on");
        }
    }

    /// After an attempt that failed: an error if no other should be made.
    pub fn failure(&mut self, line: &dyn Line, store: &mut dyn Store) -> Result<()> {
        store.may_go_on()?;
        let stalled_s = line.now().seconds_since(self.progressed);
        if stalled_s > PATIENCE_S {
            bail!(
                "the download made no progress for {PATIENCE_S} s. Check the cable and the power, \
                 then download again: what was copied is kept"
            );
        }
        if stalled_s > 8.0 && !std::mem::replace(&mut self.told, true) {
            store.say("No good bytes are arriving. Check the cable; eddytop keeps trying");
        }
        Ok(())
    }
}

/// Repeats an exchange that has no checksum until two of its answers are the same.
pub fn agreed<T: PartialEq>(what: &str, mut ask: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let mut answers = Vec::new();
    for _ in 0..8 {
        match ask()? {
            Some(answer) if answers.contains(&answer) => return Ok(answer),
            answer => answers.extend(answer),
        }
    }
    bail!("{what} could not be read the same way twice. Check the cable and its plugs")
}

/// Copies a file of `bytes` in all, going on from any earlier copy.
pub fn copy(
    name: &str,
    bytes: u64,
    pieces: &mut dyn Pieces,
    line: &mut dyn Line,
    store: &mut dyn Store,
) -> Result<()> {
    let mut held = store.open(name, bytes)?;
    let patience = Patience::new(line);
    let mut reader = PieceReader { pieces, line, store, patience, piece_bytes: FIRST_PIECE_BYTES };
    while !reader.is_same_file(held)? {
        held = reader.store.pass_over()?;
    }
    reader.copy(held, bytes)?;
    store.finish()
}

struct PieceReader<'a> {
    pieces: &'a mut dyn Pieces,
    line: &'a mut dyn Line,
    store: &'a mut dyn Store,
    patience: Patience,
    piece_bytes: usize,
}

impl PieceReader<'_> {
    fn is_same_file(&mut self, held: u64) -> Result<bool> {
        let length = held.min(COMPARED_BYTES);
        for offset in [0, held - length] {
            let bytes =
                agreed("a piece of the file", || self.read_all(offset, length as usize).map(Some))?;
            if !self.store.holds(offset, &bytes)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn copy(&mut self, mut kept: u64, end: u64) -> Result<()> {
        // Read once, and not yet checked.
        let mut pending = Vec::new();
        while kept < end {
            let unread = end - kept - pending.len() as u64;
            let mut sound = 0;
            let stop = loop {
                match pending
                    .get(sound..)
                    .filter(|rest| !rest.is_empty())
                    .map(|rest| self.pieces.scan(rest))
                {
                    Some(Scan::Record(length)) => sound += length,
                    other => break other.unwrap_or(Scan::Incomplete),
                }
            };
            if sound == 0 && stop == Scan::Incomplete && unread > 0 {
                let length = unread.min(self.piece_bytes as u64) as usize;
                pending.extend(self.read(kept + pending.len() as u64, length)?);
                continue;
            }
            if sound == 0 {
                sound = self.read_again(kept, &mut pending)?;
            }
            if sound == 0 {
                self.patience.failure(self.line, self.store)?;
                continue;
            }
            self.store.append(&pending[..sound])?;
            self.patience.progress(self.line, self.store);
            pending.drain(..sound);
            kept += sound as u64;
        }
        Ok(())
    }

    /// Replaces what precedes the next good record. Returns how many bytes are now known to be right.
    fn read_again(&mut self, offset: u64, pending: &mut [u8]) -> Result<usize> {
        let most = pending.len().min(REREAD_BYTES);
        let is_record = |at: &usize| matches!(self.pieces.scan(&pending[*at..]), Scan::Record(_));
        let doubtful = (1..most).find(is_record).unwrap_or(most);
        let again = self.read_all(offset, doubtful)?;
        let agreeing = again.iter().zip(&*pending).take_while(|(new, old)| new == old).count();
        pending[..doubtful].copy_from_slice(&again);
        Ok(if let Scan::Record(length) = self.pieces.scan(pending) { length } else { agreeing })
    }

    fn read_all(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            bytes.extend(self.read(offset + bytes.len() as u64, length - bytes.len())?);
        }
        Ok(bytes)
    }

    /// At least one byte. An error of the line is a broken link, which may come back.
    fn read(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let (least, most) = PIECE_BYTES;
        loop {
            self.store.may_go_on()?;
            let (asked, length) = (self.line.now(), length.min(self.piece_bytes));
            if let Ok(Some(bytes)) = self.pieces.read(self.line, offset, length) {
                if length == self.piece_bytes && self.line.now().seconds_since(asked) < PIECE_S {
                    self.piece_bytes = (2 * length).min(most);
                }
                return Ok(bytes);
            }
            self.piece_bytes = (self.piece_bytes / 2).max(least);
            loop {
                self.patience.failure(self.line, self.store)?;
                match self.pieces.regain(self.line) {
                    Ok(true) => break,
                    Ok(false) => {}
                    Err(_) => drop(self.line.pause(QUIET / 4)?),
                }
            }
        }
    }
}
