//! Teledyne RD Instruments' Workhorse and Sentinel V, whose ensembles are in the PD0 format.

mod bits;
mod clock;
mod configuration;
mod decode;
#[cfg(feature = "app")]
mod dialogue;
#[cfg(feature = "app")]
pub mod encode;
mod ensemble;
mod firmware;
pub mod geometry;

mod navigation;
mod ping;
mod planned;
#[cfg(feature = "app")]
mod reply;
#[cfg(feature = "app")]
pub mod simulator;
pub mod spec;

use super::Driver;
use super::framing::{Framer, Stream};
#[cfg(feature = "app")]
use super::{dialogue::Dialogue, simulator::Simulator};
use crate::model::planned::{Plan, Value};
use crate::model::record::Condition;
use crate::model::{Family, Sampling, Setup, Status};

pub struct Teledyne(Family);

pub const WORKHORSE_DRIVER: Teledyne = Teledyne(spec::WORKHORSE);
pub const SENTINEL_V_DRIVER: Teledyne = Teledyne(spec::SENTINEL_V);

impl Driver for Teledyne {
    fn family(&self) -> Family {
        self.0
    }

    fn decoders(&self, series: Option<usize>) -> Vec<Box<dyn Stream>> {
        // One decoder reads both families, so only one driver lists it.
        if self.0 == spec::WORKHORSE {
            vec![Box::new(Framer::new(decode::TeledyneDecoder::new(series)))]
        } else {
            Vec::new()
        }
    }

    fn conditions(&self, status: &Status) -> Vec<Condition> {
        bits::conditions(self.0, status)
    }

    fn bytes_per_s(&self, sampling: &Sampling) -> f64 {
        spec::bytes_per_s(self.0, sampling)
    }

    fn plans(&self, text: &str) -> Result<Vec<Plan>, String> {
        planned::plans(text, self.0)
    }

    fn shown_by_interval(&self, setup: &Setup, plan: &Plan, interval_s: f64) -> Option<Value> {
        planned::shown_by_interval(setup, plan, interval_s)
    }

    #[cfg(feature = "app")]
    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        Some(Box::new(dialogue::TeledyneDialogue::new(self.0)))
    }

    #[cfg(feature = "app")]
    fn simulator(&self) -> Simulator {
        if self.0 == spec::WORKHORSE {
            simulator::WORKHORSE_SIMULATOR
        } else {
            simulator::SENTINEL_V_SIMULATOR
        }
    }
}
