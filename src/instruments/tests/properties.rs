//! What holds for any damage and any chunking. The cases are the same on every run.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::formats::{FORMATS, Format, Made};
use super::{decode, decode_chunks};
use crate::instruments::bytes::put;
use crate::instruments::new_decoder;

const READINGS: usize = 32;

/// Bytes taken out at a place in a record, and others put there.
#[derive(Clone, Debug)]
struct Harm {
    record: Index,
    at: Index,
    removed: usize,
    inserted: Vec<u8>,
}

fn harms() -> impl Strategy<Value = Vec<Harm>> {
    let byte = prop_oneof![any::<u8>(), select(&[0xA5_u8, 0x7F, 0x79, 0x10, 0x0A, 0, 0xFF][..])];
    let harm = (any::<Index>(), any::<Index>(), 0..30_usize, vec(byte, 0..30));
    vec(
        harm.prop_map(|(record, at, removed, inserted)| Harm { record, at, removed, inserted }),
        0..6,
    )
}

/// Spares the records before the first reading.
fn harmed(format: Format, harms: &[Harm]) -> Made {
    let mut made = format.make(0..READINGS);
    let first = made.index_of(0);
    for harm in harms {
        let index = first + harm.record.index(made.records.len() - first);
        let record = &mut made.records[index].1;
        let at = harm.at.index(record.len() + 1);
        record.splice(at..(at + harm.removed).min(record.len()), harm.inserted.clone());
    }
    made
}

pub fn chunks<'a>(mut bytes: &'a [u8], sizes: &'a [usize]) -> impl Iterator<Item = &'a [u8]> {
    sizes.iter().cycle().map_while(move |&size| {
        bytes.split_off(..size.min(bytes.len())).filter(|chunk| !chunk.is_empty())
    })
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn records_do_not_depend_on_chunking(
        format in select(&FORMATS[..]),
        harms in harms(),
        sizes in vec(prop_oneof![1..4_usize, 1..6000_usize], 1..5),
    ) {
        let bytes = harmed(format, &harms).bytes();
        prop_assert!(decode(&bytes).spelled_out() == decode_chunks(chunks(&bytes, &sizes), None).spelled_out());
    }

    #[test]
    fn only_damaged_records_are_lost(format in select(&FORMATS[..]), harms in harms()) {
        let (sound, made) = (format.make(0..READINGS), harmed(format, &harms));
        let bytes = made.bytes();
        let survivors = || sound.records.iter().filter(|(_, record)| memchr::memmem::find(&bytes, record).is_some());
        let decoded = decode(&bytes);
        super::bad_input::assert_readings(format, &decoded, survivors().filter_map(|(number, _)| *number));
        let whole_bytes: usize = survivors().map(|(_, record)| record.len()).sum();
        prop_assert_eq!((decoded.stats.skipped_bytes + decoded.stats.logger_bytes) as usize, bytes.len() - whole_bytes);
    }

    #[test]
    fn a_damaged_length_never_stalls_a_live_stream(
        format in select(&FORMATS[..]),
        record in any::<Index>(),
        length: u16,
        sealed: bool,
    ) {
        let mut made = format.make(0..READINGS);
        let index = record.index(made.index_of(READINGS / 2));
        put(&mut made.records[index].1, format.length_at(), &length.to_le_bytes());
        if sealed {
            made.edit(index, |_| {});
        }
        let (mut decoder, mut delivered) = (new_decoder(None), 0);
        for (number, record) in &made.records {
            decoder.feed(record, &mut Vec::new());
            delivered += u64::from(number.is_some());
            // The damaged reading may be lost, and two records are needed to show the format.
            prop_assert!(decoder.stats().samples + 2 >= delivered, "{delivered} delivered");
        }
    }
}
