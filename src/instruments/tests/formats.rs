//! Small, exact streams in each format. Reading number n has a first velocity of n mm/s.

use std::sync::Arc;

use crate::instruments::bytes::{nortek_checksum, put};
use crate::instruments::simulator::profiler::PingEncoder;
use crate::instruments::vector::encode::{self, ImuStamp};
use crate::instruments::{signature, teledyne};
use crate::model::ping::{BeamData, BottomTrack, Cells, ProfilerSetup, VerticalBeam};
use crate::model::*;
use crate::testing::SIGNATURE;
use crate::testing::VECTOR;
use crate::testing::WORKHORSE;

pub const RATE_HZ: usize = 4;
const CELLS: Cells = Cells { count: 5, first_m: 1.5, size_m: 1.0 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Vector,
    Signature,
    Teledyne,
}

pub const FORMATS: [Format; 3] = [Format::Vector, Format::Signature, Format::Teledyne];

/// Whole records, each with the number of the reading that it holds, if it is a velocity record.
#[derive(Clone, Debug)]
pub struct Made {
    pub format: Format,
    pub records: Vec<(Option<usize>, Vec<u8>)>,
}

impl Made {
    pub fn bytes(&self) -> Vec<u8> {
        self.records.iter().flat_map(|(_, record)| record.clone()).collect()
    }

    pub fn index_of(&self, reading: usize) -> usize {
        self.records.iter().position(|(number, _)| *number == Some(reading)).unwrap()
    }

    pub fn offset_of(&self, index: usize) -> usize {
        self.records[..index].iter().map(|(_, record)| record.len()).sum()
    }

    /// Changes a record and makes its checksums good again.
    pub fn edit(&mut self, index: usize, change: impl FnOnce(&mut Vec<u8>)) {
        change(&mut self.records[index].1);
        self.format.seal(&mut self.records[index].1);
    }
}

pub fn time(reading: usize) -> Time {
    let start = Time::from_calendar(2026, 3, 1, 12, 0, 0).unwrap();
    start.plus_seconds((reading as f64 + 0.5) / RATE_HZ as f64 - 0.005)
}

impl Format {
    pub fn make(self, readings: std::ops::Range<usize>) -> Made {
        let records = match self {
            Self::Vector => vector(readings),
            Self::Signature => profiler(&setup(SIGNATURE, Frame::Beam), readings),
            Self::Teledyne => profiler(&setup(WORKHORSE, Frame::Beam), readings),
        };
        Made { format: self, records }
    }

    pub fn sync(self) -> u8 {
        if self == Self::Teledyne { 0x7F } else { 0xA5 }
    }

    /// Where a record states its length.
    pub fn length_at(self) -> usize {
        if self == Self::Signature { 4 } else { 2 }
    }

    pub fn seal(self, record: &mut [u8]) {
        let end = record.len() - 2;
        let (at, sum) = match self {
            Self::Vector => (end, nortek_checksum(&record[..end])),
            Self::Teledyne => {
                (end, record[..end].iter().map(|&byte| u32::from(byte)).sum::<u32>() as u16)
            }
            Self::Signature => {
                let summed = usize::from(record[1]) - 2;
                put(record, summed - 2, &nortek_checksum(&record[summed + 2..]).to_le_bytes());
                (summed, nortek_checksum(&record[..summed]))
            }
        };
        put(record, at, &sum.to_le_bytes());
    }
}

pub fn setup(family: Family, frame: Frame) -> Setup {
    let layout = match family.id {
        "signature" => signature::geometry::layout(CELLS, frame, 25.0),
        "sentinel_v" => teledyne::geometry::layout(CELLS, frame, 25.0),
        _ => teledyne::geometry::layout(CELLS, frame, 20.0),
    };
    let profiler = ProfilerSetup {
        layout: Some(Arc::new(layout)),
        vertical_beam: family != WORKHORSE,
        ahrs: family == SIGNATURE,
        ..ProfilerSetup::default()
    };
    Setup {
        serial: Some("4711".into()),
        frequency_khz: Some(if family == WORKHORSE { 600.0 } else { 500.0 }),
        frame: Some(frame),
        nominal_rate_hz: Some(RATE_HZ as f64),
        profiler: family.is_profiler().then_some(profiler),
        ..Setup::unknown(family)
    }
}

pub fn status(reading: usize) -> Status {
    Status {
        time: time(reading),
        offset: 0,
        supply: Some(Supply::BatteryVolts(15.2)),
        sound_speed_m_s: 1490.0,
        temperature_c: Some(-1.25),
        attitude: None,
        tilt_out_of_range: false,
        error_bits: 0,
        status_bits: 0,
    }
}

