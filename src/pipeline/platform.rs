//! The velocity of a platform that carries both a Vector and a bottom-tracking profiler.

use std::collections::VecDeque;

use crate::model::frame::magnetic_to_true;
use crate::model::{Record, Sample, Time, Vec3};

/// Slow motion cannot be followed across a longer loss of lock.
const MAX_HOLE_S: f64 = 10.0;
/// With a larger share of a job in such holes, bottom track is not used for it.
const MAX_UNLOCKED_SHARE: f64 = 0.1;

/// In magnetic east, north, up, on the Vector's clock.
#[derive(Clone, Debug, Default)]
pub struct Platform {
    velocities: VecDeque<(Time, Vec3)>,
    /// Already in the profiler's headings.
    declination_deg: f64,
}

impl Platform {
    /// Takes the bottom track of a ping, and the north of a set-up.
    pub fn observe(&mut self, record: &Record) {
        match record {
            Record::Setup(setup) => self.declination_deg = setup.declination_applied_deg(),
            Record::Ping(ping) => {
                let locked =
                    ping.bottom.and_then(|bottom| Some((bottom.time, bottom.bed_velocity_m_s?)));
                let Some((time, bed_m_s)) = locked.filter(|(_, bed_m_s)| !bed_m_s.x.is_nan())
                else {
                    return;
                };
                if self.velocities.back().is_some_and(|&(last, _)| time < last) {
                    self.velocities.clear();
                }
                self.velocities
                    .push_back((time, magnetic_to_true(-self.declination_deg) * -bed_m_s));
            }
            _ => {}
        }
    }

    /// The same track on a clock that is ahead by `seconds`.
    pub fn shifted(&self, seconds: f64) -> Self {
        let mut shifted = self.clone();
        shifted.velocities.iter_mut().for_each(|(time, _)| *time = time.plus_seconds(seconds));
        shifted
    }

    pub fn forget_before(&mut self, time: Time) {
        self.velocities.drain(..self.index_at(time.plus_seconds(-MAX_HOLE_S)));
    }

    pub(super) fn between(&self, start: Time, end: Time) -> Vec<(Time, Vec3)> {
        let wanted = self.index_at(start.plus_seconds(-MAX_HOLE_S))
            ..self.index_at(end.plus_seconds(MAX_HOLE_S));
        self.velocities.range(wanted).copied().collect()
    }

    fn index_at(&self, time: Time) -> usize {
        self.velocities.partition_point(|&(at, _)| at < time)
    }
}

/// The track interpolated to each sample; `None` if it covers too little of them.
pub fn at_samples(track: &[(Time, Vec3)], samples: &[Sample]) -> Option<Vec<Vec3>> {
    let last = track.len().checked_sub(1)?;
    let (mut next, mut unlocked) = (0, 0);
    let at_sample = |sample: &Sample| {
        while next <= last && track[next].0 <= sample.time {
            next += 1;
        }
        let ((from, before), (to, after)) = (track[next.saturating_sub(1)], track[next.min(last)]);
        let (into_s, hole_s) = (sample.time.seconds_since(from), to.seconds_since(from));
        unlocked += usize::from(hole_s.max(into_s.abs()) > MAX_HOLE_S);
        if hole_s > 0.0 { before.lerp(&after, (into_s / hole_s) as f32) } else { before }
    };
    let velocities: Vec<Vec3> = samples.iter().map(at_sample).collect();
    (unlocked as f64 <= MAX_UNLOCKED_SHARE * samples.len() as f64).then_some(velocities)
}
