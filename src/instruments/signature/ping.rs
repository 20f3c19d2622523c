//! A record's fields as a ping, a vertical beam, a bottom track or a status.

use std::sync::Arc;

use super::fields::{Fields, Z_DOWN, has};
use super::head::stored_beams;
use crate::instruments::bytes::{f32_at, i32_at, u16_at, u32_at};
use crate::instruments::profiler;
use crate::model::ping::{BeamData, BottomTrack, HeadingSource, Layout, VerticalBeam};
use crate::model::{
    Attitude, DecodeStats, Frame, GRAVITY_M_S2, Mat3, Ping, Status, Supply, Time, Vec3,
};

pub const ACCELEROMETER_COUNTS_PER_M_S2: f32 = 16384.0 / GRAVITY_M_S2 as f32;
pub const USUAL_BEAM_MAP: u16 = 0x4321;
/// The figure of merit of a beam that found no bed.
pub const NO_BOTTOM: u16 = u16::MAX;

/// Without the values of its cells.
#[inline]
pub fn ping(fields: Fields, time: Time, layout: Arc<Layout>, stats: &mut DecodeStats) -> Box<Ping> {
    let ahrs = fields.block(has::AHRS);
    let matrix = ahrs_matrix(ahrs);
    let attitude = attitude(fields);
    let rotation_rad_s = (!ahrs.is_empty())
        .then(|| Vec3::from([52, 56, 60].map(|at| f32_at(ahrs, at).to_radians())))
        .filter(|rate| rate.iter().all(|rad_s| rad_s.abs() < 100.0));
    stats.lost_imu += u64::from(!ahrs.is_empty() && (matrix.is_none() || rotation_rad_s.is_none()));

    let distance_m = |bit| fields.block(bit).first_chunk().copied().map(f32::from_le_bytes);
    let distances_m = [has::SURFACE_TRACK, has::ALTIMETER].into_iter().filter_map(distance_m);
    let to_earth = matrix.unwrap_or_else(|| compass_matrix(fields, attitude));
    Box::new(Ping {
        altimeter_m: distances_m.into_iter().find(|metres| (0.01..1e4).contains(metres)),
        pressure_dbar: fields.has(has::PRESSURE).then(|| u32_at(fields.bytes, 20) as f32 / 1000.0),
        heading: if fields.has(has::COMPASS) || matrix.is_some() {
            HeadingSource::Compass
        } else {
            HeadingSource::Missing
        },
        ambiguity_m_s: fields.ambiguity_m_s(),
        acceleration_m_s2: Some(acceleration_m_s2(fields)),
        rotation_rad_s,
        ..Ping::new(time, layout, BeamData::default(), attitude, to_earth)
    })
}

#[inline]
pub fn read_cells(fields: Fields, ping: &mut Ping) {
    (ping.data, ping.vertical) = match (fields.beams(), fields.beam_map()) {
        (4, USUAL_BEAM_MAP) => (beam_data(fields), None),
        _ => sort_beams(fields),
    };
    ping.percent_good = fields.block(has::PERCENT_GOOD).to_vec();
}

#[inline]
fn acceleration_m_s2(fields: Fields) -> Vec3 {
    Vec3::from([46, 48, 50].map(|at| fields.signed(at, ACCELEROMETER_COUNTS_PER_M_S2)))
}

#[inline]
pub fn vertical_beam(fields: Fields, with_cells: bool) -> VerticalBeam {
    let data = if with_cells { beam_data(fields) } else { BeamData::default() };
    VerticalBeam { cells: fields.cells(), data, ambiguity_m_s: fields.ambiguity_m_s() }
}

/// Nortek does not document the sign; it is taken to be that of the water's velocity.
pub fn bottom_track(fields: Fields, time: Time, layout: &Layout) -> BottomTrack {
    let [velocities, distances, merits] =
        [has::VELOCITY, has::BOTTOM_DISTANCE, has::BOTTOM_MERIT].map(|bit| fields.block(bit));
    let value = |block: &[u8], beam: usize, counts_per_unit: f32| {
        let found = 4 * beam < block.len()
            && (merits.is_empty() || u16_at(merits, 2 * beam) != NO_BOTTOM)
            && (distances.is_empty() || i32_at(distances, 4 * beam) > 0);
        if found { i32_at(block, 4 * beam) as f32 / counts_per_unit } else { f32::NAN }
    };
    let stored = [0, 1, 2, 3].map(|beam| value(velocities, beam, fields.counts_per_m_s()));
    let turned = Vec3::new(stored[0], stored[1], (stored[2] + stored[3]) / 2.0);
    let to_earth = ahrs_matrix(fields.block(has::BOTTOM_AHRS))
        .unwrap_or_else(|| compass_matrix(fields, attitude(fields)));
    let velocity = match fields.frame() {
        Frame::Beam => {
            // Three beams are enough: the fourth is the one that leaves no error velocity.
            let (mut beams, error) =
                (nalgebra::Vector4::from(stored), layout.beam_to_instrument.row(3).transpose());
            if let Some(bad) = stored.iter().position(|m_s| m_s.is_nan()) {
                beams[bad] = 0.0;
                beams[bad] = -error.dot(&beams) / error[bad];
            }
            to_earth * (layout.beam_to_instrument * beams).xyz()
        }
        Frame::Instrument => to_earth * turned,
        Frame::Ship | Frame::Earth => turned,
    };
    BottomTrack {
        time,
        bed_velocity_m_s: velocity.iter().all(|m_s| m_s.is_finite()).then_some(velocity),
        range_m: [0, 1, 2, 3].map(|beam| value(distances, beam, 1000.0)),
    }
}

