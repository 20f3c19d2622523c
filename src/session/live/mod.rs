//! A session on instruments that are plugged in.

mod alarm_command;
mod candidates;
mod conversation;
mod download;
mod exit_summary;
mod file_names;
mod known;
mod log_file;
mod mooring;
mod run_file;
mod state;
mod station;
mod together;

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;

pub use candidates::Candidates;
pub use download::{ClockReading, DownloadOptions, DownloadVerdict, save_sidecar};
pub(super) use log_file::log_line;
pub use mooring::{Deck, Placing, SectionState, state_word};
#[cfg(test)]
pub use mooring::{Remembered, RememberedState};
pub use state::{LinkState, LiveCommand, LiveState};
pub use station::{Station, Wiring};

use super::{Command, Session, Transport, View};
use together::Together;

const VIEW_EVERY: Duration = Duration::from_millis(500);
/// While the user waits for the instrument's answers.
const ACTION_VIEW_EVERY: Duration = Duration::from_millis(200);

/// `stations` holds at least one.
pub fn start(mut stations: Vec<Station>, deck: Arc<Deck>) -> Session {
    stations.iter_mut().for_each(Station::show);
    Session::spawn(view(&stations, &deck), move |worker| {
        let mut together = Together::new(stations.len());
        loop {
            stations.iter_mut().for_each(Station::poll);
            together.relate(&mut stations);
            worker.publish(view(&stations, &deck));
            let is_acting = stations.iter().any(|station| station.state().action.is_some());
            match worker.commands.recv_timeout(if is_acting {
                ACTION_VIEW_EVERY
            } else {
                VIEW_EVERY
            }) {
                Ok(command) => handle(&mut stations, command),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(stations.into_iter().flat_map(Station::close_monitor).collect())
    })
}

fn handle(stations: &mut [Station], command: Command) {
    match command {
        Command::Monitor(index, command) if index < stations.len() => {
            stations[index].tell_monitor(command)
        }
        Command::Live(index, command) if index < stations.len() => stations[index].command(command),
        _ => {}
    }
}

fn view(stations: &[Station], deck: &Deck) -> View {
    View {
        sections: deck.sections(),
        instruments: stations.iter().map(|station| station.snapshot().clone()).collect(),
        transport: Transport::Live(
            stations.iter().map(|station| station.state().clone()).collect(),
        ),
    }
}
