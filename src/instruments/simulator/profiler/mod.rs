//! A simulated profiler: a [`Scenario`] becomes the bytes that the instrument would write.

mod echo;
mod model;
pub mod pinger;
mod scenario;
mod stream;

use color_eyre::eyre::{Result, bail};
pub use model::{Model, PingEncoder};
pub use scenario::Scenario;
pub use stream::PingStream;

use super::{
    DEAD_BEAM, Device, Fault, InitialState, LUNAR_TIDE_H, NextSecond, Simulation, WRONG_CLOCK_S,
};
use crate::model::Time;

/// Puts a simulated profiler behind its own command dialogue.
pub type MakeDevice = fn(Scenario, &InitialState) -> Result<Box<dyn Device>>;

struct ProfilerSimulation {
    scenario: Scenario,
    make_device: MakeDevice,
}

pub fn from_flags(
    model: &'static Model,
    make_device: MakeDevice,
    flags: &clap::ArgMatches,
) -> Result<Box<dyn Simulation>> {
    Ok(Box::new(ProfilerSimulation { scenario: Scenario::from_flags(model, flags)?, make_device }))
}

/// On the seabed, in a tide.
pub fn demo(model: &'static Model, make_device: MakeDevice) -> Box<dyn Simulation> {
    let scenario = Scenario { tide_period_h: Some(LUNAR_TIDE_H), ..Scenario::of(model) };
    Box::new(ProfilerSimulation { scenario, make_device })
}

impl Simulation for ProfilerSimulation {
    #[cfg(test)]
    fn setup(&self) -> crate::model::Setup {
        self.scenario.setup()
    }

    #[cfg(test)]
    fn true_current(&self) -> (f64, f64) {
        (self.scenario.speed_m_s, self.scenario.direction_deg)
    }

    fn apply_faults(&mut self, faults: &[Fault], on_deck: bool) -> Result<()> {
        let scenario = &mut self.scenario;
        scenario.on_deck = on_deck;
        for fault in faults {
            match fault {
                Fault::DeadBeam => scenario.dead_beam = Some(DEAD_BEAM),
                Fault::ImuOff => {
                    bail!("only a Vector can have --fault imu-off. Choose another fault")
                }
                Fault::Enu => scenario.earth_coordinates = true,
                Fault::WrongClock => scenario.clock_offset_s = WRONG_CLOCK_S,
                Fault::LowBattery => scenario.battery_volts = Some(scenario.model().low_volts),
                Fault::FullRecorder => scenario.recorder_free_bytes = Some(0),
                _ => {}
            }
        }
        Ok(())
    }

    fn start_at(&mut self, now: Time) {
        if self.scenario.start == Scenario::of(self.scenario.model()).start {
            self.scenario.start = now;
        }
    }

    fn device(&self, initial: &InitialState) -> Result<Box<dyn Device>> {
        (self.make_device)(self.scenario.clone(), initial)
    }

    fn stream(&self) -> Result<(Vec<u8>, NextSecond)> {
        let mut stream = PingStream::new(&self.scenario)?;
        Ok((self.scenario.configuration(), Box::new(move |out| stream.next_second(out))))
    }
}
