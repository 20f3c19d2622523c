//! The columns of consecutive samples or windows.

use crate::model::Time;
pub use crate::model::column::{Column, Label, Meanings, Values};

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
