//! CSV tables as spreadsheets and data services save them.

use std::path::Path;

use crate::error::{Error, Result, bad_setting};
use crate::model::text::inert_path;

use super::date::{parse_date, readings};
use super::number::{could_be_thousands, parse_number, with_either_mark};
use super::text::{folded, read_text, shortened};
use crate::model::Time;

/// Cells that stand for a missing value, folded.
const MISSING: [&str; 6] = ["", "na", "nan", "null", "none", "mm"];

#[derive(Clone, Debug)]
pub struct Table {
    name: String,
    header: Vec<String>,
    /// Each with its line.
    rows: Vec<(u64, csv::StringRecord)>,
    delimiter: u8,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?, &inert_path(path))
    }

    /// Finds the delimiter, and passes over titles, comments, blank rows and a row of units.
    /// `name` stands for the text in messages.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        let mut tables = [b';', b'\t', b'|', b',', b' ']
            .into_iter()
            .filter_map(|delimiter| Self::split(text, name, delimiter));
        tables.next().ok_or_else(|| {
            bad_setting!(
                "{name} holds no table. It needs a row of column names with rows of values below"
            )
        })
    }

    fn split(text: &str, name: &str, delimiter: u8) -> Option<Self> {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        let filled = |row: &csv::StringRecord| row.iter().filter(|cell| !cell.is_empty()).count();
        let mut rows = Vec::new();
        for row in reader.records() {
            let row = row.ok()?;
            // The reader's position is before any blank lines that it skipped.
            let (line, at) = row.position().map(|at| (at.line(), at.byte() as usize))?;
            let blank = text.as_bytes()[at..].iter().take_while(|&&byte| byte == b'\n').count();
            let row = match delimiter {
                b' ' => row.iter().filter(|cell| !cell.is_empty()).collect(),
                _ => row,
            };
            if filled(&row) > 0 {
                rows.push((line + blank as u64, row));
            }
        }
        let is_value = |cell: &str| with_either_mark(cell).is_some();
        let is_comment = |row: &csv::StringRecord| row[0].starts_with('#');
        let has_values = |row: &csv::StringRecord| {
            let numbers = row.iter().filter(|cell| is_value(cell)).count();
            let dates = row.iter().filter(|cell| readings(cell).is_ok()).count();
            !is_comment(row)
                && filled(row) > 1
                && numbers > 0
                && 2 * (numbers + dates) >= filled(row)
        };
        // The header is the widest row of words above the values; of equals, the one above the units.
        let width =
            rows.iter().rev().find(|(_, row)| has_values(row)).map(|(_, row)| filled(row))?;
        let is_header = |row: &csv::StringRecord| filled(row) >= width && !row.iter().any(is_value);
        let named = rows.iter().position(|(_, row)| is_header(row))?;
        let first = named + rows[named..].iter().position(|(_, row)| has_values(row))?;
        let headers = rows[named..first].iter().filter(|(_, row)| is_header(row));
        let plain =
            headers.clone().find(|(_, row)| !is_comment(row) && row.len() == rows[first].1.len());
        let header = plain.or(headers.clone().next())?.1.clone();
        rows.drain(..first);
        rows.retain(|(_, row)| !is_comment(row) && *row != header);
        let header =
            header.iter().map(|cell| cell.trim_start_matches(['#', ' ']).to_owned()).collect();
        Some(Self { name: name.to_owned(), header, rows, delimiter })
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The column with one of these names, whatever its case, spacing or unit in brackets.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        let bare = |title: &str| folded(title.split(['(', '[']).next().unwrap_or(title));
        names.iter().find_map(|name| {
            let name = folded(name);
            self.header.iter().position(|title| folded(title) == name || bare(title) == name)
        })
    }

    /// As [`Self::find`], for a column that must be there.
    pub fn column(&self, names: &[&str]) -> Result<usize> {
        self.find(names).ok_or_else(|| {
            let found = shortened(&self.header.join(", "));
            bad_setting!(
                "{} has no column named {}. Its columns are: {found}",
                self.name,
                names.join(" or ")
            )
        })
    }

    /// One for each row; NaN where the cell is empty or marked as missing.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let mut all = self.rows.iter().flat_map(|(_, row)| row);
        let decimal_commas = self.delimiter == b';'
            || all.any(|cell| {
                cell.contains(',')
                    && with_either_mark(cell).is_some()
                    && !could_be_thousands(cell, ',')
            });
        self.each(column, |cell| match with_either_mark(cell) {
            Some(number) if decimal_commas => Ok(number),
            None if MISSING.contains(&folded(cell).as_str()) => Ok(f64::NAN),
            _ => parse_number(cell),
        })
    }

    /// One for each row, from the cells of `columns` joined, such as a date and a time of day.
    /// One date such as 25/03/2026 settles the order of day and month for all.
    pub fn times(&self, columns: &[usize]) -> Result<Vec<Time>> {
        let joined = |row: &csv::StringRecord| {
            columns.iter().filter_map(|&column| row.get(column)).collect::<Vec<_>>().join(" ")
        };
        let texts: Vec<String> = self.rows.iter().map(|(_, row)| joined(row)).collect();
        let in_order = |order: usize| -> Option<Vec<Time>> {
            texts.iter().map(|text| readings(text).ok()?[order]).collect()
        };
        let (day_first, month_first) = (in_order(0), in_order(1));
        if day_first.is_none() || month_first.is_none() || day_first == month_first {
            if let Some(times) = day_first.or(month_first) {
                return Ok(times);
            }
            let unreadable = |text: &String| !readings(text).is_ok_and(|both| both != [None; 2]);
            if let Some(row) = texts.iter().position(unreadable) {
                parse_date(&texts[row]).map_err(|error| self.at_line(self.rows[row].0, &error))?;
            }
        }
        for ((line, _), text) in self.rows.iter().zip(&texts) {
            parse_date(text).map_err(|error| self.at_line(*line, &error))?;
        }
        Err(bad_setting!(
            "{} has dates with the day first and with the month first. Write the year first",
            self.name
        ))
    }

    fn each<T>(&self, column: usize, read: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let cell = |(line, row): &(u64, csv::StringRecord)| {
            if row.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
                let why = bad_setting!(
                    "more values than column names. With decimal commas, separate the values by semicolons"
                );
                return Err(self.at_line(*line, &why));
            }
            read(row.get(column).unwrap_or_default()).map_err(|error| self.at_line(*line, &error))
        };
        self.rows.iter().map(cell).collect()
    }

    fn at_line(&self, line: u64, error: &Error) -> Error {
        bad_setting!("{} line {line}: {error}", self.name)
    }
}
