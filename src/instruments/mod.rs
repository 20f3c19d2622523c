//! Bytes to records and back, and each family's command dialogue. Nothing here does I/O.

pub mod bytes;
mod decoder;
pub mod dialogue;
pub mod framing;
mod profiler;
pub mod signature;
pub mod teledyne;
#[cfg(test)]
mod tests;
pub mod vector;

pub use decoder::Decoder;

use crate::model::record::Condition;
use crate::model::{Family, Status};

/// The meaning of each error and status bit that is set.
pub fn conditions(family: Family, status: &Status) -> Vec<Condition> {
    match family {
        Family::Vector => vector::conditions(status),
        Family::Signature => signature::conditions(status),
        Family::Workhorse | Family::SentinelV => teledyne::conditions(family, status),
    }
}
