//! One data set of one cell through a window: its spikes, and the filling of its holes.

use std::ops::Range;

use super::sampled::{count_known, holes};
use crate::model::settings::Despiker;
use crate::signal::despike::despike;
use crate::signal::fill::{fill_cubic, fill_straight, stretches};
use crate::signal::stats::median;

/// A shorter series has too few neighbours to fill from.
const MIN_FILLED: usize = 16;
/// In a shorter series the papers' despiker trims honest turbulence.
const MIN_IN_PHASE_SPACE: usize = 256;
/// A spike is judged against the roughness of a block of this many pings.
const BLOCK: usize = 64;
/// Six robust standard deviations: a spike's distance from the running median of five, over the
/// median of the centred difference.
const SPIKE_RATIO: f32 = 6.0 * 1.4826;
/// Only a value this far out, over the mean of the centred difference, is looked at closely.
const CANDIDATE_RATIO: f32 = 5.5;
const SMALLEST_SPIKE_M_S: f32 = 0.005;

pub struct Track {
    /// Slot by slot, with NaN where there is none or it was rejected.
    pub measured_m_s: Vec<f32>,
    /// How many of those are not NaN.
    pub known: usize,
    /// The slots in which a spike was taken out.
    pub spikes: Vec<usize>,
    /// Share of the pings in which this beam's correlation is too low, cleaned or not.
    pub weak_fraction: f64,
    pub present: bool,
    /// The range at which the cell ends.
    pub far_edge_m: f32,
}

impl Track {
    pub fn new(measured_m_s: Vec<f32>, weak_fraction: f64, present: bool, far_edge_m: f32) -> Self {
        Self {
            known: count_known(&measured_m_s),
            measured_m_s,
            spikes: Vec::new(),
            weak_fraction,
            present,
            far_edge_m,
        }
    }

    /// Where most values are bad, the rest say nothing of them.
    fn is_mendable(&self) -> bool {
        self.measured_m_s.len() >= MIN_FILLED && 2 * self.known > self.measured_m_s.len()
    }

    pub fn despike(&mut self, despiker: Despiker) {
        self.spikes = match despiker {
            _ if !self.is_mendable() => return,
            Despiker::Local => local_spikes(&self.measured_m_s),
            Despiker::PhaseSpace => phase_space_spikes(&self.measured_m_s),
        };
        self.spikes.iter().for_each(|&slot| self.measured_m_s[slot] = f32::NAN);
        self.known -= self.spikes.len();
    }

    /// With a cubic through each hole that may be filled.
    pub fn filled_m_s(&self, may_fill: impl Fn(&Range<usize>) -> bool) -> Vec<f32> {
        let (measured, mut series) = (&self.measured_m_s, [self.measured_m_s.clone()]);
        if !self.is_mendable() || self.known == measured.len() {
            return std::mem::take(&mut series[0]);
        }
        let mut bad = None;
        for run in holes(measured).chunk_by(|a, b| a + 1 == *b) {
            let hole = run[0]..run[0] + run.len();
            if !may_fill(&hole) {
                continue;
            }
            match lone_value(measured, hole.start) {
                Some(value) => series[0][hole.start] = value,
                None => fill_cubic(
                    &mut series,
                    bad.get_or_insert_with(|| {
                        Vec::from_iter(measured.iter().map(|value| value.is_nan()))
                    }),
                    hole,
                ),
            }
        }
        std::mem::take(&mut series[0])
    }
}

/// What the least-squares cubic gives for one slot with six good values on each side, as most have.
fn lone_value(values: &[f32], slot: usize) -> Option<f32> {
    let around = values.get(slot.checked_sub(6)?..slot + 7)?;
    let term = |step: usize| {
        (around[6 - step] + around[6 + step]) * (4550.0 - 182.0 * (step * step) as f32)
    };
    Some((1..=6).map(term).sum::<f32>() / 21_476.0).filter(|value| !value.is_nan())
}

