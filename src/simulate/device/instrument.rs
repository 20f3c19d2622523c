//! Any of the simulated instruments, with its scenario.

use color_eyre::Result;

use super::{Bench, Device, Fault, vector};
use crate::model::Time;
use crate::model::settings::VectorFrame;
use crate::simulate::vector::{Place, Scenario, Simulator};

const WRONG_CLOCK_S: f64 = -47.0 * 60.0;
const LOW_BATTERY_VOLTS: f64 = 8.6;
const DEAD_BEAM: usize = 2;

#[derive(Clone, Debug)]
pub enum Instrument {
    Vector(Scenario),
}

impl Instrument {
    /// Applies the faults that show in its data.
    pub fn afflict(&mut self, bench: &Bench, on_deck: bool) {
        let Self::Vector(scenario) = self;
        if on_deck {
            scenario.place = Place::Deck;
        }
        for fault in &bench.faults {
            match fault {
                Fault::DeadBeam => scenario.dead_beam = Some(DEAD_BEAM),
                Fault::ImuOff => scenario.imu_off = true,
                Fault::Enu => scenario.coordinates = VectorFrame::Enu,
                Fault::WrongClock => scenario.clock_offset_s = WRONG_CLOCK_S,
                Fault::LowBattery => scenario.battery_volts = LOW_BATTERY_VOLTS,
                _ => {}
            }
        }
    }

    /// Unless its scenario names another time.
    pub fn start_at(&mut self, now: Time) {
        let Self::Vector(scenario) = self;
        if scenario.start == Scenario::default().start {
            scenario.start = now;
        }
    }

    pub fn device(&self, bench: &Bench) -> Result<Box<dyn Device>> {
        let Self::Vector(scenario) = self;
        vector::device(scenario.clone(), bench)
    }

    /// Hands `take` what its recorder would hold after `seconds`, a piece at a time.
    pub fn record(&self, seconds: u64, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Self::Vector(scenario) = self;
        let mut simulator = Simulator::new(scenario)?;
        let mut bytes = scenario.configurations().concat();
        for _ in 0..seconds {
            simulator.next_second(&mut bytes);
            take(&bytes)?;
            bytes.clear();
        }
        Ok(())
    }
}
