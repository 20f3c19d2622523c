//! A measurement that eddytop started, as the maker's software would have saved it: the
//! configuration, then the data. The capture has the dialogue in it too, which other programs refuse.

use std::path::{Path, PathBuf};

use color_eyre::Result;

use crate::health::Level;
use crate::instruments::new_decoder;
use crate::link::Capture;
use crate::model::text::inert_path;
use crate::model::{Family, Record};

/// More than this without a record is not the start of a measurement.
const MAX_OPENING_BYTES: usize = 1 << 18;

pub struct RunFiles {
    /// The files are named after it.
    pub capture: PathBuf,
    run: Run,
    pub paths: Vec<PathBuf>,
}

enum Run {
    None,
    /// A command to start has been sent.
    Opening(Opening),
    /// Its first record has come.
    Begun,
    Saving(Capture),
}

impl RunFiles {
    pub fn beside(capture: &Path) -> Self {
        Self { capture: capture.into(), run: Run::None, paths: Vec::new() }
    }

    /// What arrives from now on belongs to a new measurement.
    pub fn begin(&mut self) {
        self.run = Run::Opening(Opening::default());
    }

    pub fn end(&mut self) {
        self.run = Run::None;
    }

    /// Takes what the dialogue took from the line, in which the first data may be.
    pub fn keep(&mut self, bytes: &[u8]) {
        if let Run::Opening(opening) = &mut self.run {
            opening.add(bytes);
        }
    }

    /// These bytes. At the start of a measurement they are kept, until all since its first record
    /// can be given.
    pub fn data_in(&mut self, bytes: &[u8]) -> Vec<u8> {
        let Run::Opening(opening) = &mut self.run else { return bytes.into() };
        opening.add(bytes);
        if let Some(data) = opening.data().map(<[u8]>::to_vec) {
            self.run = Run::Begun;
            return data;
        }
        Vec::new()
    }

    /// The first bytes make the file. Returns what to say of that.
    pub fn write(
        &mut self,
        bytes: &[u8],
        family: Option<Family>,
        configuration: &[u8],
    ) -> Option<(Level, String)> {
        match &mut self.run {
            Run::Saving(file) => file.write(bytes),
            Run::Begun if !Capture::is_sink(&self.capture) && !bytes.is_empty() => {
                self.run = Run::None;
                return Some(match create(&self.capture, family) {
                    Ok((path, mut file)) => {
                        file.write(&[configuration, bytes].concat());
                        let words =
                            format!("Saving this measurement also as {}", inert_path(&path));
                        self.run = Run::Saving(file);
                        self.paths.push(path);
                        (Level::Info, words)
                    }
                    Err(error) => (
                        Level::Warning,
                        format!("Only the capture holds this measurement: {error}"),
                    ),
                });
            }
            _ => {}
        }
        None
    }
}

/// What has arrived since the command to start, until it holds a record.
#[derive(Default)]
struct Opening(Vec<u8>);

impl Opening {
    fn add(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
        self.0.drain(..self.0.len().saturating_sub(MAX_OPENING_BYTES));
    }

    /// Everything from the first good record on, once there is one.
    fn data(&self) -> Option<&[u8]> {
        let (mut decoder, mut records) = (new_decoder(None), Vec::new());
        decoder.feed(&self.0, &mut records);
        decoder.finish(&mut records);
        let reply_bytes = records.iter().find_map(|record| match record {
            Record::Damage(damage) if damage.offset == 0 => Some(damage.bytes as usize),
            _ => None,
        });
        let rest = self.0.get(reply_bytes.unwrap_or(0)..).filter(|_| decoder.recognised())?;
        // A reply in plain text is not counted as damage. No binary record begins with such a byte.
        Some(&rest[rest.iter().position(|&byte| byte >= 0x7F).unwrap_or(0)..])
    }
}

/// `deck.raw` gives `deck-run1.VEC`, or the next number that is free.
fn create(capture: &Path, family: Option<Family>) -> Result<(PathBuf, Capture)> {
    let extension = family.map_or("raw", |family| family.extension());
    let named = |number: u32| {
        let mut name = capture.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-run{number}.{extension}"));
        capture.with_file_name(name)
    };
    let path = (1..10_000).map(named).find(|path| !path.exists()).unwrap_or_else(|| named(0));
    Capture::create(&path).map(|file| (path, file))
}
