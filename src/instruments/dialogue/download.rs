//! Copying a recorder's files exactly, over a link that may break or corrupt bytes.
//!
//! A byte is checked once it is in a record with a good checksum, or two readings agree on it. So
//! damage that is on the recorder is copied as it is, and damage on the line is not.

use std::time::Duration;

use color_eyre::eyre::{Result, bail};

use super::Failure;
use super::line::Line;
use crate::instruments::framing::Scan;
use crate::model::Time;
use crate::model::text::inert;

#[derive(Clone, Debug, PartialEq)]
pub struct RecorderFile {
    /// Inert text. Several files may have the same.
    pub name: String,
    pub bytes: Option<u64>,
}

/// A file's name as inert text. What is not UTF-8 is read as Latin-1.
pub fn file_name(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or(bytes).trim_ascii();
    let latin = || bytes.iter().map(|&byte| char::from(byte)).collect();
    inert(&String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| latin()))
}

/// Where the copies go. One file is open at a time.
pub trait Store {
    /// Is told what the recorder holds, and returns the places of the files to copy.
    fn choose(&mut self, instrument: Option<&str>, files: &[RecorderFile]) -> Result<Vec<usize>>;

    /// Begins, at its first byte, the copy of a file that belongs to this place in the list. Returns
    /// how many bytes an earlier download has checked, if they have not changed since. They may be
    /// of an earlier file that had this name.
    fn open(&mut self, place: usize, name: &str, bytes: u64) -> Result<u64>;

    /// Whether the open copy has these bytes at `offset`.
    fn holds(&mut self, offset: u64, bytes: &[u8]) -> Result<bool>;

    /// Leaves the open copy as it is, since it is another file's, and opens the next name.
    fn pass_over(&mut self) -> Result<u64>;

    /// Goes on after the bytes that an earlier download has checked.
    fn skip_checked(&mut self) -> Result<()>;

    /// Takes the next checked bytes. Whatever the copy held in their place is compared with them.
    fn put(&mut self, bytes: &[u8]) -> Result<()>;

    /// An error unless the open copy is whole.
    fn finish(&mut self) -> Result<()>;

    /// Every chosen file has been copied.
    fn close(&mut self);

    fn say(&mut self, words: &str);

    /// An error once the user has asked for the download to end.
    fn may_go_on(&self) -> Result<()>;
}

/// The answer to a request for a part of a file.
#[derive(Debug, PartialEq)]
pub enum Piece {
    Bytes(Vec<u8>),
    Refused,
    /// The reply was not whole.
    Broken,
}

/// A recorder from which any part of a file can be asked for.
pub trait Pieces {
    /// At most `length` bytes from `offset`.
    fn read(&mut self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Piece>;

    /// After a failed read: whether the instrument answers, and takes commands again.
    fn regain(&mut self, line: &mut dyn Line) -> Result<bool>;

    /// Judges the record at the start of `bytes`.
    fn scan(&self, bytes: &[u8]) -> Scan;
}

/// A reply that has begun has ended, or the link has broken, after this much silence.
pub const QUIET: Duration = Duration::from_secs(1);
/// For a reply to begin. A round trip by satellite takes over a second.
pub const ROUND_TRIP: Duration = Duration::from_secs(4);
/// A download is given up after this long without progress.
const PATIENCE_S: f64 = 180.0;
/// Pieces grow until one takes this long, and this many round trips, so that the pauses between
/// them cost little.
const PIECE_TIME: (f64, f64) = (0.7, 15.0);
const PIECE_BYTES: (usize, usize) = (256, 1 << 18);
/// The most that is read again at a time.
const REREAD_BYTES: usize = 4096;
/// Of each end of an earlier copy, to tell whether it is of the same file.
const COMPARED_BYTES: u64 = 512;
/// A command that was damaged on its way is refused too.
const MOST_REFUSALS: usize = 4;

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
            bail!(Failure::new(
                format!("the download made no progress for {PATIENCE_S} s"),
                "Check the cable and the power, then download again: what was copied is kept"
            ));
        }
        if stalled_s > 8.0 && !std::mem::replace(&mut self.told, true) {
            store.say("No good bytes are arriving. Check the cable; eddytop keeps trying");
        }
        Ok(())
    }
}

/// What could not be copied, a clause each. The other files are copied first, and then it is an error.
#[derive(Default)]
pub struct Missed(Vec<String>);

impl Missed {
    pub fn add(&mut self, why: String) {
        self.0.push(why);
    }

