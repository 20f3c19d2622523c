//! The recorder's file table: 32 rows, each a name, flags and two addresses.

use crate::instruments::bytes::u32_at;
use crate::instruments::dialogue::InstrumentInfo;
use crate::instruments::dialogue::download::file_name;

pub const BYTES: usize = 512;
/// One source gives 32, another 31.
const MOST_FILES: u32 = 31;
/// Larger recorders are of a later design, ProLog, whose table no source describes.
pub const LARGEST_KNOWN_RECORDER_BYTES: u64 = 200_000_000;

pub struct Row {
    /// Its place in the table.
    pub number: u8,
    pub name: String,
    /// Meant to tell equal names apart, but it may be 0 for all.
    pub sequence: u8,
    pub wrapped: bool,
    pub start: u32,
    pub end: u32,
}

pub struct FileTable {
    pub rows: Vec<Row>,
    /// The sources disagree on the order of an address's bytes, so the table itself decides.
    big_endian: bool,
}

impl FileTable {
    /// `None` where the table is implausible in either order.
    pub fn parse(table: &[u8], recorder_bytes: u64) -> Option<Self> {
        let in_order = |big_endian: bool| {
            let address = |row: &[u8], at| {
                if big_endian { u32_at(row, at).swap_bytes() } else { u32_at(row, at) }
            };
            let used = (0..).zip(table.chunks_exact(16)).filter(|(_, row)| row[..6] != [0; 6]);
            let row = |(number, row): (u8, &[u8])| Row {
                number,
                name: file_name(&row[..6]),
                sequence: row[6],
                wrapped: row[7] & 1 == 1,
                start: address(row, 8),
                end: address(row, 12),
            };
            Self { rows: used.map(row).collect(), big_endian }
        };
        [false, true].into_iter().map(in_order).find(|table| table.is_plausible(recorder_bytes))
    }

    /// As the instrument writes it.
    pub fn address(&self, address: u32) -> [u8; 4] {
        if self.big_endian { address.to_be_bytes() } else { address.to_le_bytes() }
    }

    fn is_plausible(&self, recorder_bytes: u64) -> bool {
        let (used, capacity) = self.used_and_capacity(recorder_bytes);
        let fits = |row: &Row| {
            u64::from(row.start.max(row.end)) <= recorder_bytes
                && (row.start <= row.end || self.has_wrapped())
        };
        self.rows.iter().all(fits) && used <= capacity
    }

    fn has_wrapped(&self) -> bool {
        self.rows.iter().any(|row| row.wrapped)
    }

    fn used_and_capacity(&self, recorder_bytes: u64) -> (u64, u64) {
        let capacity =
            recorder_bytes.saturating_sub(self.rows.first().map_or(0, |row| row.start.into()));
        let lengths = self.rows.iter().map(|row| u64::from(row.end.saturating_sub(row.start)));
        (if self.has_wrapped() { capacity } else { lengths.sum() }, capacity)
    }
}

/// Leaves the recorder's use unknown where the table is implausible.
pub fn read(table: &[u8], recorder_bytes: u64, info: &mut InstrumentInfo) {
    let mut remark = |words: &str| info.remarks.push(("File table".into(), words.into()));
    let Some(table) = FileTable::parse(table, recorder_bytes) else {
        return remark("not understood");
    };
    if recorder_bytes > LARGEST_KNOWN_RECORDER_BYTES {
        remark("assumed to be laid out as on the smaller recorders");
    }
    let (used, capacity) = table.used_and_capacity(recorder_bytes);
    (info.recorder_used_bytes, info.recorder_free_bytes) = (Some(used), Some(capacity - used));
    info.recorder_files = Some((table.rows.len() as u32, MOST_FILES));
}
