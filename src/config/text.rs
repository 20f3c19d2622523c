//! Text files in the encodings that editors and spreadsheets save, and names as people spell them.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use crate::error::{Result, bad_setting};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::model::text::{bytes_in_words, inert, inert_path};

/// Years of a buoy's table fit; a recording named by mistake does not.
const MAX_TEXT_BYTES: u64 = 16_000_000;

/// The file's text, as [`decode_text`] gives it.
pub fn read_text(path: &Path) -> Result<String> {
    let name = inert_path(path);
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                bad_setting!("{name} does not exist. Check the name and the folder")
            }
            _ => bad_setting!(
                "cannot read {name}: {error}. Check that it is a file that you may read"
            ),
        })?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        let limit = bytes_in_words(MAX_TEXT_BYTES as f64);
        return Err(bad_setting!(
            "{name} is larger than {limit}, the limit for a settings file or table. Check the name"
        ));
    }
    decode_text(&bytes)
        .ok_or_else(|| bad_setting!("{name} is not text. Save it as plain text in UTF-8"))
}

/// UTF-8 or UTF-16 to text whose lines end in `\n`; `None` for binary data. Nothing tells one older
/// code page from another, so its letters beyond ASCII become the replacement character.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    let plain = |c| match c {
        '\r' => '\n',
        '\u{a0}' | '\u{202f}' => ' ',
        '\u{2212}' => '-',
        _ => c,
    };
    (!text.contains('\0')).then(|| text.replace("\r\n", "\n").chars().map(plain).collect())
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero_from = |first| {
        bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len() / 4
    };
    match (mostly_zero_from(0), mostly_zero_from(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Letters and digits only, in lower case: `Head-Position` and `head_position` are one name.
pub fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The known name most like the one typed, if any is like it.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = folded(&shortened(typed));
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&typed, &folded(name)), name));
    scored
        .filter(|(score, _)| *score > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

/// Typed text on one line, short and inert enough to quote in a message.
pub fn shortened(text: &str) -> String {
    const MAX_CHARS: usize = 70;
    let line = inert(&text.split_whitespace().take(MAX_CHARS).collect::<Vec<_>>().join(" "));
    match line.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line,
    }
}

/// The number, from 1, of the line that holds a byte.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let typed = "name = \"Måløy\"\r\nx = 1\r";
        let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            mark.encode_utf16().chain(typed.encode_utf16()).flat_map(bytes).collect()
        };
        let files = [
            format!("\u{feff}{typed}").into_bytes(),
            wide("\u{feff}", u16::to_le_bytes),
            wide("\u{feff}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
        ];
        for file in files {
            assert_eq!(decode_text(&file).as_deref(), Some("name = \"Måløy\"\nx = 1\n"));
        }
        assert_eq!(decode_text(b"\xa5\x05\x18\x00VEC 9625"), None);
    }
}
