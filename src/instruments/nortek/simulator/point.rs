//! A simulated point instrument that is held still in the flow.

use chrono::Datelike;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use color_eyre::eyre::{Result, bail, ensure};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::talker::talker;
use crate::instruments::simulator::{
    DEAD_BEAM, Device, Fault, InitialState, NextSecond, Simulation, WRONG_CLOCK_S, parse_time,
    require_ranges,
};
use crate::model::setup::SIMULATED_MARK;
use crate::model::{Family, Frame, Setup, Time, Vec3};
use crate::sea::noise::generator;
use crate::sea::{Mooring, Site};

const START: &str = "2026-03-01T12:00:00";
const DEPTH_M: f64 = 20.0;
const NOISE_SEED: u64 = 3;
/// With no echo, the noise is this many times larger.
const NOISE_IN_AIR: f32 = 40.0;

/// What sets one simulated point instrument apart from another.
#[derive(Debug)]
pub struct Model {
    pub family: Family,
    pub board: &'static str,
    pub frame: Frame,
    pub frequency_khz: f64,
    /// The nearest rate to which it can be set.
    pub settable_hz: fn(f64) -> f64,
    /// Those that it cannot have.
    pub impossible_faults: &'static [Fault],
    pub opening: fn(&Setup, &mut Vec<u8>),
    pub sample: fn(&Reading, &mut Vec<u8>),
}

/// What the sensors find at one sample.
pub struct Reading {
    /// From 0.
    pub number: u64,
    pub time: Time,
    /// East, north, up.
    pub water_m_s: Vec3,
    /// Independent for each component.
    pub noise_m_s: [f32; 4],
    /// Whether each beam hears an echo.
    pub hears: [bool; 4],
    pub on_deck: bool,
    pub has_low_battery: bool,
}

#[derive(Args, Clone, Debug)]
#[command(about = None, long_about = None, allow_negative_numbers = true)]
#[group(id = "point_scenario")]
struct Flags {
    /// The same seed gives the same bytes
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The true time of the first sample
    #[arg(long, value_name = "TIME", default_value = START, value_parser = parse_time)]
    start: Time,
    /// Samples a second; the nearest rate that can be set is used
    #[arg(long = "rate", value_name = "HZ", default_value_t = 1.0)]
    rate_hz: f64,
    /// Doppler noise of each component
    #[arg(long = "noise", value_name = "M/S", default_value_t = 0.005)]
    noise_m_s: f64,
    /// How far the instrument's clock is ahead of the true time
    #[arg(long = "clock-offset", value_name = "SECONDS", default_value_t = 0.0)]
    clock_offset_s: f64,
    /// The number in its serial
    #[arg(long, value_name = "N", default_value_t = 1)]
    serial: u16,
    /// The mean current
    #[arg(long = "current", value_name = "M/S", default_value_t = 0.8)]
    speed_m_s: f64,
    /// The heading toward which it flows. Without a compass, X points east
    #[arg(long = "direction", value_name = "DEGREES", default_value_t = 120.0)]
    direction_deg: f64,
    /// Dissipation
    #[arg(long, value_name = "W/KG", default_value_t = 2e-5)]
    epsilon: f64,
    /// The height above the bed, as in a flume. With it the eddies are three-dimensional and patchy
    #[arg(long = "height", value_name = "METRES")]
    height_m: Option<f64>,
    /// The true size of the sampling volume, which the recording does not state
    #[arg(long = "volume", value_name = "METRES", default_value_t = 0.014)]
    sampling_volume_m: f64,
}

pub fn add_flags(command: Command) -> Command {
    Flags::augment_args(command)
}

pub fn from_flags(model: &'static Model, flags: &ArgMatches) -> Result<Box<dyn Simulation>> {
    let flags = Flags::from_arg_matches(flags)?;
    Ok(Box::new(Scenario { model, flags, faults: Vec::new(), on_deck: false }))
}

/// As [`NextSecond`], for a device on another thread.
type SendableNextSecond = Box<dyn FnMut(&mut Vec<u8>) + Send>;

#[derive(Clone)]
struct Scenario {
    model: &'static Model,
    flags: Flags,
    faults: Vec<Fault>,
    on_deck: bool,
}

impl Scenario {
    fn validate(&self) -> Result<()> {
        let (flags, rates) = (&self.flags, self.model.family.rates);
        let ranges = [
            ("rate", flags.rate_hz, rates.least_hz.max(1.0 / 3600.0), rates.most_hz),
            ("noise", flags.noise_m_s, 0.0, 1.0),
            ("clock-offset", flags.clock_offset_s, -1e9, 1e9),
            ("serial", flags.serial.into(), 0.0, 9999.0),
            ("current", flags.speed_m_s, 0.0, 2.5),
            ("direction", flags.direction_deg, -360.0, 360.0),
            ("epsilon", flags.epsilon, 0.0, 0.1),
            ("height", flags.height_m.unwrap_or(1.0), 0.01, 100.0),
            ("volume", flags.sampling_volume_m, 0.002, 2.0),
        ];
        require_ranges(ranges)?;
        ensure!(
            (2000..2100).contains(&self.first_clock().calendar().year()),
            "the simulated clock runs from 2000 to 2099. Give another --start or --clock-offset"
        );
        Ok(())
    }

