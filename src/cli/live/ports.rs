//! Opening every port of `live` and `record`.

use std::path::Path;
use std::sync::Arc;

use color_eyre::Result;

use crate::cli::options::Options;
use crate::deployment::is_mooring_file;
use crate::link::{Capture, OpenPort};
use crate::output::file::with_suffix;
use crate::session::live::{Deck, Placing, Station, Wiring};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct AlarmArgs {
    /// Run this in your shell whenever an alarm is raised or ends. The variables EDDYTOP_STATE (raised or ended), EDDYTOP_NAME and EDDYTOP_MESSAGE say which
    #[arg(long, value_name = "COMMAND")]
    on_alarm: Option<String>,
}

/// Every port is opened before any capture is made, so that a wrong name leaves no files.
pub struct Ports {
    pub deck: Arc<Deck>,
    open: Vec<OpenPort>,
}

impl Ports {
    /// A port of a mooring's file that cannot be opened is waited for, unless none can.
    pub fn open(named: &[String], wiring: &Wiring, options: &Options) -> Result<Self> {
        let (deck, addresses) = Deck::with_ports(options, named)?;
        let may_wait = named.iter().all(|name| is_mooring_file(Path::new(name)));
        let (mut open, mut errors) = (Vec::new(), Vec::new());
        for address in &addresses {
            open.push(match wiring.open(address) {
                Ok(port) => port,
                Err(error) if may_wait => {
                    let port = OpenPort::awaited(address, wiring.baud, error.to_string());
                    errors.push(error);
                    port
                }
                Err(error) => return Err(error),
            });
        }
        if errors.len() == open.len() {
            return Err(errors.remove(0));
        }
        Ok(Self { deck, open })
    }

    /// Among several, `deck.raw` becomes `deck-lower.raw`, or without a section `deck-ttyUSB0.raw`.
    pub fn start(self, wiring: &Wiring, alarms: &AlarmArgs) -> Result<Vec<Station>> {
        let are_several = self.open.len() > 1;
        let start = |port: OpenPort| {
            let (placing, mut wiring) = (Placing::new(&self.deck, &port.address), wiring.clone());
            if let Some(name) =
                wiring.capture.as_mut().filter(|it| are_several && !Capture::is_sink(it))
            {
                *name = with_suffix(name, &placing.name_or(&port.address));
            }
            let mut station = Station::start(port, &wiring, placing)?;
            alarms.on_alarm.iter().for_each(|command| station.call_on_alarm(command));
            Ok(station)
        };
        self.open.into_iter().map(start).collect()
    }
}
