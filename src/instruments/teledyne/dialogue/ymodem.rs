//! Receiving by YMODEM (Forsberg 1988), a block at a time.
//!
//! The published crates hold a whole file in memory, and cannot wait for a link to come back.

use std::time::Duration;

use color_eyre::Result;
use crc::{CRC_16_XMODEM, Crc};

use crate::instruments::dialogue::Line;
use crate::instruments::dialogue::download::{Patience, QUIET, Store};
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
/// A sender has given up after this long without an answer.
const SENDER_WAITS_S: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    Whole,
    /// The receiver ended it, having a copy already.
    Skipped,
    /// It must be asked for again, from its beginning.
    Broken,
}

enum Packet {
    Block(u8, Vec<u8>),
    EndOfFile,
    Cancelled,
}

pub struct Receiver<'a> {
    pub line: &'a mut dyn Line,
    pub store: &'a mut dyn Store,
    pub patience: &'a mut Patience,
    /// The batch holds one file, so it can be ended if that was copied before.
    pub is_single: bool,
}

impl Receiver<'_> {
    pub fn receive(&mut self) -> Result<Batch> {
        let mut answer = vec![START];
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
            let Some(name) = field(&header) else {
                let _ = self.line.send(&[ACK]);
                return Ok(Batch::Whole);
            };
            let after_name = header.splitn(2, |&byte| byte == 0).nth(1).and_then(field);
            let size = after_name.and_then(|text| text.split(' ').next()?.parse().ok());
            let Some(size) = size else { return Ok(Batch::Broken) };
            match self.file(&name, size)? {
                Batch::Whole => answer = vec![ACK, START],
                ended => return Ok(ended),
            }
        }
    }

    /// YMODEM cannot start in the middle, so what an earlier copy holds is received and compared.
    fn file(&mut self, name: &str, size: u64) -> Result<Batch> {
        let mut held = self.store.open(name, size)?;
        let (mut offset, mut expected, mut answer) = (0, 1_u8, vec![ACK, START]);
        loop {
            let block = match self.packet(&answer, if offset == 0 { START } else { NAK })? {
                Packet::Block(number, block) if number == expected => block,
                // Our acknowledgement was lost.
                Packet::Block(number, _) if number == expected.wrapping_sub(1) => {
                    self.patience.failure(self.line, self.store)?;
                    continue;
                }
                Packet::EndOfFile if offset == size => {
                    return self.store.finish().map(|()| Batch::Whole);
                }
                _ => return Ok(Batch::Broken),
            };
            let block = &block[..(size - offset).min(block.len() as u64) as usize];
            if block.is_empty() {
                self.patience.failure(self.line, self.store)?;
            } else {
                self.patience.progress(self.line, self.store);
            }
            let overlap = |held: u64| held.saturating_sub(offset).min(block.len() as u64) as usize;
            while !self.store.holds(offset, &block[..overlap(held)])? {
                held = self.store.pass_over()?;
                if offset > 0 {
                    return Ok(Batch::Broken);
                }
            }
            if held == size && self.is_single {
                return self.store.finish().map(|()| Batch::Skipped);
            }
            self.store.append(&block[overlap(held)..])?;
            (offset, expected, answer) =
                (offset + block.len() as u64, expected.wrapping_add(1), vec![ACK]);
        }
    }

    /// Sends `answer`, and then `again` until a good packet comes or the sender must have given up.
    fn packet(&mut self, answer: &[u8], again: u8) -> Result<Packet> {
        let began = self.line.now();
        let mut answer = answer.to_vec();
        while self.line.now().seconds_since(began) < SENDER_WAITS_S {
            self.store.may_go_on()?;
            if self.line.send(&answer).is_ok() {
                let length = |bytes: &[u8]| match bytes {
                    [SOH, ..] => 128 + FRAMING_BYTES,
                    [STX, ..] => 1024 + FRAMING_BYTES,
                    _ => 1,
                };
                let mut bytes =
                    self.line.gather(QUIET, 4096, |bytes| bytes.len() >= length(bytes))?;
                if let Some(block) = block(&bytes).filter(|_| bytes.len() == length(&bytes)) {
                    return Ok(block);
                }
                // A mark counts only if it stands alone; the rest of a damaged block is dropped.
                bytes.extend(self.line.gather(Duration::from_millis(60), 4096, |_| false)?);
                match bytes[..] {
                    [EOT] => return Ok(Packet::EndOfFile),
                    [CAN, CAN, ..] | [.., b'\n', b'>'] => return Ok(Packet::Cancelled),
                    _ => {}
                }
            } else {
                self.line.pause(QUIET / 4)?;
            }
            self.patience.failure(self.line, self.store)?;
            answer = vec![again];
        }
        Ok(Packet::Cancelled)
    }
}

fn block(bytes: &[u8]) -> Option<Packet> {
    let [_, number, complement, data @ .., high, low] = bytes else { return None };
    let is_sound =
        *number == !complement && CRC.checksum(data) == u16::from_be_bytes([*high, *low]);
    is_sound.then(|| Packet::Block(*number, data.to_vec()))
}
