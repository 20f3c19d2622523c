//! Phase wraps: a beam's velocity beyond the ambiguity velocity comes back in at the other side.

use super::axes::Axes;
use super::beams::Beams;
use crate::model::settings::CleaningLevel;
use crate::model::{Sample, Settings, Setup, Time, Vec3};

/// Which multiple of the jump is the true one is judged anew on pieces this long.
const PIECE_S: f64 = 30.0;
/// Below the lowest range of any instrument.
const MIN_AMBIGUITY_M_S: f32 = 0.05;
/// Jumps from edge to edge that show the ambiguity velocity where the configuration does not.
const MIN_JUMPS: usize = 8;
/// With this many, the jumps give it more exactly than the configuration does.
const MANY_JUMPS: usize = 100;
/// With a mean step above this share of the ambiguity velocity, a wrap cannot be told from noise.
const MAX_ROUGHNESS: f32 = 0.2;

/// What to add to each sample's beams.
#[derive(Clone, Debug)]
pub struct Wraps {
    jump_m_s: f32,
    turns: Vec<[i8; 3]>,
}

impl Wraps {
    /// `None` for a sample that did not wrap.
    #[inline]
    pub fn correction_m_s(&self, sample: usize) -> Option<Vec3> {
        let turns = self.turns[sample];
        (turns != [0; 3]).then(|| Vec3::from(turns.map(f32::from)) * self.jump_m_s)
    }
}

/// Follows a recording in order, so that slack water settles the wraps of the tide that follows.
#[derive(Clone, Debug, Default)]
pub struct WrapTracker {
    found_ambiguity_m_s: Option<f32>,
    /// The true velocity along the beams at the start of each piece of the last stretch.
    anchors: Vec<(Time, Vec3)>,
}

impl WrapTracker {
    /// `samples` are unbroken, and may overlap those of the last call. `None` if none wrapped.
    pub fn follow(
        &mut self,
        samples: &[Sample],
        setup: &Setup,
        settings: &Settings,
    ) -> Option<Wraps> {
        let (beams, cleaning) = (Beams::new(setup, settings), &settings.cleaning);
        if !beams.known || !cleaning.unwrap || cleaning.level == CleaningLevel::None {
            return None;
        }
        let (first, last) = (samples.first()?.time, samples.last()?.time);
        let rate_hz =
            setup.nominal_rate_hz.unwrap_or(samples.len() as f64 / last.seconds_since(first));
        let floor_percent = cleaning.correlation_floor_percent(rate_hz).ceil() as u8;
        let stretch = Stretch { samples, beams, floor_percent, axes: Axes::new(setup, settings) };
        let earlier = self.anchors.partition_point(|&(time, _)| time <= first).saturating_sub(1);
        let carried = std::mem::take(&mut self.anchors).get(earlier).map(|&(_, velocity)| velocity);

        let configured = setup.point.as_ref().and_then(|point| point.inferred_vertical_range_m_s);
        let expected = self.found_ambiguity_m_s.or(configured.map(|range| range as f32));
        let (ambiguity_m_s, jumps) = stretch.ambiguity_m_s(expected)?;
        if jumps == 0 && carried.is_none_or(|velocity| velocity.amax() <= ambiguity_m_s) {
            return None;
        }
        let mut wraps = Wraps { jump_m_s: 2.0 * ambiguity_m_s, turns: vec![[0; 3]; samples.len()] };
        let piece = ((PIECE_S * rate_hz) as usize).max(30);
        let pieces = (samples.len() / piece).max(1);
        let places = |n: usize| n * samples.len() / pieces..(n + 1) * samples.len() / pieces;
        // The way back lets a later piece that shows the true multiple mend the pieces before it.
        let mut velocity = carried;
        for n in 0..pieces {
            velocity = stretch.unwrap(places(n), velocity, &mut wraps).or(velocity);
        }
        self.anchors.extend(velocity.map(|velocity| (last, velocity)));
        for n in (0..pieces).rev() {
            velocity = stretch.unwrap(places(n).rev(), velocity, &mut wraps).or(velocity);
            self.anchors.extend(velocity.map(|velocity| (samples[places(n).start].time, velocity)));
        }
        self.anchors.reverse();
        let wrapped = wraps.turns.iter().any(|&turns| turns != [0; 3]);
        self.found_ambiguity_m_s = wrapped.then_some(ambiguity_m_s);
        wrapped.then_some(wraps)
    }
}

struct Stretch<'a> {
    samples: &'a [Sample],
    beams: Beams,
    axes: Axes,
    floor_percent: u8,
}

