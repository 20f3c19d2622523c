//! Receiving by YMODEM (Forsberg 1988), a block at a time.
//!
//! The published crates hold a whole file in memory, and cannot wait for a link to come back.

use std::time::Duration;

use color_eyre::Result;
use crc::{CRC_16_XMODEM, Crc};

use crate::instruments::dialogue::Line;
use crate::instruments::dialogue::download::{Patience, Store, file_name};
use crate::model::text::field;

pub const SOH: u8 = 0x01;
pub const STX: u8 = 0x02;
pub const EOT: u8 = 0x04;
pub const ACK: u8 = 0x06;
pub const NAK: u8 = 0x15;
pub const CAN: u8 = 0x18;
/// Asks for the next file, with 16-bit CRCs.
pub const START: u8 = b'C';
pub const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

/// The mark, the block's number and its complement, and the CRC.
const FRAMING_BYTES: usize = 5;
/// For a block to begin, and for each byte within it (Forsberg, section 7.3.2).
const TIMEOUTS: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(1));
/// A block is asked for this many times (the same section).
const MOST_TRIES: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Batch {
    /// With the size of each file.
    Whole(Vec<u64>),
    /// The receiver ended it, having a checked copy of this size already.
    Skipped(u64),
    /// The receiver ended it, because no file of this size was listed.
    Unlisted(u64),
    /// It must be asked for again, from its beginning.
    Broken,
}

enum Packet {
    Block(u8, Vec<u8>),
    EndOfFile,
    Cancelled,
}

pub struct Receiver<'a> {
    line: &'a mut dyn Line,
    store: &'a mut dyn Store,
    patience: &'a mut Patience,
    /// Of the batch in the list.
    place: usize,
    /// Those that its files may have, where that is known.
    sizes: Option<&'a [u64]>,
    /// What arrived together with the last packet.
    unread: Vec<u8>,
}

impl<'a> Receiver<'a> {
    pub fn new(
        line: &'a mut dyn Line,
        store: &'a mut dyn Store,
        patience: &'a mut Patience,
        place: usize,
        sizes: Option<&'a [u64]>,
    ) -> Self {
        Self { line, store, patience, place, sizes, unread: Vec::new() }
    }

    pub fn receive(&mut self) -> Result<Batch> {
        let (mut answer, mut received) = (vec![START], Vec::new());
        loop {
            let header = match self.packet(&answer, START)? {
                Packet::Block(0, header) => header,
                // Our acknowledgement of the last file's end was lost.
                Packet::EndOfFile => {
                    self.patience.failure(self.line, self.store)?;
                    answer = vec![ACK, START];
                    continue;
                }
                _ => return Ok(Batch::Broken),
            };
            let name = file_name(&header);
            if name.is_empty() {
                let _ = self.line.send(&[ACK]);
                return Ok(Batch::Whole(received));
            }
            let after_name = header.splitn(2, |&byte| byte == 0).nth(1).and_then(field);
            let size = after_name.and_then(|text| text.split(' ').next()?.parse().ok());
            let Some(size) = size else { return Ok(Batch::Broken) };
            if self.sizes.is_some_and(|sizes| !sizes.contains(&size)) {
                return Ok(Batch::Unlisted(size));
            }
            if let Some(ended) = self.file(&name, size)? {
                return Ok(ended);
            }
            received.push(size);
            answer = vec![ACK, START];
        }
    }

    /// YMODEM cannot start in the middle, so what an earlier copy holds is received and compared.
    /// Returns how the batch ended, unless it goes on.
    fn file(&mut self, name: &str, size: u64) -> Result<Option<Batch>> {
        let checked = self.store.open(self.place, name, size)?;
        let may_skip = checked == size && self.sizes == Some(&[size]);
        let (mut offset, mut expected, mut answer) = (0, 1_u8, vec![ACK, START]);
        loop {
            let block = match self.packet(&answer, if offset == 0 { START } else { NAK })? {
                Packet::Block(number, block) if number == expected => block,
                // Our acknowledgement was lost.
                Packet::Block(number, _) if number == expected.wrapping_sub(1) => {
                    self.patience.failure(self.line, self.store)?;
                    continue;
                }
                Packet::EndOfFile if offset == size => return self.store.finish().map(|()| None),
                _ => return Ok(Some(Batch::Broken)),
            };
            let block = &block[..(size - offset).min(block.len() as u64) as usize];
            if block.is_empty() {
                self.patience.failure(self.line, self.store)?;
            } else {
                self.patience.progress(self.line, self.store);
            }
            if may_skip && offset == 0 && self.store.holds(0, block)? {
                self.store.skip_checked()?;
                return self.store.finish().map(|()| Some(Batch::Skipped(size)));
            }
            self.store.put(block)?;
            (offset, expected, answer) =
                (offset + block.len() as u64, expected.wrapping_add(1), vec![ACK]);
        }
    }

    /// Sends `answer`, and then `again` until a good packet comes or the sender must have given up.
    fn packet(&mut self, answer: &[u8], again: u8) -> Result<Packet> {
        let (mut answer, mut tries) = (answer.to_vec(), 0);
        while tries < MOST_TRIES {
            self.store.may_go_on()?;
            if self.line.send(&answer).is_err() {
                // The port is lost, and may come back.
                self.line.pause(TIMEOUTS.1 / 4)?;
            } else if let Some(packet) = self.next_packet()? {
                return Ok(packet);
            } else {
                (answer, tries) = (vec![again], tries + 1);
            }
            self.patience.failure(self.line, self.store)?;
        }
        Ok(Packet::Cancelled)
    }

    /// `None` if none came, or a damaged one.
    fn next_packet(&mut self) -> Result<Option<Packet>> {
        let (to_begin, within) = TIMEOUTS;
        let mut bytes = std::mem::take(&mut self.unread);
        if bytes.is_empty() {
            bytes = self.line.gather(to_begin, 4096, |_| true)?;
        }
        let length = match bytes.first() {
            None => return Ok(None),
            Some(&SOH) => 128 + FRAMING_BYTES,
            Some(&STX) => 1024 + FRAMING_BYTES,
            Some(_) => 0,
        };
        if let Some(lacking @ 1..) = length.checked_sub(bytes.len()) {
            bytes.extend(self.line.gather(within, 4096, |rest| rest.len() >= lacking)?);
            if bytes.len() < length {
                return Ok(None);
            }
        }
        if let Some(block) = block(&bytes[..length]) {
            self.unread = bytes.split_off(length);
            return Ok(Some(block));
        }
        // A mark counts only if it stands alone. The rest of a damaged block must pass before it is
        // asked for again, unless the block had its full length.
        let is_complete = bytes == [EOT] || bytes.len() == length && length > 1024;
        let quiet = if is_complete { within / 10 } else { within };
        let rest = self.line.gather(quiet, 4096, |_| false)?;
        if is_complete && !rest.is_empty() {
            bytes.extend(self.line.gather(within, 4096, |_| false)?);
        }
        bytes.extend(rest);
        Ok(match bytes[..] {
            [EOT] => Some(Packet::EndOfFile),
            [CAN, CAN, ..] | [.., b'\n', b'>'] => Some(Packet::Cancelled),
            _ => None,
        })
    }
}

fn block(bytes: &[u8]) -> Option<Packet> {
    let [_, number, complement, data @ .., high, low] = bytes else { return None };
    let is_sound =
        *number == !complement && CRC.checksum(data) == u16::from_be_bytes([*high, *low]);
    is_sound.then(|| Packet::Block(*number, data.to_vec()))
}
