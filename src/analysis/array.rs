//! Results as named arrays, so that a file format needs to know no analysis.

/// NaN is missing. An array named as its only dimension is that dimension's coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub name: String,
    pub long_name: String,
    /// As the CF conventions spell them.
    pub units: &'static str,
    /// Names and lengths, the slowest first; none for a single number.
    pub dims: Vec<(String, usize)>,
    pub values: Vec<f64>,
}

/// Times are given in these units.
pub const TIME_UNITS: &str = "seconds since 1970-01-01 00:00:00";

impl Array {
    pub fn new(
        name: &str,
        long_name: &str,
        units: &'static str,
        dims: &[(&str, usize)],
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self {
            name: name.into(),
            long_name: long_name.into(),
            units,
            dims: dims.iter().map(|&(name, length)| (name.into(), length)).collect(),
            values: values.into_iter().collect(),
        }
    }

    pub fn scalar(name: &str, long_name: &str, units: &'static str, value: Option<f64>) -> Self {
        Self::new(name, long_name, units, &[], [value.unwrap_or(f64::NAN)])
    }
}

/// A name, a long name, units, and how to read the value from one row of a table.
pub type Column<T> = (&'static str, &'static str, &'static str, fn(&T) -> Option<f64>);

/// One array for each column, along the dimension `dim`; none if there are no rows.
pub fn columns<T>(dim: &str, rows: &[T], columns: &[Column<T>]) -> Vec<Array> {
    let array = |(name, long_name, units, read): &Column<T>| {
        let values = rows.iter().map(|row| read(row).unwrap_or(f64::NAN));
        Array::new(name, long_name, units, &[(dim, rows.len())], values)
    };
    columns.iter().filter(|_| !rows.is_empty()).map(array).collect()
}

pub fn time_value(time: crate::model::Time) -> f64 {
    time.seconds_since(Default::default())
}
