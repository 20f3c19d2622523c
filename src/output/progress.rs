//! Long jobs: how far they have come, and stopping them.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::model::time::duration_in_words;

/// A shorter job shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(200);
const WIDTH: usize = 72;

/// Silent unless standard error is a terminal. The line is wiped when this is dropped.
pub struct Progress {
    name: String,
    began: Instant,
    /// `None` if it is never shown.
    due: Option<Instant>,
    shown: bool,
}

impl Progress {
    /// `name` is inert text.
    pub fn new(name: &str) -> Self {
        let began = Instant::now();
        let due = io::stderr().is_terminal().then(|| began + QUIET);
        Self { name: name.chars().take(24).collect(), began, due, shown: false }
    }

    /// For a job whose results go to standard output as they come, and would break up the line.
    pub fn beside_stdout(name: &str) -> Self {
        let mut progress = Self::new(name);
        progress.due.take_if(|_| io::stdout().is_terminal());
        progress
    }

    pub fn update(&mut self, share: f64) {
        if self.due.is_some_and(|due| Instant::now() >= due) {
            let left_s = self.began.elapsed().as_secs_f64() * (1.0 - share) / share;
            let bar = "#".repeat((20.0 * share.min(1.0)) as usize);
            self.show(&format!(
                "[{bar:20}] {:3.0} %, {} left",
                100.0 * share,
                duration_in_words(left_s)
            ));
        }
    }

    /// Names a last step whose length is not known.
    pub fn finishing(&mut self, words: &str) {
        if self.shown {
            self.show(words);
        }
    }

    fn show(&mut self, words: &str) {
        let _ = write!(io::stderr(), "\r{:WIDTH$}", format!("{} {words}", self.name));
        (self.due, self.shown) = (Some(Instant::now() + INTERVAL), true);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown {
            let _ = write!(io::stderr(), "\r{:WIDTH$}\r", "");
        }
    }
}

/// Turns Ctrl-C into an error, so that an unfinished file is removed. A second one ends the process.
#[derive(Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn watch() -> io::Result<Self> {
        let asked = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&asked))?;
            flag::register(signal, Arc::clone(&asked))?;
        }
        Ok(Self(asked))
    }

    pub fn check(&self) -> Result<()> {
        ensure!(!self.0.load(Ordering::Relaxed), "interrupted, so nothing was written");
        Ok(())
    }
}
