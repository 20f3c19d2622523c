//! A simulated Workhorse or Sentinel V that answers its command dialogue.

use chrono::NaiveDateTime;
use color_eyre::Result;

use super::encode::Encoder;
use super::geometry;
use super::spec::{SENTINEL_V, WORKHORSE};
use crate::instruments::simulator::profiler::pinger::{CommandReader, Heard, Pinger};
use crate::instruments::simulator::profiler::{self, Model, Scenario};
use crate::instruments::simulator::{Device, Fault, InitialState, Mode, Simulator};
use crate::model::{Frame, Setup};

const PROMPT: &str = "\r\n>";
const UNKNOWN: &str = "  ERR 010:  UNRECOGNIZED COMMAND";
/// Left at its prompt, a Workhorse goes to sleep.
const SLEEPS_AFTER_S: f64 = 300.0;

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
}

impl Device for TeledyneDevice {
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.idle_s = 0.0;
        for &byte in bytes {
            // Only a Sentinel V listens while it pings.
            let listens = self.mode == Mode::Command || self.sentinel && self.mode != Mode::Asleep;
            match self.typed.take(byte, b"===") {
                Some(Heard::Break) => out.extend(self.take_break().bytes()),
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
        if self.mode == Mode::Command && !self.sentinel && self.idle_s >= SLEEPS_AFTER_S {
            self.mode = Mode::Asleep;
        }
    }

    fn mode(&self) -> Mode {
        self.mode
    }
}

impl TeledyneDevice {
    fn take_break(&mut self) -> String {
        self.stop();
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

    /// All that follows the echo.
    fn take_command(&mut self, line: &str) -> String {
        let pinging = self.mode != Mode::Command;
        let records = self.initial.mode != Mode::Testing;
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
                self.pinger.start();
                self.mode = if records { Mode::Deployed } else { Mode::Testing };
                return if self.sentinel { PROMPT } else { "\r\n" }.into();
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
            "CF?" => format!("CF {equals}1111{}{ethernet} ---- Flow Ctrl", u8::from(records)),
            "TE?" => {
                let seconds = setup.nominal_rate_hz?.recip();
                format!("TE {equals}00:00:{seconds:05.2} ---- Time per Ensemble")
            }
            "EX?" => {
                let bits = if setup.frame == Some(Frame::Earth) { "11100" } else { "00100" };
                format!("EX {equals}{bits} ---- Coord Transform")
            }
            "TF?" => "TF **/**/**,**:**:** ---- Time of First Ping".into(),
            "TS?" => {
                let clock = self.pinger.clock().calendar().format(clock_format).to_string();
                format!("TS {clock:.20} ---- Time Set")
            }
            "RR" => format!(
                "Total bytes used = {} bytes\r\nTotal bytes free = {free} bytes",
                total - free
            ),
            _ => {
                let clock = NaiveDateTime::parse_from_str(line, "TS%y/%m/%d,%H:%M:%S").ok()?;
                self.pinger.set_clock(clock.into());
                String::new()
            }
        })
    }
}
