//! What the rest of eddytop needs from an instrument's folder.

use super::framing::Stream;
#[cfg(feature = "app")]
use super::{checks::OwnCheck, dialogue::Dialogue, simulator::Simulator};
use crate::model::planned::{Plan, Value};
use crate::model::record::Condition;
use crate::model::{Family, Sampling, Setup, Status};

pub trait Driver: Sync {
    fn family(&self) -> Family;

    /// One for each form in which its records arrive. `series` picks among a file's series, from 1.
    fn decoders(&self, series: Option<usize>) -> Vec<Box<dyn Stream>>;

    /// The meaning of each error and status bit that is set.
    fn conditions(&self, status: &Status) -> Vec<Condition>;

    /// What it writes while it samples.
    fn bytes_per_s(&self, sampling: &Sampling) -> f64;

    /// The deployments for this family in a maker's plan file: none in a file of another kind. An
    /// error names the line.
    fn plans(&self, text: &str) -> Result<Vec<Plan>, String>;

    /// A planned value that the records do not hold, but that the time between them shows.
    fn shown_by_interval(&self, _setup: &Setup, _plan: &Plan, _interval_s: f64) -> Option<Value> {
        None
    }

    /// Each replaces the checklist's general rule of the same name, or else adds an item.
    #[cfg(feature = "app")]
    fn checks(&self) -> &'static [OwnCheck] {
        &[]
    }

    /// `None` for an instrument that eddytop only listens to.
    #[cfg(feature = "app")]
    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        None
    }

    #[cfg(feature = "app")]
    fn simulator(&self) -> Simulator;
}
