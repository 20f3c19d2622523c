//! The pipeline's results as channel values.

use super::{CellChannel, Channel, Point};
use crate::model::{Attitude, Flags, Ping, Profile};
use crate::pipeline::Chunk;

/// Angles are worked out this often: doing so for every sample would be most of the cost.
const ATTITUDE_STEP_US: i64 = 125_000;

/// One for each sample or ping. Without a `cell`, a profiler's hold only what belongs to the
/// whole instrument.
pub fn points(chunk: &Chunk, cell: Option<usize>) -> impl Iterator<Item = Point> + '_ {
    let pings = chunk.pings().iter().zip(chunk.profiles());
    of_samples(chunk).chain(pings.map(move |(ping, profile)| of_ping(ping, profile, cell)))
}

fn of_samples(chunk: &Chunk) -> impl Iterator<Item = Point> + '_ {
    let (mut step, mut attitude) = (i64::MIN, None);
    chunk.samples().iter().zip(chunk.corrected()).enumerate().map(
        move |(i, (sample, corrected))| {
            let mut point = Point::unknown(sample.time);
            let (measured, head) = match chunk.framed().get(i) {
                Some(framed) => (framed.measured_m_s, framed.head_m_s),
                None => (corrected.measured_m_s, corrected.head_m_s),
            };
            point.set_velocity(measured, measured + head, corrected.velocity_m_s().xy().norm());
            if chunk.uncorrected().is_none() {
                point.set(Channel::HeadSpeed, corrected.head_m_s.norm());
            }
            point.set(Channel::Pressure, sample.pressure_dbar);
            let this_step = sample.time.micros() / ATTITUDE_STEP_US;
            if std::mem::replace(&mut step, this_step) != this_step {
                attitude = sample
                    .to_earth
                    .as_ref()
                    .map(Attitude::from_matrix)
                    .map(|at| (at, at.tilt_deg()));
            }
            if let Some((attitude, tilt_deg)) = attitude {
                point.set_attitude(attitude, tilt_deg);
            }
            if let Some(imu) = &sample.imu {
                point.set_vector(Channel::Acceleration, imu.acceleration_m_s2);
                point.set_vector(Channel::Rotation, imu.rotation_rad_s);
            }
            for beam in (0..3).filter(|_| !sample.is_lost()) {
                point.set(Channel::Correlation(beam), sample.correlation_percent[beam].into());
                point.set(Channel::Amplitude(beam), sample.amplitude_counts[beam].into());
            }
            point.set(Channel::Spike, u8::from(corrected.flags.any(Flags::SPIKE)).into());
            point.set(Channel::Bad, u8::from(corrected.flags.any(Flags::BAD)).into());
            point
        },
    )
}

fn of_ping(ping: &Ping, profile: &Profile, cell: Option<usize>) -> Point {
    let mut point = Point::unknown(ping.time);
    point.set(Channel::Pressure, ping.pressure_dbar.unwrap_or(f32::NAN));
    point.set_attitude(ping.attitude, ping.attitude.tilt_deg());
    if let Some(acceleration) = ping.acceleration_m_s2 {
        point.set_vector(Channel::Acceleration, acceleration);
    }
    if let Some(rotation) = ping.rotation_rad_s {
        point.set_vector(Channel::Rotation, rotation);
    }
    let tracked_m_s = ping.bottom.and_then(|bottom| bottom.bed_velocity_m_s).map(|bed| bed.norm());
    if let Some(speed_m_s) =
        tracked_m_s.or(profile.platform_m_s.map(|[east, north]| east.hypot(north)))
    {
        point.set(Channel::HeadSpeed, speed_m_s);
    }
    if let Some(cell) = cell {
        let value = |channel| cell_value(ping, profile, channel, cell);
        let velocity = [0, 1, 2].map(|i| value(CellChannel::Velocity(i))).into();
        point.set_velocity(velocity, velocity, value(CellChannel::Speed));
        for beam in 0..5 {
            point.set(Channel::Correlation(beam), value(CellChannel::Correlation(beam)));
            point.set(Channel::Amplitude(beam), value(CellChannel::Amplitude(beam)));
        }
        point.set(Channel::Bad, u8::from(velocity.x.is_nan()).into());
    }
    point
}

/// NaN where the ping has no such value.
pub fn cell_value(ping: &Ping, profile: &Profile, channel: CellChannel, cell: usize) -> f32 {
    let velocity =
        |i: usize| profile.velocity_m_s.get(cell).map_or(f32::NAN, |components| components[i]);
    let counts = |beam: usize, block: fn(&crate::model::ping::BeamData) -> &[u8]| {
        let cells = ping.layout.cells.count;
        let count = match &ping.vertical {
            Some(own) if beam == 4 => own
                .cells
                .at(ping.layout.cells.range_m(cell))
                .and_then(|at| block(&own.data).get(at)),
            _ => block(&ping.data)
                .get(beam * cells + cell)
                .filter(|_| cell < cells && ping.layout.is_on(beam)),
        };
        count.map_or(f32::NAN, |&count| count.into())
    };
    match channel {
        CellChannel::Velocity(i) => velocity(i),
        CellChannel::Speed => (velocity(0).powi(2) + velocity(1).powi(2)).sqrt(),
        CellChannel::Amplitude(beam) => counts(beam, |data| &data.amplitude_counts),
        CellChannel::Correlation(beam) => counts(beam, |data| &data.correlation_counts),
    }
}

/// Every channel of every cell.
pub fn cell_rows(ping: &Ping, profile: &Profile, row: &mut [f32]) {
    for cell in 0..row.len() / CellChannel::COUNT {
        let mut set = |channel: CellChannel| {
            row[channel.index(cell)] = cell_value(ping, profile, channel, cell)
        };
        (0..3).for_each(|i| set(CellChannel::Velocity(i)));
        set(CellChannel::Speed);
        for beam in 0..5 {
            set(CellChannel::Amplitude(beam));
            set(CellChannel::Correlation(beam));
        }
    }
}
