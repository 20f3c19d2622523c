//! An action from start to end, for any family: consent first, and the state known at every step.

use std::time::Duration;

use color_eyre::eyre::{Result, bail, eyre};

use super::action::{Action, Consent, Question};
use super::download::Store;
use super::exchanges::{Deployed, Dialogue, Scheduling, Woken};
use super::failure::Failure;
use super::info::{ClearedStart, InstrumentInfo, InstrumentState, drift_in_words};
use super::line::Line;
use super::questions::{self, BreakRisk};
use crate::model::{Setup, Time};

/// Whoever asked for the action.
pub trait Operator {
    fn agrees(&mut self, question: Question) -> bool;
    fn step(&mut self, words: &str);
    fn state(&mut self, state: InstrumentState);
    fn learned(&mut self, info: &InstrumentInfo);
    /// What arrives from now on belongs to a new measurement.
    fn starting(&mut self);
    fn cleared(&mut self, start: ClearedStart);

    /// An error if this is not the instrument that was meant. Nothing is then done to it.
    fn accepts(&mut self, _setup: &Setup) -> Result<()> {
        Ok(())
    }

    /// Of an instrument that has been read, and is about to be deployed.
    fn readiness(&mut self) -> Result<Readiness> {
        Ok(Readiness::default())
    }

    /// Where a download goes.
    fn store(&mut self) -> Option<&mut dyn Store> {
        None
    }
}

#[derive(Default)]
pub struct Readiness {
    /// The checks that it fails, in whole sentences.
    pub faults: Vec<String>,
    /// When its deployment is to begin, on its own clock.
    pub start: Option<Time>,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub action: Action,
    /// Its data have been heard, or it was deployed.
    pub known_to_measure: bool,
    /// It sends bytes that are neither records nor a greeting, as data do at a wrong baud rate.
    pub sends_noise: bool,
    /// As the last action left it.
    pub state: InstrumentState,
    /// The serial number of the instrument of which these things are known.
    pub serial: Option<String>,
    /// A scheduled start that an earlier action cleared.
    pub cleared: Option<Time>,
    /// The planned start, as far as it is known before the instrument has said who it is.
    pub start: Option<Time>,
}

