//! The options of every command on a port.

use std::path::PathBuf;

use clap::builder::RangedI64ValueParser;

use crate::cli::models;
use crate::instruments::dialogue::Consent;
use crate::model::Family;
use crate::session::live::Wiring;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct LineArgs {
    /// The baud rate [default: found by listening]
    #[arg(long, value_name = "N", value_parser = baud_rate())]
    pub baud: Option<u32>,
    /// The file in which every received byte is saved. It must not exist yet [default: a file in this folder, named after the time and the instrument]
    #[arg(long, value_name = "FILE")]
    pub capture: Option<PathBuf>,
}

impl LineArgs {
    pub fn wiring(&self) -> Wiring {
        Wiring { baud: self.baud, capture: self.capture.clone(), family: None }
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct PortArgs {
    #[command(flatten)]
    pub line: LineArgs,
    /// Allow eddytop to send a break. A break interrupts a measurement, and can end a deployment. `live` and `check` then wake a silent instrument and start a test measurement
    #[arg(long)]
    pub wake: bool,
    /// Allow eddytop to end a measurement or deployment that is running. It does not start again by itself
    #[arg(long, requires = "wake")]
    pub stop_deployment: bool,
    /// Allow a start that may overwrite recorded data, as in wrap mode
    #[arg(long, requires = "wake")]
    pub allow_overwrite: bool,
    /// Allow a deployment even if a check fails, such as the check of the battery
    #[arg(long, requires = "wake")]
    pub despite_faults: bool,
    /// After a download that has ended a measurement, deploy the instrument again
    #[arg(long, requires = "stop_deployment")]
    pub deploy_again: bool,
    /// The kind of instrument, for a port on which no data arrive [default: a Vector and a Signature are tried]
    #[arg(long, value_name = "MODEL", ignore_case = true, value_parser = models::parser(|driver, value| driver.dialogue().map(|_| value)))]
    pub instrument: Option<Family>,
}

impl PortArgs {
    pub fn wiring(&self) -> Wiring {
        Wiring { family: self.instrument, ..self.line.wiring() }
    }

    pub fn consents(&self) -> Vec<Consent> {
        let given = [
            (self.wake, Consent::Break),
            (self.stop_deployment, Consent::EndMeasurement),
            (self.allow_overwrite, Consent::Overwrite),
            (self.despite_faults, Consent::Faults),
            (self.deploy_again, Consent::DeployAgain),
        ];
        given.into_iter().filter_map(|(is_given, consent)| is_given.then_some(consent)).collect()
    }
}

pub fn baud_rate() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(300..=4_000_000)
}
