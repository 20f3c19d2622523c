//! A simulated Signature that answers its command dialogue.

use chrono::NaiveDateTime;
use color_eyre::Result;

use super::encode::Encoder;
use super::geometry;
use super::spec::SIGNATURE;
use crate::instruments::bytes::nortek_checksum;
use crate::instruments::simulator::profiler::pinger::{CommandReader, Heard, Pinger};
use crate::instruments::simulator::profiler::{self, Model, Scenario};
use crate::instruments::simulator::{Device, Fault, InitialState, Mode, Simulator, WAIT_S};
use crate::model::Attitude;
use crate::model::Time;

const BANNER: &str = "\r\nSimulated Signature\r\nCOMMAND MODE\r\nOK\r\n";
const RESUMES_AFTER_S: f64 = 60.0;
/// On Ethernet, after `BBPWAKEUP`.
const ROUSED_FOR_S: f64 = 2.0;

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
        initial: initial.clone(),
        mode: initial.mode,
        start: None,
        interrupted: None,
        roused: None,
        typed: CommandReader::default(),
        opening: Vec::new(),
        error: "",
    };
    if initial.mode == Mode::Waiting {
        signature.start = Some(signature.pinger.clock().plus_seconds(WAIT_S).floor(1));
    } else if initial.mode.is_measuring() {
        signature.measure(initial.mode);
    }
    Ok(Box::new(signature))
}

struct SignatureDevice {
    pinger: Pinger,
    initial: InitialState,
    mode: Mode,
    /// Scheduled, on its own clock.
    start: Option<Time>,
    /// The mode that a break interrupted, and when it last heard anything since.
    interrupted: Option<(Mode, Time)>,
    /// When it last heard `BBPWAKEUP`.
    roused: Option<Time>,
    typed: CommandReader,
    /// The configuration record, until it has been sent.
    opening: Vec<u8>,
    error: &'static str,
}

impl Device for SignatureDevice {
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        for &byte in bytes {
            match self.typed.take(byte, b"K1W%!Q") {
                Some(Heard::Break) => out.extend(self.take_break().bytes()),
                Some(Heard::Command(line)) => {
                    out.extend(self.take_command(line.trim_start_matches('@')))
                }
                None => {}
            }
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
        if self.mode == Mode::Waiting && self.start <= Some(self.pinger.clock()) {
            self.measure(Mode::Deployed);
        }
    }

    fn mode(&self) -> Mode {
        self.mode
    }

    fn put_on_recorder(&mut self, file: Vec<u8>) {
        self.pinger.put_on_recorder(file);
    }
}

