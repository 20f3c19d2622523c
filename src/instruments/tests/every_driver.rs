//! What holds for every instrument in the list, so that a new one is tested by being listed.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::properties::chunks;
use super::{decode, decode_chunks};
use crate::instruments::{DRIVERS, Driver};
use crate::testing::simulated::Simulated;

#[test]
fn every_listed_instrument_decodes_to_the_truth_in_any_chunks_and_survives_damage() {
    for &driver in DRIVERS {
        simulated_bytes_decode_to_the_truth(driver);
        damaged_bytes_decode_alike_in_any_chunks(driver);
    }
}

fn simulated_bytes_decode_to_the_truth(driver: &dyn Driver) {
    // Eddies would turn a slow current's mean over five minutes by several degrees.
    let simulation = driver.simulator().with_flags(&["--epsilon", "1e-8"]).unwrap();
    let (bytes, said, family) =
        (simulation.recording(300).unwrap(), simulation.setup(), driver.family());
    assert_eq!(decode(&bytes).stats.skipped_bytes, 0, "{family:?}");
    let file = Simulated::file(&bytes);
    let read = &file.recording.setup;
    assert_eq!((read.family, read.frame), (family, said.frame));
    // An encoder may put its board's letters before the number.
    assert!(read.serial.as_ref().unwrap().ends_with(said.serial.as_ref().unwrap()), "{family:?}");
    assert!(read.simulated, "{family:?} is not marked as simulated");

    let chunk = file.chunks().swap_remove(0);
    let of_point = chunk.windows().first().map(|it| (it.speed, it.direction_deg, it.rate_hz));
    let of_profile =
        chunk.profile_windows().first().map(|it| (it.speed, it.direction_deg, it.rate_hz));
    assert_eq!(of_point.is_some(), family.is_point(), "{family:?}");
    let (speed_m_s, direction_deg, rate_hz) = of_point.or(of_profile).unwrap();
    let (true_m_s, true_deg) = simulation.true_current();
    assert!((speed_m_s / true_m_s - 1.0).abs() < 0.08, "{family:?}: {speed_m_s} m/s");
    assert!(
        !read.sensors.compass || (direction_deg - true_deg).abs() < 3.0,
        "{family:?}: {direction_deg} deg"
    );
    assert!(
        (rate_hz / said.nominal_rate_hz.unwrap() - 1.0).abs() < 0.02,
        "{family:?}: {rate_hz} Hz"
    );
}

fn damaged_bytes_decode_alike_in_any_chunks(driver: &dyn Driver) {
    let sound = driver.simulator().with_flags(&[]).unwrap().recording(6).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for places in 0..24 {
        let mut bytes = sound.clone();
        for _ in 0..places {
            let at = random.random_range(0..bytes.len());
            let removed = at..bytes.len().min(at + random.random_range(0..30));
            let junk: Vec<u8> =
                (0..random.random_range(0..30)).map(|_| random.random::<u8>()).collect();
            bytes.splice(removed, junk);
        }
        let sizes = [random.random_range(1..4), random.random_range(1..3000)];
        let in_chunks = decode_chunks(chunks(&bytes, &sizes), None);
        let alike = decode(&bytes).spelled_out() == in_chunks.spelled_out();
        assert!(
            alike,
            "{:?} with {places} damaged places, in chunks of {sizes:?}",
            driver.family()
        );
        Simulated::try_chunks(&bytes);
    }
}

#[test]
fn a_stream_that_mixes_two_instruments_names_the_same_one_in_any_chunks() {
    let bytes_of = |driver: &dyn Driver| driver.simulator().with_flags(&[]).unwrap().recording(6);
    let streams = Vec::from_iter(DRIVERS.iter().map(|&driver| bytes_of(driver).unwrap()));
    for (first, second) in streams.iter().zip(streams.iter().cycle().skip(1)) {
        // A record that is cut short keeps its own format waiting while the other shows itself.
        for cut in [10, 60, 300] {
            let start = |bytes: &[u8], most: usize| bytes[..bytes.len().min(most)].to_vec();
            let mixed = [start(first, cut), start(second, 1500), start(first, 2000)].concat();
            let in_chunks = decode_chunks(chunks(&mixed, &[7]), None);
            assert!(decode(&mixed).spelled_out() == in_chunks.spelled_out(), "cut at {cut}");
        }
    }
}
