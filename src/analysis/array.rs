//! Results as named arrays, so that a file format needs to know no analysis.

use crate::model::column::{Column, Values};
pub use crate::model::time::time_value;

/// Times are given in these units.
pub const TIME_UNITS: &str = "seconds since 1970-01-01 00:00:00";

/// NaN is missing. An array named as its only dimension is that dimension's coordinate.
pub fn array(
    name: &str,
    long_name: &str,
    units: &'static str,
    dims: &[(&'static str, usize)],
    values: impl IntoIterator<Item = f64>,
) -> Column {
    Column { within: dims.into(), ..Column::new(name, units, long_name, values) }
}

pub fn scalar(name: &str, long_name: &str, units: &'static str, value: Option<f64>) -> Column {
    array(name, long_name, units, &[], [value.unwrap_or(f64::NAN)])
}

/// A name, a long name, units, and how to read the value from one row of a table.
pub type Field<T> = (&'static str, &'static str, &'static str, fn(&T) -> Option<f64>);

/// One array for each field, along the dimension `dim`; none if there are no rows.
pub fn columns<T>(dim: &'static str, rows: &[T], fields: &[Field<T>]) -> Vec<Column> {
    let column = |(name, long_name, units, read): &Field<T>| {
        let values = rows.iter().map(|row| read(row).unwrap_or(f64::NAN));
        array(name, long_name, units, &[(dim, rows.len())], values)
    };
    fields.iter().filter(|_| !rows.is_empty()).map(column).collect()
}

/// It has one value for each place along its dimensions.
pub fn is_filled(array: &Column) -> bool {
    let places: usize = array.within.iter().map(|(_, length)| length).product();
    matches!(&array.values, Values::Doubles(values) if values.len() == places)
}
