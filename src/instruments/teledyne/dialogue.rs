//! A Teledyne's commands. None of those here erases the recorder or changes a setting, so a test
//! and a deployment both run with the flow control (`CF`) that the instrument has.

use std::time::Duration;

use color_eyre::eyre::{Result, bail, eyre};

use super::configuration::FRAMES;
use super::hex::binary_and_hex_decoders;
use super::reply::{Flow, Reply, after_echo};
use super::spec::{SENTINEL_V, WORKHORSE};
use crate::instruments::Decoder;
use crate::instruments::dialogue::{
    Deployed, Dialogue, InstrumentInfo, InstrumentState, Line, Woken,
};
use crate::model::{Family, Record, Setup, Time};

const REPLY: Duration = Duration::from_secs(5);
const SOFT_BREAK_REPLY: Duration = Duration::from_secs(2);
const HARD_BREAK: Duration = Duration::from_millis(500);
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

    fn wake(&mut self, line: &mut dyn Line) -> Result<Woken> {
        let mut banner = line.ask(b"===", SOFT_BREAK_REPLY, Reply::banner)?;
        if banner.is_none() {
            // Not `ask`, which would drop a banner that is just arriving.
            line.tell(b"\r")?;
            banner = line.expect(SOFT_BREAK_REPLY, Reply::banner)?;
        }
        if banner.is_none() && line.hard_break(HARD_BREAK)? {
            banner = line.expect(REPLY, Reply::banner)?;
        }
        let Some(banner) = banner else { return Ok(Woken::Silent) };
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
        self.flow = demand(line, "CF?")?.setting("CF").and_then(Flow::parse);
        self.ensemble_s = optional(line, "TE?")?.seconds("TE");
        let transform = optional(line, "EX?")?;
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
        let identity = format!("{} {}", setup.model, setup.serial.as_deref().unwrap_or_default());
        Ok(InstrumentInfo {
            identity: Some(identity.trim_end().into()),
            setup: Some(Setup {
                recorder_bytes: recorder.map(|(used, free)| used.saturating_add(free)),
                recorder_free_bytes: recorder.map(|(_, free)| free),
                ..setup
            }),
            recorder_used_bytes: recorder.map(|(used, _)| used),
            recorder_free_bytes: recorder.map(|(_, free)| free),
            recorder_on: self.flow.map(|flow| flow.records),
            supply_alarm: self.banner.mentions("Wakeup").then(|| self.banner.mentions("[ALARM")),
            remarks: self.remarks(),
            ..InstrumentInfo::default()
        })
    }

    fn read_clock(&mut self, line: &mut dyn Line) -> Result<Time> {
        demand(line, "TS?")?.time("TS").ok_or_else(|| {
            eyre!("the instrument's clock shows no valid time. Set it with Teledyne's software")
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
            bail!(
                "it is set to send nothing down the line (the fourth digit of CF), so a test would \
                 show nothing. Set CF11111 with Teledyne's software"
            );
        }
        Ok(match (self.start(line, info, flow)?, flow.records) {
            (Deployed::Running(_), true) => InstrumentState::Recording,
            (Deployed::Waiting(start), true) => InstrumentState::Waiting(start),
            (Deployed::Unconfirmed(_), true) => InstrumentState::Uncertain,
            (_, false) => InstrumentState::Testing,
        })
    }

    fn deploy(&mut self, line: &mut dyn Line, info: &InstrumentInfo) -> Result<Deployed> {
        let flow = self.usable_flow()?;
        if !flow.records {
            bail!(
                "its recorder is switched off (the fifth digit of CF), so nothing would be recorded. \
                 Set CF11111 with Teledyne's software"
            );
        }
        self.start(line, info, flow)
    }

    fn power_down(&mut self, line: &mut dyn Line) -> Result<()> {
        let answer = |bytes: &[u8]| {
            let so_far = Reply::of(after_echo("CZ", bytes)?);
            if so_far.mentions("Powering Down") { Some(so_far) } else { Reply::to("CZ", bytes) }
        };
        let reply = checked("CZ", line.ask(b"CZ\r", REPLY, answer)?)?;
        if !reply.mentions("Powering Down") {
            bail!("the instrument stayed awake after CZ. Disconnect its power instead");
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
            Some(_) => bail!(
                "it is set to ping only when asked (the first two digits of CF). Set CF11111 with \
                 Teledyne's software"
            ),
            None => {
                bail!("its flow control (CF) could not be read. Start it with Teledyne's software")
            }
        }
    }

    fn start(&self, line: &mut dyn Line, info: &InstrumentInfo, flow: Flow) -> Result<Deployed> {
        if flow.records && info.recorder_free_bytes == Some(0) {
            bail!("the recorder is full. Download it, and make room with Teledyne's software");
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
                bail!(
                    "it went back to its prompt instead of starting. Check it with Teledyne's software"
                );
            }
        }
        let start = info.setup.as_ref().and_then(|setup| setup.start_time);
        if start.zip(info.clock).is_some_and(|(start, clock)| start > clock) {
            return Ok(Deployed::Waiting(start));
        }
        let (spare_s, longest_s) = FIRST_DATA_S;
        let ensemble_s = self.ensemble_s.filter(|&seconds| seconds <= longest_s).unwrap_or(0.0);
        if flow.sends
            && line.hears_data(own_decoder(), Duration::from_secs_f64(ensemble_s + spare_s))?
        {
            return Ok(Deployed::Running("data are arriving".into()));
        }
        Ok(match self.is_pinging(line)? {
            Some(true) => Deployed::Running("it says that it is pinging".into()),
            Some(false) => {
                bail!("it accepted CS but is not pinging. Check it with Teledyne's software")
            }
            None => Deployed::Unconfirmed(
                "it accepted CS and left its prompt, but has sent no ensemble, and asking would \
                 stop it. Listen for its pings"
                    .into(),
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

fn request(line: &mut dyn Line, command: &str) -> Result<Option<Reply>> {
    line.ask(format!("{command}\r").as_bytes(), REPLY, |bytes| Reply::to(command, bytes))
}

/// For what some models do not support: their refusal holds no value.
fn optional(line: &mut dyn Line, command: &str) -> Result<Reply> {
    request(line, command)?.ok_or_else(|| silence(command))
}

fn demand(line: &mut dyn Line, command: &str) -> Result<Reply> {
    checked(command, request(line, command)?)
}

fn checked(command: &str, reply: Option<Reply>) -> Result<Reply> {
    let reply = reply.ok_or_else(|| silence(command))?;
    if let Some(reason) = reply.refusal() {
        bail!("the instrument refused {command}: {reason}. Check it with Teledyne's software");
    }
    Ok(reply)
}

fn silence(command: &str) -> color_eyre::Report {
    let seconds = REPLY.as_secs();
    eyre!(
        "the instrument did not answer {command} within {seconds} s. Check its power and the cable"
    )
}

fn own_decoder() -> Decoder {
    Decoder::new(binary_and_hex_decoders(None))
}
