//! A Teledyne's commands. None of those here erases the recorder or saves a setting, so a test
//! and a deployment both run with the flow control (`CF`) that the instrument has.

mod commands;
mod download;
mod self_test;
pub(super) mod ymodem;

use std::time::Duration;

use color_eyre::eyre::{Result, bail, eyre};
use commands::{REPLY, checked, demand, optional, request, silence};

use super::configuration::FRAMES;
use super::decode::TeledyneDecoder;
use super::planned;
use super::reply::{Flow, Reply, after_echo};
use super::spec::{self, SENTINEL_V, WORKHORSE};
use crate::instruments::Decoder;
use crate::instruments::dialogue::download::Store;
use crate::instruments::dialogue::{
    Deployed, Dialogue, Failure, InstrumentInfo, InstrumentState, Line, SELDOM_S, Scheduling,
    TestLine, Woken,
};
use crate::instruments::framing::Framer;
use crate::model::ping::ProfilerSetup;
use crate::model::planned::{SERIAL, Value};
use crate::model::{Family, Record, Sampling, Setup, Time};

/// Long enough for a refusal or a prompt to follow the echo of `CS`.
const AFTER_START: Duration = Duration::from_secs(2);
/// Beyond the time of one ensemble; with slower ensembles than the second, none is waited for.
const FIRST_DATA_S: (f64, f64) = (10.0, 60.0);
const BYTES_PER_MB: u64 = 1 << 20;

#[derive(Debug)]
pub struct TeledyneDialogue {
    family: Family,
    banner: Reply,
    flow: Option<Flow>,
    ensemble_s: Option<f64>,
}

impl Dialogue for TeledyneDialogue {
    fn break_stops_measuring(&self) -> bool {
        true
    }

    fn signs_records(&self) -> bool {
        true
    }

    fn scheduling(&self) -> Scheduling {
        if self.family == SENTINEL_V { Scheduling::Unknown } else { Scheduling::ClearedByBreak }
    }

    fn cannot_download(&self) -> Option<Failure> {
        (self.family == SENTINEL_V).then(|| {
            Failure::new(
                "no download command is known for a Sentinel V",
                "Use Teledyne's ReadyV or Sentinel V Utilities",
            )
        })
    }

    /// After a soft break it may stay awake, at 2.2 W, or start pinging by itself (WorkHorse H-ADCP
    /// Operation Manual, 2015, under "Break").
    fn must_be_put_to_sleep(&self) -> bool {
        self.family == WORKHORSE
    }

    fn is_awake(&mut self, line: &mut dyn Line) -> Result<bool> {
        commands::has_prompt(line, Duration::from_millis(700))
    }

    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken> {
        let Some(banner) = commands::send_break(line)? else { return Ok(Woken::Silent) };
        if banner.mentions("SentinelV") {
            self.family = SENTINEL_V;
        } else if banner.mentions("WorkHorse") {
            self.family = WORKHORSE;
        }
        self.banner = banner;
        self.confirm_stop(line)?;
        Ok(Woken::Command)
    }

    /// A Sentinel V can show its prompt while it pings.
    fn confirm_stop(&mut self, line: &mut dyn Line) -> Result<()> {
        if self.is_pinging(line)? == Some(true) {
            demand(line, "CSTOP")?;
        }
        Ok(())
    }

