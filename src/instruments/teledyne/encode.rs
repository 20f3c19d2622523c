//! Pings as the ensembles that a Workhorse or a Sentinel V would write.

use chrono::{Datelike, Timelike};
use nalgebra::Vector4;

use super::configuration::{
    BIN_MAPPING, CONVEX, FACING_UP, FRAMES, FREQUENCIES, TILTS_USED, sensor,
};
use super::ensemble::{self as id, SYNC};
use super::spec::SENTINEL_V;
use crate::instruments::bytes::put;
use crate::instruments::profiler::{serial_number, velocity_field};
use crate::instruments::simulator::profiler::PingEncoder;
use crate::model::ping::{BeamData, BottomTrack, ProfilerSetup, VerticalBeam};
use crate::model::{Frame, Ping, Setup, Status, Time};

/// Every sensor but conductivity.
const SENSORS: u8 = 0x7D;

#[derive(Clone, Debug)]
pub struct Encoder {
    setup: Setup,
    profiler: ProfilerSetup,
    serial: u32,
    sentinel: bool,
    frequency_code: usize,
    number: u32,
}

impl Encoder {
    pub fn new(setup: &Setup) -> Self {
        let khz = setup.frequency_khz.unwrap_or(300.0);
        let frequency_code = FREQUENCIES[..5].iter().take_while(|(own, _)| khz > 1.4 * own).count();
        Self {
            setup: setup.clone(),
            profiler: setup.profiler.clone().unwrap_or_default(),
            serial: serial_number(setup),
            sentinel: setup.family == SENTINEL_V,
            frequency_code,
            number: 0,
        }
    }

    fn fixed_leader(&self, ping: &Ping) -> Vec<u8> {
        let (layout, cells) = (&ping.layout, ping.layout.cells);
        let words = [
            (10, layout.pings_averaged.unwrap_or(1) as f32),
            (12, 100.0 * cells.size_m),
            (14, 100.0 * (cells.first_m - cells.size_m).max(0.0)),
            (20, 2000.0),
            (28, 100.0 * self.profiler.declination_deg.unwrap_or(0.0) as f32),
            (32, 100.0 * cells.first_m),
            (34, 100.0 * cells.size_m),
        ];
        let mut leader = block(id::FIXED_LEADER, 59 + usize::from(self.sentinel), &words);
        let (firmware, head) = if self.sentinel { ([66, 1], 0x57) } else { ([51, 40], 0x41) };
        let facing = if ping.attitude.z_down { FACING_UP } else { 0 };
        put(&mut leader, 2, &firmware);
        let system = self.frequency_code as u8 | CONVEX | 0x40 | facing;
        put(&mut leader, 4, &[system, head, self.setup.simulated.into(), 0, 4, cells.count as u8]);
        put(&mut leader, 16, &[1, if self.sentinel { 0 } else { 64 }]);
        let hundredths = self.setup.nominal_rate_hz.map_or(0, |hz| (100.0 / hz).round() as u32);
        let between_pings = [hundredths / 6000, hundredths / 100 % 60, hundredths % 100];
        put(&mut leader, 22, &between_pings.map(|field| field as u8));
        let frame = FRAMES.iter().position(|&frame| frame == layout.frame).unwrap_or(0) as u8;
        leader[25] = frame << 3 | TILTS_USED | if layout.bin_mapped { BIN_MAPPING } else { 0 };
        let absent = if ping.pressure_dbar.is_none() { sensor::DEPTH } else { 0 };
        put(&mut leader, 30, &[SENSORS & !absent, SENSORS & !absent & !sensor::SOUND_SPEED]);
        put(&mut leader, 54, &self.serial.to_le_bytes());
        leader[58] = layout.beam_angle_deg.round() as u8;
        leader
    }

    fn variable_leader(&self, ping: &Ping, status: &Status) -> Vec<u8> {
        let dbar = ping.pressure_dbar.unwrap_or(0.0);
        let words = [
            (2, (self.number & 0xFFFF) as f32),
            (12, (status.error_bits & 0xFFFF) as f32),
            (14, status.sound_speed_m_s),
            (16, 10.0 * dbar.max(0.0)),
            (18, (100.0 * ping.attitude.heading_deg).round().rem_euclid(36_000.0)),
            (20, 100.0 * ping.attitude.pitch_deg),
            (22, 100.0 * ping.attitude.roll_deg),
            (24, self.setup.salinity_ppt.unwrap_or(35.0) as f32),
            (26, 100.0 * status.temperature_c.unwrap_or(0.0)),
        ];
        let mut leader = block(id::VARIABLE_LEADER, 65 + usize::from(self.sentinel), &words);
        let clock = clock(ping.time);
        put(&mut leader, 4, &clock[1..]);
        leader[11] = (self.number >> 16) as u8;
        let volts_per_count = if self.sentinel { 0.1 } else { FREQUENCIES[self.frequency_code].1 };
        leader[35] =
            status.supply.map_or(0, |supply| (supply.volts() / volts_per_count).round() as u8);
        put(&mut leader, 42, &status.status_bits.to_le_bytes());
        put(&mut leader, 48, &((1000.0 * dbar).round() as i32).to_le_bytes());
        put(&mut leader, 57, &clock);
        leader
    }

