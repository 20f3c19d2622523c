//! What an analysis found, in the form that each output needs.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::data::Column;
use crate::analysis::waves::Separation;
use crate::analysis::{Comparison, Statistics};

/// What goes into JSON. It keeps its own type until then, since a `Value` takes 72 bytes for each
/// number of a spectrum.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Json {
    Small(Value),
    Record(Arc<Statistics>),
    Waves(Arc<Separation>),
    Pairs(Arc<[Comparison]>),
}

pub struct AnalysisResult {
    pub heading: &'static str,
    pub sentences: Vec<String>,
    /// Of the names of its arrays and their dimensions.
    pub prefix: String,
    pub arrays: Vec<Column>,
}

impl AnalysisResult {
    pub fn of_pair(comparison: &Comparison) -> Self {
        let [first, second] = comparison.pair.members.map(|member| member + 1);
        Self {
            heading: "Together",
            sentences: comparison.sentences(),
            prefix: format!("pair{first}{second}_"),
            arrays: comparison.arrays(),
        }
    }
}
