//! The break, one command and its reply, and a change of the baud rate.

use std::time::Duration;

use color_eyre::eyre::{Result, bail, eyre};

use crate::instruments::dialogue::download::ROUND_TRIP;
use crate::instruments::dialogue::{Failure, Line};
use crate::instruments::teledyne::reply::{BAUD_RATES, Reply};

pub const REPLY: Duration = Duration::from_secs(5);
const SOFT_BREAK_REPLY: Duration = Duration::from_secs(2);
const HARD_BREAK: Duration = Duration::from_millis(500);

/// The banner, if it answers. Some units take only the soft break, and some only the hard one.
pub fn send_break(line: &mut dyn Line) -> Result<Option<Reply>> {
    let mut banner = line.ask(b"===", SOFT_BREAK_REPLY, Reply::banner)?;
    if banner.is_none() {
        // Not `ask`, which would drop a banner that is just arriving.
        line.tell(b"\r")?;
        banner = line.expect(SOFT_BREAK_REPLY, Reply::banner)?;
    }
    if banner.is_none() && line.hard_break(HARD_BREAK)? {
        banner = line.expect(REPLY, Reply::banner)?;
    }
    Ok(banner)
}

pub fn has_prompt(line: &mut dyn Line, timeout: Duration) -> Result<bool> {
    let prompt = |reply: &[u8]| reply.ends_with(b"\n>").then_some(());
    Ok(line.ask(b"\r", timeout, prompt)?.is_some())
}

/// Moves both ends to `rate`. It is not saved, so the next break undoes it.
pub fn change_baud(line: &mut dyn Line, rate: u32) -> Result<()> {
    let digit = BAUD_RATES.iter().position(|&known| known == rate);
    let Some(digit) = digit.filter(|_| line.baud().is_some_and(|now| now != rate)) else {
        return Ok(());
    };
    // The prompt comes at the old rate. If it is lost, the rate may have changed all the same.
    let command = format!("CB{digit}11");
    if let Some(reply) = request(line, &command)? {
        checked(&command, Some(reply))?;
    }
    line.set_baud(rate)?;
    line.pause(Duration::from_millis(500))?;
    if !has_prompt(line, ROUND_TRIP)? && !has_prompt(line, ROUND_TRIP)? {
        bail!(Failure::new(
            format!("the instrument does not answer at {rate} baud"),
            "Check the cable, and try again"
        ));
    }
    Ok(())
}

pub fn request(line: &mut dyn Line, command: &str) -> Result<Option<Reply>> {
    line.request(format!("{command}\r").as_bytes(), REPLY, |bytes| Reply::to(command, bytes))
}

/// For what some models do not support: their refusal holds no value.
pub fn optional(line: &mut dyn Line, command: &str) -> Result<Reply> {
    request(line, command)?.ok_or_else(|| silence(command))
}

pub fn demand(line: &mut dyn Line, command: &str) -> Result<Reply> {
    checked(command, request(line, command)?)
}

pub fn checked(command: &str, reply: Option<Reply>) -> Result<Reply> {
    let reply = reply.ok_or_else(|| silence(command))?;
    if let Some(reason) = reply.refusal() {
        bail!(Failure::new(
            format!("the instrument refused {command}: {reason}"),
            "Check it with Teledyne's software"
        ));
    }
    Ok(reply)
}

pub fn silence(command: &str) -> color_eyre::Report {
    let seconds = REPLY.as_secs();
    eyre!(Failure::new(
        format!("the instrument did not answer {command} within {seconds} s"),
        "Check its power and the cable"
    ))
}
