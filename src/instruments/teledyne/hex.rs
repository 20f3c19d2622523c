//! Ensembles spelled in hexadecimal, as an instrument sends them when its third CF digit is 0.

use std::collections::VecDeque;

use super::decode::TeledyneDecoder;
use super::ensemble::OPENING_BYTES;
use crate::instruments::bytes::u16_at;
use crate::instruments::framing::{Format, Framer, Scan, Stream};
use crate::model::record::Refusal;
use crate::model::{Damage, DecodeStats, Record, Time};

/// Frames the digits themselves, so that a lost one costs a single ensemble.
#[derive(Clone, Debug)]
struct Digits(TeledyneDecoder);

impl Format for Digits {
    const SYNC: u8 = b'7';

    fn scan(&self, digits: &[u8]) -> Scan {
        let judge = |most_bytes: usize| {
            let digits = &digits[..digits.len().min(2 * most_bytes)];
            let bytes = unhex(digits);
            let scan = match self.0.scan(&bytes) {
                Scan::Record(length) => Scan::Record(2 * length),
                Scan::Incomplete if bytes.len() < digits.len() / 2 => Scan::NotARecord,
                other => other,
            };
            (scan, bytes)
        };
        if digits.get(1).is_some_and(|digit| !b"Ff".contains(digit)) {
            return Scan::NotARecord;
        }
        match judge(OPENING_BYTES) {
            (Scan::Incomplete, opening) if opening.len() == OPENING_BYTES => {
                judge(usize::from(u16_at(&opening, 2)).max(OPENING_BYTES) + 2).0
            }
            (scan, _) => scan,
        }
    }

    fn accept(
        &mut self,
        digits: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        self.0.accept(&unhex(digits), offset, stats, out);
    }

    fn flush(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        self.0.flush(stats, out);
    }

    fn forget_place(&mut self) {
        self.0.forget_place();
    }

    fn latest_time(&self) -> Option<Time> {
        self.0.latest_time()
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.0.refusal()
    }
}

/// As far as the first character that is no digit.
fn unhex(digits: &[u8]) -> Vec<u8> {
    let value = |digit: u8| char::from(digit).to_digit(16);
    let (pairs, _) = digits.as_chunks();
    pairs.iter().map_while(|&[high, low]| Some((value(high)? << 4 | value(low)?) as u8)).collect()
}

/// A logger's time stamp is no longer than this.
const MAX_STAMP_BYTES: usize = 48;
/// Two of the longest ensembles: nothing that the framer hands on began earlier.
const REMEMBERED_DIGITS: u64 = 1 << 18;

/// Takes line ends, and the time stamps with which loggers open lines, out of the text.
pub struct HexText {
    digits: Box<dyn Stream>,
    /// The start of a line, while it may still be a time stamp.
    opening: Option<Vec<u8>>,
    /// Where the next character that is kept will stand, for `digits`.
    kept: u64,
    /// At such places, how many characters had been taken out in all.
    taken_out: VecDeque<(u64, u64)>,
    /// These count the whole text.
    stats: DecodeStats,
    first_records: Vec<u64>,
}

impl HexText {
    pub fn new(format: TeledyneDecoder) -> Self {
        Self::around(Box::new(Framer::new(Digits(format))), 0)
    }

    fn around(digits: Box<dyn Stream>, kept: u64) -> Self {
        let (stats, first_records) = (DecodeStats::default(), Vec::new());
        let (opening, taken_out) = (Some(Vec::new()), VecDeque::new());
        Self { digits, opening, kept, taken_out, stats, first_records }
    }

    fn filter(&mut self, mut text: &[u8], kept: &mut Vec<u8>) {
        while let Some((&first, rest)) = text.split_first() {
            let line_ends = matches!(first, b'\r' | b'\n');
            match &mut self.opening {
                Some(opening) if opening.len() < MAX_STAMP_BYTES && in_stamp(first) => {
                    opening.push(first);
                    text = rest;
                }
                Some(opening) if !opening.is_empty() || !line_ends => {
                    self.end_opening(line_ends, kept)
                }
                _ if line_ends => {
                    self.take_out(1, kept);
                    (self.opening, text) = (Some(Vec::new()), rest);
                }
                _ => {
                    let length = memchr::memchr2(b'\r', b'\n', text).unwrap_or(text.len());
                    kept.extend_from_slice(&text[..length]);
                    text = &text[length..];
                }
            }
        }
    }

