//! `eddytop instrument`.

use std::io::{self, Write};
use std::sync::Arc;

use color_eyre::eyre::{Result, eyre};

use super::live::{PortArgs, Screenless};
use super::messages::print_exit_summary;
use super::{Outcome, say};
use crate::instruments::dialogue::{Action, Done};

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Every action stops the instrument first. Finish with `deploy`.\n\
                        Exit status: 0 done, 1 declined, 2 failed.")]
pub struct Args {
    /// Such as /dev/ttyUSB0, COM3 or tcp://host:port
    port: String,
    #[arg(ignore_case = true)]
    action: Action,
    #[command(flatten)]
    port_args: PortArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut port = Screenless::open(&args.port, &args.port_args.wiring(), Arc::default())?;
    let granted = args.port_args.consents();
    say("note", "listening first");
    let done = if port.listen_first() {
        if let Some(setup) = port.station.snapshot().setup().filter(|_| port.station.is_streaming())
        {
            say("note", &format!("a {} is measuring, and sending its data", setup.model));
        }
        // The action must run to its end even if nobody reads this.
        port.perform(args.action, &granted, |line| _ = writeln!(io::stdout(), "{line}"))
    } else {
        Err("interrupted".into())
    };
    print_exit_summary(&port.station.close());
    match done {
        Ok(Done::Fully) => Ok(Outcome::Fine),
        Ok(Done::Declined(_)) => Ok(Outcome::NoGo),
        Err(error) => Err(eyre!(error)),
    }
}
