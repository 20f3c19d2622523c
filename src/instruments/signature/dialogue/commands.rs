//! Waking a Signature, one command and its reply, and asking its state.

use std::time::Duration;

use chrono::NaiveDateTime;
use color_eyre::eyre::{Result, bail, eyre};
use memchr::memmem;

use crate::instruments::Decoder;
use crate::instruments::dialogue::{Failure, Line, Woken, contains};
use crate::instruments::signature::decode::decoders;
use crate::instruments::signature::text::{clean, split_lines};
use crate::model::Time;

const WAKE: &[u8] = b"@@@@@@";
const BREAK: &[u8] = b"K1W%!Q";
pub const REPLY: Duration = Duration::from_secs(3);
/// `START` checks the whole plan, and `LISTFILES` reads the whole recorder.
pub const LONG_REPLY: Duration = Duration::from_secs(20);
pub const MEASURING: u32 = 1;
pub const COMMAND_MODE: u32 = 2;
pub const DEPLOYED: u32 = 3;
pub const WAITING_TO_START: u32 = 8;
pub const RETRIEVAL_MODE: u32 = 4;
/// For a reply that may not come at all.
const BRIEFLY: Duration = Duration::from_millis(400);

pub fn wake(line: &mut dyn Line) -> Result<Woken> {
    let mut answer = None;
    if line.is_network() {
        answer = break_as_a_line(line)?;
    }
    // A network port may also be a serial server's.
    if answer.is_none() {
        answer = serial_break(line)?;
    }
    Ok(if let Some(Answer::Woken(woken)) = answer { woken } else { Woken::Silent })
}

/// The instrument's own command port takes the break as a line by itself (Integrator's Guide,
/// 2017, section 3.3.2), and wants a login first.
fn break_as_a_line(line: &mut dyn Line) -> Result<Option<Answer>> {
    let send = |line: &mut dyn Line| {
        line.tell(&[BREAK, b"\r\n"].concat())?;
        line.expect_behind_data(&own_decoder(), REPLY, answer_to_break)
    };
    // Ends any half line, and brings back a prompt that came before the dialogue.
    let mut answer = line.ask(b"\r\n", BRIEFLY, prompt)?.map(Answer::Login);
    if answer.is_none() {
        answer = send(line)?;
    }
    let Some(Answer::Login(prompt)) = answer else { return Ok(answer) };
    log_in(line, prompt)?;
    send(line)
}

fn serial_break(line: &mut dyn Line) -> Result<Option<Answer>> {
    line.discard()?;
    for (part, wait_ms) in [(WAKE, 150), (BREAK, 400)] {
        line.tell(part)?;
        line.pause(Duration::from_millis(wait_ms))?;
    }
    line.discard()?;
    line.tell(BREAK)?;
    line.expect_behind_data(&own_decoder(), REPLY, answer_to_break)
}

/// What `GETSTATE` tells.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub mode: u32,
    /// The scheduled start, while that is still to come.
    pub start: Option<Time>,
    pub clock: Option<Time>,
}

/// Its values may come with their names or without. `None` if it does not answer.
pub fn state(line: &mut dyn Line) -> Result<Option<State>> {
    let parse = |text: &[u8]| {
        let text = String::from_utf8_lossy(text);
        let mut values = text
            .trim_start_matches("GETSTATE,")
            .split(',')
            .map(|value| value.rsplit('=').next().unwrap_or(value).trim());
        let mode = mode(format!("{}\r\n", values.next()?).as_bytes())?;
        let since_start_s: f64 = values.next()?.parse::<i32>().ok()?.into();
        let clock = clock(text.as_bytes());
        let start =
            clock.filter(|_| since_start_s < 0.0).map(|now| now.plus_seconds(-since_start_s));
        Some(State { mode, start, clock })
    };
    let reply = line.request(b"GETSTATE\r\n", REPLY, ending)?.flatten();
    Ok(reply.and_then(|reply| split_lines(&reply).filter_map(parse).last()))
}