    fn end_opening(&mut self, line_ends: bool, kept: &mut Vec<u8>) {
        let opening = self.opening.take().unwrap_or_default();
        let after_gap =
            opening.iter().rposition(|byte| b" \t,]".contains(byte)).map_or(0, |at| at + 1);
        let stamp =
            match (opening[..after_gap].contains(&b':'), opening[after_gap..].contains(&b':')) {
                (_, true) if line_ends => opening.len(),
                (true, _) => after_gap,
                _ => 0,
            };
        self.take_out(stamp, kept);
        kept.extend_from_slice(&opening[stamp..]);
    }

    fn take_out(&mut self, count: usize, kept: &[u8]) {
        let place = self.kept + kept.len() as u64;
        match self.taken_out.back_mut() {
            _ if count == 0 => {}
            Some((last, total)) if *last == place => *total += count as u64,
            last => {
                let total = last.map_or(0, |(_, total)| *total) + count as u64;
                self.taken_out.push_back((place, total));
            }
        }
    }

    /// The offset in the text of a recent offset in the digits.
    fn in_text(&self, offset: u64) -> u64 {
        let passed = self.taken_out.partition_point(|&(place, _)| place <= offset);
        offset + passed.checked_sub(1).map_or(0, |last| self.taken_out[last].1)
    }

    fn pass_on(&mut self, kept: &[u8], at_end: bool, out: &mut Vec<Record>) {
        let first = out.len();
        self.kept += kept.len() as u64;
        self.digits.feed(kept, out);
        if at_end {
            self.digits.finish(out);
        }
        let mut places: Vec<Damage> = std::mem::take(&mut self.stats.damage);
        for record in &mut out[first..] {
            match record {
                Record::Status(status) => status.offset = self.in_text(status.offset),
                Record::Damage(damage) => {
                    // Its start may be long past, so it is placed by its end.
                    damage.offset =
                        self.in_text(damage.offset + damage.bytes - 1) + 1 - damage.bytes;
                    places.push(*damage);
                }
                _ => {}
            }
        }
        places.truncate(self.digits.stats().damage.len());
        self.stats =
            DecodeStats { bytes: self.stats.bytes, damage: places, ..self.digits.stats().clone() };
        for &offset in &self.digits.first_records()[self.first_records.len()..] {
            self.first_records.push(self.in_text(offset));
        }
        while self.taken_out.get(1).is_some_and(|(place, _)| place + REMEMBERED_DIGITS < self.kept)
        {
            self.taken_out.pop_front();
        }
    }
}

fn in_stamp(byte: u8) -> bool {
    byte.is_ascii_digit() || b" \t,[]:./-+TZ".contains(&byte)
}

impl Stream for HexText {
    fn feed(&mut self, text: &[u8], out: &mut Vec<Record>) {
        self.stats.bytes += text.len() as u64;
        let mut kept = Vec::with_capacity(text.len());
        self.filter(text, &mut kept);
        self.pass_on(&kept, false, out);
    }

    fn finish(&mut self, out: &mut Vec<Record>) {
        let mut kept = Vec::new();
        self.end_opening(true, &mut kept);
        self.pass_on(&kept, true, out);
    }

    fn rejoined(&self, offset: u64) -> Box<dyn Stream> {
        Box::new(Self::around(self.digits.rejoined(offset), offset))
    }

    fn duplicate(&self) -> Box<dyn Stream> {
        Box::new(Self {
            digits: self.digits.duplicate(),
            opening: self.opening.clone(),
            kept: self.kept,
            taken_out: self.taken_out.clone(),
            stats: self.stats.clone(),
            first_records: self.first_records.clone(),
        })
    }

    fn stats(&self) -> &DecodeStats {
        &self.stats
    }

    fn skipped_bytes(&self) -> u64 {
        self.digits.skipped_bytes()
    }

    fn first_records(&self) -> &[u64] {
        &self.first_records
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.digits.refusal()
    }
}

pub fn binary_and_hex_decoders(series: Option<usize>) -> Vec<Box<dyn Stream>> {
    let format = TeledyneDecoder::new(series);
    vec![Box::new(Framer::new(format.clone())), Box::new(HexText::new(format))]
}
