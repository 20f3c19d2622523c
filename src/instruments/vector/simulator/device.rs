//! A simulated Vector that answers its command dialogue.

use color_eyre::Result;

use super::{Scenario, VectorStream};
use crate::instruments::bytes::{put, u32_at};
use crate::instruments::simulator::{Device, Fault, InitialState, Mode};
use crate::instruments::vector::dialogue::PAGE_BYTES;
use crate::instruments::vector::layout::{read_clock, write_clock};
use crate::model::{Setup, Time};

const ACK: &[u8] = &[0x06, 0x06];
const NAK: &[u8] = &[0x15, 0x15];
const BREAK: &[u8] = b"K1W%!Q";
const BANNER: &[u8] = b"\n\rSimulated Vector\n\rCommand mode\n\r\x06\x06";
const RESUMES_AFTER_S: f64 = 60.0;
/// A new time takes hold this long after it is sent.
const CLOCK_DELAY_S: f64 = 2.0;
const CONFIGURATION_BYTES: usize = 784;
/// The largest recorder from before the ProLog, which is the kind that can be downloaded.
const SMALL_RECORDER_BYTES: u64 = 154 << 20;
/// The length given to the one file of a ProLog.
const PROLOG_FILE_BYTES: usize = 1_200_000;

pub fn device(scenario: Scenario, initial: &InitialState) -> Result<Box<dyn Device>> {
    VectorStream::new(&scenario)?;
    let mut vector = VectorDevice {
        configuration: scenario.configurations().concat(),
        stored: scenario.setup(),
        now: scenario.start,
        scenario,
        initial: initial.clone(),
        mode: initial.mode,
        interrupted: None,
        heard: Vec::new(),
        stream: None,
        files: Vec::new(),
    };
    if matches!(initial.mode, Mode::Testing | Mode::Deployed) {
        vector.measure(initial.mode);
        vector
            .stream
            .iter_mut()
            .for_each(|stream| stream.preamble.clone_from(&vector.configuration));
    }
    Ok(Box::new(vector))
}

struct VectorDevice {
    scenario: Scenario,
    initial: InitialState,
    /// What the configuration holds.
    stored: Setup,
    configuration: Vec<u8>,
    /// True time; the clock is off by the scenario's offset.
    now: Time,
    mode: Mode,
    /// The mode that a break interrupted, and when.
    interrupted: Option<(Mode, Time)>,
    /// Bytes that are not yet a command.
    heard: Vec<u8>,
    stream: Option<PacedStream>,
    /// Each with its configuration. With none, the recorder is a ProLog.
    files: Vec<Vec<u8>>,
}

/// Spreads each second's records over that second.
struct PacedStream {
    simulator: VectorStream,
    preamble: Vec<u8>,
    second: Vec<u8>,
    sent: usize,
}

impl PacedStream {
    fn send_until(&mut self, clock: Time, out: &mut Vec<u8>) {
        out.append(&mut self.preamble);
        while clock >= self.simulator.clock() {
            out.extend(self.second.drain(..).skip(self.sent));
            self.sent = 0;
            self.simulator.next_second(&mut self.second);
        }
        let share = 1.0 - self.simulator.clock().seconds_since(clock);
        let due = ((share * self.second.len() as f64) as usize).clamp(self.sent, self.second.len());
        out.extend(&self.second[self.sent..due]);
        self.sent = due;
    }
}

impl Device for VectorDevice {
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        for &byte in bytes {
            self.heard.push(byte);
            let heard = std::mem::take(&mut self.heard);
            if heard.ends_with(BREAK) {
                self.take_break(out);
            } else if !self.take_command(&heard, out) {
                self.heard = heard[heard.len().saturating_sub(9)..].to_vec();
            }
        }
    }

    fn advance(&mut self, seconds: f64, out: &mut Vec<u8>) {
        self.now = self.now.plus_seconds(seconds);
        if let Some((mode, since)) = self.interrupted
            && self.now.seconds_since(since) >= RESUMES_AFTER_S
        {
            self.measure(mode);
        }
        if self.mode == Mode::Waiting && !self.start_is_to_come() {
            self.measure(Mode::Deployed);
        }
        let clock = self.clock();
        self.stream.iter_mut().for_each(|stream| stream.send_until(clock, out));
    }

    fn mode(&self) -> Mode {
        self.mode
    }

    fn put_on_recorder(&mut self, file: Vec<u8>) {
        let setup = Setup { recorder_bytes: Some(SMALL_RECORDER_BYTES), ..self.stored.clone() };
        self.configuration = self.scenario.configurations_of(&setup).concat();
        self.stream.iter_mut().for_each(|stream| stream.preamble.clone_from(&self.configuration));
        self.stored = setup;
        self.files.push(file);
    }
}

impl VectorDevice {
    fn clock(&self) -> Time {
        self.now.plus_seconds(self.scenario.clock_offset_s)
    }

    fn start_is_to_come(&self) -> bool {
        self.stored.start_time > Some(self.clock())
    }

    fn measure(&mut self, mode: Mode) {
        let scenario = Scenario { start: self.now, ..self.scenario.clone() };
        let simulator = VectorStream::new(&scenario).ok().filter(|_| mode != Mode::Waiting);
        self.stream = simulator.map(|simulator| PacedStream {
            simulator,
            preamble: Vec::new(),
            second: Vec::new(),
            sent: 0,
        });
        (self.mode, self.interrupted) = (mode, None);
    }