impl Stretch<'_> {
    /// `None` for a sample that is lost or poorly correlated.
    #[inline]
    fn good(&self, sample: &Sample) -> Option<Vec3> {
        let weak = sample.correlation_percent.iter().any(|&percent| percent < self.floor_percent);
        (!weak && !sample.is_lost()).then(|| self.beams.velocity_m_s(sample))
    }

    /// The ambiguity velocity, and how many jumps go from one edge of it to the other.
    fn ambiguity_m_s(&self, expected: Option<f32>) -> Option<(f32, usize)> {
        let beyond = expected.map_or(f32::INFINITY, |expected| 1.1 * expected);
        let (mut edges, mut outside, mut fastest, mut before) = (Vec::new(), 0, 0.0, Vec3::zeros());
        for now in self.samples.iter().filter_map(|sample| self.good(sample)) {
            for (&now, &before) in now.data.0[0].iter().zip(&before.data.0[0]) {
                if now * before < -0.5 * MIN_AMBIGUITY_M_S.powi(2) {
                    edges.push([now.abs().min(before.abs()), now.abs().max(before.abs())]);
                }
                outside += usize::from(now.abs() > beyond);
                fastest = if now.abs() > fastest { now.abs() } else { fastest };
            }
            before = now;
        }
        let expected = expected.filter(|_| outside <= self.samples.len() / 100);
        let edge = expected.map_or(fastest, |expected| expected.min(fastest));
        edges.retain(|&[near, far]| near > 0.6 * edge && far < 1.1 * edge);
        edges.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let shown = edges.get(edges.len() * 98 / 100).map(|[_, far]| *far);
        match (expected, shown) {
            (Some(expected), Some(shown)) if (shown / expected - 1.0).abs() < 0.01 => {
                Some((expected, edges.len()))
            }
            (Some(expected), _) if edges.len() < MANY_JUMPS => {
                Some((expected, edges.iter().filter(|[near, _]| *near > 0.6 * expected).count()))
            }
            _ => shown.map(|shown| (shown, edges.len())).filter(|_| edges.len() >= MIN_JUMPS),
        }
    }

    /// Unwraps one piece from the true velocity before it, and gives the one at its end.
    fn unwrap(
        &self,
        places: impl Iterator<Item = usize>,
        before: Option<Vec3>,
        wraps: &mut Wraps,
    ) -> Option<Vec3> {
        let jump = wraps.jump_m_s;
        let (places, good): (Vec<usize>, Vec<Vec3>) =
            places.filter_map(|i| Some((i, self.good(&self.samples[i])?))).unzip();
        let start = before.or(good.first().copied())?;
        let follow = |beam: usize| Track::new(good.iter().map(|all| all[beam]), start[beam], jump);
        let tracks = [follow(0)?, follow(1)?, follow(2)?];
        let (up_m_s, up_per_turn) = self.vertical(&places, &good, &tracks, jump);
        let shift = true_multiple(&tracks, before.is_some(), up_m_s, up_per_turn);
        for (n, &place) in places.iter().enumerate() {
            wraps.turns[place] = [0, 1, 2].map(|beam| tracks[beam].turns[n] - shift[beam]);
        }
        Some(Vec3::from_fn(|beam, _| tracks[beam].end_m_s - jump * f32::from(shift[beam])))
    }

    /// The mean vertical velocity after unwrapping, and what one more turn of each beam adds to it.
    fn vertical(
        &self,
        places: &[usize],
        good: &[Vec3],
        tracks: &[Track; 3],
        jump: f32,
    ) -> (f32, Vec3) {
        let (mut up_m_s, mut up_per_turn) = (0.0, Vec3::zeros());
        for (n, (&place, velocity)) in places.iter().zip(good).enumerate() {
            let sample = &self.samples[place];
            let up = match self.axes.recorded_to_body() {
                Some(to_body) => sample.to_earth.map_or(to_body, |to_earth| to_earth * to_body),
                None => crate::model::Mat3::identity(),
            };
            let per_beam = Vec3::from_fn(|beam, _| {
                up.row(2).tr_dot(&self.beams.to_recorded(sample, Vec3::ith(beam, 1.0)))
            });
            let turns = Vec3::from_fn(|beam, _| tracks[beam].turns[n].into());
            up_m_s += per_beam.dot(&(velocity + jump * turns));
            up_per_turn += jump * per_beam;
        }
        (up_m_s / good.len() as f32, up_per_turn / good.len() as f32)
    }
}

/// One beam through one piece.
struct Track {
    turns: Vec<i8>,
    end_m_s: f32,
    /// The numbers of turns that last longer than spikes do, the commonest first.
    visited: Vec<i8>,
}

impl Track {
    /// `None` where the beam is too rough to follow.
    fn new(velocities: impl Iterator<Item = f32>, mut last: f32, jump: f32) -> Option<Self> {
        let (mut turns, mut steps, mut doubted) = (Vec::new(), 0.0, 0);
        let mut counts = [0; 9];
        for velocity in velocities {
            let turn = ((last - velocity) / jump).round().clamp(-4.0, 4.0);
            let step = velocity + turn * jump - last;
            steps += step.abs().min(jump / 2.0);
            // A spike must not lead the track to the next multiple.
            doubted = if step.abs() > jump / 4.0 { (doubted + 1) % 4 } else { 0 };
            if doubted == 0 {
                last += step;
                counts[(turn + 4.0) as usize] += 1;
            }
            turns.push(if doubted == 0 { turn as i8 } else { turns.last().copied().unwrap_or(0) });
        }
        let count = |turn: &i8| counts[(turn + 4) as usize];
        let mut visited = Vec::from_iter((-4..=4).filter(|turn| count(turn) > turns.len() / 200));
        visited.sort_by_key(|turn| std::cmp::Reverse(count(turn)));
        let smooth = steps < MAX_ROUGHNESS * jump / 2.0 * turns.len() as f32;
        (smooth && !visited.is_empty()).then_some(Self { turns, end_m_s: last, visited })
    }
}

/// The turns to take off each beam. Some of its samples are taken to be as recorded, unless the
/// track from earlier data, or other samples of this piece, make the mean flow far more level.
fn true_multiple(tracks: &[Track; 3], carried: bool, up_m_s: f32, up_per_turn: Vec3) -> [i8; 3] {
    let climb =
        |shift: &[i8; 3]| (up_m_s - up_per_turn.dot(&Vec3::from(shift.map(f32::from)))).abs();
    let plain = tracks
        .each_ref()
        .map(|track| if carried && track.visited.contains(&0) { 0 } else { track.visited[0] });
    let mut best = if carried && climb(&[0; 3]) < climb(&plain) / 2.0 { [0; 3] } else { plain };
    for (beam, track) in tracks.iter().enumerate() {
        for &turns in &track.visited {
            let mut other = best;
            other[beam] = turns;
            if climb(&other) < climb(&best) / 3.0 {
                best = other;
            }
        }
    }
    best
}
