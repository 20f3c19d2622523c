//! What a decoder found and what it lost.

use std::collections::BTreeMap;

use serde::Serialize;

use super::text::{bytes_in_words, counted};
use super::{Damage, Time};

/// Places of damage kept by position; the rest are only counted.
const PLACES_KEPT: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct DecodeStats {
    pub bytes: u64,
    /// Whole velocity records with a good checksum, in the series that is followed.
    pub samples: u64,
    /// Bytes in no good record, a cut-off end included.
    pub skipped_bytes: u64,
    /// Stretches of skipped bytes, a cut-off end left out.
    pub damaged_places: u64,
    /// The first stretches of skipped bytes.
    pub damage: Vec<Damage>,
    /// Bytes of a logger's time stamps, tags and line ends between records. They are no damage.
    pub logger_bytes: u64,
    /// Records from which the carriage returns of a text-mode transfer were taken out.
    pub text_mode_records: u64,
    /// Records that were read from hexadecimal text.
    pub hex_records: u64,
    /// What was wrong with a compressed file, a sentence each.
    pub file_faults: Vec<String>,
    /// Samples that the instrument's counter shows to be missing.
    pub lost_samples: u64,
    /// Samples of an IMU Vector whose IMU record was missing or unusable.
    pub lost_imu: u64,
    /// Records whose clock held an impossible time.
    pub bad_clocks: u64,
    /// Samples or pings whose time is before that of the one before.
    pub clock_steps_back: u64,
    /// When the clock first stopped, and how many samples or pings came while it stood still.
    pub clock_stopped: Option<(Time, u64)>,
    /// Times that a point instrument's orientation bit changed while its heading and tilt did not.
    pub orientation_flickers: u64,
    /// Whole records that are not decoded or belong to another series, by kind.
    pub passed_over: BTreeMap<String, u64>,
}

impl DecodeStats {
    pub fn note_damage(&mut self, damage: Damage) {
        self.skipped_bytes += damage.bytes;
        self.damaged_places += u64::from(!damage.at_end);
        if self.damage.len() < PLACES_KEPT {
            self.damage.push(damage);
        }
    }

    /// What had to be undone to get at the records, a sentence each. None of it costs any data.
    pub fn wrappings(&self) -> Vec<String> {
        let notes = [
            (
                self.text_mode_records,
                format!(
                    "the file was saved or sent in text mode, which put a carriage return before each line feed; that was undone in {}",
                    counted(self.text_mode_records, "record")
                ),
            ),
            (self.hex_records, "the records were read from hexadecimal text".into()),
            (
                self.logger_bytes,
                format!(
                    "{} of text between the records, such as a logger's time stamps, were passed over",
                    bytes_in_words(self.logger_bytes as f64)
                ),
            ),
        ];
        notes.into_iter().filter(|(count, _)| *count > 0).map(|(_, words)| words).collect()
    }

    pub fn pass_over(&mut self, kind: &str) {
        match self.passed_over.get_mut(kind) {
            Some(count) => *count += 1,
            None => drop(self.passed_over.insert(kind.to_owned(), 1)),
        }
    }
}
