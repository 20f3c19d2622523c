//! A Signature's commands. None of those here erases a file or changes the plan.

use std::time::Duration;

use chrono::{Datelike, NaiveDateTime, Timelike};
use color_eyre::eyre::{Result, bail, eyre};
use memchr::memmem;

use super::configuration::{CONFIGURATION_TEXT, Configuration};
use super::decode::decoders;
use super::series::Series;
use super::text::{clean, split_lines};
use crate::instruments::Decoder;
use crate::instruments::dialogue::{
    Deployed, Dialogue, InstrumentInfo, InstrumentState, Line, Woken, contains,
};
use crate::model::Time;

const WAKE: &[u8] = b"@@@@@@";
const BREAK: &[u8] = b"K1W%!Q";
const REPLY: Duration = Duration::from_secs(3);
/// `GETALL` is up to 7 kB, which takes 7 s at 9600 baud; `START` checks the whole plan.
const LONG_REPLY: Duration = Duration::from_secs(20);
const FIRST_DATA: Duration = Duration::from_secs(15);

const MEASURING: u32 = 1;
const COMMAND_MODE: u32 = 2;
const DEPLOYED: u32 = 3;
const WAITING_TO_START: u32 = 8;

#[derive(Debug, Default)]
pub struct SignatureDialogue {
    /// The plan's `SO`, when it was last read.
    serial_output: Option<bool>,
}

impl Dialogue for SignatureDialogue {
    fn break_stops_measuring(&self) -> bool {
        false
    }

    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken> {
        line.discard()?;
        for (part, wait_ms) in [(WAKE, 150), (BREAK, 400)] {
            line.tell(part)?;
            line.pause(Duration::from_millis(wait_ms))?;
        }
        let mut answer = line.ask(BREAK, REPLY, answer_to_break)?;
        if answer.is_none() && line.is_network() {
            // The instrument's own command port wants whole lines, and a login first.
            answer = line.ask(b"\r\n", REPLY, answer_to_break)?;
        }
        if let Some(Answer::Login(prompt)) = answer {
            log_in(line, prompt)?;
            answer = line.ask(&[BREAK, b"\r\n"].concat(), REPLY, answer_to_break)?;
        }
        Ok(if let Some(Answer::Woken(woken)) = answer { woken } else { Woken::Silent })
    }

    fn confirm_stop(&mut self, line: &mut dyn Line) -> Result<()> {
        line.pause(Duration::from_secs(1))?;
        demand(line, "MC", REPLY)?;
        match line.ask(b"INQ\r\n", REPLY, mode)? {
            Some(COMMAND_MODE) => Ok(()),
            Some(mode) => bail!("the instrument is in mode {mode:04}, not stopped. Try again"),
            None => bail!("the instrument did not say that it has stopped. Ask its status"),
        }
    }

    fn read_info(&mut self, line: &mut dyn Line) -> Result<InstrumentInfo> {
        let mut text = demand(line, "GETALL", LONG_REPLY)?;
        if !contains(&text, b"RECSTAT") {
            text.extend(request(line, "RECSTAT", REPLY)?.unwrap_or_default());
        }
        let Some(configuration) = Configuration::parse(CONFIGURATION_TEXT, &text) else {
            bail!(
                "the answer to GETALL holds no Signature's set-up. Check the cable, and try again"
            );
        };
        let lines = configuration.lines();
        self.serial_output = lines.get("GETPLAN").is_on("SO");
        let mut info = info(&configuration);
        // The layout of this listing is not documented, so it is only searched for the name.
        let files = request(line, "LISTFILES", LONG_REPLY)?;
        let empty = info.recorder_files.is_some_and(|(files, _)| files == 0);
        let risk = lines.get("GETPLAN").text("FN").and_then(|name| {
            let holds = match files {
                Some(files) if contains(&files, name.as_bytes()) => "already holds",
                None if !empty => "may already hold",
                _ => return None,
            };
            Some(format!(
                "The recorder {holds} the plan's file, {name}, and starting again may OVERWRITE \
                 it. Nortek's software can download it, or give the plan a new file name."
            ))
        });
        info.overwrite_risk = risk;
        Ok(info)
    }

