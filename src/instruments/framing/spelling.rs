//! Records whose bytes were changed on the way to the file, in a way that can be undone exactly.

use super::format::Scan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// As the instrument wrote them.
    Binary,
    /// A carriage return was put before each line feed.
    TextMode,
    /// Two digits for each byte, in lines that may open with a logger's time stamp or tag.
    Hex,
}

/// A logger's time stamp and tag are no longer than this.
const MAX_PREFIX_BYTES: usize = 120;
/// So many digits in a row are data, and no part of a time stamp.
pub const DATA_DIGITS: usize = 20;
const FIRST_READ_BYTES: usize = 12;

/// Why no further byte can be read.
enum Stop {
    NeedsMore,
    Misspelled,
}

/// Reads one record back to the instrument's own bytes.
#[derive(Clone, Debug, Default)]
pub struct Restorer {
    bytes: Vec<u8>,
    /// Where each of them ends in the text.
    ends: Vec<usize>,
}

impl Restorer {
    /// Judges the restored bytes with `scan`. A record's length is that in `text`.
    pub fn scan(
        &mut self,
        spelling: Spelling,
        text: &[u8],
        at_end: bool,
        scan: impl Fn(&[u8]) -> Scan,
    ) -> Scan {
        self.bytes.clear();
        self.ends.clear();
        let (mut at, mut stop) = (0, None);
        loop {
            let wanted = FIRST_READ_BYTES.max(2 * self.bytes.len());
            while stop.is_none() && self.bytes.len() < wanted {
                let next = match spelling {
                    Spelling::Hex => hex_byte(text, &mut at, at_end),
                    _ => text_mode_byte(text, &mut at, at_end),
                };
                match next {
                    Ok(byte) => {
                        self.bytes.push(byte);
                        self.ends.push(at);
                    }
                    Err(why) => stop = Some(why),
                }
            }
            let verdict = if self.bytes.is_empty() { Scan::Incomplete } else { scan(&self.bytes) };
            match (verdict, &stop) {
                (Scan::Record(length), _) => {
                    self.bytes.truncate(length);
                    return Scan::Record(self.ends[length - 1]);
                }
                (Scan::Incomplete, None) => {}
                (Scan::Incomplete, Some(Stop::NeedsMore)) => return Scan::Incomplete,
                _ => return Scan::NotARecord,
            }
        }
    }

    /// The record that was found last.
    pub fn record(&self) -> &[u8] {
        &self.bytes
    }
}

#[inline]
fn text_mode_byte(text: &[u8], at: &mut usize, at_end: bool) -> Result<u8, Stop> {
    let (byte, length) = match text[*at..] {
        [] => return Err(Stop::NeedsMore),
        [b'\r'] if !at_end => return Err(Stop::NeedsMore),
        [b'\n', ..] => return Err(Stop::Misspelled),
        [b'\r', b'\n', ..] => (b'\n', 2),
        [byte, ..] => (byte, 1),
    };
    *at += length;
    Ok(byte)
}

#[inline]
fn hex_byte(text: &[u8], at: &mut usize, at_end: bool) -> Result<u8, Stop> {
    Ok(hex_digit(text, at, at_end)? << 4 | hex_digit(text, at, at_end)?)
}

#[inline]
fn hex_digit(text: &[u8], at: &mut usize, at_end: bool) -> Result<u8, Stop> {
    loop {
        let byte = *text.get(*at).ok_or(Stop::NeedsMore)?;
        *at += 1;
        match (char::from(byte).to_digit(16), byte) {
            (Some(digit), _) => return Ok(digit as u8),
            (_, b' ' | b'\t') => {}
            (_, b'\r' | b'\n') => *at += prefix_length(&text[*at..], at_end)?,
            _ => return Err(Stop::Misspelled),
        }
    }
}

/// The length of the time stamp and tag with which a logger opened this line.
fn prefix_length(line: &[u8], at_end: bool) -> Result<usize, Stop> {
    let (mut length, mut digits, mut in_word) = (0, 0, false);
    for (at, &byte) in line.iter().enumerate().take(MAX_PREFIX_BYTES) {
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => {
                if std::mem::take(&mut in_word) {
                    (length, digits) = (at, 0);
                }
                if matches!(byte, b'\r' | b'\n') {
                    return Ok(length);
                }
            }
            _ if byte.is_ascii_hexdigit() => digits += 1,
            _ if !byte.is_ascii_graphic() => return Ok(length),
            _ => {
                // The digits after the colon of `00:30` belong to the stamp; those after `]:` do not.
                let follows_digit = at > 0 && line[at - 1].is_ascii_digit();
                in_word = byte.is_ascii_alphabetic() || follows_digit && b":./-+".contains(&byte);
                (length, digits) = (at + 1, 0);
            }
        }
        if digits == DATA_DIGITS {
            return Ok(length);
        }
    }
    if at_end || line.len() >= MAX_PREFIX_BYTES { Ok(length) } else { Err(Stop::NeedsMore) }
}
