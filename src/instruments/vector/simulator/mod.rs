//! A simulated Vector: a [`Scenario`] becomes the bytes that the instrument would write.

mod device;
mod scenario;
mod sensors;
mod stream;
#[cfg(test)]
mod tests;

use clap::{Args, FromArgMatches};
use color_eyre::Result;
#[cfg(test)]
pub use scenario::ImuFormat;
pub use scenario::Scenario;
pub use stream::VectorStream;

use crate::instruments::simulator::{
    DEAD_BEAM, Device, Fault, InitialState, LUNAR_TIDE_H, NextSecond, Simulation, Simulator,
    WRONG_CLOCK_S,
};
use crate::model::Time;
use crate::model::settings::VectorFrame;
pub use crate::sea::Place;

pub const SIMULATOR: Simulator = Simulator {
    about: "A Nortek Vector with an IMU",
    add_flags: Scenario::augment_args,
    from_flags: |flags| Ok(Box::new(Scenario::from_arg_matches(flags)?)),
    demo_about: "A Nortek Vector with an IMU, on a swaying mooring",
    demo: || {
        Box::new(Scenario {
            rate_hz: 32,
            head_position_m: [0.5, 0.0, -0.25],
            tide_period_h: Some(LUNAR_TIDE_H),
            ..Scenario::default()
        })
    },
};

impl Simulation for Scenario {
    #[cfg(test)]
    fn setup(&self) -> crate::model::Setup {
        Scenario::setup(self)
    }

    #[cfg(test)]
    fn true_current(&self) -> (f64, f64) {
        (self.speed_m_s, self.direction_deg)
    }

    fn head_position_m(&self) -> Option<[f64; 3]> {
        Some(self.head_position_m)
    }

    fn apply_faults(&mut self, faults: &[Fault], on_deck: bool) -> Result<()> {
        if on_deck {
            self.place = Place::Deck;
        }
        for fault in faults {
            match fault {
                Fault::DeadBeam => self.dead_beam = Some(DEAD_BEAM),
                Fault::ImuOff => self.imu_off = true,
                Fault::Enu => self.coordinates = VectorFrame::Enu,
                Fault::WrongClock => self.clock_offset_s = WRONG_CLOCK_S,
                Fault::LowBattery => self.battery_volts = 8.6,
                _ => {}
            }
        }
        Ok(())
    }

    fn start_at(&mut self, now: Time) {
        if self.start == Self::default().start {
            self.start = now;
        }
    }

    fn device(&self, initial: &InitialState) -> Result<Box<dyn Device>> {
        device::device(self.clone(), initial)
    }

    fn stream(&self) -> Result<(Vec<u8>, NextSecond)> {
        let mut stream = VectorStream::new(self)?;
        Ok((self.configurations().concat(), Box::new(move |out| stream.next_second(out))))
    }
}