    fn read_clock(&mut self, line: &mut dyn Line) -> Result<Time> {
        clock(&demand(line, "GETCLOCKSTR", REPLY)?).ok_or_else(|| {
            eyre!("the instrument's clock shows no valid time. Set it with Nortek's software")
        })
    }

    fn set_clock(&mut self, line: &mut dyn Line, time: Time) -> Result<()> {
        let at = time.calendar();
        let (date, time) = (at.date(), at.time());
        let command = format!(
            "SETCLOCK,YEAR={},MONTH={},DAY={},HOUR={},MINUTE={},SECOND={}",
            date.year(),
            date.month(),
            date.day(),
            time.hour(),
            time.minute(),
            time.second()
        );
        demand(line, &command, REPLY).map(drop)
    }

    /// A Signature records whatever it measures, so a test is a deployment that can be watched.
    fn start_test(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
    ) -> Result<InstrumentState> {
        if self.serial_output == Some(false) {
            bail!(
                "the plan sends no data down the line (SO=0), so a test would show nothing. Switch \
                 serial output on with Nortek's software"
            );
        }
        Ok(match self.deploy(line, info)? {
            Deployed::Running(_) => InstrumentState::Recording,
            Deployed::Waiting(start) => InstrumentState::Waiting(start),
            Deployed::Unconfirmed(_) => InstrumentState::Uncertain,
        })
    }

    /// `START` and not `DEPLOY`, whose start time cannot be read back: early is safer than never.
    fn deploy(&mut self, line: &mut dyn Line, info: &InstrumentInfo) -> Result<Deployed> {
        if info.recorder_free_bytes == Some(0) {
            bail!("the recorder is full. Download it, and make room with Nortek's software");
        }
        demand(line, "START", LONG_REPLY)?;
        if self.serial_output != Some(false) && line.hears_data(own_decoder(), FIRST_DATA)? {
            return Ok(Deployed::Running("data are arriving".into()));
        }
        // Unlike a break, this wakes it without disturbing the measurement.
        line.tell(WAKE)?;
        line.pause(Duration::from_millis(400))?;
        Ok(match line.ask(b"INQ\r\n", REPLY, mode)? {
            Some(MEASURING) => Deployed::Running("it says that it is measuring".into()),
            Some(DEPLOYED | WAITING_TO_START) => Deployed::Waiting(None),
            Some(COMMAND_MODE) => bail!("it accepted START but is not measuring. Check the plan"),
            Some(mode) => Deployed::Unconfirmed(format!("it reports mode {mode:04}")),
            None => Deployed::Unconfirmed(
                "it accepted START, then neither sent data nor answered".into(),
            ),
        })
    }

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()> {
        demand(line, "POWERDOWN", REPLY).map(drop)
    }
}

/// The text before `OK`, or `None` for `ERROR`.
fn request(line: &mut dyn Line, command: &str, timeout: Duration) -> Result<Option<Vec<u8>>> {
    let name = command.split(',').next().unwrap_or(command);
    line.ask(format!("{command}\r\n").as_bytes(), timeout, ending)?.ok_or_else(|| {
        let seconds = timeout.as_secs();
        eyre!(
            "the instrument did not answer {name} within {seconds} s. Check its power and the cable"
        )
    })
}

/// As [`request`], where a refusal is an error.
fn demand(line: &mut dyn Line, command: &str, timeout: Duration) -> Result<Vec<u8>> {
    if let Some(text) = request(line, command, timeout)? {
        return Ok(text);
    }
    let name = command.split(',').next().unwrap_or(command);
    match line.ask(b"GETERROR\r\n", REPLY, ending)?.flatten().as_deref().and_then(quoted) {
        Some(reason) => {
            bail!("the instrument refused {name}: {reason}. Check it with Nortek's software")
        }
        None => {
            bail!("the instrument refused {name} and gave no reason. Cycle its power and try again")
        }
    }
}

/// Records may come amid a reply, so the last word need not begin a line. Single lines of `GETALL`
/// may be errors, which do not end it.
fn ending(reply: &[u8]) -> Option<Option<Vec<u8>>> {
    let refused =
        memmem::find(reply, b"ERROR\r\n").is_some_and(|at| !contains(&reply[..at], b"GET"));
    match memmem::find(reply, b"OK\r\n") {
        Some(at) => Some(Some(reply[..at].to_vec())),
        None => refused.then_some(None),
    }
}

