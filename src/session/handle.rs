//! What a screen and a session say to each other.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use color_eyre::eyre::{Result, eyre};
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::live::{LiveCommand, LiveState, SectionState};
use super::replay::{PlayerCommand, PlayerState};
use crate::monitor::{MonitorCommand, Snapshot};

/// Everything that a screen shows, at one moment.
#[derive(Clone, Debug)]
pub struct View {
    /// At least one.
    pub instruments: Vec<Arc<Snapshot>>,
    pub transport: Transport,
    /// On ports: those of the mooring's file, whether they are plugged in or not.
    pub sections: Vec<SectionState>,
}

#[derive(Clone, Debug)]
pub enum Transport {
    Replay(PlayerState),
    /// One for each instrument.
    Live(Vec<LiveState>),
}

/// The number is the instrument's place in [`View::instruments`].
#[derive(Clone, Debug)]
pub enum Command {
    Monitor(usize, MonitorCommand),
    Player(PlayerCommand),
    Live(usize, LiveCommand),
}

type Newest = Arc<Mutex<Arc<View>>>;

/// The screen's end of a session.
pub struct Session<T = Vec<String>> {
    newest: Newest,
    commands: Sender<Command>,
    thread: JoinHandle<Result<T>>,
}

/// The working thread's end. The thread must return soon after `commands` is disconnected.
pub struct WorkerHandle {
    newest: Newest,
    pub commands: Receiver<Command>,
}

impl WorkerHandle {
    pub fn publish(&self, view: View) {
        *self.newest.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(view);
    }
}

impl<T: Send + 'static> Session<T> {
    /// `work` returns what to tell the user once the screen has closed.
    pub fn spawn(
        first: View,
        work: impl FnOnce(WorkerHandle) -> Result<T> + Send + 'static,
    ) -> Self {
        let newest = Arc::new(Mutex::new(Arc::new(first)));
        let (commands, received) = unbounded();
        let worker = WorkerHandle { newest: Arc::clone(&newest), commands: received };
        Self { newest, commands, thread: std::thread::spawn(move || work(worker)) }
    }

    /// The same `Arc` as before until something has changed.
    pub fn view(&self) -> Arc<View> {
        Arc::clone(&self.newest.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn send(&self, command: Command) {
        // A session that has ended gives its reason in `close`.
        let _ = self.commands.send(command);
    }

    /// The session stopped by itself; [`Self::close`] says why.
    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn close(self) -> Result<T> {
        drop(self.commands);
        self.thread
            .join()
            .map_err(|_| eyre!("eddytop has a bug; please report the message above"))?
    }
}

impl View {
    pub fn has_several(&self) -> bool {
        self.instruments.len().max(self.sections.len()) > 1
    }

    /// The data are being measured now.
    pub fn is_live(&self) -> bool {
        match &self.transport {
            Transport::Replay(player) => player.is_live(),
            Transport::Live(_) => true,
        }
    }
}
