//! Whether the platform moves, and the ground's motion past it by bottom track or by GPS.

use crate::model::ping::{HeadingSource, Position};
use crate::model::profile::Reason;
use crate::model::settings::Reference;
use crate::model::{Mat3, Ping, Time, Vec3};

/// A platform moves if its mean velocity is larger than the first, or its mean speed than the second.
const MOVING_M_S: [f32; 2] = [0.03, 0.15];
/// Bottom track is so exact that it also shows a slower drift: one of this many m/s, and this many
/// standard errors.
const DRIFT: [f32; 2] = [0.002, 4.0];
/// Of one ping's bottom track, where there are too few to measure it.
const USUAL_BOTTOM_NOISE_M_S: f32 = 0.01;
/// Bottom track is preferred to GPS while it has a lock in this share of the pings.
const GOOD_LOCK_SHARE: f64 = 0.8;
/// A reference that fewer of the pings have gives no figures.
const LEAST_SHARE: f64 = 0.1;
/// The ship's velocity is interpolated across this long without a fix.
const MAX_GPS_HOLE_S: f64 = 15.0;
/// Positions closer in time give a velocity that is mostly their own error.
const MIN_FIX_SPAN_S: f64 = 4.0;
/// Bottom track and GPS disagree beyond this many m/s plus this share of the speed.
const AGREEMENT: [f32; 2] = [0.05, 0.05];

pub struct Motion {
    pub reference: Reference,
    /// Over the ground, or up or down through the water.
    pub moves: bool,
    /// Over the ground.
    pub travels: bool,
    /// The timeline has it changing depth.
    pub dives: bool,
    /// The greatest speed over the ground that was measured.
    pub fastest_m_s: f32,
    /// Bottom track and GPS give different velocities.
    pub disagrees: bool,
    /// The instrument looks for the bed and does not find it, and there is no GPS.
    pub is_unknown: bool,
    /// The share of the pings in `bed_m_s`.
    pub known_share: f64,
    /// For each ping, the ground's motion by the best source, with north as the instrument has it.
    /// NaN where it is not known.
    bed_m_s: Vec<Vec3>,
    has_heading: bool,
    to_true: Mat3,
}

impl Motion {
    /// With none `chosen`, the reference is the ground if the platform moves over it.
    pub fn new(pings: &[Ping], to_true: &Mat3, chosen: Option<Reference>, dives: bool) -> Self {
        let has_heading = has_heading(pings);
        let unknown = Vec3::repeat(f32::NAN);
        let looks_for_bed = |ping: &Ping| ping.bottom.is_some() && !ping.looks_up();
        // Looking up it tracks ice or the surface, which is used only on request.
        let tracked = |ping: &Ping| {
            let counts = (looks_for_bed(ping) || chosen == Some(Reference::Bottom))
                && (ping.heading != HeadingSource::Missing || !has_heading);
            ping.bottom
                .and_then(|bottom| bottom.bed_velocity_m_s)
                .filter(|_| counts)
                .unwrap_or(unknown)
        };
        let bottom: Vec<Vec3> = pings.iter().map(tracked).collect();
        let gps: Vec<Vec3> =
            ship_velocities(pings).into_iter().map(|ship| to_true.tr_mul(&-ship)).collect();
        let share = |beds: &[Vec3]| known(beds).count() as f64 / pings.len() as f64;
        let (locked, fixed) = (share(&bottom), share(&gps));
        let prefers_gps = has_heading && locked < GOOD_LOCK_SHARE && fixed > locked;
        let moves_by = |beds: &[Vec3]| {
            let speed =
                known(beds).map(|bed| bed.xy().norm()).sum::<f32>() / known(beds).count() as f32;
            mean(beds).xy().norm() > MOVING_M_S[0] || speed > MOVING_M_S[1]
        };
        let pings_averaged = pings[0].layout.pings_averaged.unwrap_or(1);
        let moves = moves_by(&bottom)
            || locked >= LEAST_SHARE && drifts(&bottom, pings_averaged)
            || locked < GOOD_LOCK_SHARE && moves_by(&gps);
        let reference = chosen.unwrap_or(match prefers_gps {
            true if moves && fixed >= LEAST_SHARE => Reference::Gps,
            false if moves && locked >= LEAST_SHARE => Reference::Bottom,
            _ => Reference::Instrument,
        });
        let differences: Vec<Vec3> =
            bottom.iter().zip(&gps).map(|(bottom, gps)| bottom - gps).collect();
        let limit_m_s = AGREEMENT[0] + AGREEMENT[1] * mean(&gps).norm();
        let fastest_m_s = known(&bottom).chain(known(&gps)).map(Vec3::norm).fold(0.0, f32::max);
        let by_gps =
            reference == Reference::Gps || reference == Reference::Instrument && prefers_gps;
        Self {
            reference,
            moves: moves || dives,
            travels: moves,
            dives,
            fastest_m_s,
            disagrees: has_heading
                && share(&differences) >= LEAST_SHARE
                && mean(&differences).xy().norm() > limit_m_s,
            is_unknown: locked + fixed == 0.0 && pings.iter().any(looks_for_bed),
            known_share: if by_gps { fixed } else { locked },
            bed_m_s: if by_gps { gps } else { bottom },
            has_heading,
            to_true: *to_true,
        }
    }

