//! What an analysis found, in the form that each output needs.

use color_eyre::Result;
use serde::Serialize;
use serde_json::Value;

use super::data::{Column, Whole};
use crate::analysis::{Array, Comparison};

pub struct AnalysisResult {
    pub heading: &'static str,
    pub sentences: Vec<String>,
    pub json: Value,
    pub arrays: Vec<Whole>,
}

impl AnalysisResult {
    pub fn new(
        heading: &'static str,
        sentences: Vec<String>,
        result: &impl Serialize,
        prefix: &str,
        arrays: Vec<Array>,
    ) -> Result<Self> {
        let whole = |array: Array| {
            let dimensions =
                array.dims.into_iter().map(|(name, length)| (format!("{prefix}{name}"), length));
            let name = format!("{prefix}{}", array.name);
            (Column::new(name, array.units, array.long_name, array.values), dimensions.collect())
        };
        // By way of text, a single-precision figure keeps its own few digits.
        let json = serde_json::from_slice(&serde_json::to_vec(result)?)?;
        Ok(Self { heading, sentences, json, arrays: arrays.into_iter().map(whole).collect() })
    }

    pub fn of_pair(comparison: &Comparison) -> Result<Self> {
        let [first, second] = comparison.pair.members.map(|member| member + 1);

        Self::new(
            "Together",
            comparison.sentences(),
            comparison,
            &format!("pair{first}{second}_"),
            comparison.arrays(),
        )
    }
}
