//! What the instruments' simulators share.

mod device;
#[cfg(test)]
mod loopback;
pub mod profiler;

use clap::{ArgMatches, Command};
use color_eyre::eyre::{Result, ensure};
pub use device::{BaudChange, Device, Fault, InitialState, Mode};
#[cfg(test)]
pub use loopback::Loopback;

use crate::model::Time;

/// How far the clock is off under [`Fault::WrongClock`].
pub const WRONG_CLOCK_S: f64 = -47.0 * 60.0;
/// How far off the start is under [`Fault::Waiting`].
pub const WAIT_S: f64 = 21.0 * 86_400.0;
/// The beam, from 1, that [`Fault::DeadBeam`] silences.
pub const DEAD_BEAM: usize = 2;
pub const LUNAR_TIDE_H: f64 = 12.42;

/// One family's part in `eddytop simulate` and `eddytop demo`.
#[derive(Clone, Copy)]
pub struct Simulator {
    /// What is simulated, for the help of `simulate`.
    pub about: &'static str,
    pub add_flags: fn(Command) -> Command,
    pub from_flags: fn(&ArgMatches) -> Result<Box<dyn Simulation>>,
    /// What the demo shows, for its help.
    pub demo_about: &'static str,
    pub demo: fn() -> Box<dyn Simulation>,
}

impl Simulator {
    /// The simulation that these flags of `eddytop simulate` describe.
    #[cfg(any(test, feature = "internals"))]
    pub fn with_flags(&self, flags: &[&str]) -> Result<Box<dyn Simulation>> {
        let command = (self.add_flags)(Command::new("simulate").no_binary_name(true));
        (self.from_flags)(&command.try_get_matches_from(flags)?)
    }
}

pub fn parse_time(text: &str) -> Result<Time, &'static str> {
    let calendar = text.replace(' ', "T").parse::<chrono::NaiveDateTime>();
    calendar.map(Time::from).map_err(|_| "give a date and time, such as 2026-03-01T14:30:00")
}

/// Each item is a flag, its value, and the least and the most that it may be.
pub fn require_ranges<'a>(all: impl IntoIterator<Item = (&'a str, f64, f64, f64)>) -> Result<()> {
    for (flag, value, low, high) in all {
        ensure!((low..=high).contains(&value), "--{flag} is {value}. Give {low} to {high}");
    }
    Ok(())
}

/// Appends the bytes of the next second.
pub type NextSecond = Box<dyn FnMut(&mut Vec<u8>)>;

/// An instrument in a sea whose truth is known.
pub trait Simulation {
    /// What the instrument says of itself.
    #[cfg(test)]
    fn setup(&self) -> crate::model::Setup;

    /// The speed in m/s of the mean current, and the heading toward which it flows.
    #[cfg(test)]
    fn true_current(&self) -> (f64, f64);

    /// In body axes, for a head that an IMU follows.
    fn head_position_m(&self) -> Option<[f64; 3]> {
        None
    }

    /// Applies the faults that show in the data. One that it cannot have is an error.
    fn apply_faults(&mut self, faults: &[Fault], on_deck: bool) -> Result<()>;

    /// Starts it now, unless a start time was chosen.
    fn start_at(&mut self, now: Time);

    fn device(&self, initial: &InitialState) -> Result<Box<dyn Device>>;

    /// The bytes with which a file opens, and the source of all that follow.
    fn stream(&self) -> Result<(Vec<u8>, NextSecond)>;

    /// A whole file of this many seconds.
    fn recording(&self, seconds: u64) -> Result<Vec<u8>> {
        let (mut bytes, mut next_second) = self.stream()?;
        (0..seconds).for_each(|_| next_second(&mut bytes));
        Ok(bytes)
    }
}
