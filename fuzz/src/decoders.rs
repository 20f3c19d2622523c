//! Bytes through a decoder, and on through the pipeline. The first byte holds options.

use std::sync::Arc;

use eddytop::internals::{DecodeStats, Monitor, Record, Settings, driver, new_decoder};

use crate::assert_inert;

pub fn decode(input: &[u8], seal: fn(&mut [u8])) {
    let [options, bytes @ ..] = input else { return };
    let mut bytes = bytes.to_vec();
    if options & 1 == 0 {
        seal(&mut bytes);
    }
    let series = Some(usize::from(options >> 1 & 3)).filter(|&number| number > 0);
    let (records, stats) = decode_in_chunks(&bytes, usize::MAX, series);
    let (in_pieces, same_tally) =
        decode_in_chunks(&bytes, 97 - 3 * usize::from(options >> 3), series);
    let times = |records: &[Record]| records.iter().map(Record::time).collect::<Vec<_>>();
    assert_eq!((times(&records), &stats), (times(&in_pieces), &same_tally), "chunking matters");
    assert!(stats.bytes == bytes.len() as u64 && stats.skipped_bytes <= stats.bytes);
    check(&records);
}

pub fn monitor(input: &[u8], seal: fn(&mut [u8])) {
    let mut bytes = input.to_vec();
    seal(&mut bytes);
    let mut settings = Settings::default();
    (settings.windows.length_s, settings.windows.segment_s) = (32.0, Some(16.0));
    let mut monitor = Monitor::new("fuzz".into(), Arc::new(settings));
    monitor.feed(&bytes);
    monitor.end_stream();
    monitor.snapshot();
}

fn decode_in_chunks(
    bytes: &[u8],
    size: usize,
    series: Option<usize>,
) -> (Vec<Record>, DecodeStats) {
    let (mut decoder, mut records) = (new_decoder(series), Vec::new());
    bytes.chunks(size).for_each(|chunk| decoder.feed(chunk, &mut records));
    decoder.finish(&mut records);
    decoder.refusal().iter().for_each(|why| assert!(!format!("{why:?}").contains("\\u{")));
    (records, decoder.stats().clone())
}

/// What everything downstream relies on.
fn check(records: &[Record]) {
    let mut family = None;
    for record in records {
        match record {
            Record::Setup(setup) => {
                family = Some(setup.family);
                let texts =
                    [&setup.serial, &setup.firmware, &setup.deployment_name, &setup.comment];
                texts
                    .into_iter()
                    .flatten()
                    .chain([&setup.model])
                    .for_each(|text| assert_inert(text));
            }
            Record::Status(status) => {
                drop(driver(family.expect("no set-up yet")).conditions(status))
            }
            Record::Sample(sample) => {
                assert!(family.is_some() && sample.velocity_m_s.iter().all(|m_s| m_s.is_finite()));
            }
            Record::Ping(ping) => {
                assert!(family.is_some());
                let vertical = ping.vertical.iter().map(|beam| (&beam.data, beam.cells, 1));
                for (data, cells, beams) in
                    vertical.chain([(&ping.data, ping.layout.cells, ping.layout.beams)])
                {
                    let values = beams * cells.count;
                    assert!(values > 0 && cells.size_m > 0.0 && data.velocity_m_s.len() == values);
                    assert!([0, values].contains(&data.amplitude_counts.len()));
                    assert!([0, values].contains(&data.correlation_counts.len()));
                }
            }
            Record::BurstStart(_) | Record::ProbeCheck(_) | Record::Damage(_) => {}
        }
    }
}
