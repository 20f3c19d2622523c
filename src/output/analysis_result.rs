//! What an analysis found, in the form that each output needs.

use color_eyre::Result;
use serde::Serialize;
use serde_json::Value;

use super::data::Column;
use crate::analysis::Comparison;

pub struct AnalysisResult {
    pub heading: &'static str,
    pub sentences: Vec<String>,
    pub json: Value,
    /// Of the names of its arrays and their dimensions.
    pub prefix: String,
    pub arrays: Vec<Column>,
}

impl AnalysisResult {
    pub fn new(
        heading: &'static str,
        sentences: Vec<String>,
        result: &impl Serialize,
        prefix: &str,
        arrays: Vec<Column>,
    ) -> Result<Self> {
        // By way of text, a single-precision figure keeps its own few digits.
        let json = serde_json::from_slice(&serde_json::to_vec(result)?)?;
        Ok(Self { heading, sentences, json, prefix: prefix.into(), arrays })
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
