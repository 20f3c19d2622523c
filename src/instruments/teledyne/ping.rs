//! An ensemble's blocks as a ping and a status.

use std::sync::Arc;

use nalgebra::Vector4;

use super::bits::error_bits;
use super::clock::clock;
use super::configuration::{Configuration, FACING_UP, TILTS_USED, sensor};
use super::ensemble::Blocks;
use super::geometry::{levelling, turned};
use super::spec::SENTINEL_V;
use crate::instruments::bytes::{i16_at, i32_at, u16_at, u32_at};
use crate::instruments::profiler::{beam_data, velocity_m_s};
use crate::model::ping::{BeamData, BottomTrack, HeadingSource, Navigation, VerticalBeam};
use crate::model::{Attitude, Frame, Mat3, Ping, Status, Supply, Time, Vec3};

/// VmDas leaves the two clocks apart, so the second gives only the century.
#[inline]
pub fn ensemble_clock(variable: &[u8]) -> Option<Time> {
    clock(&variable[4..], if variable.len() >= 65 { variable[57] } else { 0 })
}

#[inline]
pub fn ensemble_number(variable: &[u8]) -> u32 {
    u32::from(variable[11]) << 16 | u32::from(u16_at(variable, 2))
}

/// Such an ensemble can have a good checksum, and its other readings are not to be trusted.
#[inline]
pub fn is_junk(blocks: &Blocks) -> bool {
    let measures =
        [blocks.slanted, blocks.vertical].as_flattened().iter().any(|block| !block.is_empty());
    let [pitch, roll] = [20, 22].map(|at| i16_at(blocks.variable, at).unsigned_abs());
    !measures && blocks.bottom_track.is_empty()
        || u16_at(blocks.variable, 18) > 36_000
        || pitch.max(roll) > 18_000
}

/// What the ensembles so far have shown of the sensors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sensors {
    has_ships_heading: bool,
    first_depth_dm: Option<u16>,
    depth_varies: bool,
}

impl Sensors {
    /// A glider gives the instrument its depth and no pressure. A depth that never changes was typed in.
    #[inline]
    fn pressure_dbar(&mut self, blocks: &Blocks) -> Option<f32> {
        const DBAR_A_DECIMETRE: f32 = 0.1006;
        let decapascals = (blocks.variable.len() >= 52).then(|| i32_at(blocks.variable, 48));
        if let Some(reading) = decapascals.filter(|&reading| reading != 0) {
            return Some(reading as f32 / 1000.0);
        }
        let depth_dm = u16_at(blocks.variable, 16);
        self.depth_varies |= *self.first_depth_dm.get_or_insert(depth_dm) != depth_dm;
        let reads_zero = decapascals.is_some() && sensor::fitted(blocks.fixed) & sensor::DEPTH != 0;
        self.depth_varies
            .then_some(DBAR_A_DECIMETRE * f32::from(depth_dm))
            .or(reads_zero.then_some(0.0))
    }

    /// VmDas turns by the ship's heading in place of the leader's, and leaves it in the leader of
    /// what it has turned. WinRiver's is used where the instrument has no compass.
    #[inline]
    fn heading(
        &mut self,
        blocks: &Blocks,
        configuration: &Configuration,
        navigation: &Navigation,
    ) -> (f32, HeadingSource) {
        let stored_deg = f32::from(u16_at(blocks.variable, 18)) / 100.0;
        let ships_deg = navigation
            .heading_deg
            .filter(|_| !blocks.vmdas.is_empty() || !configuration.uses_compass);
        self.has_ships_heading |= ships_deg.is_some();
        match ships_deg {
            _ if self.has_ships_heading && configuration.layout.frame == Frame::Earth => {
                (stored_deg, HeadingSource::Ship)
            }
            Some(ships_deg) => (ships_deg, HeadingSource::Ship),
            None if self.has_ships_heading => (stored_deg, HeadingSource::Missing),
            None if configuration.uses_compass => (stored_deg, HeadingSource::Compass),
            None => (stored_deg, HeadingSource::Ship),
        }
    }
}

