//! The velocity of a platform that carries both a Vector and a bottom-tracking profiler.

use std::collections::VecDeque;

use crate::model::{Ping, Sample, Time, Vec3};

/// Slow motion cannot be followed across a longer loss of lock.
const MAX_HOLE_S: f64 = 10.0;
/// With a larger share of a job in such holes, bottom track is not used for it.
const MAX_UNLOCKED_SHARE: f64 = 0.1;

/// In magnetic east, north, up, on the Vector's clock.
#[derive(Clone, Debug, Default)]
pub struct Platform {
    velocities: VecDeque<(Time, Vec3)>,
}

impl Platform {
    pub fn push(&mut self, ping: &Ping) {
        let Some(bed) = ping.bottom.and_then(|bottom| bottom.bed_velocity_m_s) else { return };
        if self.velocities.back().is_some_and(|&(last, _)| ping.time <= last) {
            self.velocities.clear();
        }
        self.velocities.push_back((ping.time, -bed));
    }

    /// The same track on a clock that is ahead by `seconds`.
    pub fn shifted(&self, seconds: f64) -> Self {
        Self {
            velocities: self
                .velocities
                .iter()
                .map(|&(time, velocity)| (time.plus_seconds(seconds), velocity))
                .collect(),
        }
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
