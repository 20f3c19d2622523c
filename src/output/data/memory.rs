//! What a NetCDF file would hold, for a program that wants it in memory.

use std::io;

use super::spool::Kind;
use super::{dataset, netcdf};
use crate::model::Time;
use crate::output::about::About;

/// A name, a NumPy type, and the bytes of its values.
pub type Attribute = (String, &'static str, Vec<u8>);

/// The attributes and variables of one dataset.
pub struct Contents {
    /// Of the whole.
    pub attributes: Vec<Attribute>,
    /// In the order of the file.
    pub variables: Vec<Variable>,
    /// The commands' warnings, each after its file's name.
    pub warnings: Vec<String>,
}

/// One array. Times are microseconds since 1970, whatever their attributes say.
pub struct Variable(dataset::Variable);

impl Contents {
    pub(super) fn new(about: &About, variables: Vec<dataset::Variable>) -> Self {
        let warnings = about.instruments.iter().flat_map(|instrument| {
            instrument.warnings.iter().map(|words| format!("{}: {words}", instrument.files[0]))
        });
        Self {
            attributes: typed(netcdf::global_attributes(&about.attributes())),
            variables: variables.into_iter().map(Variable).collect(),
            warnings: warnings.collect(),
        }
    }
}

impl Variable {
    /// As in the file.
    pub fn name(&self) -> &str {
        &self.0.label.name
    }

    /// Names and lengths, outermost first.
    pub fn dimensions(&self) -> &[(String, usize)] {
        &self.0.dimensions
    }

    /// As in the file.
    pub fn attributes(&self) -> Vec<Attribute> {
        typed(netcdf::attributes(&self.0, Time::default()))
    }

    /// As NumPy spells it.
    pub fn value_type(&self) -> &'static str {
        numpy_type(self.0.spool.kind)
    }

    /// Its values, with the last dimension changing fastest.
    pub fn into_bytes(self) -> io::Result<Vec<u8>> {
        self.0.into_bytes()
    }
}

fn typed(attributes: Vec<netcdf::Attribute>) -> Vec<Attribute> {
    attributes.into_iter().map(|(name, kind, bytes)| (name, numpy_type(kind), bytes)).collect()
}

fn numpy_type(kind: Kind) -> &'static str {
    match kind {
        Kind::Time => "<M8[us]",
        Kind::Int => "<i4",
        Kind::Short => "<i2",
        Kind::Single => "<f4",
        Kind::Double => "<f8",
        Kind::Text => "S1",
    }
}