/// Asks without a break, which leaves a measurement alone.
pub fn state_while_measuring(line: &mut dyn Line) -> Result<Option<State>> {
    // Its own command port needs this word. Behind a serial server it needs the characters below.
    if line.is_network() {
        line.ask(b"BBPWAKEUP\r\n", BRIEFLY, ending)?;
        if let Some(state) = state(line)? {
            return Ok(Some(state));
        }
    }
    line.tell(WAKE)?;
    line.pause(BRIEFLY)?;
    match state(line)? {
        None => Ok(inquire(line, REPLY)?.map(|mode| State { mode, start: None, clock: None })),
        state => Ok(state),
    }
}

/// The mode. Some units follow it with `OK`, which must not be taken for the end of the next reply.
pub fn inquire(line: &mut dyn Line, timeout: Duration) -> Result<Option<u32>> {
    let answer =
        line.ask(b"INQ\r\n", timeout, |reply| Some((mode(reply)?, reply.ends_with(b"OK\r\n"))))?;
    if let Some((_, false)) = answer {
        line.gather(BRIEFLY, 64, |rest| rest.ends_with(b"\n"))?;
    }
    Ok(answer.map(|(mode, _)| mode))
}

/// Four digits at the end of a line.
fn mode(reply: &[u8]) -> Option<u32> {
    memmem::find_iter(reply, b"\r\n").find_map(|end| {
        let digits = reply
            .get(end.checked_sub(4)?..end)
            .filter(|digits| digits.iter().all(u8::is_ascii_digit))?;
        str::from_utf8(digits).ok()?.parse().ok()
    })
}

/// The text before `OK`, or `None` for `ERROR`.
pub fn request(line: &mut dyn Line, command: &str, timeout: Duration) -> Result<Option<Vec<u8>>> {
    let name = command.split(',').next().unwrap_or(command);
    line.request(format!("{command}\r\n").as_bytes(), timeout, ending)?.ok_or_else(|| {
        let seconds = timeout.as_secs();
        eyre!(Failure::new(
            format!("the instrument did not answer {name} within {seconds} s"),
            "Check its power and the cable"
        ))
    })
}

/// As [`request`], where a refusal is an error.
pub fn demand(line: &mut dyn Line, command: &str, timeout: Duration) -> Result<Vec<u8>> {
    if let Some(text) = request(line, command, timeout)? {
        return Ok(text);
    }
    let name = command.split(',').next().unwrap_or(command);
    match line.request(b"GETERROR\r\n", REPLY, ending)?.flatten().as_deref().and_then(quoted) {
        Some(reason) => {
            bail!(Failure::new(
                format!("the instrument refused {name}: {reason}"),
                "Check it with Nortek's software"
            ))
        }
        None => {
            bail!(Failure::new(
                format!("the instrument refused {name} and gave no reason"),
                "Cycle its power and try again"
            ))
        }
    }
}

/// Records may come amid a reply, so the last word need not begin a line. Single lines of `GETALL`
/// may be errors, which do not end it.
fn ending(reply: &[u8]) -> Option<Option<Vec<u8>>> {
    let refused =
        memmem::find(reply, b"ERROR\r\n").is_some_and(|at| !contains(&reply[..at], b"GET"));
    // A file's name may end in these letters.
    let ends_a_name = |&at: &usize| {
        let line = reply[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        line.starts_with(b"-r")
    };
    match memmem::find_iter(reply, b"OK\r\n").find(|at| !ends_a_name(at)) {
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
        bail!(Failure::new(
            "the instrument's command port wants a password, which eddytop cannot give",
            "Use its serial port for commands, or port 9002 to listen"
        ));
    }
    Ok(())
}

/// The first quoted text, since it is not known whether a reply names its values.
fn quoted(reply: &[u8]) -> Option<String> {
    split_lines(reply).find_map(|line| clean(line.split(|&byte| byte == b'"').nth(1)?))
}

pub fn clock(reply: &[u8]) -> Option<Time> {
    NaiveDateTime::parse_from_str(&quoted(reply)?, "%Y-%m-%d %H:%M:%S").ok().map(Time::from)
}

pub fn own_decoder() -> Decoder {
    Decoder::new(decoders(None))
}
