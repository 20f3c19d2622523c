//! Any of the simulated instruments, with its scenario.

use color_eyre::Result;

use super::{Device, Fault, InitialState, signature, teledyne};
use crate::model::Time;
use crate::model::settings::VectorFrame;
use crate::simulate::profiler::{self, Model};
use crate::simulate::vector::{self, Place};

const WRONG_CLOCK_S: f64 = -47.0 * 60.0;
const DEAD_BEAM: usize = 2;

#[derive(Clone, Debug)]
pub enum Instrument {
    Vector(vector::Scenario),
    Profiler(profiler::Scenario),
}

impl Instrument {
    /// Applies the faults that show in its data.
    pub fn apply_faults(&mut self, initial: &InitialState, on_deck: bool) {
        match self {
            Self::Vector(scenario) => {
                scenario.place = if on_deck { Place::Deck } else { scenario.place };
                initial.faults.iter().for_each(|&fault| afflict_vector(scenario, fault));
            }
            Self::Profiler(scenario) => {
                scenario.on_deck = on_deck;
                initial.faults.iter().for_each(|&fault| afflict_profiler(scenario, fault));
            }
        }
    }

    /// Unless its scenario names another time.
    pub fn start_at(&mut self, now: Time) {
        let (start, default) = match self {
            Self::Vector(scenario) => (&mut scenario.start, vector::Scenario::default().start),
            Self::Profiler(scenario) => (&mut scenario.start, profiler::Scenario::default().start),
        };
        if *start == default {
            *start = now;
        }
    }

    pub fn device(&self, initial: &InitialState) -> Result<Box<dyn Device>> {
        match self.clone() {
            Self::Vector(scenario) => super::vector::device(scenario, initial),
            Self::Profiler(scenario) if scenario.model == Model::Signature => {
                signature::device(scenario, initial)
            }
            Self::Profiler(scenario) => teledyne::device(scenario, initial),
        }
    }

    /// Hands `take` what its recorder would hold after `seconds`, a piece at a time.
    pub fn record(&self, seconds: u64, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut run = |mut bytes: Vec<u8>, next_second: &mut dyn FnMut(&mut Vec<u8>)| {
            for _ in 0..seconds {
                next_second(&mut bytes);
                take(&bytes)?;
                bytes.clear();
            }
            Ok(())
        };
        match self {
            Self::Vector(scenario) => {
                let mut simulator = vector::Simulator::new(scenario)?;
                run(scenario.configurations().concat(), &mut |out| simulator.next_second(out))
            }
            Self::Profiler(scenario) => {
                let mut simulator = profiler::Simulator::new(scenario)?;
                run(scenario.configuration(), &mut |out| simulator.next_second(out))
            }
        }
    }
}

fn afflict_vector(scenario: &mut vector::Scenario, fault: Fault) {
    match fault {
        Fault::DeadBeam => scenario.dead_beam = Some(DEAD_BEAM),
        Fault::ImuOff => scenario.imu_off = true,
        Fault::Enu => scenario.coordinates = VectorFrame::Enu,
        Fault::WrongClock => scenario.clock_offset_s = WRONG_CLOCK_S,
        Fault::LowBattery => scenario.battery_volts = 8.6,
        _ => {}
    }
}

fn afflict_profiler(scenario: &mut profiler::Scenario, fault: Fault) {
    match fault {
        Fault::DeadBeam => scenario.dead_beam = Some(DEAD_BEAM),
        Fault::Enu => scenario.earth_coordinates = true,
        Fault::WrongClock => scenario.clock_offset_s = WRONG_CLOCK_S,
        Fault::LowBattery if scenario.model == Model::Workhorse => {
            scenario.battery_volts = Some(22.0)
        }
        Fault::LowBattery => scenario.battery_volts = Some(10.0),
        Fault::FullRecorder => scenario.recorder_free_bytes = Some(0),
        _ => {}
    }
}