    fn read_info(&mut self, line: &mut dyn Line) -> Result<InstrumentInfo> {
        let system = optional(line, "PS0")?;
        let mut stored =
            Vec::from_iter(system.word_after("S/N").map(|it| Value::serial(SERIAL, it)));
        let mut noted = |command: &str, reply: Reply| {
            stored.extend(reply.setting(command).and_then(|text| planned::value(command, text)));
            reply
        };
        self.flow = noted("CF", demand(line, "CF?")?).setting("CF").and_then(Flow::parse);
        self.ensemble_s = noted("TE", optional(line, "TE?")?).seconds("TE");
        let transform = noted("EX", optional(line, "EX?")?);
        let frame = transform.setting("EX").and_then(|bits| usize::from_str_radix(bits, 2).ok());
        let firmware = self.banner.word_after("Version").or(system.word_after("CPU Firmware"));
        let setup = Setup {
            serial: system.word_after("S/N").map(str::to_owned),
            firmware: firmware.map(str::to_owned),
            frequency_khz: system.number_after("Frequency").map(|hz| hz as f64 / 1000.0),
            configured: true,
            frame: frame.map(|bits| FRAMES[bits >> 3 & 3]),
            nominal_rate_hz: self.ensemble_s.filter(|&seconds| seconds >= 0.01).map(f64::recip),
            start_time: optional(line, "TF?")?.time("TF"),
            ..Setup::unknown(self.family)
        };
        let recorder = recorder(line)?;
        // With no data on the line, or few, only its settings can show how fast the recorder fills.
        let sends_little = |flow: &Flow| !flow.sends || self.ensemble_s >= Some(SELDOM_S);
        let profiler = match self.flow.filter(sends_little).and(setup.nominal_rate_hz) {
            Some(rate_hz) => noted("WN", optional(line, "WN?")?)
                .setting("WN")
                .and_then(|cells| cells.parse::<u8>().ok())
                .map(|cells| {
                    let vertical_beam = self.family.has_vertical_beam();
                    let sampling = Sampling {
                        cells: cells.into(),
                        vertical_beam,
                        ..Sampling::new(self.family, rate_hz)
                    };
                    ProfilerSetup {
                        forecast_bytes_per_s: Some(spec::bytes_per_s(self.family, &sampling)),
                        ..ProfilerSetup::default()
                    }
                }),
            None => None,
        };
        let identity = format!("{} {}", setup.model, setup.serial.as_deref().unwrap_or_default());
        Ok(InstrumentInfo {
            identity: Some(identity.trim_end().into()),
            setup: Some(Setup {
                recorder_bytes: recorder.map(|(used, free)| used.saturating_add(free)),
                recorder_free_bytes: recorder.map(|(_, free)| free),
                profiler,
                stored: stored.into(),
                ..setup
            }),
            recorder_used_bytes: recorder.map(|(used, _)| used),
            recorder_free_bytes: recorder.map(|(_, free)| free),
            recorder_on: self.flow.map(|flow| flow.records),
            sends_data: self.flow.map(|flow| flow.sends),
            supply_alarm: self.banner.mentions("Wakeup").then(|| self.banner.mentions("[ALARM")),
            remarks: self.remarks(),
            ..InstrumentInfo::default()
        })
    }

    fn read_clock(&mut self, line: &mut dyn Line) -> Result<Time> {
        demand(line, "TS?")?.time("TS").ok_or_else(|| {
            eyre!(Failure::new(
                "the instrument's clock shows no valid time",
                "Set it with Teledyne's software"
            ))
        })
    }

    fn set_clock(&mut self, line: &mut dyn Line, time: Time) -> Result<()> {
        demand(line, &time.calendar().format("TS%y/%m/%d,%H:%M:%S").to_string()).map(drop)
    }

    fn start_test(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
    ) -> Result<InstrumentState> {
        let flow = self.usable_flow()?;
        if !flow.sends {
            bail!(Failure::new(
                "it is set to send nothing down the line (the fourth digit of CF), so a test would show nothing",
                format!("Set {} with Teledyne's software", flow.recording_and_sending())
            ));
        }
        Ok(match (self.start(line, info, flow, None)?, flow.records) {
            (Deployed::Unconfirmed(_), true) => InstrumentState::Uncertain,
            (_, true) => InstrumentState::RecordedTest,
            (_, false) => InstrumentState::Testing,
        })
    }

    fn deploy(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        start: Option<Time>,
    ) -> Result<Deployed> {
        let flow = self.usable_flow()?;
        if !flow.records {
            bail!(Failure::new(
                "its recorder is switched off (the fifth digit of CF), so nothing would be recorded",
                format!("Set {} with Teledyne's software", flow.recording_and_sending())
            ));
        }
        if let Some(start) = start {
            demand(line, &start.calendar().format("TF%y/%m/%d,%H:%M:%S").to_string())?;
            if demand(line, "TF?")?.time("TF") != Some(start.floor(1)) {
                bail!(Failure::new(
                    "it did not keep the start time that was sent, so it was not started",
                    "Schedule it with Teledyne's software"
                ));
            }
        }
        self.start(line, info, flow, start)
    }

    fn self_test(&mut self, line: &mut dyn Line) -> Result<Option<Vec<TestLine>>> {
        (self.family == WORKHORSE).then(|| self_test::run(line)).transpose()
    }

    fn download(
        &mut self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        store: &mut dyn Store,
    ) -> Result<()> {
        download::download(line, info, store)
    }

    fn change_baud(&mut self, line: &mut dyn Line, rate: u32) -> Result<()> {
        commands::change_baud(line, rate)
    }

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()> {
        let answer = |bytes: &[u8]| {
            let so_far = Reply::of(after_echo("CZ", bytes)?);
            if so_far.mentions("Powering Down") { Some(so_far) } else { Reply::to("CZ", bytes) }
        };
        let reply = checked("CZ", line.ask(b"CZ\r", REPLY, answer)?)?;
        if !reply.mentions("Powering Down") {
            bail!(Failure::new(
                "the instrument stayed awake after CZ",
                "Disconnect its power instead"
            ));
        }
        Ok(())
    }
}

impl TeledyneDialogue {
    pub fn new(family: Family) -> Self {
        Self { family, banner: Reply::default(), flow: None, ensemble_s: None }
    }