    /// `makers_way` is a sentence.
    pub fn into_result(self, makers_way: &str) -> Result<()> {
        if !self.0.is_empty() {
            bail!(Failure::new(
                format!("the download is NOT COMPLETE: {}", self.0.join("; ")),
                format!("Do not erase the recorder. {makers_way}")
            ));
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
    bail!(Failure::new(
        format!("{what} could not be read the same way twice"),
        "Check the cable and its plugs"
    ))
}

/// Copies the file at `place` in the list, going on from any earlier copy.
pub fn copy(
    (place, name, bytes): (usize, &str, u64),
    pieces: &mut dyn Pieces,
    line: &mut dyn Line,
    store: &mut dyn Store,
    missed: &mut Missed,
) -> Result<()> {
    let checked = store.open(place, name, bytes)?;
    let mut reader = PieceReader {
        patience: Patience::new(line),
        pieces,
        line,
        store,
        piece_bytes: PIECE_BYTES.0,
        round_trip_s: f64::INFINITY,
        latest: (0, Vec::new()),
    };
    match reader.resume(checked).and_then(|kept| reader.copy(kept, bytes)) {
        Ok(()) => store.finish(),
        Err(error) => {
            let RefusedAt(offset) = error.downcast()?;
            missed.add(format!(
                "the instrument refused to send {name} from byte {offset} of {bytes}"
            ));
            Ok(())
        }
    }
}

#[derive(Debug)]
struct RefusedAt(u64);

impl std::fmt::Display for RefusedAt {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "byte {} was refused", self.0)
    }
}

struct PieceReader<'a> {
    pieces: &'a mut dyn Pieces,
    line: &'a mut dyn Line,
    store: &'a mut dyn Store,
    patience: Patience,
    piece_bytes: usize,
    /// The time of the quickest piece.
    round_trip_s: f64,
    /// The offset of the last few bytes that were checked, and those bytes.
    latest: (u64, Vec<u8>),
}

impl PieceReader<'_> {
    /// Returns how many bytes need not be read.
    fn resume(&mut self, mut checked: u64) -> Result<u64> {
        while !self.is_same_file(checked)? {
            checked = self.store.pass_over()?;
            self.latest.1.clear();
        }
        self.store.skip_checked()?;
        Ok(checked)
    }

    fn is_same_file(&mut self, checked: u64) -> Result<bool> {
        let length = checked.min(COMPARED_BYTES);
        for offset in [0, checked - length] {
            let bytes =
                agreed("a piece of the file", || self.read_all(offset, length as usize).map(Some))?;
            if !self.store.holds(offset, &bytes)? {
                return Ok(false);
            }
            self.latest = (offset, bytes);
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
            self.store.put(&pending[..sound])?;
            self.patience.progress(self.line, self.store);
            let from = sound.saturating_sub(PIECE_BYTES.0);
            self.latest = (kept + from as u64, pending[from..sound].to_vec());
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
        let ((least, most), (least_s, round_trips)) = (PIECE_BYTES, PIECE_TIME);
        let mut refusals = 0;
        loop {
            self.store.may_go_on()?;
            let (asked, length) = (self.line.now(), length.min(self.piece_bytes));
            match self.pieces.read(self.line, offset, length) {
                Ok(Piece::Bytes(bytes)) if !bytes.is_empty() => {
                    let taken_s = self.line.now().seconds_since(asked);
                    if length == self.piece_bytes {
                        // What an instrument's dialogue holds in memory takes no time at all.
                        if taken_s > 1e-3 {
                            self.round_trip_s = self.round_trip_s.min(taken_s);
                        }
                        if taken_s < least_s.max(round_trips * self.round_trip_s) {
                            self.piece_bytes = (2 * length).min(most);
                        }
                    }
                    return Ok(bytes);
                }
                // A shorter piece may stop before the place that cannot be read.
                Ok(Piece::Bytes(_) | Piece::Refused) if length > least => self.piece_bytes = least,
                Ok(Piece::Bytes(_) | Piece::Refused) => refusals += 1,
                Ok(Piece::Broken) | Err(_) => {}
            }
            if refusals == MOST_REFUSALS {
                return Err(color_eyre::Report::msg(RefusedAt(offset)));
            }
            self.piece_bytes = (self.piece_bytes / 2).max(least);
            self.regain()?;
        }
    }

    fn regain(&mut self) -> Result<()> {
        loop {
            self.patience.failure(self.line, self.store)?;
            match self.pieces.regain(self.line) {
                Ok(true) if self.is_same_recorder()? => return Ok(()),
                Ok(_) => {}
                Err(_) => drop(self.line.pause(QUIET / 4)?),
            }
        }
    }

    /// While the link was broken, the cable may have been moved. False if that cannot be told yet.
    fn is_same_recorder(&mut self) -> Result<bool> {
        let (offset, known) = &self.latest;
        let mut answers = Vec::new();
        while !known.is_empty() && answers.len() < 3 {
            let answer = match self.pieces.read(self.line, *offset, known.len()) {
                Ok(Piece::Bytes(bytes)) if !bytes.is_empty() && known.starts_with(&bytes) => break,
                Ok(Piece::Broken) | Err(_) => return Ok(false),
                Ok(answer) => answer,
            };
            answers.push(answer);
        }
        match &answers[..] {
            [Piece::Refused, Piece::Refused, Piece::Refused] => {
                Err(color_eyre::Report::msg(RefusedAt(offset + known.len() as u64)))
            }
            [first, second, third] if first == second && second == third => bail!(Failure::new(
                "the instrument no longer sends the bytes that it sent before, so the download is NOT COMPLETE",
                "If the cable was moved, put it back. Download again: what was copied is kept"
            )),
            answers => Ok(answers.len() < 3),
        }
    }
}
