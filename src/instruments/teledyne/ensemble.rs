//! The header, table of blocks and checksum that frame an ensemble or a wave packet.

use crate::instruments::bytes::u16_at;
use crate::instruments::framing::Scan;

pub const SYNC: u8 = 0x7F;
pub const WAVES: u8 = 0x79;

pub const FIXED_LEADER: u16 = 0x0000;
pub const VARIABLE_LEADER: u16 = 0x0080;
pub const VELOCITY: u16 = 0x0100;
pub const CORRELATION: u16 = 0x0200;
pub const ECHO: u16 = 0x0300;
pub const PERCENT_GOOD: u16 = 0x0400;
pub const BOTTOM_TRACK: u16 = 0x0600;
pub const VMDAS_NAVIGATION: u16 = 0x2000;
pub const WINRIVER_NAVIGATION: u16 = 0x2022;
pub const FIRST_SENTENCE: u16 = 0x2100;
pub const LAST_SENTENCE: u16 = 0x2104;
pub const BEAM_MATRIX: u16 = 0x3200;
pub const VERTICAL_LEADER: u16 = 0x0F01;
pub const VERTICAL_VELOCITY: u16 = 0x0A00;
pub const VERTICAL_CORRELATION: u16 = 0x0B00;
pub const VERTICAL_ECHO: u16 = 0x0C00;
pub const SENTINEL_SYSTEM: u16 = 0x7000;
pub const SENTINEL_PINGING: u16 = 0x7001;
pub const SENTINEL_SUPPLY: u16 = 0x7002;

/// The leaders of the oldest firmware reach this far; later fields are read if they are there.
const MIN_FIXED_BYTES: usize = 34;
const MIN_VARIABLE_BYTES: usize = 28;
/// Enough to judge nearly every sync byte in junk.
pub const OPENING_BYTES: usize = 8;

