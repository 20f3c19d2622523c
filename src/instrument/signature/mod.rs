//! The signature format.

use super::framing::Stream;
use crate::model::Status;
use crate::model::record::Condition;

pub fn decoders(_series: Option<usize>) -> Vec<Box<dyn Stream>> {
    Vec::new()
}

pub fn conditions(_status: &Status) -> Vec<Condition> {
    Vec::new()
}
