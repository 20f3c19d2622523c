//! What the simulated Aquadopps, AWAC and Vectrino share. None of them answers commands.

pub mod point;
pub mod profiler;
mod talker;

use clap::Command;

use crate::instruments::simulator::{Simulation, Simulator};

/// The simulation that no flag has changed, for the demo.
pub fn with_defaults(simulator: &Simulator) -> Box<dyn Simulation> {
    let no_flags = (simulator.add_flags)(Command::new("")).get_matches_from([""]);
    (simulator.from_flags)(&no_flags).expect("the tests run every simulator with its defaults")
}
