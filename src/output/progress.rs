//! A line on standard error that shows how far a long job has come.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::model::time::duration_in_words;
use crate::pipeline::Source;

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

    /// Silent too if the job `prints` its results to the terminal as they come, which would break up the line.
    pub fn unless_printing(mut self, prints: bool) -> Self {
        self.due.take_if(|_| prints && io::stdout().is_terminal());
        self
    }

    pub fn follow(&mut self, source: &Source) {
        self.update(source.offset() as f64 / source.length().max(1) as f64);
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