pub fn ping(setup: &Setup, reading: usize, z_down: bool) -> Ping {
    let profiler = setup.profiler.as_ref().unwrap();
    let layout = profiler.layout.clone().unwrap();
    let data = |values: usize, first: usize| BeamData {
        velocity_m_s: (0..values).map(|i| (first as f32 - 37.0 * i as f32) / 1000.0).collect(),
        amplitude_counts: (0..values).map(|i| (120 + i) as u8).collect(),
        correlation_counts: (0..values).map(|i| (100 - i) as u8).collect(),
    };
    let attitude = Attitude { heading_deg: 211.5, pitch_deg: -8.25, roll_deg: 12.5, z_down };
    let nortek = setup.family == SIGNATURE;
    let bed_velocity_m_s = Some(Vec3::new(0.5, -1.25, 0.125));
    let (time, cells) = (time(reading), layout.cells);
    let to_earth =
        if nortek { attitude.to_matrix() } else { teledyne::geometry::to_earth(attitude) };
    Ping {
        vertical: profiler.vertical_beam.then(|| VerticalBeam {
            cells,
            data: data(cells.count, reading + 1000),
            ambiguity_m_s: None,
        }),
        bottom: profiler.bottom_track.then_some(BottomTrack {
            time,
            bed_velocity_m_s,
            range_m: [20.0, 21.0, 22.5, 700.0],
        }),
        altimeter_m: nortek.then_some(19.5),
        pressure_dbar: Some(20.125),

        to_ship: (!nortek)
            .then(|| teledyne::geometry::to_earth(Attitude { heading_deg: 0.0, ..attitude })),

        rotation_rad_s: profiler.ahrs.then_some(Vec3::new(0.1, -0.2, 0.3)),
        ..Ping::new(time, layout, data(4 * cells.count, reading), attitude, to_earth)
    }
}

/// With a Signature's configuration first.
pub fn encode(setup: &Setup, pings: impl IntoIterator<Item = (Ping, Status)>) -> Vec<u8> {
    let mut bytes = Vec::new();
    if setup.family == SIGNATURE {
        let mut encoder = signature::encode::Encoder::new(setup);
        encoder.opening(time(0), &mut bytes);
        pings.into_iter().for_each(|(ping, status)| encoder.ping(&ping, &status, &mut bytes));
    } else {
        let mut encoder = teledyne::encode::Encoder::new(setup);
        pings.into_iter().for_each(|(ping, status)| encoder.ping(&ping, &status, &mut bytes));
    }
    bytes
}

pub fn profiler(setup: &Setup, readings: std::ops::Range<usize>) -> Vec<(Option<usize>, Vec<u8>)> {
    let bytes = encode(setup, readings.clone().map(|n| (ping(setup, n, false), status(n))));
    let (mut rest, mut readings, mut records) = (&bytes[..], readings, Vec::new());
    while !rest.is_empty() {
        let word = |at| usize::from(crate::instruments::bytes::u16_at(rest, at));
        let (length, reads) =
            if rest[0] == 0x7F { (word(2) + 2, true) } else { (word(4) + 10, rest[2] == 0x15) };
        records.push((
            reads.then(|| readings.next().unwrap()),
            rest.split_off(..length).unwrap().to_vec(),
        ));
    }
    records
}

fn vector(readings: std::ops::Range<usize>) -> Vec<(Option<usize>, Vec<u8>)> {
    let setup = setup(VECTOR, Frame::Instrument);
    let mut records = Vec::new();
    let mut add = |reading, write: &dyn Fn(&mut Vec<u8>)| {
        let mut record = Vec::new();
        write(&mut record);
        records.push((reading, record));
    };
    add(None, &|out| encode::hardware_configuration(&setup, out));
    add(None, &|out| encode::head_configuration(&setup, true, out));
    add(None, &|out| encode::user_configuration(&setup, true, out));
    let imu = Imu {
        kind: ImuKind::Cc,
        acceleration_m_s2: Vec3::z() * 9.8,
        rotation_rad_s: Vec3::new(0.1, -0.2, 0.3),
        magnetic_gauss: None,
    };
    for n in readings {
        if n % RATE_HZ == 0 {
            add(None, &|out| encode::system(&status(n), out));
        }
        let velocity_m_s = Vec3::new(n as f32 / 1000.0, 0.2, -0.3);
        let sample = Sample {
            velocity_m_s,
            pressure_dbar: 20.0,
            correlation_percent: [90; 3],
            ..Sample::lost(time(n))
        };
        add(Some(n), &|out| encode::velocity(&sample, n as u8, out));
        // The timer wraps at reading 10.
        let timer = (n as u32).wrapping_sub(10).wrapping_mul(62_500 / RATE_HZ as u32);
        let stamp = ImuStamp { counter: n as u8, timer, interval_s: 0.25 };
        add(None, &|out| encode::imu(&imu, &Mat3::identity(), stamp, out));
    }
    records
}
