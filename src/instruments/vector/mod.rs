//! The Nortek Vector.

#[cfg(feature = "app")]
mod checks;
mod configuration;
mod decode;
#[cfg(feature = "app")]
pub(super) mod dialogue;
#[cfg(feature = "app")]
pub mod encode;
mod imu;
pub mod layout;
#[cfg(test)]
mod real_files;
#[cfg(feature = "app")]
pub mod simulator;
pub mod spec;
mod system;
mod timing;

use super::Driver;
use super::framing::Stream;
#[cfg(feature = "app")]
use super::{checks::OwnCheck, dialogue::Dialogue, simulator::Simulator};
use crate::model::planned::Plan;
use crate::model::record::Condition;
use crate::model::{Family, Sampling, Status};

pub struct Vector;

impl Driver for Vector {
    fn family(&self) -> Family {
        spec::VECTOR
    }

    fn decoders(&self, _series: Option<usize>) -> Vec<Box<dyn Stream>> {
        decode::decoders()
    }

    fn conditions(&self, status: &Status) -> Vec<Condition> {
        super::nortek::sensors::conditions(status)
    }

    fn bytes_per_s(&self, sampling: &Sampling) -> f64 {
        spec::bytes_per_s(sampling)
    }

    fn plans(&self, text: &str) -> Result<Vec<Plan>, String> {
        Ok(super::nortek::planned::plans(text, spec::VECTOR))
    }

    #[cfg(feature = "app")]
    fn checks(&self) -> &'static [OwnCheck] {
        checks::CHECKS
    }

    #[cfg(feature = "app")]
    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        Some(Box::new(dialogue::VectorDialogue))
    }

    #[cfg(feature = "app")]
    fn simulator(&self) -> Simulator {
        simulator::SIMULATOR
    }
}