impl Request {
    /// For an instrument of which nothing is known.
    #[cfg(any(test, feature = "internals"))]
    pub fn new(action: Action) -> Self {
        let state = InstrumentState::Untouched;
        Self {
            action,
            known_to_measure: false,
            sends_noise: false,
            state,
            serial: None,
            cleared: None,
            start: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Done {
    Fully,
    /// Nothing was sent after the question.
    Declined(Consent),
}

/// An instrument waiting for confirmation resumes by itself, it is thought after a minute.
const CONFIRMATION_KEEPS_S: f64 = 20.0;
/// Between readings of a clock that shows only whole seconds, to catch it ticking.
const CLOCK_POLL: Duration = Duration::from_millis(200);
/// A clock is set again until it is within the first of these, and must end within the second.
const CLOCK_SET_WITHIN_S: (f64, f64) = (0.4, 1.5);
const CLOCK_SETTINGS: usize = 3;
/// A start that is read back is the one that was sent if it is this close.
const SAME_START_S: f64 = 2.5;

/// Tries `dialogues` in turn until the instrument answers one.
pub fn perform(
    request: Request,
    dialogues: &mut [Box<dyn Dialogue>],
    line: &mut dyn Line,
    operator: &mut dyn Operator,
) -> Result<Done> {
    let action = request.action;
    match dialogues {
        [] => bail!(Failure::new(
            "eddytop knows no commands for this instrument, and only listens to it",
            "Use the maker's software"
        )),
        [only] => refuse_the_impossible(&request, only.as_ref())?,
        _ => {}
    }
    let risk = BreakRisk {
        ends_measurement: dialogues.iter().any(|dialogue| dialogue.break_stops_measuring()),
        clears_start: dialogues.iter().any(|it| it.scheduling() == Scheduling::ClearedByBreak),
        known_to_measure: request.known_to_measure,
    };
    let known_start =
        if let InstrumentState::Waiting(start) = request.state { start } else { None };
    if !operator.agrees(questions::to_break(action, risk)) {
        return Ok(Done::Declined(Consent::Break));
    }
    let break_ends_it = risk.ends_measurement && request.known_to_measure;
    let may_end_it = break_ends_it || risk.ends_measurement && request.sends_noise;
    if may_end_it && !operator.agrees(questions::to_end(action, true, known_start)) {
        return Ok(Done::Declined(Consent::EndMeasurement));
    }
    operator.state(InstrumentState::Uncertain);
    let mut found = Found {
        measuring: break_ends_it,
        testing: request.state.is_test(),
        baud: line.baud().filter(|_| request.known_to_measure),
        awake: request.state == InstrumentState::Idle,
        waiting_for: None,
        is_confirmed: false,
    };
    if action == Action::Download && !request.known_to_measure && !found.awake {
        for dialogue in dialogues.iter_mut() {
            found.awake = found.awake || dialogue.is_awake(line)?;
        }
    }
    let (index, woken) = wake(dialogues, risk, line, operator)?;
    let dialogue = dialogues[index].as_mut();
    if dialogue.break_stops_measuring() {
        let unread = cleared_by_break(dialogue);
        let may_have_waited = !request.known_to_measure && request.state.records().is_none();
        let cleared = known_start.map(ClearedStart::At).or(may_have_waited.then_some(unread));
        cleared.into_iter().for_each(|start| operator.cleared(start));
        found.waiting_for = known_start;
    }
    let mut talk =
        Talk { dialogue, line, operator, request, found, state: InstrumentState::Uncertain };
    if woken == Woken::Confirm {
        talk.enter(InstrumentState::Interrupted);
        refuse_the_impossible(&talk.request, talk.dialogue)?;
        if action == Action::Download && talk.dialogue.can_pause() {
            return talk.download_in_a_pause();
        }
        if !talk.end_measurement()? {
            return Ok(Done::Declined(Consent::EndMeasurement));
        }
    }
    talk.enter(InstrumentState::Idle);
    let done = refuse_the_impossible(&talk.request, talk.dialogue).and_then(|()| talk.act());
    talk.leave_asleep();
    done
}

fn cleared_by_break(dialogue: &dyn Dialogue) -> ClearedStart {
    match dialogue.scheduling() {
        Scheduling::ClearedByBreak => ClearedStart::Unread,
        _ => ClearedStart::Perhaps,
    }
}

fn refuse_the_impossible(request: &Request, dialogue: &dyn Dialogue) -> Result<()> {
    match (request.action, dialogue.cannot_download()) {
        (Action::Download, Some(why)) => bail!(why),
        (Action::Deploy, _) => refuse_a_start(request.start, dialogue),
        _ => Ok(()),
    }
}

fn refuse_a_start(start: Option<Time>, dialogue: &dyn Dialogue) -> Result<()> {
    if start.is_some() && dialogue.scheduling() == Scheduling::Unknown {
        bail!(Failure::new(
            "no command is known that schedules this instrument's start",
            "Schedule it with the maker's software, or leave out --start to start it at once"
        ));
    }
    Ok(())
}

fn wake(
    dialogues: &mut [Box<dyn Dialogue>],
    risk: BreakRisk,
    line: &mut dyn Line,
    operator: &mut dyn Operator,
) -> Result<(usize, Woken)> {
    operator.step("Sending a break");
    loop {
        for (index, dialogue) in dialogues.iter_mut().enumerate() {
            match dialogue.wake(line)? {
                Woken::Silent => {}
                woken => return Ok((index, woken)),
            }
        }
        // A break that ends a measurement also puts the instrument back to its saved rate.
        let Some(baud) = line.next_baud(risk.ends_measurement)? else {
            let more = match (risk.ends_measurement, line.is_network()) {
                (true, true) => {
                    ". A serial server in raw mode cannot send a line break: put it in RFC 2217 mode, and name it rfc2217://HOST:PORT"
                }
                (false, _) if dialogues.len() > 1 => {
                    ". If it is a Teledyne, name it with --instrument, because eddytop otherwise sends it no break"
                }
                _ => "",
            };
            bail!(Failure::new(
                "the instrument did not answer the break",
                format!("Check its power, the cable and the baud rate{more}")
            ));
        };
        operator.step(&format!("No answer; trying {baud} baud"));
    }
}

/// How the instrument was before the break.
#[derive(Clone, Copy)]
struct Found {
    measuring: bool,
    /// Its measurement was a test.
    testing: bool,
    awake: bool,
    waiting_for: Option<Time>,
    /// It said itself that it was measuring.
    is_confirmed: bool,
    /// At which its data came.
    baud: Option<u32>,
}

struct Talk<'a> {
    dialogue: &'a mut dyn Dialogue,
    line: &'a mut dyn Line,
    operator: &'a mut dyn Operator,
    request: Request,
    found: Found,
    state: InstrumentState,
}

impl Talk<'_> {
    fn enter(&mut self, state: InstrumentState) {
        self.state = state;
        self.operator.state(state);
    }

    fn leave_asleep(&mut self) {
        let has_tried = self.request.action == Action::PowerDown;
        if self.state == InstrumentState::Idle && self.dialogue.must_be_put_to_sleep() && !has_tried
        {
            self.try_to_sleep();
        }
    }

    /// Asleep or not, it is stopped, so a failure does not fail the action.
    fn try_to_sleep(&mut self) {
        if let Err(error) = self.power_down() {
            self.enter(InstrumentState::Idle);
            let cause = Failure::from(error).cause;
            self.operator.step(&format!("It may stay awake and drain its battery: {cause}"));
        }
    }

    fn end_measurement(&mut self) -> Result<bool> {
        let waiting = self.dialogue.waiting_for(self.line);
        let waiting_for = waiting.as_ref().ok().copied().flatten();
        let asked = self.line.now();
        if !self.operator.agrees(questions::to_end(self.request.action, false, waiting_for)) {
            return Ok(false);
        }
        self.enter(InstrumentState::Uncertain);
        self.operator.step("Ending the measurement");
        match waiting {
            Ok(Some(start)) => self.operator.cleared(ClearedStart::At(start)),
            Err(_) if !self.request.known_to_measure => self.operator.cleared(ClearedStart::Unread),
            _ => {}
        }
        self.found = Found { measuring: true, is_confirmed: true, waiting_for, ..self.found };
        let stale = self.line.now().seconds_since(asked) > CONFIRMATION_KEEPS_S;
        if !stale || self.dialogue.wake(self.line)? != Woken::Command {
            self.dialogue.confirm_stop(self.line)?;
        }
        Ok(true)
    }

    fn act(&mut self) -> Result<Done> {
        let action = self.request.action;
        self.operator.step("Reading its set-up, clock, battery and recorder");
        let (mut info, outcome) = self.read();
        match outcome {
            Ok(()) => {}
            Err(error) if matches!(action, Action::Stop | Action::PowerDown) => {
                self.operator.step(&format!("Its status is not all known: {error}"))
            }
            // A clock that has lost its time must not stand between the crew and their data.
            Err(error) if action == Action::Download && info.setup.is_some() => {
                self.operator.step(&format!("Its clock's drift is not known: {error}"))
            }
            Err(error) => return Err(error),
        }
        info.setup.iter().try_for_each(|setup| self.operator.accepts(setup))?;
        match action {
            Action::Status | Action::Stop => {}
            Action::SetClock => self.set_clock(&mut info)?,
            Action::Test => return self.test(&info),
            Action::Deploy => return self.check_and_deploy(&info),
            Action::PowerDown => self.power_down()?,
            Action::SelfTest => return self.self_test(info),
            Action::Download => return self.download_and_put_back(&info),
        }
        Ok(Done::Fully)
    }

    /// Returns all that could be read, and the first error. The clock is read in any case, because
    /// its drift is lost when it is next set.
    fn read(&mut self) -> (InstrumentInfo, Result<()>) {
        let (mut info, outcome) = match self.dialogue.read_info(self.line) {
            Ok(info) => (info, Ok(())),
            Err(error) => (InstrumentInfo::default(), Err(error)),
        };
        let clock = self.read_clock(&mut info);
        if clock.is_err() {
            self.operator.learned(&info);
        }
        if outcome.is_ok() || clock.is_ok() {
            for (label, value) in info.rows() {
                self.operator.step(&format!("{label:<11} {value}"));
            }
        }
        if info.serial().zip(self.request.serial.as_deref()).is_some_and(|(new, old)| new != old) {
            // Only what this instrument has said for itself is true of it.
            let Found { is_confirmed, waiting_for, .. } = self.found;
            self.found.waiting_for = waiting_for.filter(|_| is_confirmed);
            (self.found.measuring, self.found.testing, self.found.awake) =
                (is_confirmed, false, false);
            (self.request.cleared, self.request.start) = (None, None);
            let unread =
                self.dialogue.break_stops_measuring().then(|| cleared_by_break(self.dialogue));
            let cleared = self.found.waiting_for.map(ClearedStart::At).or(unread);
            cleared.into_iter().for_each(|start| self.operator.cleared(start));
        }
        (info, outcome.and(clock.map(drop)))
    }

    /// Returns how far the clock is ahead.
    fn read_clock(&mut self, info: &mut InstrumentInfo) -> Result<f64> {
        let mut asked = self.line.now();
        let mut clock = self.dialogue.read_clock(self.line)?;
        // On average a reading is half a second behind the clock itself.
        let mut ahead_s = clock.seconds_since(asked) + 0.5;
        let give_up = self.line.now().plus_seconds(1.2);
        while self.line.now() < give_up {
            self.line.pause(CLOCK_POLL)?;
            let (before, asked_before) = (clock, asked);
            asked = self.line.now();
            clock = self.dialogue.read_clock(self.line)?;
            if clock.floor(1) != before.floor(1) {
                let since_tick_s = asked.seconds_since(asked_before).min(1.0) / 2.0;
                ahead_s = clock.floor(1).seconds_since(asked) + since_tick_s;
                break;
            }
        }
        (info.clock, info.clock_ahead_s) = (Some(clock), Some(ahead_s));
        self.operator.learned(info);
        Ok(ahead_s)
    }

    /// Some instruments take a new time late. The error that is read back corrects the next try.
    fn set_clock(&mut self, info: &mut InstrumentInfo) -> Result<()> {
        let (aim_s, limit_s) = CLOCK_SET_WITHIN_S;
        let (mut lead_s, mut ahead_s) = (0.0, 0.0);
        for _ in 0..CLOCK_SETTINGS {
            let due = self.line.now().plus_seconds(lead_s);
            let second = due.floor(1).plus_seconds(1.0);
            self.line.pause(Duration::from_secs_f64(second.seconds_since(due)))?;
            self.dialogue.set_clock(self.line, second)?;
            ahead_s = self.read_clock(info)?;
            // So large an error is no delay: it did not take the time.
            if !(aim_s..10.0).contains(&ahead_s.abs()) {
                break;
            }
            lead_s -= ahead_s;
        }
        if ahead_s.abs() > limit_s {
            bail!(Failure::new(
                format!("after being set, the clock is {}", drift_in_words(ahead_s)),
                "Set it with the maker's software"
            ));
        }
        self.operator.step(&format!("Clock set, and read back {}", drift_in_words(ahead_s)));
        Ok(())
    }

    fn declines(&mut self, question: Option<Question>) -> bool {
        question.is_some_and(|question| !self.operator.agrees(question))
    }

    fn test(&mut self, info: &InstrumentInfo) -> Result<Done> {
        if self.declines(
            questions::to_overwrite(Action::Test, info).filter(|_| info.sends_data != Some(false)),
        ) {
            return Ok(Done::Declined(Consent::Overwrite));
        }
        self.operator.step("Starting a test measurement");
        self.operator.starting();
        self.leave_command_mode(|talk| talk.dialogue.start_test(talk.line, info))?;
        Ok(Done::Fully)
    }

    fn self_test(&mut self, mut info: InstrumentInfo) -> Result<Done> {
        let Some(report) = self.dialogue.self_test(self.line)? else {
            self.operator.step("No built-in test is known for this instrument. eddytop's bench tests follow its data instead");
            return self.test(&info);
        };
        for line in &report {
            let meaning = if line.meaning.is_empty() {
                String::new()
            } else {
                format!("  <- {}", line.meaning)
            };
            self.operator.step(&format!("{}{meaning}", line.text));
        }
        info.failed_tests =
            Some(report.into_iter().filter(|line| line.failed).map(|line| line.text).collect());
        self.operator.learned(&info);
        Ok(Done::Fully)
    }

    fn power_down(&mut self) -> Result<()> {
        self.leave_command_mode(|talk| {
            talk.dialogue.power_down(talk.line).map(|()| InstrumentState::PoweredDown)
        })
    }

    fn check_and_deploy(&mut self, info: &InstrumentInfo) -> Result<Done> {
        let Readiness { mut faults, start: planned } = self.operator.readiness()?;
        // The plan that is given with a download is that of the deployment that has ended.
        let planned =
            planned.or(self.request.start).filter(|_| self.request.action == Action::Deploy);
        refuse_a_start(planned, self.dialogue)?;
        let is_to_come = |start: &Time| Some(*start) > info.clock;
        let kept = self.found.waiting_for.or(self.request.cleared).filter(is_to_come);
        let start = planned.filter(is_to_come).or(kept);
        if let (Some(past), None) = (planned.or(self.request.cleared), start) {
            let past = past.date_and_time();
            faults.push(format!(
                "The start, {past}, is already past on its clock, so it would start at once."
            ));
        }
        if let (Some(wanted), Scheduling::InConfiguration) = (start, self.dialogue.scheduling()) {
            let stored = info.setup.as_ref().and_then(|setup| setup.start_time);
            if stored.is_none_or(|stored| stored.seconds_since(wanted).abs() > 60.0) {
                bail!(Failure::new(
                    format!(
                        "its stored start is {}, and eddytop does not rewrite a configuration",
                        stored.map_or("not known".into(), Time::date_and_time)
                    ),
                    "Set the start with the maker's software, or leave out --start"
                ));
            }
        }
        refuse_a_full_recorder(info)?;
        if self.declines(questions::to_start_despite(&faults)) {
            return Ok(Done::Declined(Consent::Faults));
        }
        self.deploy(info, start)
    }

    fn deploy(&mut self, info: &InstrumentInfo, start: Option<Time>) -> Result<Done> {
        if self.declines(questions::to_overwrite(Action::Deploy, info)) {
            return Ok(Done::Declined(Consent::Overwrite));
        }
        let start = start.filter(|_| self.dialogue.scheduling().can_be_sent());
        self.operator.step(&match start {
            Some(start) => format!("Deploying it to start at {}", start.date_and_time()),
            None => "Starting the deployment".into(),
        });
        self.operator.starting();
        self.confirm(start, |talk| talk.dialogue.deploy(talk.line, info, start))
    }

    /// Sends a command that leaves it deployed, and holds the result against the `start` wanted.
    fn confirm(
        &mut self,
        start: Option<Time>,
        command: impl FnOnce(&mut Self) -> Result<Deployed>,
    ) -> Result<Done> {
        let mut doubt = None;
        self.leave_command_mode(|talk| {
            Ok(match command(talk)? {
                Deployed::Running(evidence) => {
                    talk.operator.step(&format!("It is measuring: {evidence}"));
                    InstrumentState::Recording
                }
                Deployed::Waiting(read) => {
                    let differs = |wanted: &Time| {
                        read.is_none_or(|read| read.seconds_since(*wanted).abs() > SAME_START_S)
                    };
                    doubt = start.filter(differs).map(|wanted| {
                        let read = read.map_or("no time".into(), Time::date_and_time);
                        format!("{} was sent, and {read} was read back", wanted.date_and_time())
                    });
                    let read = start.filter(|_| doubt.is_none()).or(read);
                    talk.operator.step(&match read {
                        Some(read) => {
                            format!("It waits for its start, read back as {}", read.date_and_time())
                        }
                        None => "It waits for its start".into(),
                    });
                    InstrumentState::Waiting(read)
                }
                Deployed::Unconfirmed(why) => {
                    doubt = Some(why);
                    InstrumentState::Uncertain
                }
            })
        })?;
        match doubt {
            Some(why) => bail!(Failure::new(
                format!("the start could not be confirmed: {why}"),
                "Check the cable, and deploy it again"
            )),
            None => Ok(Done::Fully),
        }
    }

    fn download(&mut self, info: &InstrumentInfo) -> Result<()> {
        let store =
            self.operator.store().ok_or_else(|| eyre!("there is no folder to download to"))?;
        self.dialogue.download(self.line, info, store).map(|()| store.close())
    }

    fn download_in_a_pause(&mut self) -> Result<Done> {
        self.operator.step("Pausing the measurement for the download");
        self.dialogue.pause(self.line)?;
        // Which other commands are allowed in a pause is not documented.
        let (info, _) = self.read();
        let accepted = info.setup.iter().try_for_each(|setup| self.operator.accepts(setup));
        let copied = accepted.and_then(|()| self.download(&info));
        self.operator.step("Resuming the measurement");
        let resumed = self.dialogue.resume(self.line);
        let resumed = match resumed {
            Ok(Deployed::Running(_)) if self.found.testing => {
                self.enter(InstrumentState::RecordedTest);
                Ok(Done::Fully)
            }
            resumed => resumed.and_then(|deployed| self.confirm(None, |_| Ok(deployed))),
        };
        copied.and(resumed)
    }

    /// The instrument is seen to even if the download fails.
    fn download_and_put_back(&mut self, info: &InstrumentInfo) -> Result<Done> {
        let copied = self.download(info);
        let put_back = self.put_back(info);
        if let (Err(_), Err(error)) = (&copied, &put_back) {
            self.operator.step(&format!("After the download, {error}"));
        }
        copied.and(put_back)
    }

    /// A measurement that the download has ended is deployed again only if the user says so.
    fn put_back(&mut self, info: &InstrumentInfo) -> Result<Done> {
        let found = self.found;
        let was_deployed = found.measuring && !found.testing && info.recorder_on != Some(false);
        // After an interrupt, nobody may be there to answer.
        let is_attended = self.operator.store().is_some_and(|store| store.may_go_on().is_ok());
        if was_deployed
            && is_attended
            && self.operator.agrees(questions::to_deploy_again(found.waiting_for))
        {
            if let Some(rate) = found.baud.filter(|&rate| Some(rate) != self.line.baud()) {
                self.dialogue.change_baud(self.line, rate)?;
            }
            return self.check_and_deploy(info);
        }
        if !found.awake && !self.dialogue.must_be_put_to_sleep() {
            self.try_to_sleep();
        }
        Ok(Done::Fully)
    }

    fn leave_command_mode(
        &mut self,
        command: impl FnOnce(&mut Self) -> Result<InstrumentState>,
    ) -> Result<()> {
        self.enter(InstrumentState::Uncertain);
        let outcome = command(self);
        match outcome {
            Ok(state) => self.enter(state),
            // A lost reply looks like a refusal; only an instrument in command mode tells the time.
            Err(_) if self.dialogue.read_clock(self.line).is_ok() => {
                self.enter(InstrumentState::Idle)
            }
            Err(_) => {}
        }
        outcome.map(drop)
    }
}

fn refuse_a_full_recorder(info: &InstrumentInfo) -> Result<()> {
    let wraps = info.setup.as_ref().is_some_and(|setup| setup.wraps == Some(true));
    let no_bytes = info.recorder_free_bytes == Some(0) && !wraps && info.recorder_on != Some(false);
    if no_bytes || info.recorder_files.is_some_and(|(files, most)| files >= most) {
        bail!(Failure::new(
            "the recorder is full, so it was not deployed",
            "Download it, and erase it with the maker's software"
        ));
    }
    Ok(())
}
