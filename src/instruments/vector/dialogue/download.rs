//! A Vector's or an Aquadopp's files: `RF` lists them, `FC` gives one's configuration, and `RD` a range of its data.

use color_eyre::eyre::{Result, bail};

use super::commands::{
    ACK, CONFIGURATION_BYTES, SETTLING_TIME, exchange, is_in_command_mode, is_nak,
};
use super::file_table::{self, FileTable, LARGEST_KNOWN_RECORDER_BYTES, Row};
use crate::instruments::bytes::{nortek_checksum, u16_at};
use crate::instruments::dialogue::download::{
    Missed, Piece, Pieces, QUIET, ROUND_TRIP, RecorderFile, Store, agreed, copy,
};
use crate::instruments::dialogue::{Failure, InstrumentInfo, Line};
use crate::instruments::framing::Scan;
use crate::instruments::vector::layout::{SYNC, VELOCITY_BYTES};

const NORTEKS_WAY: &str = "Use Recorder Data Retrieval in Nortek's software";
/// The one record that does not state its length.
const VELOCITY_ID: u8 = 0x10;
/// `RD` has been seen to work only with a row's own addresses, which are multiples of this.
pub const PAGE_BYTES: u32 = 256;

pub fn download(line: &mut dyn Line, info: &InstrumentInfo, store: &mut dyn Store) -> Result<()> {
    let recorder_bytes = info.setup.as_ref().and_then(|setup| setup.recorder_bytes).unwrap_or(0);
    let table = agreed("the file table", || Ok(exchange(line, b"RF", file_table::BYTES)?.ok()))?;
    let Some(table) = FileTable::parse(&table, recorder_bytes) else {
        bail!(Failure::new("the recorder's file table is not understood", NORTEKS_WAY));
    };
    let ending = info.setup.as_ref().map_or("VEC", |setup| setup.family.extension());
    let files: Vec<RecorderFile> = table.rows.iter().map(|row| listed(row, ending)).collect();
    let mut missed = Missed::default();
    for place in store.choose(info.identity.as_deref(), &files)? {
        if recorder_bytes > LARGEST_KNOWN_RECORDER_BYTES {
            bail!(Failure::new(
                "this instrument has a ProLog recorder, whose download commands are not documented, so \
                 none was sent",
                format!("{NORTEKS_WAY}, or read its SD card")
            ));
        }
        let (row, RecorderFile { name, bytes }) = (&table.rows[place], &files[place]);
        let Some(bytes) = *bytes else {
            missed
                .add(format!("{name} has wrapped, and how to read such a file is not documented"));
            continue;
        };
        let command = [b"FC".as_slice(), &[0; 7], &[row.number]].concat();
        let configuration = agreed("the file's configuration", || {
            Ok(exchange(line, &command, CONFIGURATION_BYTES)?.ok())
        })?;
        let echoes = agreed("its mode", || {
            let is_whole = |reply: &[u8]| reply.ends_with(ACK).then(|| reply.starts_with(b"II"));
            line.ask(b"II", ROUND_TRIP, is_whole)
        })?;
        let mut file = VectorFile { table: &table, row, configuration, echoes };
        copy((place, name, bytes), &mut file, line, store, &mut missed)?;
    }
    missed.into_result(NORTEKS_WAY)
}

fn listed(row: &Row, ending: &str) -> RecorderFile {
    let data_bytes = row.end.checked_sub(row.start).filter(|_| !row.wrapped);
    RecorderFile {
        name: format!("{}{:02}.{ending}", row.name, row.sequence),
        bytes: data_bytes.map(|bytes| u64::from(bytes) + CONFIGURATION_BYTES as u64),
    }
}

/// Its configuration, and then its data.
struct VectorFile<'a> {
    table: &'a FileTable,
    row: &'a Row,
    configuration: Vec<u8>,
    /// This unit puts the command's two letters before each reply.
    echoes: bool,
}

impl Pieces for VectorFile<'_> {
    fn read(&mut self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Piece> {
        let Some(into_data) = offset.checked_sub(CONFIGURATION_BYTES as u64) else {
            let rest = self.configuration.iter().skip(offset as usize);
            return Ok(Piece::Bytes(rest.take(length).copied().collect()));
        };
        let page_start = |address: u32| address - address % PAGE_BYTES;
        let first = self.row.start + into_data as u32;
        let wanted_end = first + length as u32;
        let start = page_start(first).max(self.row.start);
        let end = match wanted_end == self.row.end {
            true => wanted_end,
            false => page_start(wanted_end).max(page_start(first) + PAGE_BYTES).min(self.row.end),
        };
        let [from, to] = [start, end].map(|address| self.table.address(address));
        line.discard()?;
        line.send(&[b"RD".as_slice(), &from, &to].concat())?;
        let echo = if self.echoes { 2 } else { 0 };
        let whole = echo + (end - start) as usize + ACK.len();
        let is_whole = |reply: &[u8]| reply.len() == whole && reply.ends_with(ACK);
        let reply = line.gather_reply((ROUND_TRIP, QUIET), whole, is_whole)?;
        Ok(if is_whole(&reply) {
            let data = &reply[echo + (first - start) as usize..whole - ACK.len()];
            Piece::Bytes(data[..length.min(data.len())].to_vec())
        } else if is_nak(&reply, b"RD") {
            Piece::Refused
        } else {
            Piece::Broken
        })
    }

    fn regain(&mut self, line: &mut dyn Line) -> Result<bool> {
        line.gather(SETTLING_TIME / 2, 1 << 18, |_| false)?;
        if is_in_command_mode(line, ROUND_TRIP)? {
            return Ok(true);
        }
        // It may hold half a command, or have gone to sleep.
        line.tell(b"@@@@@@")?;
        line.pause(SETTLING_TIME / 2)?;
        line.tell(b"K1W%!Q")?;
        Ok(false)
    }

    fn scan(&self, bytes: &[u8]) -> Scan {
        let length = match *bytes {
            [SYNC, VELOCITY_ID, ..] => VELOCITY_BYTES,
            [SYNC, _, _, _, ..] => 2 * usize::from(u16_at(bytes, 2)),
            [SYNC, ..] => return Scan::Incomplete,
            _ => return Scan::NotARecord,
        };
        match bytes.get(..length) {
            _ if length < 6 => Scan::NotARecord,
            None => Scan::Incomplete,
            Some(record)
                if nortek_checksum(&record[..length - 2]) == u16_at(record, length - 2) =>
            {
                Scan::Record(length)
            }
            Some(_) => Scan::NotARecord,
        }
    }
}