#[inline]
pub fn status(fields: Fields, ping: &Ping, offset: u64) -> Status {
    let volts = fields.unsigned(38, 10.0);
    Status {
        time: ping.time,
        offset,
        supply: (volts > 0.0).then_some(Supply::BatteryVolts(volts)),
        sound_speed_m_s: fields.unsigned(16, 10.0),
        temperature_c: fields.has(has::TEMPERATURE).then(|| fields.signed(18, 100.0)),
        attitude: (fields.has(has::COMPASS) && fields.has(has::TILT)).then_some(ping.attitude),
        tilt_out_of_range: false,
        error_bits: u16_at(fields.bytes, 64).into(),
        status_bits: fields.status(),
    }
}

/// An AHRS that looks down reports a roll near 180 degrees; a tilt sensor reports one near 0.
#[inline]
fn attitude(fields: Fields) -> Attitude {
    if fields.is_sideways() {
        let up = fields.to_sensor_axes() * acceleration_m_s2(fields);
        let [pitch_deg, roll_deg] =
            [up.x.atan2(up.yz().norm()), up.y.atan2(up.z)].map(f32::to_degrees);
        return Attitude {
            heading_deg: fields.unsigned(24, 100.0),
            pitch_deg,
            roll_deg,
            z_down: false,
        };
    }
    let roll_deg = fields.signed(28, 100.0);
    let turned_over = roll_deg.abs() > 90.0;
    Attitude {
        heading_deg: fields.unsigned(24, 100.0),
        pitch_deg: fields.signed(26, 100.0),
        roll_deg: if turned_over { roll_deg - 180.0_f32.copysign(roll_deg) } else { roll_deg },
        z_down: turned_over != (fields.orientation() == Z_DOWN),
    }
}

fn compass_matrix(fields: Fields, attitude: Attitude) -> Mat3 {
    let matrix = attitude.to_matrix();
    if fields.is_sideways() { matrix * fields.to_sensor_axes() } else { matrix }
}

/// `None` unless the block holds a rotation.
#[inline]
fn ahrs_matrix(block: &[u8]) -> Option<Mat3> {
    let block: &[u8; 36] = block.first_chunk()?;
    let matrix = Mat3::from_fn(|row, column| f32_at(block, 12 * row + 4 * column));
    let near = |value: f32, wanted: f32| (value - wanted).abs() < 0.05;
    (near(matrix.norm_squared(), 3.0) && near(matrix.determinant(), 1.0)).then_some(matrix)
}

#[inline]
fn beam_data(fields: Fields) -> BeamData {
    profiler::beam_data(fields.profile_blocks(), fields.counts_per_m_s())
}

/// Puts each data set in the place of its beam, when the set is not simply beams 1 to 4.
#[cold]
fn sort_beams(fields: Fields) -> (BeamData, Option<VerticalBeam>) {
    let (stored, cells) = (beam_data(fields), fields.cells());
    let set_of = |beam: usize| match fields.frame() {
        Frame::Beam => stored_beams(fields).position(|stored| stored == beam),
        _ => (beam <= fields.beams()).then_some(beam - 1),
    };
    fn pick<T: Copy>(values: &[T], sets: &[Option<usize>], cells: usize, missing: T) -> Vec<T> {
        let value =
            |set: Option<usize>, cell| set.map_or(missing, |set| values[set * cells + cell]);
        let sets = sets.iter().filter(|_| !values.is_empty());
        sets.flat_map(|&set| (0..cells).map(move |cell| value(set, cell))).collect()
    }
    let data = |sets: &[Option<usize>]| BeamData {
        velocity_m_s: pick(&stored.velocity_m_s, sets, cells.count, f32::NAN),
        amplitude_counts: pick(&stored.amplitude_counts, sets, cells.count, 0),
        correlation_counts: pick(&stored.correlation_counts, sets, cells.count, 0),
    };
    let vertical = set_of(5).map(|set| VerticalBeam {
        cells,
        data: data(&[Some(set)]),
        ambiguity_m_s: fields.ambiguity_m_s(),
    });
    (data(&[1, 2, 3, 4].map(set_of)), vertical)
}
