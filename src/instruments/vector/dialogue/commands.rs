//! One command and its reply.

use std::time::Duration;

use color_eyre::eyre::{Result, eyre};

use crate::instruments::dialogue::{Failure, Line};

pub const COMMAND_MODE: u16 = 2;
pub const CONFIGURATION_BYTES: usize = 784;
/// Long enough for a second banner, or for the rest of a reply that began like a NAK.
pub const SETTLING_TIME: Duration = Duration::from_millis(400);
pub const REPLY_TIME: Duration = Duration::from_secs(5);
pub const NAK: &[u8] = &[0x15, 0x15];
pub const ACK: &[u8] = &[0x06, 0x06];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoPayload {
    Refused,
    Unanswered,
}

/// Sends a command whose reply has `length` bytes. The outer error is the line's.
pub fn exchange(
    line: &mut dyn Line,
    command: &[u8],
    length: usize,
) -> Result<Result<Vec<u8>, NoPayload>> {
    let letters = &command[..2];
    let mut seen = Vec::new();
    let answer = line.request(command, REPLY_TIME, |reply| {
        seen = reply.to_vec();
        payload(reply, letters, length)
            .map(Ok)
            .or(is_nak(reply, letters).then_some(Err(NoPayload::Refused)))
    })?;
    if answer == Some(Err(NoPayload::Refused)) && length > 0 {
        // A clock at 15 minutes 15 seconds begins like a refusal.
        let rest =
            line.expect(SETTLING_TIME, |rest| payload(&[&seen, rest].concat(), letters, length))?;
        return Ok(rest.ok_or(NoPayload::Refused));
    }
    Ok(answer.unwrap_or(Err(NoPayload::Unanswered)))
}

pub fn require(
    line: &mut dyn Line,
    command: &[u8],
    length: usize,
    purpose: &str,
) -> Result<Vec<u8>> {
    exchange(line, command, length)?.map_err(|failure| failure.explained(purpose))
}

impl NoPayload {
    pub fn explained(self, purpose: &str) -> color_eyre::Report {
        match self {
            Self::Refused => eyre!(Failure::new(
                format!("the instrument refused (NAK) the command to {purpose}"),
                "Try again, then try Nortek's software"
            )),
            Self::Unanswered => eyre!(Failure::new(
                format!("the instrument gave no valid answer to the command to {purpose}"),
                "Check the cable and try again"
            )),
        }
    }
}

/// ACK bytes occur inside payloads too, so only their place counts. Some units echo the command.
fn payload(reply: &[u8], letters: &[u8], length: usize) -> Option<Vec<u8>> {
    let acknowledged =
        |reply: &[u8]| reply.get(length..)?.starts_with(ACK).then(|| reply[..length].to_vec());
    acknowledged(reply).or_else(|| acknowledged(reply.strip_prefix(letters)?))
}

pub fn is_nak(reply: &[u8], letters: &[u8]) -> bool {
    reply.strip_prefix(letters).unwrap_or(reply) == NAK
}

/// Asks without a break.
pub fn is_in_command_mode(line: &mut dyn Line, timeout: Duration) -> Result<bool> {
    let answer = [&COMMAND_MODE.to_le_bytes(), ACK].concat();
    Ok(line.ask(b"II", timeout, |reply| reply.ends_with(&answer).then_some(()))?.is_some())
}
