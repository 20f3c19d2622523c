//! CSV, with a row for each sample or window, and for each cell of it. The `csv` crate would scan
//! every number for quotes, on one thread.

use std::io::Write;
use std::ops::Range;

use color_eyre::Result;
use rayon::prelude::*;

use super::block::{Block, CELL, Column, Label, Meanings, NO_SHORT, Values};
use crate::model::Time;
use crate::model::text::inert;

/// Lines formatted by one thread at a time, and such pieces held at once.
const PIECE_LINES: usize = 2048;
const PIECES: usize = 16;
const POWERS_OF_TEN: [f64; 10] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

pub struct Csv<W> {
    out: W,
    /// Those of the first block.
    header: Vec<Label>,
}

enum Field<'a> {
    Values(&'a Column),
    Text(String),
    Cell,
}

impl<W: Write> Csv<W> {
    pub fn new(out: W) -> Self {
        Self { out, header: Vec::new() }
    }

    /// Columns hold one value a row, or one for each cell.
    pub fn append(&mut self, block: &Block) -> Result<()> {
        let cells =
            block.columns.iter().find_map(|column| column.within.first()).map(|cells| cells.1);
        if self.header.is_empty() {
            self.begin(block, cells.is_some())?;
        }
        if let Some(new) = block.columns.iter().find(|column| !self.header.contains(&column.label))
        {
            return Err(block.changed(&new.label.name));
        }
        let field =
            |label: &Label| match block.columns.iter().find(|it| it.label.name == label.name) {
                Some(Column { values: Values::Text(text), .. }) => Field::Text(csv_text(text)),
                Some(column) => Field::Values(column),
                None if label.name == CELL => Field::Cell,
                None => Field::Text(String::new()),
            };
        let fields: Vec<Field> = self.header.iter().map(field).collect();
        let cells = cells.unwrap_or(1);
        let step = (PIECE_LINES / cells.max(1)).max(1);
        let pieces: Vec<_> =
            (0..block.rows).step_by(step).map(|row| row..block.rows.min(row + step)).collect();
        for pieces in pieces.chunks(PIECES) {
            let texts: Vec<_> =
                pieces.par_iter().map(|rows| lines(&fields, rows.clone(), cells)).collect();
            texts.iter().try_for_each(|text| self.out.write_all(text))?;
        }
        Ok(())
    }

    /// The labels of the columns, and what was written to.
    pub fn finish(self) -> (Vec<Label>, W) {
        (self.header, self.out)
    }

    fn begin(&mut self, block: &Block, has_cells: bool) -> Result<()> {
        for column in &block.columns {
            self.header.push(column.label.clone());
            if has_cells && column.label.name == "time" {
                self.header.push(super::cell_label());
            }
        }
        let names: Vec<&str> = self.header.iter().map(|label| label.name.as_str()).collect();
        Ok(writeln!(self.out, "{}", names.join(","))?)
    }
}

/// A cell that a spreadsheet shows as text, and never runs as a formula.
pub fn csv_text(text: &str) -> String {
    let text = inert(text);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    // Some spreadsheets split at semicolons, which would start a new cell inside this one.
    match text.contains([',', ';', '"']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

fn lines(fields: &[Field], rows: Range<usize>, cells: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(rows.len() * cells * (32 + 8 * fields.len()));
    let mut clock = Clock::default();
    for row in rows {
        for cell in 0..cells {
            for field in fields {
                match field {
                    Field::Values(column) => {
                        let at = if column.within.is_empty() { row } else { row * cells + cell };
                        push_value(&mut out, column, at, &mut clock);
                    }
                    Field::Text(text) => out.extend_from_slice(text.as_bytes()),
                    Field::Cell => push_whole(&mut out, cell as i64 + 1),
                }
                out.push(b',');
            }
            out.pop();
            out.push(b'\n');
        }
    }
    out
}

#[inline]
fn push_value(out: &mut Vec<u8>, column: &Column, at: usize, clock: &mut Clock) {
    match (&column.values, &column.label.meanings) {
        (Values::Singles(values), _) => push_real(out, values[at], column.label.decimals),
        (Values::Doubles(values), _) => push_real(out, values[at], column.label.decimals),
        (Values::Shorts(values), _) if values[at] == NO_SHORT => {}
        // Code 0 means that there is nothing to say.
        (Values::Shorts(values), Meanings::Codes(words)) => {
            if let Some(words) = words.get(values[at] as usize).filter(|_| values[at] > 0) {
                out.extend_from_slice(csv_text(words).as_bytes());
            }
        }
        (Values::Shorts(values), _) => push_whole(out, values[at].into()),
        (Values::Counts(values), _) => push_digits(out, values[at], 1, 0),
        (Values::Times(values), _) => clock.push(out, values[at]),
        (Values::Text(_), _) => {}
    }
}

/// Writes `number / 10^decimals`, with at least `whole_digits` before the point. Formatting is most
/// of the time of an export, so eight digits are worked out at once, with no branch on their count.
#[inline]
fn push_digits(out: &mut Vec<u8>, number: u64, whole_digits: usize, decimals: usize) {
    let least = whole_digits + decimals;
    if number >= 100_000_000 || least > 8 {
        return push_many_digits(out, number, least, decimals);
    }
    let digits = eight_digits(number);
    let count = (8 - digits.trailing_zeros() as usize / 8).max(least);
    let text = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * (8 - count));
    let (start, point) = (out.len(), count - decimals);
    out.extend_from_slice(&text.to_le_bytes());
    out.truncate(start + point);
    if decimals > 0 {
        out.extend_from_slice(&((text >> (8 * point)) << 8 | u64::from(b'.')).to_le_bytes());
        out.truncate(start + count + 1);
    }
}

/// One in each byte, the first digit in the lowest. The number is split in halves three times, and
/// each multiplication and shift is a division by 100 or by 10 in all its parts at once.
#[inline]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((twos - 10 * tens) << 8)
}