    fn take_break(&mut self, out: &mut Vec<u8>) {
        if matches!(self.mode, Mode::Asleep | Mode::Command) {
            self.mode = Mode::Command;
            return out.extend(BANNER);
        }
        self.interrupted = Some((self.interrupted.map_or(self.mode, |(mode, _)| mode), self.now));
        (self.mode, self.stream) = (Mode::Confirming, None);
        out.extend(b"\n\rConfirm:\x06\x06");
    }

    /// Returns whether `heard` is dealt with.
    fn take_command(&mut self, heard: &[u8], out: &mut Vec<u8>) -> bool {
        let reply = match self.mode {
            Mode::Testing | Mode::Deployed if heard.ends_with(b"@I") => Some(vec![1, 0]),
            Mode::Confirming if heard.ends_with(b"II") => Some(vec![5, 0]),
            Mode::Confirming if heard.ends_with(b"MC") => {
                (self.mode, self.interrupted) = (Mode::Command, None);
                out.extend(BANNER);
                return true;
            }
            Mode::Command => match heard {
                b"@" => return true,
                _ if heard.len() < 2 || BREAK.starts_with(heard) => return false,
                [b'S', b'C', clock @ ..] if clock.len() < 6 => return false,
                [b'F', b'C', rest @ ..] | [b'R', b'D', rest @ ..] if rest.len() < 8 => {
                    return false;
                }
                _ if self.initial.has(Fault::Naks) => None,
                _ => self.answer(heard),
            },
            _ => return false,
        };
        out.extend(reply.map_or(NAK.to_vec(), |payload| [&payload, ACK].concat()));
        true
    }

    /// `None` is a refusal.
    fn answer(&mut self, command: &[u8]) -> Option<Vec<u8>> {
        match command {
            b"II" => return Some(vec![2, 0]),
            b"ID" => return Some(format!("{:14}", self.scenario.setup().serial?).into()),
            b"BV" => {
                return Some(((self.scenario.battery_volts * 1000.0) as u16).to_le_bytes().into());
            }
            b"RC" => return Some(write_clock(self.clock()).into()),
            b"GA" => return Some(self.configuration.clone()),
            b"GP" => return Some(self.configuration[..48].into()),
            b"GH" => return Some(self.configuration[48..272].into()),
            b"GC" => return Some(self.configuration[272..].into()),
            b"RF" => return Some(self.file_table()),
            [b'S', b'C', clock @ ..] => {
                self.scenario.clock_offset_s =
                    read_clock(clock)?.seconds_since(self.now) - CLOCK_DELAY_S
            }
            [b'F', b'C', .., row] => {
                return Some(self.files.get(usize::from(*row))?.get(..CONFIGURATION_BYTES)?.into());
            }
            [b'R', b'D', range @ ..] => {
                return self.recorded(u32_at(range, 0) as usize, u32_at(range, 4) as usize);
            }
            b"SD" if self.start_is_to_come() && !self.initial.has(Fault::FullRecorder) => {
                self.measure(Mode::Waiting)
            }
            b"ST" => self.measure(Mode::Testing),
            b"SD" | b"SR" if !self.initial.has(Fault::FullRecorder) => self.measure(Mode::Deployed),
            b"PD" => self.mode = Mode::Asleep,
            _ => return None,
        }
        Some(Vec::new())
    }

    /// The files' data lie end to end on the recorder.
    fn data(&self) -> impl Iterator<Item = &[u8]> {
        self.files.iter().map(|file| file.get(CONFIGURATION_BYTES..).unwrap_or_default())
    }

    /// Each address must be a page's or a file's own, since no other has been seen to work.
    fn recorded(&self, mut start: usize, end: usize) -> Option<Vec<u8>> {
        let length = end.checked_sub(start)?;
        let is_page = |address: usize| address.is_multiple_of(PAGE_BYTES as usize);
        let [starts_page, ends_page] = [start, end].map(is_page);
        for data in self.data() {
            match start.checked_sub(data.len()) {
                Some(beyond) => start = beyond,
                None if !starts_page && start > 0 => return None,
                None if !ends_page && start + length < data.len() => return None,
                None => return Some(data.get(start..start + length)?.into()),
            }
        }
        None
    }

    fn file_table(&self) -> Vec<u8> {
        let mut lengths: Vec<usize> = self.data().map(<[u8]>::len).collect();
        if self.initial.has(Fault::FullRecorder) {
            lengths.push(
                (self.stored.recorder_bytes.unwrap_or(0) as usize)
                    .saturating_sub(lengths.iter().sum()),
            );
        } else if lengths.is_empty() {
            lengths.push(PROLOG_FILE_BYTES);
        }
        let (mut table, mut start) = (vec![0; 512], 0);
        for ((sequence, row), length) in (1..).zip(table.chunks_mut(16)).zip(lengths) {
            put(row, 0, b"SIMOLD");
            row[6] = sequence;
            put(row, 8, &(start as u32).to_le_bytes());
            start += length;
            put(row, 12, &(start as u32).to_le_bytes());
        }
        table
    }
}
