//! Saying what a file is when it holds no record that eddytop reads.

use std::path::Path;

use memchr::memmem;

use super::reader::Files;
use crate::error::Error;
use crate::instruments::{families, undecoded_in};
use crate::model::spec::FileFormat;
use crate::model::text::field;

/// Room for a few of the longest records.
const OPENING_BYTES: usize = 1 << 22;
const TELLING_BYTES: usize = 1 << 16;
const GIVE_THE_ORIGINAL: &str = "Give the instrument's own binary file";

/// By the bytes with which they open.
const ARCHIVES: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "zip"),
    (b"BZh", "bzip2"),
    (b"\xFD7zXZ\0", "xz"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"7z\xBC\xAF\x27\x1C", "7-Zip"),
    (b"Rar!\x1A\x07", "RAR"),
    (b"\x1F\x8B\x08", "gzip, twice"),
];
const CONVERTED: [(&[u8], &str); 6] = [
    (b"CDF\x01", "a NetCDF file"),
    (b"CDF\x02", "a NetCDF file"),
    (b"CDF\x05", "a NetCDF file"),
    (b"\x89HDF\r\n", "a NetCDF-4 or HDF5 file"),
    (b"MATLAB ", "a MATLAB file"),
    (b"%PDF-", "a PDF document"),
];
/// The sensor configurations of an ADP and of an Argonaut.
const SONTEK_OPENINGS: [&[u8]; 2] = [b"\x10\x02\x60\0", b"\x40\x02\x60\0"];
const SONTEK_ENDINGS: [&str; 8] = ["adp", "adr", "adv", "arg", "riv", "rivr", "wad", "ft"];

/// `bytes_read` is how much of the file was searched for records.
pub fn why_unread(path: &Path, bytes_read: u64) -> Error {
    let (path, mut opening) = (path.to_owned(), vec![0; OPENING_BYTES]);
    let read = Files::open(std::slice::from_ref(&path)).and_then(|mut files| {
        let mut count = 0;
        while count < OPENING_BYTES
            && let more @ 1.. = files.read(&mut opening[count..])?
        {
            count += more;
        }
        Ok((count, files.faults().first().cloned()))
    });
    let fault = match read {
        Ok((count, fault)) => {
            opening.truncate(count);
            fault
        }
        Err(error) => return error,
    };
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let undecoded = named_records(&opening);
    opening.truncate(TELLING_BYTES);
    let is_text = is_text(&opening);
    let named = if is_text { named_text(&opening) } else { named_binary(&opening, &ending) };
    match fault.or(undecoded).or(named) {
        Some(reason) => Error::Unsupported { path, reason },
        None if opening.is_empty() => Error::Empty { path },
        None => {
            let formats = || families().map(|family| family.files);
            let makers = distinct(formats().map(|it| maker(it).to_owned()));
            let endings = formats().flat_map(|format| format.extensions);
            let endings = distinct(endings.map(|ending| format!(".{}", ending.to_lowercase())));
            Error::UnknownFormat {
                path,
                bytes_read,
                known: makers.join(" or "),
                extensions: endings.join(", "),
                is_text,
            }
        }
    }
}

fn maker(format: FileFormat) -> &'static str {
    format.name.split(' ').next().unwrap_or_default()
}

fn named_records(bytes: &[u8]) -> Option<String> {
    let (family, stats) = undecoded_in(bytes)?;
    let (maker, kinds) = (maker(family.files), Vec::from_iter(stats.passed_over.into_keys()));
    Some(format!(
        "this file holds whole {maker} records, but none that eddytop decodes: only {}. Use {maker}'s software for those",
        kinds.join(", ")
    ))
}

fn distinct(words: impl Iterator<Item = String>) -> Vec<String> {
    words.fold(Vec::new(), |mut found, word| {
        found.extend((!found.contains(&word)).then_some(word));
        found
    })
}

