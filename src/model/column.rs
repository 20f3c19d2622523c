//! Named, labelled values: what every data format is written from.

use super::Time;

#[derive(Clone, Debug)]
pub struct Column {
    pub label: Label,
    /// The dimensions of each row, outermost first: none for one value, and in a block at most two.
    /// An array that belongs to no row, such as an analysis gives, has all of its dimensions here.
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
