//! MATLAB's level 5 MAT-file, uncompressed and written front to back.

use std::io::{self, Write};

use serde_json::Value;

use super::dataset::Variable;
use super::spool::Kind;

/// With room for the variable's own header.
pub const MAX_VARIABLE_BYTES: u64 = (1 << 31) - 256;

/// MATLAB's day number of 1 January 1970.
const DATENUM_1970: f64 = 719_529.0;
/// Of a field, with its closing NUL.
const NAME_BYTES: usize = 64;

// The types of data elements.
const INT8: u32 = 1;
const INT16: u32 = 3;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const SINGLE: u32 = 7;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const UTF16: u32 = 17;

#[derive(Clone, Copy)]
enum Class {
    Cell = 1,
    Struct = 2,
    Char = 4,
    Double = 6,
    Single = 7,
    Int16 = 10,
}

/// `about` becomes a struct of that name. MATLAB's first index varies fastest, so the order of the
/// dimensions is reversed.
pub fn write(out: &mut impl Write, about: &Value, variables: Vec<Variable>) -> io::Result<()> {
    let words = format!("MATLAB 5.0 MAT-file, written by {}", crate::output::about::PROGRAM);
    write!(out, "{words:116}\0\0\0\0\0\0\0\0\0\x01IM")?;
    for mut variable in variables {
        let name = variable.label.name.clone();
        // No expression can name a variable called `end`, so it has a second name.
        let second = (name == "end").then_some("end_time");
        for name in [name.as_str()].into_iter().chain(second) {
            match variable.spool.kind {
                Kind::Text => texts(out, &mut variable)?,
                _ => {
                    numbers(out, name, &mut variable, |seconds| DATENUM_1970 + seconds / 86_400.0)?
                }
            }
        }
        if variable.spool.kind == Kind::Time {
            numbers(out, &format!("{name}_posix"), &mut variable, |seconds| seconds)?;
        }
    }
    out.write_all(&of_json("about", about))
}

fn numbers(
    out: &mut impl Write,
    name: &str,
    variable: &mut Variable,
    time_value: fn(f64) -> f64,
) -> io::Result<()> {
    let kind = variable.spool.kind;
    let (class, stored_as) = match kind {
        Kind::Short => (Class::Int16, INT16),
        // Loaded as doubles, since arithmetic on MATLAB's integers rounds.
        Kind::Int => (Class::Double, INT32),
        Kind::Single => (Class::Single, SINGLE),
        _ => (Class::Double, DOUBLE),
    };
    let mut lengths: Vec<usize> =
        variable.dimensions.iter().rev().map(|(_, length)| *length).collect();
    lengths.resize(lengths.len().max(2), 1);
    let (bytes, padded) = (variable.bytes(), variable.bytes().next_multiple_of(8));
    out.write_all(&opening(name, class, &lengths, 8 + padded))?;
    out.write_all(&tag(stored_as, bytes))?;
    variable.read(|piece| {
        if kind == Kind::Time {
            for time in piece.as_chunks_mut().0 {
                *time = time_value(i64::from_le_bytes(*time) as f64 / 1e6).to_le_bytes();
            }
        }
        out.write_all(piece)
    })?;
    out.write_all(&[0; 8][..(padded - bytes) as usize])
}

/// A cell array, whose size is found by going through it once beforehand.
fn texts(out: &mut impl Write, variable: &mut Variable) -> io::Result<()> {
    let [(_, rows), (_, width)] = variable.dimensions[..] else { return Ok(()) };
    let cell = |row: &[u8]| of_text("", String::from_utf8_lossy(row).trim_end_matches('\0'));
    let mut bytes = 0;
    variable.read(|piece| {
        bytes += piece.chunks(width).map(|row| cell(row).len() as u64).sum::<u64>();
        Ok(())
    })?;
    out.write_all(&opening(&variable.label.name, Class::Cell, &[rows, 1], bytes))?;
    variable.read(|piece| piece.chunks(width).try_for_each(|row| out.write_all(&cell(row))))
}

fn of_json(name: &str, value: &Value) -> Vec<u8> {
    let of_numbers = |numbers: Vec<f64>| {
        let bytes: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        let lengths = [numbers.len().min(1), numbers.len()];
        matrix(name, Class::Double, &lengths, element(DOUBLE, &bytes))
    };
    match value {
        Value::String(text) => of_text(name, text),
        Value::Bool(truth) => of_numbers(vec![f64::from(*truth)]),
        Value::Array(items) if !items.iter().all(Value::is_number) => {
            let cells = items.iter().flat_map(|item| of_json("", item)).collect();
            matrix(name, Class::Cell, &[items.len(), 1], cells)
        }
        Value::Object(fields) => {
            let padded = |field: &String| {
                let mut bytes = super::identifier(field).into_bytes();
                bytes.truncate(NAME_BYTES - 1);
                bytes.resize(NAME_BYTES, 0);
                bytes
            };
            // MATLAB expects the length of the names in the short form of an element.
            let mut body = [INT32 | 4 << 16, NAME_BYTES as u32].map(u32::to_le_bytes).concat();
            body.extend(element(INT8, &fields.keys().flat_map(padded).collect::<Vec<_>>()));
            body.extend(fields.values().flat_map(|field| of_json("", field)));
            matrix(name, Class::Struct, &[1, 1], body)
        }
        _ => of_numbers(crate::config::numbers_in(value)),
    }
}

fn of_text(name: &str, text: &str) -> Vec<u8> {
    // Readers disagree on the length of a character that takes two units.
    let unit = |c: char| u16::try_from(c).unwrap_or(0xfffd).to_le_bytes();
    let bytes: Vec<u8> = text.chars().flat_map(unit).collect();
    matrix(name, Class::Char, &[bytes.len().min(1), bytes.len() / 2], element(UTF16, &bytes))
}

fn matrix(name: &str, class: Class, lengths: &[usize], body: Vec<u8>) -> Vec<u8> {
    [opening(name, class, lengths, body.len() as u64), body].concat()
}

/// All of a matrix that comes before its values.
fn opening(name: &str, class: Class, lengths: &[usize], body_bytes: u64) -> Vec<u8> {
    let lengths: Vec<u8> =
        lengths.iter().flat_map(|&length| (length as u32).to_le_bytes()).collect();
    let flags = element(UINT32, &(class as u64).to_le_bytes());
    let head = [flags, element(INT32, &lengths), element(INT8, name.as_bytes())].concat();
    [tag(MATRIX, head.len() as u64 + body_bytes), head].concat()
}

fn element(stored_as: u32, bytes: &[u8]) -> Vec<u8> {
    let mut element = [&tag(stored_as, bytes.len() as u64), bytes].concat();
    element.resize(element.len().next_multiple_of(8), 0);
    element
}

fn tag(stored_as: u32, bytes: u64) -> Vec<u8> {
    [stored_as, bytes as u32].map(u32::to_le_bytes).concat()
}
