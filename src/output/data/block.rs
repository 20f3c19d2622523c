//! Rows of named, labelled columns: what every data format is written from.

use crate::model::Time;

/// The dimension of a profiler's cells.
pub const CELL: &str = "cell";
/// The dimension of a spectrum's frequencies.
pub const BIN: &str = "bin";
/// A small integer that is missing.
pub const NO_SHORT: i16 = -1;

/// Consecutive samples or windows. It has a column named `time`.
#[derive(Clone, Debug)]
pub struct Block {
    pub rows: usize,
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub label: Label,
    /// What each row holds, outermost first: nothing for one value, and at most two.
    pub within: Vec<(&'static str, usize)>,
    /// Row after row.
    pub values: Values,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label {
    pub name: String,
    pub long_name: String,
    /// As the CF conventions spell them; empty for text, times and flags.
    pub units: &'static str,
    pub standard_name: Option<&'static str>,
    pub meanings: Meanings,
    /// Written to CSV; without it every significant figure is.
    pub decimals: Option<u8>,
    /// It places the values along its dimension, and is stored once if it never changes.
    pub is_coordinate: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Meanings {
    #[default]
    None,
    /// Of each bit.
    Masks(Vec<(i16, &'static str)>),
    /// Of 0, 1, 2 and so on.
    Codes(Vec<&'static str>),
}

#[derive(Clone, Debug)]
pub enum Values {
    Times(Vec<Time>),
    Counts(Vec<u64>),
    Shorts(Vec<i16>),
    Singles(Vec<f32>),
    Doubles(Vec<f64>),
    /// The same in every row.
    Text(String),
}

macro_rules! collect_into {
    ($($variant:ident $item:ty),*) => {$(
        impl FromIterator<$item> for Values {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                Self::$variant(items.into_iter().collect())
            }
        }
    )*};
}
collect_into!(Times Time, Counts u64, Shorts i16, Singles f32, Doubles f64);

impl Column {
    pub fn new<T>(
        name: impl Into<String>,
        units: &'static str,
        long_name: impl Into<String>,
        values: impl IntoIterator<Item = T>,
    ) -> Self
    where
        Values: FromIterator<T>,
    {
        let label =
            Label { name: name.into(), long_name: long_name.into(), units, ..Label::default() };
        Self { label, within: Vec::new(), values: values.into_iter().collect() }
    }

    pub fn text(name: &str, long_name: &str, text: Option<impl ToString>) -> Self {
        let values = Values::Text(text.map(|text| text.to_string()).unwrap_or_default());
        Self { values, ..Self::new(name, "", long_name, [0_i16; 0]) }
    }

    pub fn along(mut self, dimension: &'static str, length: usize) -> Self {
        self.within.push((dimension, length));
        self
    }

    pub fn standard(mut self, name: impl Into<Option<&'static str>>) -> Self {
        self.label.standard_name = name.into();
        self
    }

    pub fn meaning(mut self, meanings: Meanings) -> Self {
        self.label.meanings = meanings;
        self
    }

    pub fn decimals(mut self, decimals: u8) -> Self {
        self.label.decimals = Some(decimals);
        self
    }

    pub fn coordinate(mut self) -> Self {
        self.label.is_coordinate = true;
        self
    }
}

impl Block {
    pub fn times(&self) -> &[Time] {
        let times = self.columns.iter().find_map(|column| match &column.values {
            Values::Times(times) => Some(&times[..]),
            _ => None,
        });
        times.unwrap_or_default()
    }

    /// Says that a column cannot go on under the label that it began with.
    pub fn changed(&self, name: &str) -> color_eyre::Report {
        let time = self.times().first().copied().unwrap_or_default();
        color_eyre::eyre::eyre!(
            "the instrument's set-up changes at {time}, and with it the column {name}. Write the parts one at a time, with --to and --from"
        )
    }
}

pub fn cell_label() -> Label {
    Column::new(CELL, "1", "cell number, from 1 at the instrument", [0_u64; 0]).label
}

/// Words as one name that NetCDF and MATLAB both accept.
pub fn identifier(words: &str) -> String {
    let parts = words.split(|c: char| !c.is_ascii_alphanumeric()).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join("_")
}

/// An array that belongs to no one row, and its dimensions.
pub type Whole = (Column, Vec<(String, usize)>);