/// The Vector's local test, with blocks in place of a running neighbourhood, since a profiler has
/// hundreds of series.
fn local_spikes(values: &[f32]) -> Vec<usize> {
    let (min, max) = (|a: f32, b| if a < b { a } else { b }, |a: f32, b| if a > b { a } else { b });
    let mut spikes = Vec::new();
    let Some(last_start) = values.len().checked_sub(BLOCK + 4) else { return spikes };
    for start in (0..last_start).step_by(BLOCK).chain([last_start]) {
        let Some(near) = values[start..].first_chunk::<{ BLOCK + 4 }>() else { break };
        let (mut distance, mut roughness) = ([0.0; BLOCK], [0.0; BLOCK]);
        for i in 0..BLOCK {
            let (a, b, c, d, e) = (near[i], near[i + 1], near[i + 2], near[i + 3], near[i + 4]);
            let (low, high) = (max(min(a, b), min(d, e)), min(max(a, b), max(d, e)));
            distance[i] = (c - max(min(low, high), min(max(low, high), c))).abs();
            roughness[i] = (d - b).abs();
        }
        let (mut sums, mut furthest) = ([0.0; 8], [0.0; 8]);
        for (distance, roughness) in
            distance.as_chunks::<8>().0.iter().zip(roughness.as_chunks::<8>().0)
        {
            for lane in 0..8 {
                sums[lane] += max(roughness[lane], 0.0);
                furthest[lane] = max(distance[lane], furthest[lane]);
            }
        }
        let limit = max(
            CANDIDATE_RATIO * 0.5 * sums.iter().sum::<f32>() / BLOCK as f32,
            SMALLEST_SPIKE_M_S,
        );
        if furthest.iter().all(|&distance| distance <= limit) {
            continue;
        }
        for i in (0..BLOCK).filter(|&i| distance[i] > limit) {
            let five = near[i..i + 5].iter().copied();
            let distance = if five.clone().any(f32::is_nan) {
                (near[i + 2] - median(five.map(f64::from)) as f32).abs()
            } else {
                distance[i]
            };
            let usual = 2.0 * distance / SPIKE_RATIO;
            let votes: i32 = roughness
                .iter()
                .map(|&value| i32::from(value < usual) - i32::from(value >= usual))
                .sum();
            if votes > 0 && distance > limit && spikes.last() < Some(&(start + i + 2)) {
                spikes.push(start + i + 2);
            }
        }
    }
    spikes
}

fn phase_space_spikes(values: &[f32]) -> Vec<usize> {
    let (mut series, mut bad) =
        ([values.to_vec()], Vec::from_iter(values.iter().map(|value| value.is_nan())));
    if values.len() >= MIN_IN_PHASE_SPACE {
        stretches(&bad).for_each(|hole| fill_straight(&mut series, hole));
        despike(&mut series, &mut bad);
    }
    (0..values.len()).filter(|&slot| bad[slot] && !values[slot].is_nan()).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Normal};

    use super::*;

    #[test]
    fn spikes_on_a_wave_are_found_and_filled_and_little_else_is() {
        let (mut random, noise) =
            (rand_chacha::ChaCha8Rng::seed_from_u64(1), Normal::new(0.0, 0.02).unwrap());
        let wave = |slot: usize| 0.3 * (slot as f32 / 30.0).sin();
        let mut values =
            Vec::from_iter((0..4000).map(|slot| wave(slot) + noise.sample(&mut random)));
        let planted = [100, 101, 900, 2500, 3990];
        planted.iter().for_each(|&slot| values[slot] -= 0.25 * wave(slot).signum());
        values[2498] = f32::NAN;
        let mut track = Track::new(values, 0.0, true, 1.0);
        track.despike(Despiker::Local);
        let filled = track.filled_m_s(|_| true);
        assert!(
            planted
                .iter()
                .all(|slot| track.spikes.contains(slot)
                    && (filled[*slot] - wave(*slot)).abs() < 0.04),
            "{:?}",
            track.spikes
        );
        assert!(track.spikes.len() < 15);
    }

    #[test]
    fn a_lone_hole_gets_the_value_of_the_cubic() {
        let cubic = Vec::from_iter((0..13).map(|slot| (slot as f32 / 5.0 - 0.7).powi(3)));
        assert!((lone_value(&cubic, 6).unwrap() - 0.125).abs() < 1e-5);
    }
}
