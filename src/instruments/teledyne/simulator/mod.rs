//! A simulated Workhorse or Sentinel V that answers its command dialogue.

mod self_test;
mod sender;

use chrono::NaiveDateTime;
use color_eyre::Result;
use sender::Sender;

use super::encode::Encoder;
use super::geometry;
use super::reply::BAUD_RATES;
use super::spec::{SENTINEL_V, WORKHORSE};
use crate::instruments::simulator::profiler::pinger::{CommandReader, Heard, Pinger};
use crate::instruments::simulator::profiler::{self, Model, Scenario};
use crate::instruments::simulator::{
    BaudChange, Device, Fault, InitialState, Mode, Simulator, WAIT_S,
};
use crate::model::{Frame, Setup, Time};

const PROMPT: &str = "\r\n>";
const UNKNOWN: &str = "  ERR 010:  UNRECOGNIZED COMMAND";
/// Left at its prompt, a Workhorse goes to sleep.
const SLEEPS_AFTER_S: f64 = 300.0;
/// A download that gets no answer is given up.
const SENDER_WAITS_S: f64 = 30.0;

pub const WORKHORSE_SIMULATOR: Simulator = Simulator {
    about: "A Teledyne Workhorse 600",
    add_flags: <Scenario as clap::Args>::augment_args,
    from_flags: |flags| profiler::from_flags(WORKHORSE_600, device, flags),
    demo_about: "A four-beam Teledyne Workhorse on the seabed",
    demo: || profiler::demo(WORKHORSE_600, device),
};

pub const SENTINEL_V_SIMULATOR: Simulator = Simulator {
    about: "A Teledyne Sentinel V50",
    add_flags: <Scenario as clap::Args>::augment_args,
    from_flags: |flags| profiler::from_flags(SENTINEL_V50, device, flags),
    demo_about: "A five-beam Teledyne Sentinel V on the seabed",
    demo: || profiler::demo(SENTINEL_V50, device),
};

pub const WORKHORSE_600: &Model = &Model {
    family: WORKHORSE,
    name: "Teledyne Workhorse 600",
    serial: 10_001,
    frequency_khz: 614.4,
    beam_angle_deg: 20.0,
    blanking_m: 0.88,
    rate_hz: 2,
    noise_m_s: 0.04,
    full_volts: 44.0,
    flat_volts: 20.0,
    recorder_bytes: 2_000_000_000,
    amplitude_counts: [170.0, 42.0],
    correlation_counts: [124.0, 12.0],
    low_volts: 22.0,
    z_points_to_water: false,
    marks_bad_velocities: true,
    gives_forecasts: false,
    layout: geometry::layout,
    to_earth: geometry::to_earth,
    encoder: |setup| Box::new(Encoder::new(setup)),
};

/// The noise is what Guerra and Thomson (2017) found.
pub const SENTINEL_V50: &Model = &Model {
    family: SENTINEL_V,
    name: "Teledyne Sentinel V50",
    serial: 20_001,
    frequency_khz: 491.52,
    beam_angle_deg: 25.0,
    blanking_m: 0.6,
    rate_hz: 2,
    noise_m_s: 0.054,
    full_volts: 18.0,
    flat_volts: 9.0,
    recorder_bytes: 16_000_000_000,
    amplitude_counts: [165.0, 41.0],
    correlation_counts: [120.0, 14.0],
    low_volts: 10.0,
    marks_bad_velocities: false,
    ..*WORKHORSE_600
};

/// One that is found testing has its recorder switched off.
fn device(scenario: Scenario, initial: &InitialState) -> Result<Box<dyn Device>> {
    let mut pinger = Pinger::new(scenario, initial)?;
    if matches!(initial.mode, Mode::Testing | Mode::Deployed) {
        pinger.start();
    }
    let setup = pinger.scenario.setup();
    Ok(Box::new(TeledyneDevice {
        sentinel: setup.family == SENTINEL_V,
        setup,
        first_ping: (initial.mode == Mode::Waiting)
            .then(|| pinger.clock().plus_seconds(WAIT_S).floor(1)),
        sender: None,
        baud_change: None,
        pinger,
        initial: initial.clone(),
        mode: initial.mode,
        typed: CommandReader::default(),
        idle_s: 0.0,
    }))
}

