//! A Vector's files: `RF` lists them, `FC` gives one's configuration, and `RD` a range of its data.

use color_eyre::eyre::{Result, bail};

use super::commands::{ACK, CONFIGURATION_BYTES, NAK, SETTLING_TIME, exchange, is_in_command_mode};
use super::file_table::{self, FileTable, LARGEST_KNOWN_RECORDER_BYTES, Row};
use crate::instruments::bytes::{nortek_checksum, u16_at};
use crate::instruments::dialogue::download::{Pieces, QUIET, RecorderFile, Store, agreed, copy};
use crate::instruments::dialogue::{InstrumentInfo, Line};
use crate::instruments::framing::Scan;
use crate::instruments::vector::layout::{SYNC, VELOCITY_BYTES};

const NORTEKS_WAY: &str = "Use Recorder Data Retrieval in Nortek's Vector software";
/// The one record that does not state its length.
const VELOCITY_ID: u8 = 0x10;

pub fn download(line: &mut dyn Line, info: &InstrumentInfo, store: &mut dyn Store) -> Result<()> {
    let recorder_bytes = info.setup.as_ref().and_then(|setup| setup.recorder_bytes).unwrap_or(0);
    let table = agreed("the file table", || Ok(exchange(line, b"RF", file_table::BYTES)?.ok()))?;
    let Some(table) = FileTable::parse(&table, recorder_bytes) else {
        bail!("the recorder's file table is not understood. {NORTEKS_WAY}");
    };
    let files: Vec<RecorderFile> = table.rows.iter().map(listed).collect();
    let mut wrapped = Vec::new();
    for place in store.choose(info.identity.as_deref(), &files)? {
        if recorder_bytes > LARGEST_KNOWN_RECORDER_BYTES {
            bail!(
                "this Vector has a ProLog recorder, whose download commands are not documented, so \
                 none was sent. {NORTEKS_WAY}, or read its SD card"
            );
        }
        let (row, RecorderFile { name, bytes }) = (&table.rows[place], &files[place]);
        let Some(bytes) = *bytes else {
            wrapped.push(name.as_str());
            continue;
        };
        let command = [b"FC".as_slice(), &[0; 7], &[row.number]].concat();
        let configuration = agreed("the file's configuration", || {
            Ok(exchange(line, &command, CONFIGURATION_BYTES)?.ok())
        })?;
        let echoes =
            line.ask(b"II", QUIET, |reply| reply.ends_with(ACK).then(|| reply.starts_with(b"II")))?;
        let mut file = VectorFile {
            table: &table,
            row,
            configuration,
            echoes: echoes == Some(true),
            refused: false,
        };
        let copied = copy(name, bytes, &mut file, line, store);
        if file.refused {
            bail!("the Vector refused (NAK) to send a part of {name}. {NORTEKS_WAY}");
        }
        copied?;
    }
    if !wrapped.is_empty() {
        bail!(
            "{} has wrapped, and how to read such a file is not documented. {NORTEKS_WAY}",
            wrapped.join(" and ")
        );
    }
    Ok(())
}

fn listed(row: &Row) -> RecorderFile {
    let data_bytes = row.end.checked_sub(row.start).filter(|_| !row.wrapped);
    RecorderFile {
        name: format!("{}{:02}.VEC", row.name, row.sequence),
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
    /// The latest read was refused.
    refused: bool,
}

impl Pieces for VectorFile<'_> {
    fn read(&mut self, line: &mut dyn Line, offset: u64, length: usize) -> Result<Option<Vec<u8>>> {
        let Some(into_data) = offset.checked_sub(CONFIGURATION_BYTES as u64) else {
            return Ok(Some(
                self.configuration.iter().skip(offset as usize).take(length).copied().collect(),
            ));
        };
        let start = self.row.start + into_data as u32;
        let [from, to] = [start, start + length as u32].map(|address| self.table.address(address));
        line.discard()?;
        line.send(&[b"RD".as_slice(), &from, &to].concat())?;
        let echo = if self.echoes { 2 } else { 0 };
        let whole = echo + length + ACK.len();
        let reply =
            line.gather(QUIET, whole, |reply| reply.len() == whole && reply.ends_with(ACK))?;
        self.refused = reply.get(echo..) == Some(NAK);
        Ok((reply.len() == whole).then(|| reply[echo..echo + length].to_vec()))
    }

    fn regain(&mut self, line: &mut dyn Line) -> Result<bool> {
        line.gather(SETTLING_TIME / 2, 1 << 18, |_| false)?;
        if is_in_command_mode(line)? {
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