/// A few letters outside ASCII, such as a degree sign, are allowed.
fn is_text(bytes: &[u8]) -> bool {
    let plain = bytes.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    bytes.contains(&b'\n') && 50 * plain.count() >= 49 * bytes.len()
}

fn named_binary(bytes: &[u8], ending: &str) -> Option<String> {
    let among = |kinds: &[(&[u8], &'static str)]| {
        kinds.iter().find(|(opening, _)| bytes.starts_with(opening)).map(|&(_, name)| name)
    };
    let holds = |words: &[u8]| memmem::find(bytes, words).is_some();
    let sontek = "which eddytop does not read. Use SonTek's software";
    Some(if let Some(name) = among(&ARCHIVES) {
        format!("this file is compressed with {name}. Unpack it first; only gzip is read as it is")
    } else if let Some(name) = among(&CONVERTED) {
        format!("this is {name}, not a recording. {GIVE_THE_ORIGINAL}")
    } else if SONTEK_OPENINGS.iter().any(|it| bytes.starts_with(it)) || holds(b"SonTek") {
        format!("this is a SonTek file, {sontek}")
    } else if SONTEK_ENDINGS.contains(&ending) {
        format!("by its name this is a SonTek file, {sontek}")
    } else if ending == "ntk" {
        "by its name this is the file of a Nortek Vectrino Profiler, which eddytop does not read. Use Nortek's software".into()
    } else if bytes.starts_with(b"\xA5\x05\x18\0")
        && bytes.get(48..50) == Some(b"\xA5\x04")
        && bytes.len() > 1000
    {
        let serial = field(&bytes[4..12]).unwrap_or_else(|| "blank".into());
        format!(
            "this is the file of a Nortek instrument, serial number {serial}, with no record that eddytop reads. Use Nortek's software"
        )
    } else {
        return named_sentences(bytes);
    })
}

fn named_text(bytes: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(bytes);
    let is_numbers = |line: &&str| {
        let fields = line.split([' ', '\t', ',', ';']).filter(|field| !field.is_empty());
        fields.filter(|field| field.parse::<f64>().is_ok()).count() >= 3
    };
    let lines = || text.lines().filter(|line| !line.trim().is_empty());
    let what = if let Some(sentences) = named_sentences(bytes) {
        return Some(sentences);
    } else if text.contains("SonTek") {
        "a text export from SonTek's software, whose instruments eddytop does not read. Use that software"
    } else if ["User setup", "Hardware configuration", "Number of measurements"]
        .iter()
        .any(|it| text.contains(it))
    {
        "the header of a text export from Nortek's software. Give the binary file from which it was made"
    } else if 2 * lines().filter(is_numbers).count() > lines().count() {
        "a table of numbers in text, such as a maker's software exports or an instrument sends in ASCII mode. Give the instrument's own binary file, or set it to send binary"
    } else {
        return None;
    };
    Some(format!("this is {what}"))
}

/// NMEA sentences with good checksums show that the line itself was sound.
fn named_sentences(bytes: &[u8]) -> Option<String> {
    let sound = |after_dollar: &'_ [u8]| {
        let (body, sum) = after_dollar.split_at(memchr::memchr(b'*', after_dollar)?);
        let sum = u8::from_str_radix(str::from_utf8(sum.get(1..3)?).ok()?, 16).ok()?;
        let holds =
            body.len() > 5 && body.is_ascii() && body.iter().fold(0, |all, it| all ^ it) == sum;
        holds.then(|| field(body.split(|&byte| byte == b',').next()?)).flatten()
    };
    let mut names = bytes.split(|&byte| byte == b'$').skip(1).filter_map(sound);
    let first = names.next().filter(|name| name.len() <= 8)?;
    let remedy = match &first {
        name if name.starts_with('P') => {
            "Set the instrument to send binary, or give the file from its recorder"
        }
        _ => GIVE_THE_ORIGINAL,
    };
    Some(format!(
        "this is a log of NMEA sentences, such as ${first}, which eddytop does not read. {remedy}"
    ))
}
