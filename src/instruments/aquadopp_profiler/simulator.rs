//! A simulated Aquadopp Profiler.

use super::format::FORMAT;
use crate::instruments::nortek::simulator::profiler::{
    AVERAGING, Encoder, averages_from_flags, device,
};
use crate::instruments::simulator::Simulator;
use crate::instruments::simulator::profiler::{self, Model, Scenario};

pub const SIMULATOR: Simulator = Simulator {
    about: "A Nortek Aquadopp Profiler",
    add_flags: <Scenario as clap::Args>::augment_args,
    from_flags: |flags| averages_from_flags(MODEL, flags),
    demo_about: "A Nortek Aquadopp Profiler on the seabed",
    demo: || profiler::demo(MODEL, device),
};

const MODEL: &Model = &Model {
    family: FORMAT.family,
    name: FORMAT.family.name,
    frequency_khz: 1000.0,
    encoder: |setup| Encoder::boxed(FORMAT, setup, Vec::new()),
    ..AVERAGING
};
