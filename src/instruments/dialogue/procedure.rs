//! An action from start to end, for any family: consent first, and the state known at every step.

use std::time::Duration;

use color_eyre::eyre::{Result, bail};

use super::info::drift_in_words;
use super::{
    Action, Consent, Deployed, Dialogue, InstrumentInfo, InstrumentState, Line, Question, Woken,
};

/// Whoever asked for the action.
pub trait Operator {
    fn agrees(&mut self, question: Question) -> bool;
    fn step(&mut self, words: &str);
    fn state(&mut self, state: InstrumentState);
    fn learned(&mut self, info: &InstrumentInfo);
    /// What arrives from now on belongs to a new measurement.
    fn starting(&mut self);
}

#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub action: Action,
    /// Its data have been heard, or it was deployed.
    pub known_to_measure: bool,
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
const CLOCK_SET_WITHIN_S: f64 = 2.0;

/// Tries `dialogues` in turn until the instrument answers one.
pub fn perform(
    request: Request,
    dialogues: &mut [Box<dyn Dialogue>],
    line: &mut dyn Line,
    operator: &mut dyn Operator,
) -> Result<Done> {
    let final_break = dialogues.iter().any(|dialogue| dialogue.break_stops_measuring());
    if !operator.agrees(ask_to_break(request, final_break)) {
        return Ok(Done::Declined(Consent::Break));
    }
    if final_break && request.known_to_measure && !operator.agrees(ask_to_end(true)) {
        return Ok(Done::Declined(Consent::EndMeasurement));
    }
    operator.state(InstrumentState::Uncertain);
    let (index, woken) = wake(dialogues, line, operator)?;
    let mut talk = Talk { dialogue: dialogues[index].as_mut(), line, operator };
    if woken == Woken::Confirm && !talk.end_measurement()? {
        return Ok(Done::Declined(Consent::EndMeasurement));
    }
    talk.operator.state(InstrumentState::Idle);
    talk.act(request.action)
}

fn wake(
    dialogues: &mut [Box<dyn Dialogue>],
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
        let Some(baud) = line.next_baud()? else {
            bail!(
                "the instrument did not answer the break. Check its power, the cable and the baud \
                 rate, and name its model with --instrument"
            );
        };
        operator.step(&format!("No answer; trying {baud} baud"));
    }
}

struct Talk<'a> {
    dialogue: &'a mut dyn Dialogue,
    line: &'a mut dyn Line,
    operator: &'a mut dyn Operator,
}

