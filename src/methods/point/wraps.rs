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
/// A beam is followed only over steps under this share of the jump, and holes under this length.
/// Through noise, a track would slip to the next multiple and spoil the good data after it.
const MAX_STEP_SHARE: f32 = 1.0 / 6.0;
const MAX_HOLE_S: f64 = 2.0;
/// Fewer smooth samples in a row may be spikes, or noise that is smooth by chance.
const MIN_SMOOTH: usize = 5;

/// A sample's place in the stretch, and its velocity along the beams.
type Point = (usize, Vec3);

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

    fn true_m_s(&self, &(place, recorded): &Point) -> Vec3 {
        recorded + self.correction_m_s(place).unwrap_or_default()
    }
}

/// Follows a recording in order, so that slack water settles the wraps of the tide that follows.
#[derive(Clone, Debug, Default)]
pub struct WrapTracker {
    found_ambiguity_m_s: Option<f32>,
    /// The true velocity along the beams about once a second through the last stretch.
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
        let is_coherent = beams.known && setup.sensors.correlation && !setup.sensors.averages;
        if !is_coherent || !cleaning.unwrap || cleaning.level == CleaningLevel::None {
            return None;
        }
        let (first, last) = (samples.first()?.time, samples.last()?.time);
        let rate_hz =
            setup.nominal_rate_hz.unwrap_or(samples.len() as f64 / last.seconds_since(first));
        let floor_percent = cleaning.correlation_floor_percent(rate_hz).ceil() as u8;
        let stretch =
            Stretch { samples, beams, floor_percent, rate_hz, axes: Axes::new(setup, settings) };
        let earlier = self.anchors.partition_point(|&(time, _)| time <= first).saturating_sub(1);
        let carried = std::mem::take(&mut self.anchors).get(earlier).map(|&(_, velocity)| velocity);