/// Without the values of its cells.
#[inline]
pub fn ping(
    blocks: &Blocks,
    configuration: &Configuration,
    time: Time,
    navigation: Navigation,
    sensors: &mut Sensors,
) -> Box<Ping> {
    let Blocks { fixed, variable, .. } = *blocks;
    let layout = Arc::clone(&configuration.layout);
    let (heading_deg, heading) = sensors.heading(blocks, configuration, &navigation);
    let attitude = Attitude {
        heading_deg,
        pitch_deg: f32::from(i16_at(variable, 20)) / 100.0,
        roll_deg: f32::from(i16_at(variable, 22)) / 100.0,
        z_down: fixed[4] & FACING_UP != 0,
    };
    let levelled = levelling(attitude, sensor::in_use(fixed) & sensor::PITCH != 0);
    // What the instrument itself applies, which is what must be undone to get back to its axes.
    let applied = if fixed[25] & TILTS_USED != 0 {
        levelled
    } else {
        let flip = if attitude.z_down { -1.0 } else { 1.0 };
        Mat3::from_diagonal(&[flip, 1.0, flip].into())
    };
    // The built-in compass gives the heading of beam 3 itself.
    let is_of_beam_3 = heading == HeadingSource::Compass
        && matches!(layout.frame, Frame::Beam | Frame::Instrument);
    let alignment_deg = if is_of_beam_3 { 0.0 } else { configuration.alignment_deg };
    let to_earth = turned(
        if layout.frame == Frame::Earth { &applied } else { &levelled },
        heading_deg + alignment_deg,
    );
    let mut ping = Box::new(Ping {
        heading,
        navigation,
        pressure_dbar: sensors.pressure_dbar(blocks),
        to_ship: Some(turned(&applied, configuration.alignment_deg)),
        ..Ping::new(time, layout, BeamData::default(), attitude, to_earth)
    });
    if blocks.bottom_track.len() >= 32 {
        ping.bottom = Some(bottom_track(blocks.bottom_track, &ping));
    }
    ping
}

#[inline]
pub fn read_cells(blocks: &Blocks, configuration: &Configuration, ping: &mut Ping) {
    let cells = ping.layout.cells.count;
    ping.data = slanted_beams(blocks.slanted, cells);
    counts_by_beam(values(blocks.percent_good, 4 * cells), &mut ping.percent_good);
    ping.vertical =
        configuration.vertical_cells.filter(|_| blocks.vertical_cell_count() > 0).map(|cells| {
            VerticalBeam {
                cells,
                data: vertical_beam(blocks.vertical, cells.count),
                ambiguity_m_s: None,
            }
        });
}

#[inline]
pub fn status(blocks: &Blocks, configuration: &Configuration, ping: &Ping, offset: u64) -> Status {
    let variable = blocks.variable;
    // A channel reads 0 until its turn to be sampled comes, and 255 off scale.
    let counts =
        variable.get(35).copied().filter(|counts| (1..255).contains(counts)).map(f32::from);
    let supply = match configuration.family == SENTINEL_V {
        true => (blocks.supply.len() >= 4)
            .then(|| f32::from(u16_at(blocks.supply, 2)) / 100.0)
            .filter(|&volts| volts > 0.0)
            .or(counts.map(|counts| counts / 10.0))
            .map(Supply::BatteryVolts),
        _ => counts.zip(configuration.volts_per_count).map(|(n, v)| Supply::TransmitVolts(n * v)),
    };
    Status {
        time: ping.time,
        offset,
        supply,
        sound_speed_m_s: u16_at(variable, 14).into(),
        temperature_c: Some(f32::from(i16_at(variable, 26)) / 100.0)
            .filter(|celsius| (-60.0..90.0).contains(celsius)),
        attitude: Some(ping.attitude),
        tilt_out_of_range: false,
        error_bits: error_bits(u16_at(variable, 12), configuration.firmware.self_test),
        status_bits: if configuration.firmware.has_error_word && variable.len() >= 46 {
            u32_at(variable, 42)
        } else {
            0
        },
    }
}

