//! The recorder's file table: 32 rows, each a name, flags and two addresses.

use crate::instruments::bytes::u32_at;
use crate::instruments::dialogue::InstrumentInfo;

pub const BYTES: usize = 512;
/// One source gives 32, another 31.
const MOST_FILES: u32 = 31;
/// Larger recorders are of a later design, whose table no source describes.
const LARGEST_KNOWN_RECORDER_BYTES: u64 = 200_000_000;

/// Leaves the recorder's use unknown where the table is implausible.
pub fn read(table: &[u8], recorder_bytes: u64, info: &mut InstrumentInfo) {
    let files: Vec<&[u8]> = table.chunks_exact(16).filter(|row| row[..6] != [0; 6]).collect();
    let span = |row: &[u8]| (u64::from(u32_at(row, 8)), u64::from(u32_at(row, 12)));
    let wrapped = files.iter().any(|row| row[7] & 1 == 1);
    let plausible = files.iter().all(|row| {
        let (start, end) = span(row);
        start.max(end) <= recorder_bytes && (start <= end || wrapped)
    });
    let capacity = recorder_bytes.saturating_sub(files.first().map_or(0, |row| span(row).0));
    let lengths = files.iter().map(|row| span(row)).map(|(start, end)| end.saturating_sub(start));
    let used = if wrapped { capacity } else { lengths.sum() };
    let mut remark = |words: &str| info.remarks.push(("File table".into(), words.into()));
    if !plausible || used > capacity {
        return remark("not understood");
    }
    if recorder_bytes > LARGEST_KNOWN_RECORDER_BYTES {
        remark("assumed to be laid out as on the smaller recorders");
    }
    (info.recorder_used_bytes, info.recorder_free_bytes) = (Some(used), Some(capacity - used));
    info.recorder_files = Some((files.len() as u32, MOST_FILES));
}
