//! A Signature's commands. None of those here erases a file or changes the plan.

mod commands;
mod download;
mod listing;

use std::time::Duration;

use chrono::{Datelike, Timelike};
use color_eyre::eyre::{Result, bail, eyre};
use commands::{
    COMMAND_MODE, DEPLOYED, LONG_REPLY, MEASURING, REPLY, State, WAITING_TO_START, clock, demand,
    inquire, own_decoder, request,
};

use super::configuration::{CONFIGURATION_TEXT, Configuration};
use super::series::Series;
use crate::instruments::dialogue::download::Store;
use crate::instruments::dialogue::{
    Deployed, Dialogue, Failure, InstrumentInfo, InstrumentState, Line, Scheduling, Woken, contains,
};
use crate::model::Time;

const FIRST_DATA: Duration = Duration::from_secs(15);

#[derive(Debug, Default)]
pub struct SignatureDialogue {
    /// The plan's `SO`, when it was last read.
    serial_output: Option<bool>,
}

impl Dialogue for SignatureDialogue {
    fn break_stops_measuring(&self) -> bool {
        false
    }

    fn signs_records(&self) -> bool {
        true
    }

    fn scheduling(&self) -> Scheduling {
        Scheduling::ClearedByStop
    }

    fn lists_oldest_first(&self) -> bool {
        false
    }

    fn can_pause(&self) -> bool {
        true
    }

    fn is_awake(&mut self, line: &mut dyn Line) -> Result<bool> {
        // Ends any half line that another family's question has left.
        line.tell(b"\r\n")?;
        line.pause(Duration::from_millis(200))?;
        Ok(inquire(line, Duration::from_millis(400))? == Some(COMMAND_MODE))
    }

    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken> {
        commands::wake(line)
    }

    fn waiting_for(&mut self, line: &mut dyn Line) -> Result<Option<Time>> {
        Ok(commands::state(line)?.ok_or_else(|| eyre!("it did not answer GETSTATE"))?.start)
    }

    fn pause(&mut self, line: &mut dyn Line) -> Result<()> {
        line.pause(Duration::from_secs(1))?;
        demand(line, "RM", REPLY).map(drop)
    }

    fn resume(&mut self, line: &mut dyn Line) -> Result<Deployed> {
        demand(line, "CO", REPLY)?;
        started(line)
    }

    fn confirm_stop(&mut self, line: &mut dyn Line) -> Result<()> {
        line.pause(Duration::from_secs(1))?;
        demand(line, "MC", REPLY)?;
        match inquire(line, REPLY)? {
            Some(COMMAND_MODE) => Ok(()),
            Some(mode) => bail!(Failure::new(
                format!("the instrument is in mode {mode:04}, not stopped"),
                "Try again"
            )),
            None => bail!(Failure::new(
                "the instrument did not say that it has stopped",
                "Ask its status"
            )),
        }
    }

    fn read_info(&mut self, line: &mut dyn Line) -> Result<InstrumentInfo> {
        let mut text = demand(line, "GETALL", LONG_REPLY)?;
        if !contains(&text, b"RECSTAT") {
            text.extend(request(line, "RECSTAT", REPLY)?.unwrap_or_default());
        }
        let Some(configuration) = Configuration::parse(CONFIGURATION_TEXT, &text) else {
            bail!(Failure::new(
                "the answer to GETALL holds no Signature's set-up",
                "Check the cable, and try again"
            ));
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
        let time = match request(line, "GETCLOCKSTR", REPLY)? {
            Some(reply) => clock(&reply),
            // It may be refused while a deployment is paused. `GETSTATE` works in every mode.
            None => commands::state(line)?.and_then(|state| state.clock),
        };
        time.ok_or_else(|| {
            eyre!(Failure::new(
                "the instrument's clock shows no valid time",
                "Set it with Nortek's software"
            ))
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

    /// A Signature records whatever it measures, so its test is recorded too.
    fn start_test(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
    ) -> Result<InstrumentState> {
        if self.serial_output == Some(false) {
            bail!(Failure::new(
                "the plan sends no data down the line (SO=0), so a test would show nothing",
                "Switch serial output on with Nortek's software"
            ));
        }
        Ok(match self.deploy(line, info, None)? {
            Deployed::Running(_) | Deployed::Waiting(_) => InstrumentState::RecordedTest,
            Deployed::Unconfirmed(_) => InstrumentState::Uncertain,
        })
    }

    fn deploy(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        start: Option<Time>,
    ) -> Result<Deployed> {
        if info.recorder_free_bytes == Some(0) {
            bail!(Failure::new(
                "the recorder is full",
                "Download it, and make room with Nortek's software"
            ));
        }
        let command = start
            .map_or("START".into(), |start| format!("DEPLOY,TIME=\"{}\"", start.date_and_time()));
        demand(line, &command, LONG_REPLY)?;
        let sends_now = start.is_none() && self.serial_output != Some(false);
        if sends_now && line.hears_data(own_decoder(), FIRST_DATA)? {
            return Ok(Deployed::Running("data are arriving".into()));
        }
        started(line)
    }

    fn download(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        store: &mut dyn Store,
    ) -> Result<()> {
        download::download(line, info, store)
    }

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()> {
        demand(line, "POWERDOWN", REPLY).map(drop)
    }
}

/// Asks what became of a command to measure.
fn started(line: &mut dyn Line) -> Result<Deployed> {
    Ok(match commands::state_while_measuring(line)? {
        Some(State { start: Some(start), .. }) => Deployed::Waiting(Some(start)),
        Some(State { mode: WAITING_TO_START, .. }) => Deployed::Waiting(None),
        Some(State { mode: MEASURING | DEPLOYED, .. }) => Deployed::Running("it says so".into()),
        Some(State { mode: COMMAND_MODE, .. }) => bail!(Failure::new(
            "it accepted the command but is not measuring",
            "Check the plan with Nortek's software"
        )),
        Some(State { mode, .. }) => Deployed::Unconfirmed(format!("it reports mode {mode:04}")),
        None => Deployed::Unconfirmed(
            "it accepted the command, then neither sent data nor answered".into(),
        ),
    })
}

fn info(configuration: &Configuration) -> InstrumentInfo {
    let setup = configuration.setup(configuration.first_planned().unwrap_or(Series::BURSTS));
    let recorder = configuration.lines().get("RECSTAT");
    let files = recorder.positive("TF").zip(recorder.number("FF"));
    let output = configuration.lines().get("GETPLAN").is_on("SO");
    let words = output.map(|on| if on { "on" } else { "off: it measures silently" });
    InstrumentInfo {
        identity: Some(format!("{} {}", setup.model, setup.serial.as_deref().unwrap_or_default())),
        recorder_free_bytes: setup.recorder_free_bytes,
        recorder_used_bytes: setup
            .recorder_bytes
            .zip(setup.recorder_free_bytes)
            .map(|(all, free)| all - free),
        recorder_files: files.map(|(most, free)| ((most - free) as u32, most as u32)),
        sends_data: output,
        remarks: words.map(|words| ("Line output".into(), words.into())).into_iter().collect(),
        setup: Some(setup),
        ..InstrumentInfo::default()
    }
}