impl Talk<'_> {
    fn end_measurement(&mut self) -> Result<bool> {
        self.operator.state(InstrumentState::Interrupted);
        let asked = self.line.now();
        if !self.operator.agrees(ask_to_end(false)) {
            return Ok(false);
        }
        self.operator.state(InstrumentState::Uncertain);
        self.operator.step("Ending the measurement");
        let stale = self.line.now().seconds_since(asked) > CONFIRMATION_KEEPS_S;
        if !stale || self.dialogue.wake(self.line)? != Woken::Command {
            self.dialogue.confirm_stop(self.line)?;
        }
        Ok(true)
    }

    fn act(&mut self, action: Action) -> Result<Done> {
        self.operator.step("Reading its set-up, clock, battery and recorder");
        let mut info = match self.read() {
            Ok(info) => info,
            Err(error) if matches!(action, Action::Stop | Action::PowerDown) => {
                self.operator.step(&format!("Its status is unknown: {error}"));
                InstrumentInfo::default()
            }
            Err(error) => return Err(error),
        };
        if ask_to_overwrite(action, &info).is_some_and(|question| !self.operator.agrees(question)) {
            return Ok(Done::Declined(Consent::Overwrite));
        }
        match action {
            Action::Status | Action::Stop => {}
            Action::SetClock => self.set_clock(&mut info)?,
            Action::Test => {
                self.operator.step("Starting a test measurement");
                self.operator.starting();
                self.leave_command_mode(|talk| talk.dialogue.start_test(talk.line, &info))?;
            }
            Action::Deploy => self.deploy(&info)?,
            Action::PowerDown => self.leave_command_mode(|talk| {
                talk.dialogue.power_down(talk.line).map(|()| InstrumentState::PoweredDown)
            })?,
        }
        Ok(Done::Fully)
    }

    fn read(&mut self) -> Result<InstrumentInfo> {
        let mut info = self.dialogue.read_info(self.line)?;
        self.read_clock(&mut info)?;
        for (label, value) in info.rows() {
            self.operator.step(&format!("{label:<11} {value}"));
        }
        Ok(info)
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

    fn set_clock(&mut self, info: &mut InstrumentInfo) -> Result<()> {
        let second = self.line.now().floor(1).plus_seconds(1.0);
        self.line.pause(Duration::from_secs_f64(second.seconds_since(self.line.now()).max(0.0)))?;
        self.dialogue.set_clock(self.line, second)?;
        let ahead_s = self.read_clock(info)?;
        if ahead_s.abs() > CLOCK_SET_WITHIN_S {
            bail!("after being set, the clock is {}. Set it again", drift_in_words(ahead_s));
        }
        self.operator.step(&format!("Clock set, and read back {}", drift_in_words(ahead_s)));
        Ok(())
    }

    fn deploy(&mut self, info: &InstrumentInfo) -> Result<()> {
        self.operator.step("Starting the deployment");
        self.operator.starting();
        let mut doubt = None;
        self.leave_command_mode(|talk| {
            Ok(match talk.dialogue.deploy(talk.line, info)? {
                Deployed::Running(evidence) => {
                    talk.operator.step(&format!("It has started: {evidence}"));
                    InstrumentState::Recording
                }
                Deployed::Waiting(start) => {
                    talk.operator
                        .step("It accepted the deployment; its start time is still to come");
                    InstrumentState::Waiting(start)
                }
                Deployed::Unconfirmed(why) => {
                    doubt = Some(why);
                    InstrumentState::Uncertain
                }
            })
        })?;
        match doubt {
            Some(why) => bail!("the start could not be confirmed: {why}"),
            None => Ok(()),
        }
    }

    fn leave_command_mode(
        &mut self,
        command: impl FnOnce(&mut Self) -> Result<InstrumentState>,
    ) -> Result<()> {
        self.operator.state(InstrumentState::Uncertain);
        let outcome = command(self);
        match outcome {
            Ok(state) => self.operator.state(state),
            // A lost reply looks like a refusal; only an instrument in command mode tells the time.
            Err(_) if self.dialogue.read_clock(self.line).is_ok() => {
                self.operator.state(InstrumentState::Idle)
            }
            Err(_) => {}
        }
        outcome.map(drop)
    }
}

fn ask_to_break(request: Request, final_break: bool) -> Question {
    let risk = if final_break {
        "On this instrument a break ENDS any deployment at once."
    } else {
        "A break interrupts any measurement, and can end a deployment."
    };
    let evidence = if request.known_to_measure {
        "It is measuring now."
    } else {
        "A silent instrument may still be recording, or waiting for its start time."
    };
    let text = format!(
        "{}: this needs a break. {risk} {evidence} Send the break?",
        request.action.label()
    );
    Question { consent: Consent::Break, text }
}

fn ask_to_end(before_break: bool) -> Question {
    let if_not = if before_break { "it is left alone" } else { "it should resume by itself" };
    let text = format!(
        "The instrument is MEASURING, and may be deployed. If you go on, it stops for good and \
         records nothing until it is deployed again. If not, nothing more is sent and {if_not}. \
         End the measurement?"
    );
    Question { consent: Consent::EndMeasurement, text }
}

fn ask_to_overwrite(action: Action, info: &InstrumentInfo) -> Option<Question> {
    let wraps = info.setup.as_ref().is_some_and(|setup| setup.wraps == Some(true));
    let risk = match (action, &info.overwrite_risk) {
        (Action::Test | Action::Deploy, Some(risk)) => risk,
        (Action::Deploy, None) if wraps && info.recorder_used_bytes != Some(0) => {
            "Wrap mode is on and the recorder is not known to be empty: once it is full, the \
             oldest data will be OVERWRITTEN."
        }
        _ => return None,
    };
    Some(Question { consent: Consent::Overwrite, text: format!("{risk} Start all the same?") })
}
