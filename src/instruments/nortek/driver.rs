//! The driver of an instrument that has no commands of its own, as plain data.

use crate::instruments::Driver;
use crate::instruments::framing::Stream;
#[cfg(feature = "app")]
use crate::instruments::{dialogue::Dialogue, simulator::Simulator};
use crate::model::planned::Plan;
use crate::model::record::Condition;
use crate::model::{Family, Sampling, Status};

pub struct Listener {
    pub family: Family,
    pub decoders: fn() -> Vec<Box<dyn Stream>>,
    pub conditions: fn(&Status) -> Vec<Condition>,
    /// Of one sample or ping with this many cells.
    pub record_bytes: fn(usize) -> usize,
    #[cfg(feature = "app")]
    pub simulator: Simulator,
    /// Those of another instrument, if it shares them.
    #[cfg(feature = "app")]
    pub dialogue: fn() -> Option<Box<dyn Dialogue>>,
}

impl Driver for Listener {
    fn family(&self) -> Family {
        self.family
    }

    fn decoders(&self, _series: Option<usize>) -> Vec<Box<dyn Stream>> {
        (self.decoders)()
    }

    fn conditions(&self, status: &Status) -> Vec<Condition> {
        (self.conditions)(status)
    }

    fn bytes_per_s(&self, sampling: &Sampling) -> f64 {
        sampling.rate_hz * (self.record_bytes)(sampling.cells) as f64
    }

    fn plans(&self, text: &str) -> Result<Vec<Plan>, String> {
        // One that has no recorder is never deployed, and so has no log.
        Ok(if self.family.is_cabled() {
            Vec::new()
        } else {
            super::planned::plans(text, self.family)
        })
    }

    #[cfg(feature = "app")]
    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        (self.dialogue)()
    }

    #[cfg(feature = "app")]
    fn simulator(&self) -> Simulator {
        self.simulator
    }
}
