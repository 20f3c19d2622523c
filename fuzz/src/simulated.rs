//! Small recordings to start from.

use eddytop::internals::{Family, Instrument, profiler, vector};

/// The plain instrument first.
pub fn instruments(family: Family) -> Vec<Instrument> {
    let model = match family {
        Family::Vector => {
            let imus = [vector::ImuFormat::Cc, vector::ImuFormat::D3, vector::ImuFormat::None];
            let scenario = |imu| vector::Scenario { rate_hz: 4, imu, ..Default::default() };
            return imus.map(scenario).map(Instrument::Vector).into();
        }
        Family::Signature => profiler::Model::Signature,
        Family::SentinelV => profiler::Model::Sentinel,
        Family::Workhorse => profiler::Model::Workhorse,
    };
    let scenario = |aboard| profiler::Scenario {
        cells: 6,
        rate_hz: Some(2),
        bottom_track: aboard,
        earth_coordinates: aboard,
        ..profiler::Scenario::of(model)
    };
    [false, true].map(scenario).map(Instrument::Profiler).into()
}

/// Each opens with the byte of options that the decoders' targets expect.
pub fn files(families: &[Family], seconds: u64) -> Vec<Vec<u8>> {
    let file = |instrument: Instrument| {
        let mut bytes = vec![0];
        let take = |piece: &[u8]| {
            bytes.extend(piece);
            Ok(())
        };
        instrument.record(seconds, take).unwrap();
        bytes
    };
    families.iter().copied().flat_map(instruments).map(file).collect()
}

pub fn in_hex(families: &[Family]) -> Vec<Vec<u8>> {
    let line = |bytes: &[u8]| {
        let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        format!("2026/03/01 12:00:00 {digits}\r\n")
    };
    let text = |file: Vec<u8>| format!("\0{}", file[1..].chunks(256).map(line).collect::<String>());
    files(families, 1).into_iter().map(text).map(String::into_bytes).collect()
}