#[cold]
fn push_many_digits(out: &mut Vec<u8>, number: u64, least: usize, decimals: usize) {
    out.extend_from_slice(format!("{number:0least$}").as_bytes());
    if decimals > 0 {
        out.insert(out.len() - decimals, b'.');
    }
}

#[inline]
fn push_whole(out: &mut Vec<u8>, number: i64) {
    if number < 0 {
        out.push(b'-');
    }
    push_digits(out, number.unsigned_abs(), 1, 0);
}

#[inline]
fn push_real(
    out: &mut Vec<u8>,
    number: impl Into<f64> + serde::Serialize + Copy,
    decimals: Option<u8>,
) {
    let value: f64 = number.into();
    match decimals {
        _ if !value.is_finite() => {}
        Some(decimals @ ..=9) if value.abs() < 1e9 => {
            let scaled = (value.abs() * POWERS_OF_TEN[usize::from(decimals)] + 0.5) as i64;
            // The signs of velocities are random, so a branch here would be mispredicted.
            out.push(b'-');
            out.truncate(out.len() - 1 + usize::from((value < 0.0) & (scaled > 0)));
            push_digits(out, scaled as u64, 1, decimals.into());
        }
        // The shortest digits that read back exactly. Writing to memory cannot fail.
        _ => drop(serde_json::to_writer(out, &number)),
    }
}

/// Works out the calendar once a minute.
#[derive(Default)]
struct Clock {
    minute: Option<Time>,
    text: String,
}

impl Clock {
    fn push(&mut self, out: &mut Vec<u8>, time: Time) {
        let minute = time.floor(60);
        if self.minute.replace(minute) != Some(minute) {
            self.text = minute.calendar().format("%Y-%m-%dT%H:%M:").to_string();
        }
        out.extend_from_slice(self.text.as_bytes());
        let micros = (time.micros() - minute.micros()) as u64;
        push_digits(out, micros, 2, 6);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(seconds: f64, speeds: &[f32]) -> Block {
        let time = Time::from_calendar(2026, 2, 28, 23, 59, 0).unwrap().plus_seconds(seconds);
        let columns = vec![
            Column::new("time", "", "", [time]),
            Column::new("u", "", "", speeds.iter().copied()).along(CELL, speeds.len()).decimals(3),
        ];
        Block { rows: 1, columns }
    }

    #[test]
    fn each_cell_is_a_line_however_many_there_are() {
        let mut csv = Csv::new(Vec::new());
        csv.append(&block(9.015625, &[-0.0004, -0.0596, f32::NAN])).unwrap();
        csv.append(&block(60.0, &[9.9996])).unwrap();
        let lines = [
            "time,cell,u",
            "2026-02-28T23:59:09.015625,1,0.000",
            "2026-02-28T23:59:09.015625,2,-0.060",
            "2026-02-28T23:59:09.015625,3,",
            "2026-03-01T00:00:00.000000,1,10.000\n",
        ];
        assert_eq!(String::from_utf8(csv.finish().1).unwrap(), lines.join("\n"));
    }

    #[test]
    fn a_column_may_not_change_its_meaning() {
        let (mut csv, mut later) = (Csv::new(Vec::new()), block(60.0, &[1.0]));
        csv.append(&block(0.0, &[1.0])).unwrap();
        later.columns[1].label.long_name = "along beam 1".into();
        assert!(csv.append(&later).unwrap_err().to_string().contains("2026-03-01T00:00:00"));
    }

    #[test]
    fn text_is_never_a_formula() {
        let cells = ["=1+1", " @x", "a;=b", "say \"hi\",\n\x1b"].map(csv_text);
        assert_eq!(cells, ["'=1+1", "' @x", "\"a;=b\"", "\"say \"\"hi\"\",??\""]);
    }

    #[test]
    fn quick_digits_are_those_of_the_standard_library() {
        let edges = (0..12).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        for number in (0..20_000).map(|i| i * 5003).chain(0..10_001).chain(edges) {
            for (whole_digits, decimals) in [(1, 0), (1, 2), (1, 5), (2, 6), (1, 7), (1, 9)] {
                let (mut ours, mut theirs) = (b"x,".to_vec(), b"x,".to_vec());
                push_digits(&mut ours, number, whole_digits, decimals);
                push_many_digits(&mut theirs, number, whole_digits + decimals, decimals);
                assert_eq!(ours, theirs, "{number} with {decimals} decimals");
            }
        }
    }
}