    /// For each ping, what is taken out of its velocities, if anything is.
    pub fn removed_m_s(&self) -> Option<&[Vec3]> {
        (self.reference != Reference::Instrument).then_some(&self.bed_m_s)
    }

    /// The mean of that in true east, north, up, or why the reference cannot be had.
    pub fn mean_removed_m_s(&self) -> Result<Vec3, Reason> {
        match self.reference {
            Reference::Instrument => Ok(Vec3::zeros()),
            Reference::Bottom if self.known_share < LEAST_SHARE => Err(Reason::NoBottomTrack),
            Reference::Gps if self.known_share < LEAST_SHARE => Err(Reason::NoGps),
            Reference::Gps if !self.has_heading => Err(Reason::NoHeading),
            _ => Ok(self.to_true * mean(&self.bed_m_s)),
        }
    }

    /// The platform's velocity toward true east and north: at one ping, or the mean of all.
    pub fn platform_m_s(&self, ping: Option<usize>) -> Option<[f32; 2]> {
        let platform =
            self.to_true * -ping.map_or_else(|| mean(&self.bed_m_s), |ping| self.bed_m_s[ping]);
        platform.x.is_finite().then_some([platform.x, platform.y])
    }
}

fn known(velocities: &[Vec3]) -> impl Iterator<Item = &Vec3> {
    velocities.iter().filter(|velocity| !velocity.x.is_nan())
}

fn mean(velocities: &[Vec3]) -> Vec3 {
    known(velocities).sum::<Vec3>() / known(velocities).count() as f32
}

fn drifts(beds: &[Vec3], pings_averaged: u32) -> bool {
    const FEWEST_TO_MEASURE: usize = 10;
    let (mean, count) = (mean(beds).xy(), known(beds).count());
    let variance = match count {
        FEWEST_TO_MEASURE.. => {
            known(beds).map(|bed| (bed.xy() - mean).norm_squared()).sum::<f32>()
                / (2 * count) as f32
        }
        _ => USUAL_BOTTOM_NOISE_M_S.powi(2) / pings_averaged.max(1) as f32,
    };
    mean.norm() > DRIFT[0].max(DRIFT[1] * (variance / count as f32).sqrt())
}

/// A ship's heading that never changes was not measured.
pub fn has_heading(pings: &[Ping]) -> bool {
    const FEWEST_TO_TELL: usize = 30;
    let first_deg = pings[0].attitude.heading_deg;
    let is_fixed = pings.iter().all(|ping| ping.attitude.heading_deg == first_deg)
        && (first_deg == 0.0 || pings.len() >= FEWEST_TO_TELL);
    pings.iter().any(|ping| match ping.heading {
        HeadingSource::Compass | HeadingSource::Given => true,
        HeadingSource::Ship => !is_fixed || ping.navigation.heading_deg.is_some(),
        HeadingSource::Missing => false,
    })
}

/// For each ping, toward true east, north and up; NaN where it is not known.
fn ship_velocities(pings: &[Ping]) -> Vec<Vec3> {
    let stated = |ping: &Ping| {
        ping.navigation.velocity_m_s.map(|[east, north]| (ping.time, Vec3::new(east, north, 0.0)))
    };
    let mut readings: Vec<(Time, Vec3)> = pings.iter().filter_map(stated).collect();
    if readings.is_empty() {
        readings = between_fixes(pings);
    }
    let at = |ping: &Ping| {
        let next = readings.partition_point(|&(time, _)| time < ping.time);
        let (&(from, before), &(to, after)) =
            (readings.get(next.saturating_sub(1))?, readings.get(next).or(readings.last())?);
        let hole_s = to.seconds_since(from);
        match to == ping.time || from == to {
            true => (to.seconds_since(ping.time).abs() <= MAX_GPS_HOLE_S / 2.0).then_some(after),
            false => (hole_s <= MAX_GPS_HOLE_S)
                .then(|| before.lerp(&after, (ping.time.seconds_since(from) / hole_s) as f32)),
        }
    };
    pings.iter().map(|ping| at(ping).unwrap_or(Vec3::repeat(f32::NAN))).collect()
}

/// At each fix, from the fixes before and after it.
fn between_fixes(pings: &[Ping]) -> Vec<(Time, Vec3)> {
    let fixes: Vec<(Time, Position)> =
        pings.iter().filter_map(|ping| Some((ping.time, ping.navigation.position?))).collect();
    let at = |&(time, _): &(Time, Position)| {
        let before = |seconds: f64| fixes.partition_point(|fix| fix.0 < time.plus_seconds(seconds));
        let (from, to) = (
            fixes[before(-MIN_FIX_SPAN_S / 2.0).saturating_sub(1)],
            fixes[before(MIN_FIX_SPAN_S / 2.0).min(fixes.len() - 1)],
        );
        let (seconds, [east_m, north_m]) = (to.0.seconds_since(from.0), to.1.metres_from(from.1));
        (seconds > 0.0)
            .then(|| (time, Vec3::new((east_m / seconds) as f32, (north_m / seconds) as f32, 0.0)))
    };
    fixes.iter().filter_map(at).collect()
}