/// Four values a cell become all the cells of one beam and then the next.
#[inline]
fn slanted_beams([velocity, echo, correlation]: [&[u8]; 3], cells: usize) -> BeamData {
    let mut data = BeamData::with_capacity(4 * cells);
    velocities_by_beam(values(velocity, 8 * cells), cells, &mut data.velocity_m_s);
    counts_by_beam(values(echo, 4 * cells), &mut data.amplitude_counts);
    counts_by_beam(values(correlation, 4 * cells), &mut data.correlation_counts);
    data
}

#[inline]
fn vertical_beam([velocity, echo, correlation]: [&[u8]; 3], cells: usize) -> BeamData {
    beam_data(
        [values(velocity, 2 * cells), values(echo, cells), values(correlation, cells)],
        1000.0,
    )
}

#[inline]
fn values(block: &[u8], bytes: usize) -> &[u8] {
    block.get(2..2 + bytes).unwrap_or_default()
}

/// One pass with four outputs, which the compiler turns into shuffles.
#[inline]
fn velocities_by_beam(stored: &[u8], cells: usize, beams: &mut Vec<f32>) {
    beams.resize(4 * cells, f32::NAN);
    let (front, back) = beams.split_at_mut(2 * cells);
    let ((first, second), (third, fourth)) = (front.split_at_mut(cells), back.split_at_mut(cells));
    let (stored, _) = stored.as_chunks::<2>().0.as_chunks::<4>();
    let m_s = |field| velocity_m_s(field, 1000.0);
    for ((((cell, a), b), c), d) in stored.iter().zip(first).zip(second).zip(third).zip(fourth) {
        [*a, *b, *c, *d] = [m_s(cell[0]), m_s(cell[1]), m_s(cell[2]), m_s(cell[3])];
    }
}

/// For bytes, a pass of shifts for each beam vectorises better.
#[inline]
fn counts_by_beam(stored: &[u8], beams: &mut Vec<u8>) {
    let (cells, _) = stored.as_chunks();
    beams.reserve_exact(stored.len());
    for shift in [0, 8, 16, 24] {
        beams.extend(cells.iter().map(|&cell| (u32::from_le_bytes(cell) >> shift) as u8));
    }
}

fn bottom_track(block: &[u8], ping: &Ping) -> BottomTrack {
    let range_m = [0, 1, 2, 3].map(|beam| {
        let high = if block.len() >= 81 { block[77 + beam] } else { 0 };
        let centimetres = u32::from(high) << 16 | u32::from(u16_at(block, 16 + 2 * beam));
        if centimetres == 0 { f32::NAN } else { centimetres as f32 / 100.0 }
    });
    let field = |at: usize| velocity_m_s([block[at], block[at + 1]], 1000.0);
    let mut stored = Vector4::from([24, 26, 28, 30].map(field));
    // Some firmware stores a lost bed as a velocity of zero. It then has no range, or no
    // correlation, amplitude and percent good.
    let is_lost = |beam: usize| {
        range_m[beam].is_nan() || [32, 36, 40].iter().all(|at| block.get(at + beam) == Some(&0))
    };
    for set in 0..4 {
        let is_lost = match ping.layout.frame {
            Frame::Beam => stored[set] == 0.0 && is_lost(set),
            _ => stored.xyz() == Vec3::zeros() && (0..4).filter(|&beam| is_lost(beam)).count() > 1,
        };
        if is_lost {
            stored[set] = f32::NAN;
        }
    }
    let velocity = match (ping.layout.frame, ping.to_ship) {
        (Frame::Beam, _) => {
            // Three beams are enough: the fourth is the one that leaves no error velocity.
            if let Some(bad) = stored.iter().position(|m_s| m_s.is_nan()) {
                stored[bad] = stored[bad ^ 2] + stored[bad ^ 3] - stored[bad ^ 1];
            }
            ping.to_earth * (ping.layout.beam_to_instrument * stored).xyz()
        }
        (Frame::Ship, Some(to_ship)) => ping.to_earth * to_ship.tr_mul(&stored.xyz()),
        (Frame::Earth, _) => stored.xyz(),
        _ => ping.to_earth * stored.xyz(),
    };
    let bed_velocity_m_s = velocity.iter().all(|m_s| m_s.is_finite()).then_some(velocity);
    BottomTrack { time: ping.time, bed_velocity_m_s, range_m }
}
