//! Every instrument's records after a terminal program, a logger or a recorder has wrapped them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::properties::chunks;
use super::{Decoded, decode, decode_chunks};
use crate::instruments::{DRIVERS, Driver};
use crate::model::{Record, Status};

const STAMP: &str = "2026/03/01 12:00:07.123 ";

/// The opening and each second of a simulated recording. Each is a number of whole records.
fn pieces(driver: &dyn Driver) -> Vec<Vec<u8>> {
    let (opening, mut next_second) = driver.simulator().with_flags(&[]).unwrap().stream().unwrap();
    let second = |_| {
        let mut bytes = Vec::new();
        next_second(&mut bytes);
        bytes
    };
    // A current meter writes few bytes, and a line feed must be among them.
    let seconds = if driver.family().rates.usual_hz < 1.0 { 30 } else { 5 };
    [opening].into_iter().chain((0..seconds).map(second)).collect()
}

/// Without their places in the stream.
fn records(decoded: &Decoded) -> String {
    let placeless = decoded.records.iter().map(|record| match record {
        Record::Status(status) => Record::Status(Status { offset: 0, ..*status }),
        other => other.clone(),
    });
    format!("{:?}", placeless.collect::<Vec<_>>())
}

fn text_mode(bytes: &[u8]) -> Vec<u8> {
    bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
}

fn hex(bytes: &[u8], width: usize, prefix: &str, gap: &str) -> Vec<u8> {
    let digits = |line: &[u8]| line.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>();
    let line = |line| format!("{prefix}{}\r\n", digits(line).join(gap));
    bytes.chunks(width).map(line).collect::<String>().into_bytes()
}

#[test]
fn wrapped_records_are_those_of_the_clean_file_in_any_chunks() {
    for &driver in DRIVERS {
        let (pieces, family) = (pieces(driver), driver.family());
        let (clean, between) = (pieces.concat(), |text: &str| pieces.join(text.as_bytes()));
        let wanted = records(&decode(&clean));
        let wrapped = [
            ("text mode", text_mode(&clean)),
            ("stamps", between(STAMP)),
            ("tags", between("\n[adv:DLOGP4]:")),
            ("line ends", between("\r\n")),
            ("stamps in text mode", text_mode(&between(&format!("\n{STAMP}")))),
            ("one line of hex", hex(&clean, usize::MAX, "", "").to_ascii_uppercase()),
            ("spaced hex", hex(&clean, 16, "", " ")),
            ("hex after stamps", hex(&clean, 37, STAMP, "")),
            ("hex after tags", hex(&clean, 200, &format!("{STAMP}[adcpt:DLOGP4]:"), "")),
        ];
        for (how, bytes) in wrapped {
            let whole = decode(&bytes);
            assert!(records(&whole) == wanted, "{family:?}, {how}");
            assert_eq!(whole.stats.skipped_bytes, 0, "{family:?}, {how}");
            assert!(!whole.stats.wrappings().is_empty(), "{family:?}, {how} is not named");
            let in_chunks = decode_chunks(chunks(&bytes, &[1, 700, 13]), None);
            assert!(whole.spelled_out() == in_chunks.spelled_out(), "{family:?}, {how}");
        }
    }
}

#[test]
fn damage_among_wrapped_records_is_still_damage_and_costs_one_record() {
    for &driver in DRIVERS {
        let (pieces, family) = (pieces(driver), driver.family());
        let (clean, mut spoilt) = (decode(&pieces.concat()), pieces.clone());
        let last_byte = spoilt[4].len() - 1;
        spoilt[4][last_byte - 4] ^= 0x55;
        let bytes = spoilt.concat();
        for bytes in
            [spoilt.join(STAMP.as_bytes()), text_mode(&bytes), hex(&bytes, 30, "", ""), bytes]
        {
            let decoded = decode(&bytes);
            let (stats, kept) = (&decoded.stats, decoded.readings());
            assert_eq!(stats.damaged_places, 1, "{family:?}");
            assert!(kept.len() + 1 >= clean.readings().len(), "{family:?}");
            assert_eq!(stats.samples + stats.lost_samples, clean.stats.samples, "{family:?}");
            assert!(kept.iter().all(|reading| clean.readings().iter().any(|it| it.0 == reading.0)));
        }
    }
}

#[test]
fn filler_at_the_end_is_damage_and_one_cut_record_is_not() {
    for &driver in DRIVERS {
        let (clean, family) = (pieces(driver).concat(), driver.family());
        for filler in [&[0][..], &[0xFF], b" ", &[0, 0xA5]] {
            let stats = decode(&[clean.clone(), filler.repeat(20_000)].concat()).stats;
            assert_eq!((stats.samples, stats.damaged_places), (decode(&clean).stats.samples, 1));
        }
        assert_eq!(decode(&clean[..clean.len() - 3]).stats.damaged_places, 0, "{family:?}");
    }
}

#[test]
fn a_short_record_alone_in_noise_names_no_instrument() {
    let mut noise = vec![0; 300_000];
    ChaCha8Rng::seed_from_u64(1).fill(&mut noise[..]);
    for &driver in DRIVERS.iter().filter(|it| it.family().files.name != "Nortek Signature") {
        let second = pieces(driver).pop().unwrap();
        let length = match second[..2] {
            [0xA5, 0x51] => 22,
            [0xA5, _] => 2 * usize::from(u16::from_le_bytes([second[2], second[3]])),
            _ => continue,
        };
        let record = &second[..length];
        let far_apart = [record, &noise, record].concat();
        assert!(!decode(&far_apart).recognised, "{:?}", driver.family());
        assert!(decode(&[&noise, record, record].concat()).recognised, "{:?}", driver.family());
    }
}
