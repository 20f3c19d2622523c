//! NetCDF in its 64-bit offset format, following the CF conventions. The `netcdf3` crate takes a
//! variable whole, or seeks for each record of it, so it cannot write a full recorder.

use std::io::{self, Write};

use serde_json::Value;

use super::block::Meanings;
use super::dataset::Variable;
use super::spool::Kind;
use crate::model::Time;

pub const MAX_VARIABLE_BYTES: u64 = (1 << 32) - 4;

const DIMENSIONS: u32 = 10;
const VARIABLES: u32 = 11;
const ATTRIBUTES: u32 = 12;

/// A name, a type and little-endian values.
pub type Attribute = (String, Kind, Vec<u8>);

/// Times count from `epoch`, so that a double holds every microsecond through any reader's arithmetic.
pub fn write(
    out: &mut impl Write,
    globals: &[(String, Value)],
    mut variables: Vec<Variable>,
    epoch: Time,
) -> io::Result<()> {
    let header_bytes = header(globals, &variables, epoch, 0).len();
    out.write_all(&header(globals, &variables, epoch, header_bytes as u64))?;
    for mut variable in variables.drain(..) {
        let kind = variable.spool.kind;
        variable.read(|piece| {
            if kind == Kind::Time {
                for time in piece.as_chunks_mut().0 {
                    *time = ((i64::from_le_bytes(*time) - epoch.micros()) as f64).to_le_bytes();
                }
            }
            to_big_endian(piece, kind);
            out.write_all(piece)
        })?;
        let mut padding = kind.missing().repeat(3);
        padding.truncate((variable.bytes().next_multiple_of(4) - variable.bytes()) as usize);
        out.write_all(&padding)?;
    }
    Ok(())
}

fn to_big_endian(bytes: &mut [u8], kind: Kind) {
    fn swap<const N: usize>(bytes: &mut [u8]) {
        bytes.as_chunks_mut::<N>().0.iter_mut().for_each(|value| value.reverse());
    }
    match kind.bytes() {
        2 => swap::<2>(bytes),
        4 => swap::<4>(bytes),
        8 => swap::<8>(bytes),
        _ => {}
    }
}

fn header(
    globals: &[(String, Value)],
    variables: &[Variable],
    epoch: Time,
    mut offset: u64,
) -> Vec<u8> {
    let mut dimensions: Vec<&(String, usize)> = Vec::new();
    for dimension in variables.iter().flat_map(|variable| &variable.dimensions) {
        if !dimensions.contains(&dimension) {
            dimensions.push(dimension);
        }
    }
    let mut out = Header(b"CDF\x02\0\0\0\0".to_vec());
    out.list(DIMENSIONS, dimensions.len());
    for (name, length) in &dimensions {
        out.name(name);
        out.number(*length as u32);
    }
    out.attributes(global_attributes(globals));
    out.list(VARIABLES, variables.len());
    for variable in variables {
        out.name(&variable.label.name);
        out.number(variable.dimensions.len() as u32);
        for dimension in &variable.dimensions {
            out.number(dimensions.iter().position(|known| *known == dimension).unwrap_or(0) as u32);
        }
        out.attributes(attributes(variable, epoch));
        out.kind(variable.spool.kind);
        let bytes = variable.bytes().next_multiple_of(4);
        out.number(bytes as u32);
        out.0.extend(offset.to_be_bytes());
        offset += bytes;
    }
    out.0
}

fn text(name: &str, text: &str) -> Attribute {
    (name.into(), Kind::Text, text.into())
}

pub fn global_attributes(globals: &[(String, Value)]) -> Vec<Attribute> {
    let globals = globals.iter().map(|(name, value)| global(name, value));
    [text("Conventions", "CF-1.8")].into_iter().chain(globals).collect()
}

fn global(name: &str, value: &Value) -> Attribute {
    let numbers = crate::config::numbers_in(value);
    match value {
        Value::String(words) => text(name, words),
        _ if numbers.is_empty() => text(name, &value.to_string()),
        _ => (name.into(), Kind::Double, numbers.into_iter().flat_map(f64::to_le_bytes).collect()),
    }
}

pub fn attributes(variable: &Variable, epoch: Time) -> Vec<Attribute> {
    let (label, kind) = (&variable.label, variable.spool.kind);
    let mut found = vec![text("long_name", &label.long_name)];
    found.extend(label.standard_name.map(|name| text("standard_name", name)));
    found.extend((!label.units.is_empty()).then(|| text("units", label.units)));
    let names_a_dimension = matches!(&variable.dimensions[..], [(name, _)] if *name == label.name);
    match kind {
        Kind::Time => found.extend([
            text("units", &format!("microseconds since {}", epoch.date_and_time())),
            text("calendar", "standard"),
            text("comment", "on the instrument's clock, whose time zone is not known"),
        ]),
        Kind::Text => found.push(text("_Encoding", "utf-8")),
        _ if names_a_dimension => {}
        // Readers turn integers that have a fill value into floats, which spoils tests of bits.
        Kind::Int | Kind::Short if !variable.spool.has_gaps => {}
        _ => found.push(("_FillValue".into(), kind, kind.missing())),
    }
    let (attribute, flags): (_, Vec<(i16, &str)>) = match &label.meanings {
        Meanings::None => ("", Vec::new()),
        Meanings::Masks(masks) => ("flag_masks", masks.clone()),
        Meanings::Codes(words) => ("flag_values", (0..).zip(words.iter().copied()).collect()),
    };
    if !flags.is_empty() {
        let values = flags.iter().flat_map(|(value, _)| value.to_le_bytes()).collect();
        let words: Vec<String> = flags.iter().map(|(_, words)| super::identifier(words)).collect();
        found.extend([
            (attribute.into(), Kind::Short, values),
            text("flag_meanings", &words.join(" ")),
        ]);
    }
    if !variable.coordinates.is_empty() {
        found.push(text("coordinates", &variable.coordinates.join(" ")));
    }
    found
}

struct Header(Vec<u8>);

impl Header {
    fn number(&mut self, number: u32) {
        self.0.extend(number.to_be_bytes());
    }

    fn list(&mut self, tag: u32, length: usize) {
        self.number(if length == 0 { 0 } else { tag });
        self.number(length as u32);
    }

    fn counted(&mut self, count: usize, bytes: &[u8]) {
        self.number(count as u32);
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    fn name(&mut self, name: &str) {
        self.counted(name.len(), name.as_bytes());
    }

    fn kind(&mut self, kind: Kind) {
        self.number(match kind {
            Kind::Text => 2,
            Kind::Short => 3,
            Kind::Int => 4,
            Kind::Single => 5,
            Kind::Double | Kind::Time => 6,
        });
    }

    fn attributes(&mut self, attributes: Vec<Attribute>) {
        self.list(ATTRIBUTES, attributes.len());
        for (name, kind, mut bytes) in attributes {
            self.name(&name);
            self.kind(kind);
            to_big_endian(&mut bytes, kind);
            self.counted(bytes.len() / kind.bytes(), &bytes);
        }
    }
}