struct TeledyneDevice {
    pinger: Pinger,
    setup: Setup,
    sentinel: bool,
    initial: InitialState,
    mode: Mode,
    typed: CommandReader,
    idle_s: f64,
    /// `TF`, on its own clock.
    first_ping: Option<Time>,
    /// During a download.
    sender: Option<Sender>,
    baud_change: Option<BaudChange>,
}

impl Device for TeledyneDevice {
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.idle_s = 0.0;
        for &byte in bytes {
            // Only a Sentinel V listens while it pings.
            let listens = self.mode == Mode::Command || self.sentinel && self.mode != Mode::Asleep;
            match self.typed.take(byte, b"===") {
                Some(Heard::Break) if self.initial.has(Fault::NoSoftBreak) => {}
                Some(Heard::Break) => out.extend(self.take_break().bytes()),
                _ if self.sender.is_some() => self.send_on(byte, out),
                Some(Heard::Command(line)) if listens => {
                    out.extend(line.bytes().chain(self.take_command(&line).bytes()));
                }
                _ => {}
            }
        }
    }

    fn advance(&mut self, seconds: f64, out: &mut Vec<u8>) {
        self.pinger.advance(seconds, out);
        self.idle_s += seconds;
        if self.sender.take_if(|_| self.idle_s >= SENDER_WAITS_S).is_some() {
            out.extend(PROMPT.bytes());
        }
        if self.mode == Mode::Command && !self.sentinel && self.idle_s >= SLEEPS_AFTER_S {
            self.mode = Mode::Asleep;
        }
        if self.mode == Mode::Waiting && self.first_ping <= Some(self.pinger.clock()) {
            self.start();
        }
    }

    fn mode(&self) -> Mode {
        self.mode
    }

    fn hear_line_break(&mut self, out: &mut Vec<u8>) {
        out.extend(self.take_break().bytes());
    }

    fn put_on_recorder(&mut self, file: Vec<u8>) {
        self.pinger.put_on_recorder(file);
        self.setup = self.pinger.scenario.setup();
    }

    fn take_baud_change(&mut self) -> Option<BaudChange> {
        self.baud_change.take()
    }
}

impl TeledyneDevice {
    fn take_break(&mut self) -> String {
        self.stop();
        self.typed = CommandReader::default();
        (self.first_ping, self.sender, self.baud_change) = (None, None, Some(BaudChange::ToSaved));
        let lines = match (self.sentinel, self.initial.has(Fault::LowBattery)) {
            (true, _) => "CBREAK\r\nSentinelV, simulated\r\nFirmware Version: 66.01",
            (false, true) => "[ALARM Wakeup A]\r\nWorkHorse, simulated, Version 51.40",
            (false, false) => "[BREAK Wakeup A]\r\nWorkHorse, simulated, Version 51.40",
        };
        format!("\r\n{lines}{PROMPT}")
    }

    fn stop(&mut self) {
        self.pinger.stop();
        self.mode = Mode::Command;
    }

    fn records(&self) -> bool {
        self.initial.mode != Mode::Testing
    }

    fn start(&mut self) {
        if self.first_ping > Some(self.pinger.clock()) {
            self.mode = Mode::Waiting;
        } else {
            self.pinger.start();
            self.mode = if self.records() { Mode::Deployed } else { Mode::Testing };
        }
    }

    fn send_on(&mut self, byte: u8, out: &mut Vec<u8>) {
        if self.sender.take_if(|sender| !sender.hear(byte, out)).is_some() {
            self.typed = CommandReader::default();
            out.extend(PROMPT.bytes());
        }
    }

