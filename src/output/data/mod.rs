//! Data files: the same labelled columns as NetCDF, MATLAB or CSV.

mod block;
mod csv;
mod dataset;
mod mat;
pub mod memory;
mod netcdf;
mod spool;
mod writer;

use std::path::Path;

use color_eyre::eyre::{Result, bail};

pub use block::{BIN, Block, CELL, Column, Meanings, NO_SHORT};
pub use csv::csv_text;
pub use writer::DataWriter;

use crate::model::text::{bytes_in_words, inert_path};
use block::{cell_label, identifier};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    NetCdf,
    Mat,
    Csv,
}

impl Format {
    /// By the ending of the name; `-` is CSV on standard output.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "nc" => Ok(Self::NetCdf),
            "mat" => Ok(Self::Mat),
            "csv" => Ok(Self::Csv),
            _ if path == Path::new("-") => Ok(Self::Csv),
            _ => bail!(
                "the format of {} is not clear. End the name with .nc, .mat or .csv, or give - for CSV on standard output",
                inert_path(path)
            ),
        }
    }

    /// Of one variable.
    pub fn limit_bytes(self) -> u64 {
        match self {
            Self::NetCdf => netcdf::MAX_VARIABLE_BYTES,
            Self::Mat => mat::MAX_VARIABLE_BYTES,
            Self::Csv => u64::MAX,
        }
    }

    /// Refuses a variable that the format cannot hold.
    pub fn admit(self, variable_bytes: u64) -> Result<()> {
        if variable_bytes <= self.limit_bytes() {
            return Ok(());
        }
        let other =
            if variable_bytes <= Self::NetCdf.limit_bytes() { ".nc or .csv" } else { ".csv" };
        bail!(
            "one variable would take {}, and this format holds at most {}. Write {other}, or at least {} parts with --from and --to",
            bytes_in_words(variable_bytes as f64),
            bytes_in_words(self.limit_bytes() as f64),
            variable_bytes.div_ceil(self.limit_bytes())
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_large_a_variable_is_refused_with_a_way_out() {
        assert!(Format::NetCdf.admit(3_000_000_000).is_ok());
        let why = |format: Format, bytes| format.admit(bytes).unwrap_err().to_string();
        assert!(why(Format::Mat, 3_000_000_000).contains("Write .nc or .csv, or at least 2 parts"));
        assert!(why(Format::NetCdf, 9_000_000_000).contains("Write .csv, or at least 3 parts"));
    }
}
