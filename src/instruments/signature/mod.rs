//! The Nortek Signature, whose records are in the AD2CP format.

mod bits;
mod configuration;
mod counter;
mod decode;
#[cfg(feature = "app")]
mod dialogue;
#[cfg(feature = "app")]
pub mod encode;
mod fields;
pub mod geometry;
mod head;
mod header;
mod ids;
mod ping;
mod planned;
mod series;
#[cfg(feature = "app")]
pub mod simulator;
pub mod spec;
mod text;

use super::Driver;
use super::framing::Stream;
#[cfg(feature = "app")]
use super::{dialogue::Dialogue, simulator::Simulator};
use crate::model::planned::Plan;
use crate::model::record::Condition;
use crate::model::{Family, Sampling, Status};

pub struct Signature;

impl Driver for Signature {
    fn family(&self) -> Family {
        spec::SIGNATURE
    }

    fn decoders(&self, series: Option<usize>) -> Vec<Box<dyn Stream>> {
        decode::decoders(series)
    }

    fn conditions(&self, status: &Status) -> Vec<Condition> {
        bits::conditions(status)
    }

    fn bytes_per_s(&self, sampling: &Sampling) -> f64 {
        spec::bytes_per_s(sampling)
    }

    fn plans(&self, text: &str) -> Result<Vec<Plan>, String> {
        Ok(planned::plans(text))
    }

    #[cfg(feature = "app")]
    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        Some(Box::new(dialogue::SignatureDialogue::default()))
    }

    #[cfg(feature = "app")]
    fn simulator(&self) -> Simulator {
        simulator::SIMULATOR
    }
}