    fn rate_hz(&self) -> f64 {
        (self.model.settable_hz)(self.flags.rate_hz)
    }

    fn first_clock(&self) -> Time {
        self.flags.start.plus_seconds(self.flags.clock_offset_s).floor(1)
    }

    fn described(&self) -> Setup {
        Setup {
            serial: Some(format!("{} {:04}", self.model.board, self.flags.serial)),
            frequency_khz: Some(self.model.frequency_khz),
            comment: Some(format!("{SIMULATED_MARK}, seed {}", self.flags.seed)),
            frame: Some(self.model.frame),
            nominal_rate_hz: Some(self.rate_hz()),
            start_time: Some(self.first_clock()),
            recorder_bytes: Some(61_036 * 65_536),
            salinity_ppt: Some(32.0),
            ..Setup::unknown(self.model.family)
        }
    }

    fn site(&self) -> Site {
        let Flags { seed, speed_m_s, direction_deg, epsilon, height_m, sampling_volume_m, .. } =
            self.flags;
        let interval_s = self.rate_hz().recip().min(1.0);
        let held = Site { depth_m: DEPTH_M, height_m, sampling_volume_m, ..Site::default() };
        Site { seed, interval_s, speed_m_s, direction_deg, epsilon, ..held }
    }

    fn bytes(&self) -> Result<(Vec<u8>, SendableNextSecond)> {
        self.validate()?;
        let mut opening = Vec::new();
        (self.model.opening)(&self.described(), &mut opening);
        let (own, rate_hz, mut sea) = (self.clone(), self.rate_hz(), Mooring::new(self.site()));
        let mut random = generator([own.flags.seed, NOISE_SEED, own.flags.serial.into()]);
        let dead = own.faults.contains(&Fault::DeadBeam).then_some(DEAD_BEAM);
        let hears = [1, 2, 3, 4].map(|beam| !own.on_deck && dead != Some(beam));
        let noise_m_s =
            own.flags.noise_m_s as f32 * if hears == [true; 4] { 1.0 } else { NOISE_IN_AIR };
        let (mut number, mut elapsed_s) = (0, 0.0);
        let next_second = move |out: &mut Vec<u8>| {
            elapsed_s += 1.0;
            while (number as f64) < elapsed_s * rate_hz - 1e-6 {
                let seconds = number as f64 / rate_hz;
                let reading = Reading {
                    number,
                    time: own.first_clock().plus_seconds(seconds),
                    water_m_s: if own.on_deck { Vec3::zeros() } else { sea.at(seconds).water_m_s },
                    noise_m_s: [(); 4]
                        .map(|()| noise_m_s * random.sample::<f32, _>(StandardNormal)),
                    hears,
                    on_deck: own.on_deck,
                    has_low_battery: own.faults.contains(&Fault::LowBattery),
                };
                (own.model.sample)(&reading, out);
                number += 1;
            }
        };
        Ok((opening, Box::new(next_second)))
    }
}

impl Simulation for Scenario {
    #[cfg(test)]
    fn setup(&self) -> Setup {
        self.described()
    }

    #[cfg(test)]
    fn true_current(&self) -> (f64, f64) {
        (self.flags.speed_m_s, self.flags.direction_deg)
    }

    fn apply_faults(&mut self, faults: &[Fault], on_deck: bool) -> Result<()> {
        if let Some(fault) = faults.iter().find(|it| self.model.impossible_faults.contains(it)) {
            let word = clap::ValueEnum::to_possible_value(fault).unwrap_or_else(|| "this".into());
            let name = self.model.family.name;
            bail!("a {name} cannot have --fault {}. Choose another fault", word.get_name());
        }
        if faults.contains(&Fault::WrongClock) {
            self.flags.clock_offset_s = WRONG_CLOCK_S;
        }
        (self.faults, self.on_deck) = (faults.to_vec(), on_deck);
        Ok(())
    }

    fn start_at(&mut self, now: Time) {
        if Ok(self.flags.start) == parse_time(START) {
            self.flags.start = now;
        }
    }

    fn device(&self, initial: &InitialState) -> Result<Box<dyn Device>> {
        let (opening, next_second) = self.bytes()?;
        talker(opening, next_second, initial)
    }

    fn stream(&self) -> Result<(Vec<u8>, NextSecond)> {
        let (opening, next_second) = self.bytes()?;
        Ok((opening, next_second))
    }
}
