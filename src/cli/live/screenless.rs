//! A port with no screen: progress on standard error, questions on the terminal if there is one.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Result, bail};
use crossbeam_channel::bounded;

use super::PortArgs;
use crate::cli::messages::print_exit_summary;
use crate::cli::say;
use crate::instruments::dialogue::{Action, Consent, Done, Question};
use crate::link::Address;
use crate::model::Settings;
use crate::model::time::duration_in_words;
use crate::monitor::Snapshot;
use crate::session::live::{LiveCommand, Station, Wiring};

const POLL_EVERY: Duration = Duration::from_millis(100);

pub struct Screenless {
    pub station: Station,
    signalled: Arc<AtomicBool>,
}

impl Screenless {
    /// From here on an interrupt or a termination ends any wait, and no longer the process.
    pub fn open(port: &str, wiring: &Wiring, settings: Arc<Settings>) -> Result<Self> {
        let open = wiring.open(&Address::parse(port)?)?;
        let signalled = Arc::new(AtomicBool::new(false));
        for &signal in signal_hook::consts::TERM_SIGNALS {
            signal_hook::flag::register(signal, Arc::clone(&signalled))?;
        }
        // Neither a capture nor a dialogue should die with its terminal.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::new(AtomicBool::new(false)))?;
        Ok(Self { station: Station::start(open, wiring, settings)?, signalled })
    }

    /// False if a signal came first.
    pub fn wait_until(
        &mut self,
        every: Duration,
        mut done: impl FnMut(&mut Station) -> bool,
    ) -> bool {
        loop {
            self.station.poll();
            if self.signalled.swap(false, Ordering::SeqCst) {
                return false;
            }
            if done(&mut self.station) {
                return true;
            }
            std::thread::sleep(every);
        }
    }

    /// Listening comes before any break. False if a signal came first.
    pub fn listen_first(&mut self) -> bool {
        self.wait_until(POLL_EVERY, |station| station.has_listened())
    }

    /// What is not `granted` is asked on the terminal, and declined if there is none.
    pub fn perform(
        &mut self,
        action: Action,
        granted: &[Consent],
        mut show: impl FnMut(&str),
    ) -> Result<Done, String> {
        if self.station.is_streaming() && !granted.contains(&Consent::EndMeasurement) && !can_ask()
        {
            // The answer to the second question would be no, and the break would only leave a gap.
            say(
                "note",
                "it is measuring, so no break was sent. To end that, give --wake --stop-deployment",
            );
            return Ok(Done::Declined(Consent::EndMeasurement));
        }
        self.station.act(action, granted);
        let mut shown = 0;
        loop {
            let waited = self.wait_until(POLL_EVERY, |station| {
                let state = station.state();
                state.progress[shown..].iter().for_each(|line| show(line));
                shown = state.progress.len();
                state.action.is_none() || state.question.is_some()
            });
            if !waited {
                self.station.abandon_talk();
            }
            if let Some(outcome) = self.station.outcome() {
                return outcome.clone();
            }
            if let Some(question) = self.station.state().question.clone() {
                let yes = self.ask(&question);
                self.station.command(LiveCommand::Answer(yes));
            }
        }
    }

    fn ask(&mut self, question: &Question) -> bool {
        if !can_ask() {
            let flag = match question.consent {
                Consent::Break => "--wake",
                Consent::EndMeasurement => "--wake --stop-deployment",
                Consent::Overwrite => "--wake --allow-overwrite",
            };
            say(
                "question",
                &format!(
                    "{}\nWith no terminal the answer is no. For yes, give {flag}",
                    question.text
                ),
            );
            return false;
        }
        // What was typed before the question cannot be an answer to it.
        #[cfg(unix)]
        let _ = rustix::termios::tcflush(io::stdin(), rustix::termios::QueueSelector::IFlush);
        let _ = write!(io::stderr(), "\n{} [y/N] ", question.text.replace(". ", ".\n"));
        let (typed, answer) = bounded(1);
        std::thread::spawn(move || typed.send(io::stdin().lines().next()));
        self.wait_until(POLL_EVERY, |_| !answer.is_empty())
            && matches!(answer.recv(), Ok(Some(Ok(line))) if ["y", "yes"].contains(&line.trim().to_lowercase().as_str()))
    }
}

fn can_ask() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

pub struct Heard {
    pub snapshot: Snapshot,
    /// For [`print_exit_summary`].
    pub exit_summary: Vec<String>,
}

/// Listens for `seconds`. With consent, a silent instrument is read, made to measure meanwhile,
/// and left stopped; one that is sending is left alone unless its deployment may be ended too.
pub fn listen(port: &str, args: &PortArgs, settings: Arc<Settings>, seconds: f64) -> Result<Heard> {
    let mut port = Screenless::open(port, &args.wiring(), settings)?;
    // A failure is among the findings: the station has told the health watch.
    let show = |line: &str| say("instrument", line);
    let mut finished = !args.wake || port.listen_first();
    let started_test = finished
        && args.wake
        && (args.stop_deployment || !port.station.is_streaming())
        && port.perform(Action::Test, &args.consents(), show) == Ok(Done::Fully);
    if finished {
        say("note", &format!("listening for {}", duration_in_words(seconds)));
        let began = Instant::now();
        finished = port.wait_until(POLL_EVERY, |_| began.elapsed().as_secs_f64() >= seconds);
    }
    if started_test {
        let _ = port.perform(Action::Stop, &[Consent::Break, Consent::EndMeasurement], |_| {});
    }
    let snapshot = Snapshot::clone(port.station.snapshot());
    let exit_summary = port.station.close();
    if !finished {
        print_exit_summary(&exit_summary);
        bail!("interrupted before the end, so there is no verdict");
    }
    Ok(Heard { snapshot, exit_summary })
}