    /// All that follows the echo.
    fn take_command(&mut self, line: &str) -> String {
        let pinging = self.mode != Mode::Command;
        let records = self.records();
        let text = match line {
            "" => String::new(),
            _ if self.initial.has(Fault::Naks) => UNKNOWN.into(),
            "CSTATE" if self.sentinel => {
                if pinging { "\r\nPinging" } else { "\r\nNot Pinging" }.into()
            }
            "CSTOP" if self.sentinel => {
                self.stop();
                String::new()
            }
            _ if pinging => "\r\nCommand disabled".into(),
            "CS" if records && self.pinger.recorder_is_full() => "  ERR:  RECORDER IS FULL".into(),
            "CS" => {
                self.start();
                return if self.sentinel { PROMPT } else { "\r\n" }.into();
            }
            _ if !self.sentinel && line.starts_with("RY") => {
                let number = line[2..].parse::<usize>().unwrap_or(0);
                let Some(file) = self.pinger.recorder.get(number.wrapping_sub(1)) else {
                    return [UNKNOWN, PROMPT].concat();
                };
                self.sender =
                    Some(Sender::new(format!("SIM__{:03}.000", number - 1), file.clone()));
                return "\r\nStart your YMODEM receiver now\r\n".into();
            }
            "CZ" => {
                self.mode = Mode::Asleep;
                return "\r\nPowering Down\r\n".into();
            }
            _ => self.answer(line, records).map_or(UNKNOWN.into(), |text| format!("\r\n{text}")),
        };
        text + PROMPT
    }

    fn answer(&mut self, line: &str, records: bool) -> Option<String> {
        let setup = &self.setup;
        let (equals, ethernet, clock_format) = match self.sentinel {
            true => ("", "0", "%y/%m/%d,%H:%M:%S%.3f"),
            false => ("= ", "", "%y/%m/%d,%H:%M:%S"),
        };
        let (total, free) = (setup.recorder_bytes?, setup.recorder_free_bytes?);
        Some(match line {
            "PS0" => format!(
                "  Instrument S/N:  {}\r\n       Frequency:  {:.0} HZ",
                setup.serial.as_ref()?,
                1000.0 * setup.frequency_khz?
            ),
            "CF?" => format!(
                "CF {equals}111{}{}{ethernet} ---- Flow Ctrl",
                u8::from(!self.pinger.is_silent),
                u8::from(records)
            ),
            "WN?" => {
                format!("WN {equals}{:03} ---- Number of depth cells", self.pinger.scenario.cells)
            }
            "PA" | "PT200" if !self.sentinel => {
                self_test::report(line, !self.initial.has(Fault::DeadBeam))
            }
            "RA" => format!("RA = {} ---- Number of Deployments", self.pinger.recorder.len()),
            "TE?" => {
                // A burst of one ping stands for an ensemble that comes seldom.
                let seldom = setup.burst.filter(|burst| burst.samples == 1);
                let all_s = seldom.map_or(setup.nominal_rate_hz?.recip(), |burst| burst.interval_s);
                let (hours, minutes) = (all_s as u32 / 3600, all_s as u32 / 60 % 60);
                let seconds = all_s % 60.0;
                format!("TE {equals}{hours:02}:{minutes:02}:{seconds:05.2} ---- Time per Ensemble")
            }
            "EX?" => {
                let bits = if setup.frame == Some(Frame::Earth) { "11100" } else { "00100" };
                format!("EX {equals}{bits} ---- Coord Transform")
            }
            "TF?" => {
                let time = self
                    .first_ping
                    .map(|time| time.calendar().format("%y/%m/%d,%H:%M:%S").to_string());
                format!(
                    "TF {} ---- Time of First Ping",
                    time.as_deref().unwrap_or("**/**/**,**:**:**")
                )
            }
            "TS?" => {
                let clock = self.pinger.clock().calendar().format(clock_format).to_string();
                format!("TS {clock:.20} ---- Time Set")
            }
            "RR" => {
                let files = self.pinger.recorder.iter().enumerate();
                let files: String = files
                    .map(|(number, file)| format!("SIM__{number:03} 000 {:12}\r\n", file.len()))
                    .collect();
                format!(
                    "{files}Total bytes used = {} bytes in {} files\r\nTotal bytes free = {free} bytes",
                    total - free,
                    self.pinger.recorder.len()
                )
            }
            _ if line.starts_with("CB") => {
                let digit: usize = line[2..].strip_suffix("11")?.parse().ok()?;
                self.baud_change = Some(BaudChange::To(*BAUD_RATES.get(digit)?));
                String::new()
            }
            _ if line.starts_with("TF") && !self.sentinel => {
                self.first_ping =
                    Some(NaiveDateTime::parse_from_str(line, "TF%y/%m/%d,%H:%M:%S").ok()?.into());
                String::new()
            }
            _ => {
                let clock = NaiveDateTime::parse_from_str(line, "TS%y/%m/%d,%H:%M:%S").ok()?;
                self.pinger.set_clock(clock.into());
                String::new()
            }
        })
    }
}
