//! The commands of the Vector, which the Aquadopps share: two letters, answered by a payload and two
//! ACK bytes.

mod commands;
mod download;
mod file_table;
#[cfg(test)]
mod tests;

use std::time::Duration;

use color_eyre::eyre::{Result, bail};
use commands::{
    ACK, COMMAND_MODE, CONFIGURATION_BYTES, NoPayload, REPLY_TIME, SETTLING_TIME, exchange, is_nak,
    require,
};

pub(super) use download::PAGE_BYTES;

use crate::instruments::bytes::u16_at;
use crate::instruments::dialogue::download::Store;
use crate::instruments::dialogue::{
    Deployed, Dialogue, Failure, InstrumentInfo, InstrumentState, Line, Scheduling, Woken, contains,
};
use crate::instruments::vector::layout;
use crate::instruments::{Decoder, new_decoder};
use crate::model::{Record, Setup, Time, text};

pub struct VectorDialogue;

/// How the serial numbers of a Vector and of the Aquadopps begin. No source confirms an AWAC's commands.
const BOARDS: [&str; 3] = ["VEC", "AQD", "PRF"];

const COMMAND_BANNER: &[u8] = b"Command mode";
const CONFIRM_PROMPT: &[u8] = b"Confirm:";

const FIRMWARE_UPGRADE_MODE: u16 = 0;
const MEASUREMENT_MODE: u16 = 1;

const CONFIRMATION_MODE: u16 = 5;

impl Dialogue for VectorDialogue {
    fn break_stops_measuring(&self) -> bool {
        false
    }

    fn scheduling(&self) -> Scheduling {
        Scheduling::InConfiguration
    }

    fn is_awake(&mut self, line: &mut dyn Line) -> Result<bool> {
        commands::is_in_command_mode(line, SETTLING_TIME)
    }

    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken> {
        line.discard()?;
        line.tell(b"@@@@@@")?;
        let early = line.pause(Duration::from_millis(200))?;
        line.tell(b"K1W%!Q")?;
        let answer =
            line.expect_behind_data(&own_decoder(), REPLY_TIME, banner)?.or(banner(&early));
        if answer != Some(Woken::Command) {
            return Ok(answer.unwrap_or(Woken::Silent));
        }
        line.pause(SETTLING_TIME)?;
        match exchange(line, b"II", 2)?.ok().map(|mode| u16_at(&mode, 0)) {
            Some(CONFIRMATION_MODE) => Ok(Woken::Confirm),
            Some(FIRMWARE_UPGRADE_MODE) => {
                bail!(Failure::new(
                    "the instrument is in firmware-upgrade mode",
                    "Finish that with Nortek's software"
                ))
            }
            _ => Ok(Woken::Command),
        }
    }

    fn confirm_stop(&mut self, line: &mut dyn Line) -> Result<()> {
        let stopped = |reply: &[u8]| contains(reply, COMMAND_BANNER).then_some(());
        if line.ask(b"MC", REPLY_TIME, stopped)?.is_none() {
            bail!(Failure::new("the instrument did not confirm that it has stopped", "Try again"));
        }
        line.pause(SETTLING_TIME).map(drop)
    }

    fn read_info(&mut self, line: &mut dyn Line) -> Result<InstrumentInfo> {
        let serial = identify(line)?;
        let (configuration, setup) = read_configuration(line)?;
        let mut info = InstrumentInfo {
            identity: Some(format!("{} {serial}", setup.model)),
            configuration,
            ..InstrumentInfo::default()
        };
        // Neither of these is certain to work on every firmware, and neither is vital.
        let millivolts = exchange(line, b"BV", 2)?.ok().map(|reply| u16_at(&reply, 0));
        info.battery_volts = millivolts.map(|millivolts| f32::from(millivolts) / 1000.0);
        if let (Ok(table), Some(size)) =
            (exchange(line, b"RF", file_table::BYTES)?, setup.recorder_bytes)
        {
            file_table::read(&table, size, &mut info);
        }
        Ok(InstrumentInfo { setup: Some(setup), ..info })
    }

    fn read_clock(&mut self, line: &mut dyn Line) -> Result<Time> {
        let reply = require(line, b"RC", 6, "read its clock")?;
        // A clock that has lost power must not stand in the way of setting it.
        Ok(layout::read_clock(&reply).unwrap_or_else(|| {
            line.note("the clock holds an impossible time, which is taken as 1970");
            Time::default()
        }))
    }

    fn set_clock(&mut self, line: &mut dyn Line, time: Time) -> Result<()> {
        let command = [b"SC".as_slice(), &layout::write_clock(time)].concat();
        require(line, &command, 0, "set its clock").map(drop)
    }

