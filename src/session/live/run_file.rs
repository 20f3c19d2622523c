//! A measurement that eddytop started, as the maker's software would have saved it: the
//! configuration, then the data. The capture has the dialogue in it too, which other programs refuse.

use std::path::{Path, PathBuf};

use color_eyre::Result;

use crate::instruments::new_decoder;
use crate::link::Capture;
use crate::model::{Family, Record};

/// More than this without a record is not the start of a measurement.
const MAX_OPENING_BYTES: usize = 1 << 18;

/// What has arrived since the command to start, until it holds a record.
#[derive(Default)]
pub struct Opening(Vec<u8>);

impl Opening {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
        self.0.drain(..self.0.len().saturating_sub(MAX_OPENING_BYTES));
    }

    /// Everything from the first good record on, once there is one.
    pub fn data(&self) -> Option<&[u8]> {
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
pub fn create(capture: &Path, family: Option<Family>) -> Result<(PathBuf, Capture)> {
    let extension = family.map_or("raw", |family| family.extension());
    let named = |number: u32| {
        let mut name = capture.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-run{number}.{extension}"));
        capture.with_file_name(name)
    };
    let path = (1..10_000).map(named).find(|path| !path.exists()).unwrap_or_else(|| named(0));
    Capture::create(&path).map(|file| (path, file))
}
