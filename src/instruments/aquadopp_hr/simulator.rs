//! A simulated Aquadopp HR. Its velocities never wrap.

use clap::{ArgMatches, Args, Command};
use color_eyre::eyre::{Result, ensure};

use super::format::FORMAT;
use crate::instruments::nortek::configuration::user;
use crate::instruments::nortek::simulator::profiler::{self, AVERAGING, Encoder};
use crate::instruments::nortek::simulator::with_defaults;
use crate::instruments::simulator::profiler::{Model, PingEncoder, Scenario};
use crate::instruments::simulator::{Simulation, Simulator};
use crate::model::{BurstPlan, Setup};

pub const SIMULATOR: Simulator = Simulator {
    about: "A Nortek Aquadopp HR",
    add_flags,
    from_flags,
    demo_about: "A Nortek Aquadopp HR in shallow water",
    demo: || with_defaults(&SIMULATOR),
};

const MODEL: &Model = &Model {
    family: FORMAT.family,
    name: FORMAT.family.name,
    frequency_khz: 2000.0,
    blanking_m: 0.1,
    rate_hz: 4,
    noise_m_s: 0.002,
    amplitude_counts: [140.0, 22.0],
    encoder,
    ..AVERAGING
};

fn add_flags(command: Command) -> Command {
    let defaults = [
        ("cells", "40"),
        ("cell_size_m", "0.05"),
        ("depth_m", "4.2"),
        ("speed_m_s", "0.3"),
        ("epsilon", "0.000005"),
    ];
    defaults.into_iter().fold(Scenario::augment_args(command), |command, (flag, value)| {
        command.mut_arg(flag, |flag| flag.default_value(value))
    })
}

fn from_flags(flags: &ArgMatches) -> Result<Box<dyn Simulation>> {
    let scenario = Scenario::from_flags(MODEL, flags)?;
    ensure!(
        [1, 2, 4, 8].contains(&scenario.rate()) && scenario.cell_size_m <= 0.3,
        "an Aquadopp HR has small cells and few rates. Give a --cell-size of at most 0.3, and --rate 1, 2, 4 or 8"
    );
    ensure!(
        scenario.burst_samples.max(scenario.burst_interval_s) <= u16::MAX.into(),
        "an Aquadopp HR counts to 65535. Give a smaller --burst-samples or --burst-interval"
    );
    profiler::from_flags(MODEL, flags)
}

fn encoder(setup: &Setup) -> Box<dyn PingEncoder> {
    let rate_hz = setup.nominal_rate_hz.unwrap_or(1.0);
    // Bursts that fill their interval are continuous sampling.
    let burst = setup.burst.unwrap_or(BurstPlan { samples: rate_hz as u32, interval_s: 1.0 });
    let words = vec![
        (user::SAMPLE_INTERVAL, (512.0 / rate_hz) as u16),
        (user::BURST_SAMPLES, burst.samples as u16),
        (user::INTERVAL, burst.interval_s as u16),
        (user::MODE, 1 << 10),
    ];
    Encoder::boxed(FORMAT, setup, words)
}