        let configured = setup.point.as_ref().and_then(|point| point.inferred_vertical_range_m_s);
        let expected = self.found_ambiguity_m_s.or(configured.map(|range| range as f32));
        let (ambiguity_m_s, jumps) = stretch.ambiguity_m_s(expected)?;
        if jumps == 0 && carried.is_none_or(|velocity| velocity.amax() <= ambiguity_m_s) {
            return None;
        }
        let mut wraps = Wraps { jump_m_s: 2.0 * ambiguity_m_s, turns: vec![[0; 3]; samples.len()] };
        let mut smooth = stretch.smooth_points(wraps.jump_m_s);
        let at_end = stretch.unwrap(&smooth, carried, &mut wraps);
        // The way back lets a later piece that shows the true multiple mend the pieces before it.
        smooth.reverse();
        stretch.unwrap(&smooth, at_end, &mut wraps);
        smooth.reverse();
        stretch.unwrap_the_rest(&smooth, &mut wraps);
        let anchor = |point: &Point| (samples[point.0].time, wraps.true_m_s(point));
        self.anchors = smooth.iter().step_by(rate_hz.ceil() as usize).map(anchor).collect();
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
    rate_hz: f64,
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
        let (mut edges, mut outside, mut fastest, mut before) =
            (Vec::new(), 0, 0.0_f32, [0.0_f32; 3]);
        // A jump that is smaller than this product allows would not be kept below.
        let mut jump_below = -0.5 * MIN_AMBIGUITY_M_S.powi(2);
        for now in self.samples.iter().filter_map(|sample| self.good(sample)) {
            let now = now.data.0[0];
            let is_news =
                |i: usize| (now[i] * before[i] < jump_below) | (now[i].abs() > fastest.min(beyond));
            // It is one rare branch, because this loop runs on the decoding thread.
            if is_news(0) | is_news(1) | is_news(2) {
                for (now, before) in now.into_iter().zip(before) {
                    if now * before < jump_below {
                        edges.push([now.abs().min(before.abs()), now.abs().max(before.abs())]);
                    }
                    outside += usize::from(now.abs() > beyond);
                    fastest = fastest.max(now.abs());
                }
                jump_below =
                    jump_below.min(-(0.59 * fastest.min(expected.unwrap_or(fastest))).powi(2));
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

    fn joins(&self, (here, from): &Point, (there, to): &Point, jump: f32) -> bool {
        let small = |step: &f32| {
            step.abs() < MAX_STEP_SHARE * jump
                || (step / jump - (step / jump).round()).abs() < MAX_STEP_SHARE
        };
        self.is_near(*here, *there) && (to - from).iter().all(small)
    }

    fn is_near(&self, here: usize, there: usize) -> bool {
        here.abs_diff(there) as f64 <= (MAX_HOLE_S * self.rate_hz).max(1.0)
    }

    fn smooth_points(&self, jump: f32) -> Vec<Point> {
        let samples = self.samples.iter().enumerate();
        let good: Vec<Point> =
            samples.filter_map(|(i, sample)| Some((i, self.good(sample)?))).collect();
        let runs = good.chunk_by(|a, b| self.joins(a, b, jump));
        runs.filter(|run| run.len() >= MIN_SMOOTH).flatten().copied().collect()
    }

    /// Goes through the points from the true velocity before them, and gives the one at their end.
    fn unwrap(
        &self,
        points: &[Point],
        mut before: Option<Vec3>,
        wraps: &mut Wraps,
    ) -> Option<Vec3> {
        let (jump, usual) = (wraps.jump_m_s, ((PIECE_S * self.rate_hz) as usize).max(30));
        for chain in points.chunk_by(|a, b| self.joins(a, b, jump)) {
            for (n, piece) in
                chain.chunks(chain.len().div_ceil(chain.len().div_ceil(usual))).enumerate()
            {
                let start = before.unwrap_or(piece[0].1);
                // Most pieces hold no jump, even in a record that wraps.
                let is_jump =
                    |from: Vec3, to: Vec3| (to - from).iter().any(|step| step.abs() >= jump / 2.0);
                if !is_jump(start, piece[0].1)
                    && !piece.array_windows().any(|[a, b]| is_jump(a.1, b.1))
                {
                    piece.iter().for_each(|&(place, _)| wraps.turns[place] = [0; 3]);
                    before = piece.last().map(|point| point.1);
                    continue;
                }
                let tracks = [0, 1, 2].map(|beam| {
                    Track::new(piece.iter().map(|(_, all)| all[beam]), start[beam], jump)
                });
                let (up_m_s, up_per_turn) = self.vertical(piece, &tracks, jump);
                let climb = |shift: &[i8; 3]| {
                    (up_m_s - up_per_turn.dot(&Vec3::from(shift.map(f32::from)))).abs()
                };
                let shift = true_multiple(&tracks, n > 0, climb);
                for (i, &(place, _)) in piece.iter().enumerate() {
                    wraps.turns[place] = [0, 1, 2].map(|beam| tracks[beam].turns[i] - shift[beam]);
                }
                before = piece.last().map(|point| wraps.true_m_s(point));
            }
        }
        before
    }

    /// The other samples keep their good beams, so those that are near the edge follow the last point.
    fn unwrap_the_rest(&self, points: &[Point], wraps: &mut Wraps) {
        let (jump, ends) = (wraps.jump_m_s, points.iter().skip(1).map(|point| point.0));
        for (point, end) in points.iter().zip(ends.chain([self.samples.len()])) {
            for place in (point.0 + 1..end).take_while(|&place| self.is_near(point.0, place)) {
                let (last, recorded) =
                    (wraps.true_m_s(point), self.beams.velocity_m_s(&self.samples[place]));
                let turns = |beam: usize| ((last[beam] - recorded[beam]) / jump).round() as i8;
                wraps.turns[place] = [0, 1, 2]
                    .map(|beam| if last[beam].abs() > 0.35 * jump { turns(beam) } else { 0 });
            }
        }
    }

    /// The mean vertical velocity after unwrapping, and what one more turn of each beam adds to it.
    fn vertical(&self, piece: &[Point], tracks: &[Track; 3], jump: f32) -> (f32, Vec3) {
        let (mut up_m_s, mut up_per_turn) = (0.0, Vec3::zeros());
        for (n, &(place, velocity)) in piece.iter().enumerate() {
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
        (up_m_s / piece.len() as f32, up_per_turn / piece.len() as f32)
    }
}

/// One beam through one piece.
struct Track {
    turns: Vec<i8>,
    /// Each number of turns that occurs, the commonest first.
    visited: Vec<i8>,
}

impl Track {
    fn new(velocities: impl Iterator<Item = f32>, mut last: f32, jump: f32) -> Self {
        let follow = |velocity: f32| {
            let turns = ((last - velocity) / jump).round().clamp(-4.0, 4.0);
            last = velocity + turns * jump;
            turns as i8
        };
        let turns: Vec<i8> = velocities.map(follow).collect();
        let mut visited = Vec::from_iter((-4..=4).filter(|number| turns.contains(number)));
        visited.sort_by_cached_key(|number| turns.iter().filter(|other| *other != number).count());
        Self { turns, visited }
    }
}

/// The turns to take off each beam. Most of its samples are taken to be as recorded, or some of
/// them if it `continues` the piece before. The track from earlier data, or the other samples, win
/// only where they make the mean flow far more level: `climb` is its vertical speed with a shift.
fn true_multiple(tracks: &[Track; 3], continues: bool, climb: impl Fn(&[i8; 3]) -> f32) -> [i8; 3] {
    let plain = tracks
        .each_ref()
        .map(|track| if continues && track.visited.contains(&0) { 0 } else { track.visited[0] });
    let mut best = if climb(&[0; 3]) < climb(&plain) / 2.0 { [0; 3] } else { plain };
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