    fn sentinel_blocks(&self, status: &Status) -> [Vec<u8>; 3] {
        let mut system = block(id::SENTINEL_SYSTEM, 16, &[(10, 200.0)]);
        let hz = (1000.0 * self.setup.frequency_khz.unwrap_or(307.2)).round() as u32;
        put(&mut system, 2, &[66, 1]);
        put(&mut system, 6, &hz.to_le_bytes());
        let range_mm_s = 1000.0 * self.profiler.velocity_range_m_s.unwrap_or(0.0) as f32;
        let mut pinging = block(id::SENTINEL_PINGING, 58, &[(8, 1.0), (24, range_mm_s)]);
        put(&mut pinging, 36, &self.setup.start_time.map_or([0; 8], clock));
        let volts = status.supply.map_or(0.0, |supply| supply.volts());
        [system, pinging, block(id::SENTINEL_SUPPLY, 16, &[(2, 100.0 * volts)])]
    }
}

/// From the century to the hundredths.
fn clock(time: Time) -> [u8; 8] {
    let at = Time::from_micros(time.micros() + 5000).calendar();
    let (year, hundredths) = (at.year() as u32, at.nanosecond() / 10_000_000);
    [year / 100, year % 100, at.month(), at.day(), at.hour(), at.minute(), at.second(), hundredths]
        .map(|field| field as u8)
}

/// With 16-bit fields at the given places.
fn block(id: u16, bytes: usize, words: &[(usize, f32)]) -> Vec<u8> {
    let mut block = vec![0; bytes];
    put(&mut block, 0, &id.to_le_bytes());
    for &(at, value) in words {
        put(&mut block, at, &(value.round() as i32 as u16).to_le_bytes());
    }
    block
}

fn profiles(data: &BeamData, beams: usize, ids: [u16; 3], blocks: &mut Vec<Vec<u8>>) {
    blocks.push(profile(ids[0], &data.velocity_m_s, beams, velocity_field));
    for (id, counts) in [(ids[1], &data.correlation_counts), (ids[2], &data.amplitude_counts)] {
        if !counts.is_empty() {
            blocks.push(profile(id, counts, beams, |count| [count]));
        }
    }
}

/// Cell by cell, from values that are beam by beam.
fn profile<T: Copy, const N: usize>(
    id: u16,
    values: &[T],
    beams: usize,
    field: impl Fn(T) -> [u8; N],
) -> Vec<u8> {
    let cells = values.len() / beams;
    let fields = (0..values.len()).flat_map(|i| field(values[i % beams * cells + i / beams]));
    id.to_le_bytes().into_iter().chain(fields).collect()
}

fn bottom_track(ping: &Ping, bottom: BottomTrack) -> Vec<u8> {
    let stored = bottom.bed_velocity_m_s.map_or(Vector4::repeat(f32::NAN), |bed| {
        let own = ping.to_earth.tr_mul(&bed);
        match ping.layout.frame {
            Frame::Beam => Vector4::from_fn(|beam, _| ping.layout.beam_directions[beam].dot(&own)),
            Frame::Instrument => own.push(0.0),
            Frame::Ship => ping.to_ship.map_or(own, |to_ship| to_ship * own).push(0.0),
            Frame::Earth => bed.push(0.0),
        }
    });
    let mut track = block(id::BOTTOM_TRACK, 85, &[(2, 1.0)]);
    for (beam, range_m) in bottom.range_m.into_iter().enumerate() {
        let centimetres = ((100.0 * range_m).round() as u32).to_le_bytes();
        put(&mut track, 16 + 2 * beam, &centimetres[..2]);
        track[77 + beam] = centimetres[2];
        put(&mut track, 24 + 2 * beam, &velocity_field(stored[beam]));
        (track[32 + beam], track[40 + beam]) = if range_m > 0.0 { (254, 100) } else { (0, 0) };
    }
    track
}

impl PingEncoder for Encoder {
    fn ping(&mut self, ping: &Ping, status: &Status, out: &mut Vec<u8>) {
        self.number = self.number.wrapping_add(1);
        self.setup.start_time.get_or_insert(ping.time);
        let mut blocks = vec![self.fixed_leader(ping), self.variable_leader(ping, status)];
        profiles(&ping.data, 4, [id::VELOCITY, id::CORRELATION, id::ECHO], &mut blocks);
        if !self.sentinel {
            let good = ping.data.velocity_m_s.iter().map(|m_s| if m_s.is_nan() { 0 } else { 100 });
            let good: Vec<u8> = good.collect();
            blocks.push(profile(id::PERCENT_GOOD, &good, 4, |percent| [percent]));
        }
        blocks.extend(ping.bottom.map(|bottom| bottom_track(ping, bottom)));
        if let Some(VerticalBeam { cells, data, .. }) = &ping.vertical {
            let words = [
                (2, cells.count as f32),
                (4, 1.0),
                (6, 100.0 * cells.size_m),
                (8, 100.0 * cells.first_m),
            ];
            blocks.push(block(id::VERTICAL_LEADER, 40, &words));
            let ids = [id::VERTICAL_VELOCITY, id::VERTICAL_CORRELATION, id::VERTICAL_ECHO];
            profiles(data, 1, ids, &mut blocks);
        }
        if self.sentinel {
            blocks.extend(self.sentinel_blocks(status));
        }
        id::write(SYNC, &blocks, out);
    }
}