    fn start_test(&mut self, line: &mut dyn Line, _: &InstrumentInfo) -> Result<InstrumentState> {
        require(line, b"ST", 0, "start measuring").map(|_| InstrumentState::Testing)
    }

    fn deploy(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        _start: Option<Time>,
    ) -> Result<Deployed> {
        match exchange(line, b"SD", 0)? {
            Ok(_) => {}
            Err(NoPayload::Refused) => bail!(Failure::new(
                "the instrument refused to deploy",
                "Its recorder or file table may be full: download and erase it with Nortek's software"
            )),
            Err(NoPayload::Unanswered) => {
                bail!(Failure::new(
                    "the instrument did not answer the command to deploy",
                    "Check the cable"
                ))
            }
        }
        let start = info.setup.as_ref().and_then(|setup| setup.start_time);
        if start.zip(info.clock).is_some_and(|(start, clock)| start.seconds_since(clock) > 2.0) {
            return Ok(Deployed::Waiting(start));
        }
        if line.hears_data(own_decoder(), Duration::from_secs(6))? {
            return Ok(Deployed::Running("its data are arriving".into()));
        }
        Ok(match mode_while_measuring(line)? {
            Some(MEASUREMENT_MODE) => Deployed::Running("it reports measurement mode".into()),
            Some(COMMAND_MODE) => {
                bail!(Failure::new(
                    "the instrument accepted the deployment but is not measuring",
                    "Deploy it again"
                ))
            }
            _ => Deployed::Unconfirmed(
                "it accepted the command, but sends no data and does not report its mode".into(),
            ),
        })
    }

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()> {
        require(line, b"PD", 0, "power down").map(drop)
    }

    fn download(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        store: &mut dyn Store,
    ) -> Result<()> {
        download::download(line, info, store)
    }
}

fn banner(reply: &[u8]) -> Option<Woken> {
    // A Signature takes the same break and answers in capitals; there is no use waiting longer.
    let answers = [
        (CONFIRM_PROMPT, Woken::Confirm),
        (COMMAND_BANNER, Woken::Command),
        (b"COMMAND MODE", Woken::Silent),
        (b"CONFIRM", Woken::Silent),
    ];
    answers.into_iter().find(|(text, _)| contains(reply, text)).map(|(_, woken)| woken)
}

fn identify(line: &mut dyn Line) -> Result<String> {
    let answer = line.ask(b"ID", REPLY_TIME, |reply| {
        let name = reply.strip_prefix(b"ID").unwrap_or(reply).strip_suffix(ACK);
        name.map(|name| Ok(text::field(name)))
            .or(is_nak(reply, b"ID").then_some(Err(NoPayload::Refused)))
    })?;
    let serial = answer.unwrap_or(Err(NoPayload::Unanswered));
    match serial.map_err(|failure| failure.explained("identify itself"))?.unwrap_or_default() {
        serial if BOARDS.iter().any(|board| serial.starts_with(board)) => Ok(serial),
        serial => bail!(Failure::new(
            format!(
                "this Nortek instrument calls itself \"{serial}\" and is neither a Vector nor an Aquadopp"
            ),
            "Use Nortek's software"
        )),
    }
}

fn read_configuration(line: &mut dyn Line) -> Result<(Vec<u8>, Setup)> {
    for _attempt in 0..3 {
        let bytes = require(line, b"GA", CONFIGURATION_BYTES, "send its configuration")?;
        let (mut decoder, mut records) = (own_decoder(), Vec::new());
        decoder.feed(&bytes, &mut records);
        decoder.finish(&mut records);
        if let (Some(Record::Setup(setup)), 0) = (records.last(), decoder.skipped_bytes()) {
            return Ok((bytes, Setup::clone(setup)));
        }
    }
    bail!(Failure::new(
        "the instrument's configuration arrived damaged three times",
        "Check the cable and its plugs"
    ))
}

/// Asks without a break, which is meant not to disturb sampling.
fn mode_while_measuring(line: &mut dyn Line) -> Result<Option<u16>> {
    let mode = |reply: &[u8]| Some(u16::from_le_bytes(*reply.strip_suffix(ACK)?.last_chunk()?));
    line.tell(b"@")?;
    line.pause(Duration::from_millis(100))?;
    match line.ask(b"I", Duration::from_millis(600), mode)? {
        None => line.ask(b"II", REPLY_TIME, mode),
        answer => Ok(answer),
    }
}

fn own_decoder() -> Decoder {
    new_decoder(None)
}