#[derive(Clone, Copy)]
enum Answer {
    Woken(Woken),
    Login(Prompt),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Prompt {
    User,
    Password,
    LoggedIn,
}

fn answer_to_break(reply: &[u8]) -> Option<Answer> {
    let acknowledged =
        |word: &[u8]| memmem::find(reply, word).is_some_and(|at| contains(&reply[at..], b"OK\r\n"));
    if acknowledged(b"CONFIRM") {
        Some(Answer::Woken(Woken::Confirm))
    } else if acknowledged(b"COMMAND MODE") {
        Some(Answer::Woken(Woken::Command))
    } else {
        prompt(reply).map(Answer::Login)
    }
}

fn prompt(reply: &[u8]) -> Option<Prompt> {
    let prompts: [(&[u8], _); 3] = [
        (b"Command Interface", Prompt::LoggedIn),
        (b"Password: ", Prompt::Password),
        (b"Username: ", Prompt::User),
    ];
    prompts.into_iter().find(|(words, _)| contains(reply, words)).map(|(_, prompt)| prompt)
}

/// Any password will do unless the owner has set one. The break may have been taken for a name,
/// which costs one round.
fn log_in(line: &mut dyn Line, first: Prompt) -> Result<()> {
    let mut asked = Some(first);
    for _ in 0..4 {
        asked = match asked {
            Some(Prompt::User) => line.ask(b"nortek\r\n", REPLY, prompt)?,
            Some(Prompt::Password) => line.ask(b"\r\n", REPLY, prompt)?,
            Some(Prompt::LoggedIn) | None => break,
        };
    }
    if asked != Some(Prompt::LoggedIn) {
        bail!(
            "the instrument's command port wants a password, which eddytop cannot give. Use its \
             serial port for commands, or port 9002 to listen"
        );
    }
    Ok(())
}

/// Four digits on a line of their own, or after `MODE=`.
fn mode(reply: &[u8]) -> Option<u32> {
    let digits = |at: usize| {
        let digits =
            reply.get(at..at + 4).filter(|digits| digits.iter().all(u8::is_ascii_digit))?;
        str::from_utf8(digits).ok()?.parse().ok()
    };
    let named = memmem::find_iter(reply, b"MODE=").find_map(|at| digits(at + 5));
    named.or_else(|| memmem::find_iter(reply, b"\r\n").find_map(|end| digits(end.checked_sub(4)?)))
}

/// The first quoted text, since it is not known whether a reply names its values.
fn quoted(reply: &[u8]) -> Option<String> {
    split_lines(reply).find_map(|line| clean(line.split(|&byte| byte == b'"').nth(1)?))
}

fn clock(reply: &[u8]) -> Option<Time> {
    NaiveDateTime::parse_from_str(&quoted(reply)?, "%Y-%m-%d %H:%M:%S").ok().map(Time::from)
}

fn info(configuration: &Configuration) -> InstrumentInfo {
    let setup = configuration.setup(configuration.first_planned().unwrap_or(Series::BURSTS));
    let recorder = configuration.lines().get("RECSTAT");
    let files = recorder.positive("TF").zip(recorder.number("FF"));
    let output = configuration.lines().get("GETPLAN").is_on("SO");
    let output = output.map(|on| if on { "on" } else { "off: it measures silently" });
    InstrumentInfo {
        identity: Some(format!("{} {}", setup.model, setup.serial.as_deref().unwrap_or_default())),
        recorder_free_bytes: setup.recorder_free_bytes,
        recorder_used_bytes: setup
            .recorder_bytes
            .zip(setup.recorder_free_bytes)
            .map(|(all, free)| all - free),
        recorder_files: files.map(|(most, free)| ((most - free) as u32, most as u32)),
        remarks: output.map(|words| ("Line output".into(), words.into())).into_iter().collect(),
        setup: Some(setup),
        ..InstrumentInfo::default()
    }
}

fn own_decoder() -> Decoder {
    Decoder::new(decoders(None))
}