impl SignatureDevice {
    fn measure(&mut self, mode: Mode) {
        (self.mode, self.interrupted) = (mode, None);
        if mode.is_measuring() {
            self.pinger.start();
            if !self.pinger.is_silent {
                self.opening = self.pinger.scenario.configuration();
            }
        }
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

    fn take_command(&mut self, line: &str) -> Vec<u8> {
        let now = self.pinger.now;
        self.interrupted.iter_mut().for_each(|(_, since)| *since = now);
        let dozes = self.initial.has(Fault::Ethernet)
            && (self.mode.is_measuring() || self.mode == Mode::Waiting)
            && self.roused.is_none_or(|then| now.seconds_since(then) > ROUSED_FOR_S);
        let text = match (self.mode, line, self.interrupted) {
            (Mode::Asleep, ..) | (_, "", _) => Ok(None),
            (_, "BBPWAKEUP", _) => {
                self.roused = Some(now);
                Ok(Some(Vec::new()))
            }
            _ if dozes => Ok(None),
            (_, "INQ", _) => Ok(Some(format!("{:04}\r\n", self.mode_numbers().0).into())),
            (_, "GETSTATE", _) => Ok(Some(self.state().into())),
            (Mode::Confirming, "MC", _) => {
                (self.mode, self.interrupted, self.start) = (Mode::Command, None, None);
                return BANNER.into();
            }
            (Mode::Confirming, "RM", _) => {
                self.mode = Mode::Retrieving;
                Ok(Some(Vec::new()))
            }
            (_, "CO", Some((mode, _))) => {
                self.measure(mode);
                Ok(Some(Vec::new()))
            }
            (Mode::Command | Mode::Retrieving, "GETERROR", _) => {
                Ok(Some(format!("1,\"{}\",\"\"\r\n", self.error).into()))
            }
            (Mode::Command | Mode::Retrieving, ..) => self.answer(line).map(Some),
            _ => Ok(None),
        };
        match text {
            Ok(Some(text)) => [&text, b"OK\r\n".as_slice()].concat(),
            Ok(None) => Vec::new(),
            Err(error) => {
                self.error = error;
                b"ERROR\r\n".into()
            }
        }
    }

    /// As `INQ` gives it, and as `GETSTATE` does.
    fn mode_numbers(&self) -> (u32, u32) {
        match (self.mode, self.interrupted) {
            (Mode::Asleep | Mode::Command, _) => (2, 2),
            (Mode::Testing | Mode::Deployed, _) => (1, 1),
            (Mode::Waiting, _) => (1, 8),
            (Mode::Retrieving, _) => (4, 4),
            (Mode::Confirming, Some((Mode::Waiting, _))) => (5, 11),
            (Mode::Confirming, _) => (5, 9),
        }
    }

    fn state(&self) -> String {
        let clock = self.pinger.clock().floor(1);
        format!(
            "GETSTATE,MODE={:04},DEPTIME={},MEASTIME=0,CURRTIME=\"{}\",WAKEUP=2\r\n",
            self.mode_numbers().1,
            self.start.map_or(0.0, |start| clock.seconds_since(start)),
            clock.date_and_time()
        )
    }

    fn answer(&mut self, line: &str) -> Result<Vec<u8>, &'static str> {
        let (name, arguments) = line.split_once(',').unwrap_or((line, ""));
        match name {
            _ if self.initial.has(Fault::Naks) => return Err("Simulated refusal"),
            "LISTFILES" => {
                let files = (1..).zip(&self.pinger.recorder);
                let lines = files.map(|(number, file): (u32, _)| {
                    format!("-rw- {} Earlier{number}.ad2cp\r\n", file.len())
                });
                return Ok(lines.collect::<String>().into());
            }
            "DOWNLOAD" => return self.piece(arguments).ok_or("Invalid file or range"),
            "START" | "DEPLOY" | "POWERDOWN" | "SETCLOCK" if self.mode != Mode::Command => {
                return Err("Invalid in this mode");
            }
            "START" | "DEPLOY" if self.pinger.recorder_is_full() => return Err("Recorder is full"),
            "START" => self.measure(Mode::Deployed),
            "DEPLOY" => {
                let start = NaiveDateTime::parse_from_str(arguments, "TIME=\"%Y-%m-%d %H:%M:%S\"");
                let start = Time::from(start.map_err(|_| "Invalid time")?);
                (self.mode, self.start) = (Mode::Waiting, Some(start));
                return Ok(format!("{:.0}\r\n", start.seconds_since(self.pinger.clock())).into());
            }
            "POWERDOWN" => self.mode = Mode::Asleep,
            "SETCLOCK" => self.pinger.set_clock(calendar(arguments).ok_or("Invalid time")?),
            _ => {
                let encoder = Encoder::new(&self.pinger.scenario.setup());
                let mut text = encoder.configuration_text(self.pinger.clock());
                if self.pinger.is_silent {
                    text = text.replace("SO=1", "SO=0");
                }
                text =
                    text.replace("FF=4094", &format!("FF={}", 4095 - self.pinger.recorder.len()));
                let asked = |line: &&str| name == "GETALL" || line.split(',').next() == Some(name);
                let lines: String = text.split_inclusive('\n').filter(asked).collect();
                return if lines.is_empty() { Err("Invalid command") } else { Ok(lines.into()) };
            }
        }
        Ok(Vec::new())
    }

    /// The real CRC's polynomial is not known, so a sum stands in for it.
    fn piece(&self, arguments: &str) -> Option<Vec<u8>> {
        let name = arguments.split('"').nth(1)?;
        let number: usize = name.strip_prefix("EARLIER")?.strip_suffix(".AD2CP")?.parse().ok()?;
        let rest =
            self.pinger.recorder.get(number.checked_sub(1)?)?.get(value(arguments, "SA=")?..)?;
        let bytes = &rest[..rest.len().min(value(arguments, "LEN=")?)];
        let (count, sum) =
            (format!("{}\r\n", bytes.len()), format!("{}\r\n", nortek_checksum(bytes)));
        Some([count.as_bytes(), bytes, sum.as_bytes()].concat())
    }
}

fn value<T: std::str::FromStr>(arguments: &str, key: &str) -> Option<T> {
    arguments.split(',').find_map(|pair| pair.strip_prefix(key)?.parse().ok())
}

fn calendar(arguments: &str) -> Option<Time> {
    let [year, month, day, hour, minute, second]: [Option<u32>; 6] =
        ["YEAR=", "MONTH=", "DAY=", "HOUR=", "MINUTE=", "SECOND="].map(|key| value(arguments, key));
    Time::from_calendar(year?.try_into().ok()?, month?, day?, hour?, minute?, second?)
}