/// The blocks that are decoded, each from its id on; empty where there is none.
#[derive(Clone, Copy, Default)]
pub struct Blocks<'a> {
    pub fixed: &'a [u8],
    pub variable: &'a [u8],
    /// Velocity, echo and correlation.
    pub slanted: [&'a [u8]; 3],
    pub percent_good: &'a [u8],
    pub bottom_track: &'a [u8],
    pub vmdas: &'a [u8],
    /// One of WinRiver's blocks of navigation, which repeat.
    pub winriver: &'a [u8],
    pub beam_matrix: &'a [u8],
    pub vertical_leader: &'a [u8],
    pub vertical: [&'a [u8]; 3],
    pub system: &'a [u8],
    pub pinging: &'a [u8],
    pub supply: &'a [u8],
}

impl<'a> Blocks<'a> {
    /// Of a whole ensemble with a sound table.
    #[inline]
    pub fn of(record: &'a [u8]) -> Self {
        let mut blocks = Self::default();
        for block in last_to_first(record) {
            *match u16_at(block, 0) {
                FIXED_LEADER => &mut blocks.fixed,
                VARIABLE_LEADER => &mut blocks.variable,
                VELOCITY => &mut blocks.slanted[0],
                ECHO => &mut blocks.slanted[1],
                CORRELATION => &mut blocks.slanted[2],
                PERCENT_GOOD => &mut blocks.percent_good,
                BOTTOM_TRACK => &mut blocks.bottom_track,
                VMDAS_NAVIGATION => &mut blocks.vmdas,
                WINRIVER_NAVIGATION | FIRST_SENTENCE..=LAST_SENTENCE => &mut blocks.winriver,
                BEAM_MATRIX => &mut blocks.beam_matrix,
                VERTICAL_LEADER => &mut blocks.vertical_leader,
                VERTICAL_VELOCITY => &mut blocks.vertical[0],
                VERTICAL_ECHO => &mut blocks.vertical[1],
                VERTICAL_CORRELATION => &mut blocks.vertical[2],
                SENTINEL_SYSTEM => &mut blocks.system,
                SENTINEL_PINGING => &mut blocks.pinging,
                SENTINEL_SUPPLY => &mut blocks.supply,
                _ => continue,
            } = block;
        }
        blocks
    }

    #[inline]
    pub fn cell_count(&self) -> usize {
        self.fixed[9].into()
    }

    /// 0 without a vertical beam.
    #[inline]
    pub fn vertical_cell_count(&self) -> usize {
        let described = self.vertical_leader.len() >= 10 && !self.vertical[0].is_empty();
        if described { u16_at(self.vertical_leader, 2).into() } else { 0 }
    }

    /// Every block is long enough for what the leaders say that it holds.
    #[inline]
    fn fit(&self) -> bool {
        let hold = |blocks: [&[u8]; 3], values: usize| {
            let fits = |(block, width): (&[u8], usize)| {
                block.is_empty() || block.len() >= 2 + width * values
            };
            blocks.into_iter().zip([2, 1, 1]).all(fits)
        };
        let sized = |cells, leader, at| cells == 0 || u16_at(leader, at) > 0;
        self.fixed.len() >= MIN_FIXED_BYTES
            && self.variable.len() >= MIN_VARIABLE_BYTES
            && hold(self.slanted, 4 * self.cell_count())
            && hold(self.vertical, self.vertical_cell_count())
            && sized(self.cell_count(), self.fixed, 12)
            && sized(self.vertical_cell_count(), self.vertical_leader, 6)
    }
}

/// Every block of a whole ensemble with a sound table, each from its id on.
#[inline]
pub fn last_to_first(record: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut end = record.len() - 2;
    table(record).rev().map(move |start| &record[start..std::mem::replace(&mut end, start)])
}

#[inline]
pub fn scan(bytes: &[u8]) -> Scan {
    let length = match scan_table(bytes) {
        Scan::Record(length) => length,
        undecided_or_junk => return undecided_or_junk,
    };
    // No checksum guards the length. One that has grown stretches the last block over the next
    // record, and waiting for its end would hold up a live stream.
    let last_block = table(bytes).next_back().unwrap_or(0);
    let tail = bytes.get(last_block..length.min(bytes.len())).unwrap_or_default();
    let opens_record = |at| matches!(scan_table(&tail[at..]), Scan::Record(_));
    if memchr::memchr_iter(SYNC, tail).any(opens_record) {
        return Scan::NotARecord;
    }
    let Some(record) = bytes.get(..length) else { return Scan::Incomplete };
    let sound = checksum(&record[..length - 2]) == u16_at(record, length - 2)
        && (record[1] == WAVES || Blocks::of(record).fit());
    if sound { Scan::Record(length) } else { Scan::NotARecord }
}

/// Judges the header, its table and the first id, and gives the length claimed for the record.
#[inline]
fn scan_table(bytes: &[u8]) -> Scan {
    if bytes.get(1).is_some_and(|kind| ![SYNC, WAVES].contains(kind)) {
        return Scan::NotARecord;
    }
    if bytes.len() < OPENING_BYTES {
        return Scan::Incomplete;
    }
    let (summed, count) = (usize::from(u16_at(bytes, 2)), usize::from(bytes[5]));
    let first = usize::from(u16_at(bytes, 6));
    // A table may have a few spare entries.
    if count == 0 || !(6 + 2 * count..=22 + 2 * count).contains(&first) {
        return Scan::NotARecord;
    }
    let mut free = first;
    for at in (6..).step_by(2).take(count) {
        if bytes.len() < at + 2 {
            return Scan::Incomplete;
        }
        let start = usize::from(u16_at(bytes, at));
        if start < free || start + 2 > summed {
            return Scan::NotARecord;
        }
        free = start + 2;
    }
    match bytes.get(first..first + 2) {
        None => Scan::Incomplete,
        Some([0, 0]) if bytes[1] == SYNC => Scan::Record(summed + 2),
        // The ids of wave blocks all end alike.
        Some([3, _]) if bytes[1] == WAVES => Scan::Record(summed + 2),
        Some(_) => Scan::NotARecord,
    }
}

#[inline]
fn table(bytes: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
    let (starts, _) = bytes[6..6 + 2 * usize::from(bytes[5])].as_chunks();
    starts.iter().map(|&start| u16::from_le_bytes(start).into())
}

/// Sums two bytes at a time in 16-bit lanes, which vectorises without widening.
#[inline]
pub fn checksum(bytes: &[u8]) -> u16 {
    let (pairs, odd) = bytes.as_chunks();
    pairs.iter().fold(odd.first().map_or(0, |&byte| byte.into()), |sum: u16, &pair| {
        let word = u16::from_le_bytes(pair);
        sum.wrapping_add((word & 0xFF) + (word >> 8))
    })
}

/// Appends a record of these blocks, each of which opens with its id.
pub fn write(kind: u8, blocks: &[Vec<u8>], out: &mut Vec<u8>) {
    let (start, mut next) = (out.len(), 6 + 2 * blocks.len());
    let summed = next + blocks.iter().map(Vec::len).sum::<usize>() + 2;
    out.extend([SYNC, kind]);
    out.extend((summed as u16).to_le_bytes());
    out.extend([0, blocks.len() as u8]);
    for block in blocks {
        out.extend((next as u16).to_le_bytes());
        next += block.len();
    }
    out.extend(blocks.iter().flatten());
    out.extend([0, 0]);
    let sum = checksum(&out[start..]);
    out.extend(sum.to_le_bytes());
}
