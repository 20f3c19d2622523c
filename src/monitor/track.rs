//! A moving platform's track, with the current along it, in bounded memory.

use crate::model::ping::Position;
use crate::model::settings::Reference;
use crate::model::{Ping, Profile, Time};

const LEGS_KEPT: usize = 1024;
/// The bottom track is not followed across a longer pause.
const LONGEST_STEP_S: f64 = 900.0;

/// The pings of one stretch of the track.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    /// Of its last ping.
    pub time: Time,
    /// East and north of the track's start, at that time.
    pub place_m: [f64; 2],
    pub position: Option<Position>,
    /// The sums of the depth-mean current over the ground, toward east and north, and their count.
    current: [f64; 3],
    pings: usize,
}

impl Leg {
    fn joined(self, next: Self) -> Self {
        Self {
            current: [0, 1, 2].map(|i| self.current[i] + next.current[i]),
            pings: self.pings + next.pings,
            position: next.position.or(self.position),
            ..next
        }
    }

    /// Toward east and north, over these legs together.
    pub fn mean_current_m_s(legs: &[Self]) -> Option<[f64; 2]> {
        let [east, north, count] = legs.iter().copied().reduce(Self::joined)?.current;
        (count > 0.0).then(|| [east / count, north / count])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Track {
    pub legs: Vec<Leg>,
    /// The first fix, and its place.
    origin: Option<(Position, [f64; 2])>,
    /// Each leg holds two to this power of pings.
    doublings: u32,
}

impl Track {
    pub fn has_fixes(&self) -> bool {
        self.origin.is_some()
    }

    /// `profiles` are in the earth frame. Between fixes, or with none, the platform's velocity is summed.
    pub fn extend<'a>(&mut self, pings: impl IntoIterator<Item = (&'a Ping, &'a Profile)>) {
        for (ping, profile) in pings {
            let (position, last) = (ping.navigation.position, self.legs.last().copied());
            if position.is_none() && profile.platform_m_s.is_none() {
                continue;
            }
            let step_s = last
                .map(|last| ping.time.seconds_since(last.time))
                .filter(|step_s| (0.0..LONGEST_STEP_S).contains(step_s))
                .unwrap_or(0.0);
            let (from_m, platform_m_s) = (
                last.map_or([0.0; 2], |last| last.place_m),
                profile.platform_m_s.unwrap_or_default(),
            );
            let mut place_m = [0, 1].map(|i| from_m[i] + step_s * f64::from(platform_m_s[i]));
            if let Some(position) = position {
                let (origin, origin_m) = *self.origin.get_or_insert((position, place_m));
                place_m = [0, 1].map(|i| origin_m[i] + position.metres_from(origin)[i]);
            }
            self.push(Leg {
                time: ping.time,
                place_m,
                position,
                current: current(profile).unwrap_or_default(),
                pings: 1,
            });
        }
    }

    fn push(&mut self, leg: Leg) {
        match self.legs.last_mut().filter(|last| last.pings < 1 << self.doublings) {
            Some(last) => *last = last.joined(leg),
            None => self.legs.push(leg),
        }
        if self.legs.len() > LEGS_KEPT {
            self.legs = self
                .legs
                .chunks(2)
                .filter_map(|pair| pair.iter().copied().reduce(Leg::joined))
                .collect();
            self.doublings += 1;
        }
    }
}

/// The mean over the good cells, over the ground, and a count of one.
fn current(profile: &Profile) -> Option<[f64; 3]> {
    let platform_m_s =
        if profile.reference == Reference::Instrument { profile.platform_m_s? } else { [0.0; 2] };
    let good = profile.velocity_m_s.iter().filter(|cell| (cell[0] + cell[1]).is_finite());
    let count = good.clone().count() as f32;
    let [east, north] = [0, 1].map(|i| {
        f64::from(good.clone().map(|cell| cell[i]).sum::<f32>() / count + platform_m_s[i])
    });
    (count > 0.0).then_some([east, north, 1.0])
}
