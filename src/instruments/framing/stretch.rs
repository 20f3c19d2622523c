//! The bytes between two good records: either a logger's text, or damage.

use super::spelling::DATA_DIGITS;

/// A longer line is filler.
const MAX_LINE_BYTES: usize = 512;
/// Loggers end a record with no more line ends and spaces than this.
const MAX_BLANK_BYTES: u64 = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stretch {
    pub bytes: u64,
    /// It opens, after any text, with the start of a record that the end of the stream cut off.
    pub is_cut_record: bool,
    has_other_than_text: bool,
    /// A digit or a bracket, as every time stamp and tag has.
    has_mark: bool,
    has_letter: bool,
    has_line_end: bool,
    ends_blank: bool,
    line_bytes: usize,
    /// Hexadecimal digits in a row, spaces aside.
    digits: usize,
}

impl Stretch {
    #[inline]
    pub fn add(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len() as u64;
        for &byte in bytes {
            if self.has_other_than_text {
                return;
            }
            let ends_line = matches!(byte, b'\r' | b'\n');
            let is_blank = ends_line || matches!(byte, b' ' | b'\t');
            self.line_bytes = if ends_line { 0 } else { self.line_bytes + 1 };
            self.digits = match byte {
                b' ' => self.digits,
                _ if byte.is_ascii_hexdigit() => self.digits + 1,
                _ => 0,
            };
            self.has_line_end |= ends_line;
            self.ends_blank = is_blank;
            self.has_letter |= byte.is_ascii_alphabetic();
            self.has_mark |= byte.is_ascii_digit() || b"]>".contains(&byte);
            self.has_other_than_text = !(is_blank || byte.is_ascii_graphic())
                || self.line_bytes > MAX_LINE_BYTES
                || self.digits >= DATA_DIGITS;
        }
    }

    /// Nothing so far rules out a logger's text.
    pub fn may_be_text(&self) -> bool {
        !self.has_other_than_text
    }

    pub fn is_text(&self) -> bool {
        let is_stamp_or_tag = self.has_mark && self.bytes > 2;
        let is_line = self.has_line_end && (self.has_letter || self.bytes <= MAX_BLANK_BYTES);
        // As between the bytes of spaced hexadecimal.
        let is_one_space = self.bytes == 1 && self.ends_blank;
        self.may_be_text() && (is_stamp_or_tag || is_line || is_one_space)
    }
}