    fn usable_flow(&self) -> Result<Flow> {
        match self.flow {
            Some(flow) if flow.automatic => Ok(flow),
            Some(flow) => bail!(Failure::new(
                "it is set to ping only when asked (the first two digits of CF)",
                format!("Set {} with Teledyne's software", flow.recording_and_sending())
            )),
            None => {
                bail!(Failure::new(
                    "its flow control (CF) could not be read",
                    "Start it with Teledyne's software"
                ))
            }
        }
    }

    fn start(
        &self,
        line: &mut dyn Line,
        info: &InstrumentInfo,
        flow: Flow,
        start: Option<Time>,
    ) -> Result<Deployed> {
        if flow.records && info.recorder_free_bytes == Some(0) {
            bail!(Failure::new(
                "the recorder is full",
                "Download it, and make room with Teledyne's software"
            ));
        }
        let echoed = line.ask(b"CS\r", REPLY, |bytes| Some(after_echo("CS", bytes)?.to_vec()))?;
        let Some(mut answer) = echoed else { return Err(silence("CS")) };
        answer.extend(line.pause(AFTER_START)?);
        if holds_ping(&answer) {
            return Ok(Deployed::Running("data are arriving".into()));
        }
        if answer.is_ascii() {
            checked("CS", Some(Reply::of(&answer)))?;
            if self.family == WORKHORSE && answer.ends_with(b">") {
                bail!(Failure::new(
                    "it went back to its prompt instead of starting",
                    "Check it with Teledyne's software"
                ));
            }
        }
        let start = start.or(info.setup.as_ref().and_then(|setup| setup.start_time));
        if start.zip(info.clock).is_some_and(|(start, clock)| start > clock) {
            return Ok(Deployed::Waiting(start));
        }
        let (spare_s, longest_s) = FIRST_DATA_S;
        let ensemble_s = self.ensemble_s.unwrap_or(0.0);
        let expects_data = flow.sends && ensemble_s <= longest_s;
        if expects_data
            && line.hears_data(own_decoder(), Duration::from_secs_f64(ensemble_s + spare_s))?
        {
            return Ok(Deployed::Running("data are arriving".into()));
        }
        Ok(match self.is_pinging(line)? {
            Some(true) => Deployed::Running("it says so".into()),
            Some(false) => {
                bail!(Failure::new(
                    "it accepted CS but is not pinging",
                    "Check it with Teledyne's software"
                ))
            }
            None if expects_data => Deployed::Unconfirmed(
                "it accepted CS and left its prompt, but has sent no ensemble".into(),
            ),
            // The only way to ask it anything is a break, which would stop it.
            None => Deployed::Running(
                "it accepted CS and gave no prompt. Send it no further break".into(),
            ),
        })
    }

    /// Only a Sentinel V can be asked.
    fn is_pinging(&self, line: &mut dyn Line) -> Result<Option<bool>> {
        if self.family != SENTINEL_V {
            return Ok(None);
        }
        let reply = request(line, "CSTATE")?.unwrap_or_default();
        Ok(reply.mentions("Pinging").then(|| !reply.mentions("Not Pinging")))
    }

    fn remarks(&self) -> Vec<(String, String)> {
        let output = self.flow.map(|flow| match (flow.records, flow.sends) {
            (true, true) => "to the recorder and the line",
            (true, false) => "to the recorder only: it measures silently",
            (false, true) => "to the line only: the RECORDER IS OFF",
            (false, false) => "nowhere: the RECORDER IS OFF",
        });
        let supply = self.banner.mentions("[ALARM").then_some("LOW: it woke with a supply alarm");
        let remarks = [("Data go", output), ("Supply", supply)].into_iter();
        remarks.filter_map(|(label, words)| Some((label.into(), words?.into()))).collect()
    }
}

/// Used and free bytes.
fn recorder(line: &mut dyn Line) -> Result<Option<(u64, u64)>> {
    let directory = optional(line, "RR")?;
    let exact =
        directory.number_after("Total bytes used").zip(directory.number_after("Total bytes free"));
    if exact.is_some() {
        return Ok(exact);
    }
    let space = optional(line, "RS")?;
    let bytes = |megabytes: &str| megabytes.trim().parse::<u64>().ok()?.checked_mul(BYTES_PER_MB);
    let halves = space.setting("RS").and_then(|value| value.split_once(','));
    Ok(halves.and_then(|(used, free)| bytes(used).zip(bytes(free))))
}

fn holds_ping(bytes: &[u8]) -> bool {
    let (mut decoder, mut records) = (own_decoder(), Vec::new());
    decoder.feed(bytes, &mut records);
    decoder.finish(&mut records);
    records.iter().any(|record| matches!(record, Record::Ping(_)))
}

fn own_decoder() -> Decoder {
    Decoder::new([Box::new(Framer::new(TeledyneDecoder::new(None))) as _])
}
