//! A port with no screen: progress on standard error, questions on the terminal if there is one.

mod signals;
mod typed;

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use color_eyre::Result;
pub use signals::Signals;
use typed::{can_ask, discard_typed, entered_line};

use super::PortArgs;

use crate::cli::options::Options;
use crate::cli::say;
use crate::instruments::dialogue::{Action, Consent, Done, Failure, InstrumentState, Question};
use crate::instruments::driver;
use crate::link::Address;
use crate::model::time::duration_in_words;

use crate::session::live::{Deck, LinkState, LiveCommand, Placing, Station, Wiring};

const POLL_EVERY: Duration = Duration::from_millis(100);

const LAST_PIECE_TIME: Duration = Duration::from_secs(10);
const PROGRESS_LINE_EVERY: Duration = Duration::from_secs(10);

pub struct Screenless {
    pub station: Station,
    signals: Signals,
}

impl Screenless {
    /// From here on an interrupt or a termination ends any wait, and no longer the process.
    pub fn open(port: &str, wiring: &Wiring, options: &Options) -> Result<Self> {
        let (deck, address) = (Deck::new(options)?, Address::parse(port)?);
        let (placing, open) = (Placing::new(&deck, &address), wiring.open(&address)?);
        let signals = Signals::watch()?;
        Ok(Self { station: Station::start(open, wiring, placing)?, signals })
    }

    /// Whether an interrupt or a termination has come since the last call.
    pub fn take_signal(&self) -> bool {
        self.signals.take()
    }

    /// False if a signal came first.
    pub fn wait_until(
        &mut self,
        every: Duration,
        mut done: impl FnMut(&mut Station) -> bool,
    ) -> bool {
        loop {
            self.station.poll();
            if self.take_signal() {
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
    ) -> Result<Done, Failure> {
        let dialogue = self.station.state().family.and_then(|family| driver(family).dialogue());
        let must_end = dialogue.is_some_and(|dialogue| {
            action != Action::Download
                || !dialogue.can_pause() && dialogue.cannot_download().is_none()
        });
        let may_end = granted.contains(&Consent::EndMeasurement) || can_ask();
        if self.station.is_streaming() && must_end && !may_end && !self.falls_silent(action) {
            // The answer to the second question would be no, and the break would only leave a gap.
            say(
                "note",
                "it is measuring, so no break was sent. To end that, give --wake --stop-deployment",
            );
            return Ok(Done::Declined(Consent::EndMeasurement));
        }
        self.station.act(action, granted);
        let (mut shown, mut progress) = (0, ProgressLine::default());
        loop {
            let waited = self.wait_until(POLL_EVERY, |station| {
                let state = station.state();
                if state.progress.len() > shown || state.action.is_none() {
                    progress.wipe();
                }
                state.progress[shown..].iter().for_each(|line| show(line));
                progress.show(state.download.as_deref());
                shown = state.progress.len();
                state.action.is_none() || state.question.is_some()
            });
            // The first signal lets a download put the instrument back as it was.
            if !waited && !self.station.cancel_download() {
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

    /// The last piece of a download that was killed looks like a measurement, but it ends.
    fn falls_silent(&mut self, action: Action) -> bool {
        let is_silent = |station: &Station| matches!(station.state().link, LinkState::Silent(_));
        let began = Instant::now();
        action == Action::Download
            && self.wait_until(POLL_EVERY, |it| is_silent(it) || began.elapsed() > LAST_PIECE_TIME)
            && is_silent(&self.station)
    }

    fn ask(&mut self, question: &Question) -> bool {
        if !can_ask() {
            let flag = question.consent.flags();
            say(
                "question",
                &format!(
                    "{}\nWith no terminal the answer is no. For yes, give {flag}",
                    question.text
                ),
            );
            return false;
        }
        discard_typed();
        let _ = write!(io::stderr(), "\n{} [y/N] ", question.text.replace(". ", ".\n"));
        self.wait_for_line(|_| false)
            .is_some_and(|line| ["y", "yes"].contains(&line.trim().to_lowercase().as_str()))
    }

    /// Whether there is a terminal to ask on.
    pub fn has_user(&self) -> bool {
        can_ask()
    }

    /// Shows `words`, and waits for Enter or until `done`.
    pub fn instruct(&mut self, label: &str, words: &str, done: impl FnMut(&mut Station) -> bool) {
        discard_typed();
        say(label, words);
        self.wait_for_line(done);
    }

    /// The next line that is entered. `None` if `done` or a signal came first.
    fn wait_for_line(&mut self, mut done: impl FnMut(&mut Station) -> bool) -> Option<String> {
        let mut line = None;
        self.wait_until(POLL_EVERY, |station| {
            line = entered_line();
            line.is_some() || done(station)
        });
        line
    }

    /// False if a signal came first.
    pub fn listen_for(&mut self, seconds: f64) -> bool {
        let began = Instant::now();
        self.wait_until(POLL_EVERY, |_| began.elapsed().as_secs_f64() >= seconds)
    }

    /// Ends a test measurement that this process started, if it is still in contact with it.
    pub fn stop_test(&mut self) {
        let state = self.station.state().instrument;
        if state.is_test() || state == InstrumentState::Uncertain {
            let _ = self.perform(Action::Stop, &[Consent::Break, Consent::EndMeasurement], |_| {});
        }
    }

    /// False if a signal came first.
    fn listen_or_test(&mut self, args: &PortArgs, seconds: f64) -> bool {
        // A failure is among the findings: the station has told the health watch.
        let show = |line: &str| say("instrument", line);
        if args.wake && !self.listen_first() {
            return false;
        }
        let has_commands =
            self.station.state().family.is_none_or(|family| driver(family).dialogue().is_some());
        let wakes =
            args.wake && has_commands && (args.stop_deployment || !self.station.is_streaming());
        let tested = wakes.then(|| self.perform(Action::Test, &args.consents(), show));
        let is_stopped = self.station.state().instrument.is_stopped();
        let finished = is_stopped || {
            say("note", &format!("listening for {}", duration_in_words(seconds)));
            self.listen_for(seconds)
        };
        if tested == Some(Ok(Done::Fully)) {
            self.stop_test();
        }
        finished
    }
}

/// Listens for `seconds`. With consent, a silent instrument is read, made to measure meanwhile,
/// and left stopped; one that is sending is left alone unless its deployment may be ended too.
/// Also returns whether it got to the end before any signal.
pub fn listen(
    port: &str,
    args: &PortArgs,
    options: &Options,
    seconds: f64,
) -> Result<(Station, bool)> {
    let mut port = Screenless::open(port, &args.wiring(), options)?;
    let finished = port.listen_or_test(args, seconds);
    Ok((port.station, finished))
}

/// A download's progress on standard error: one line that is rewritten, or a line now and then.
#[derive(Default)]
struct ProgressLine {
    words: String,
    written: Option<Instant>,
}

impl ProgressLine {
    fn show(&mut self, words: Option<&str>) {
        let Some(words) = words.filter(|words| !words.is_empty() && *words != self.words) else {
            return;
        };
        self.words = words.into();
        if io::stderr().is_terminal() {
            let _ = write!(io::stderr(), "\r{words:78.78}");
            self.written = Some(Instant::now());
        } else if self.written.is_none_or(|then| then.elapsed() >= PROGRESS_LINE_EVERY) {
            say("progress", words);
            self.written = Some(Instant::now());
        }
    }

    fn wipe(&mut self) {
        if io::stderr().is_terminal() && self.written.take().is_some() {
            let _ = write!(io::stderr(), "\r{:78}\r", "");
        }
    }
}
