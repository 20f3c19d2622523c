//! A simulated Signature that answers its command dialogue.

use color_eyre::Result;

use super::encode::Encoder;
use super::geometry;
use super::spec::SIGNATURE;
use crate::instruments::simulator::profiler::pinger::{CommandReader, Heard, Pinger};
use crate::instruments::simulator::profiler::{self, Model, Scenario};
use crate::instruments::simulator::{Device, Fault, InitialState, Mode, Simulator};
use crate::model::Attitude;
use crate::model::Time;

const BANNER: &str = "\r\nSimulated Signature\r\nCOMMAND MODE\r\nOK\r\n";
const RESUMES_AFTER_S: f64 = 60.0;

pub const SIMULATOR: Simulator = Simulator {
    about: "A Nortek Signature1000",
    add_flags: <Scenario as clap::Args>::augment_args,
    from_flags: |flags| profiler::from_flags(SIGNATURE_1000, device, flags),
    demo_about: "A five-beam Nortek Signature on the seabed",
    demo: || profiler::demo(SIGNATURE_1000, device),
};

/// The noise is what Guerra and Thomson (2017) found.
pub const SIGNATURE_1000: &Model = &Model {
    family: SIGNATURE,
    name: "Nortek Signature1000",
    serial: 100_001,
    frequency_khz: 1000.0,
    beam_angle_deg: 25.0,
    blanking_m: 0.1,
    rate_hz: 8,
    noise_m_s: 0.027,
    full_volts: 18.0,
    flat_volts: 9.0,
    recorder_bytes: 64_000_000_000,
    amplitude_counts: [172.0, 54.0],
    correlation_counts: [92.0, 8.0],
    low_volts: 10.0,
    z_points_to_water: true,
    marks_bad_velocities: false,
    gives_forecasts: true,
    layout: geometry::layout,
    to_earth: Attitude::to_matrix,
    encoder: |setup| Box::new(Encoder::new(setup)),
};

fn device(scenario: Scenario, initial: &InitialState) -> Result<Box<dyn Device>> {
    let mut signature = SignatureDevice {
        pinger: Pinger::new(scenario, initial)?,
        refuses_all: initial.has(Fault::Naks),
        mode: initial.mode,
        interrupted: None,
        typed: CommandReader::default(),
        opening: Vec::new(),
        error: "",
    };
    if matches!(initial.mode, Mode::Testing | Mode::Deployed) {
        signature.measure(initial.mode);
    }
    Ok(Box::new(signature))
}

struct SignatureDevice {
    pinger: Pinger,
    refuses_all: bool,
    mode: Mode,
    /// The mode that a break interrupted, and when.
    interrupted: Option<(Mode, Time)>,
    typed: CommandReader,
    /// The configuration record, until it has been sent.
    opening: Vec<u8>,
    error: &'static str,
}

impl Device for SignatureDevice {
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        for &byte in bytes {
            let reply = match self.typed.take(byte, b"K1W%!Q") {
                Some(Heard::Break) => self.take_break().into(),
                Some(Heard::Command(line)) => self.take_command(line.trim_start_matches('@')),
                None => continue,
            };
            out.extend(reply.bytes());
        }
    }

    fn advance(&mut self, seconds: f64, out: &mut Vec<u8>) {
        out.append(&mut self.opening);
        self.pinger.advance(seconds, out);
        if let Some((mode, since)) = self.interrupted
            && self.pinger.now.seconds_since(since) >= RESUMES_AFTER_S
        {
            self.measure(mode);
        }
    }

    fn mode(&self) -> Mode {
        self.mode
    }
}

impl SignatureDevice {
    fn measure(&mut self, mode: Mode) {
        self.pinger.start();
        (self.mode, self.interrupted) = (mode, None);
        self.opening = self.pinger.scenario.configuration();
    }

    fn take_break(&mut self) -> &'static str {
        if matches!(self.mode, Mode::Asleep | Mode::Command) {
            self.mode = Mode::Command;
            return BANNER;
        }
        let before = self.interrupted.map_or(self.mode, |(mode, _)| mode);
        (self.mode, self.interrupted) = (Mode::Confirming, Some((before, self.pinger.now)));
        self.pinger.stop();
        self.opening.clear();
        "\r\nCONFIRM\r\nOK\r\n"
    }

    fn take_command(&mut self, line: &str) -> String {
        match (self.mode, line, self.interrupted) {
            (Mode::Testing | Mode::Deployed, "INQ", _) => "0001\r\n".into(),
            (Mode::Command, "INQ", _) => "0002\r\n".into(),
            (Mode::Confirming, "INQ", _) => "0005\r\n".into(),
            (Mode::Confirming, "MC", _) => {
                (self.mode, self.interrupted) = (Mode::Command, None);
                BANNER.into()
            }
            (Mode::Confirming, "CO", Some((mode, _))) => {
                self.measure(mode);
                "OK\r\n".into()
            }
            (Mode::Command, "GETERROR", _) => format!("1,\"{}\",\"\"\r\nOK\r\n", self.error),
            (Mode::Command, _, _) if !line.is_empty() => match self.answer(line) {
                Ok(text) => text + "OK\r\n",
                Err(error) => {
                    self.error = error;
                    "ERROR\r\n".into()
                }
            },
            _ => String::new(),
        }
    }

    fn answer(&mut self, line: &str) -> Result<String, &'static str> {
        let (name, arguments) = line.split_once(',').unwrap_or((line, ""));
        match name {
            _ if self.refuses_all => return Err("Simulated refusal"),
            "START" if self.pinger.recorder_is_full() => return Err("Recorder is full"),
            "START" => self.measure(Mode::Deployed),
            "POWERDOWN" => self.mode = Mode::Asleep,
            "SETCLOCK" => self.pinger.set_clock(calendar(arguments).ok_or("Invalid time")?),
            "LISTFILES" => return Ok("LISTFILES,NAME=\"Earlier.ad2cp\"\r\n".into()),
            _ => {
                let encoder = Encoder::new(&self.pinger.scenario.setup());
                let text = encoder.configuration_text(self.pinger.clock());
                let asked = |line: &&str| name == "GETALL" || line.split(',').next() == Some(name);
                let lines: String = text.split_inclusive('\n').filter(asked).collect();
                return if lines.is_empty() { Err("Invalid command") } else { Ok(lines) };
            }
        }
        Ok(String::new())
    }
}

fn calendar(arguments: &str) -> Option<Time> {
    let value =
        |key: &str| arguments.split(',').find_map(|pair| pair.strip_prefix(key)?.parse().ok());
    let [year, month, day, hour, minute, second]: [Option<u32>; 6] =
        ["YEAR=", "MONTH=", "DAY=", "HOUR=", "MINUTE=", "SECOND="].map(value);
    Time::from_calendar(year?.try_into().ok()?, month?, day?, hour?, minute?, second?)
}
