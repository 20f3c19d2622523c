//! The decoders and dialogues, on made-up, damaged and real bytes.

mod actions;
mod bad_input;
mod clocks;
mod dialogues;
mod every_driver;
mod formats;
mod nortek_family;
mod planned;
mod properties;
mod recordings;
mod signature;
mod teledyne;
mod wrappings;

use std::sync::Arc;

use crate::instruments::new_decoder;
use crate::model::{DecodeStats, Ping, Record, Setup, Status, Time};

/// All that a decoder made of some bytes.
#[derive(Debug)]
struct Decoded {
    records: Vec<Record>,
    stats: DecodeStats,
    recognised: bool,
    refusal: Option<String>,
}

fn decode(bytes: &[u8]) -> Decoded {
    decode_chunks([bytes], None)
}

fn decode_chunks<'a>(chunks: impl IntoIterator<Item = &'a [u8]>, series: Option<usize>) -> Decoded {
    let (mut decoder, mut records) = (new_decoder(series), Vec::new());
    chunks.into_iter().for_each(|chunk| decoder.feed(chunk, &mut records));
    decoder.finish(&mut records);
    let (stats, refusal) =
        (decoder.stats().clone(), decoder.refusal().map(crate::advice::explain_refusal));
    Decoded { records, stats, recognised: decoder.recognised(), refusal }
}

impl Decoded {
    fn pings(&self) -> Vec<&Ping> {
        self.pick(|record| if let Record::Ping(ping) = record { Some(&**ping) } else { None })
    }

    fn setups(&self) -> Vec<&Arc<Setup>> {
        self.pick(|record| if let Record::Setup(setup) = record { Some(setup) } else { None })
    }

    fn statuses(&self) -> Vec<&Status> {
        self.pick(|record| if let Record::Status(status) = record { Some(status) } else { None })
    }

    /// Of the last set-up.
    fn notices(&self) -> String {
        self.setups().last().unwrap().profiler.as_ref().unwrap().notices.join(" ")
    }

    /// The time and first velocity of each sample or ping.
    fn readings(&self) -> Vec<(Time, f32)> {
        self.pick(|record| match record {
            Record::Sample(sample) => Some((sample.time, sample.velocity_m_s.x)),
            Record::Ping(ping) => Some((ping.time, ping.data.velocity_m_s[0])),
            _ => None,
        })
    }

    fn passed_over(&self) -> Vec<(&str, u64)> {
        self.stats.passed_over.iter().map(|(kind, &count)| (kind.as_str(), count)).collect()
    }

    /// For comparing, since missing values are not equal to themselves.
    fn spelled_out(&self) -> String {
        format!("{self:?}")
    }

    fn pick<'a, T>(&'a self, pick: impl FnMut(&'a Record) -> Option<T>) -> Vec<T> {
        self.records.iter().filter_map(pick).collect()
    }
}

#[track_caller]
fn assert_near(found: &[f32], wanted: &[f32], tolerance: f32) {
    let near = |(a, b): (&f32, &f32)| (a - b).abs() <= tolerance || a.is_nan() && b.is_nan();
    assert!(
        found.len() == wanted.len() && found.iter().zip(wanted).all(near),
        "{found:?} is not {wanted:?}"
    );
}
