//! Spikes, judged once against the roughness of the series around them. Patchy turbulence and waves
//! raise that roughness, so they are not taken for spikes.

use std::ops::Range;

/// Six robust standard deviations: a spike's distance from the running median of five, over the
/// running median of the centred difference.
const SPIKE_RATIO: f32 = 6.0 * 1.4826;
/// A step from one value to the next scatters about twice as much as that distance.
const STEP_RATIO: f32 = 2.0;
const MIN_VALUES: usize = 8;
/// Values looked at on each side before the whole neighbourhood is.
const NEAREST: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct SpikeTest {
    /// Values in the running median of the roughness.
    pub neighbourhood: usize,
    /// Nothing smaller is a spike, however smooth the series.
    pub smallest: f32,
    /// A jump that comes back within this many values is a run of spikes.
    pub longest_run: usize,
}

impl SpikeTest {
    /// The places of the spikes. Values that are `bad` must have been filled, and are not judged.
    pub fn find(&self, values: &[f32], bad: &[bool]) -> Vec<Range<usize>> {
        let length = values.len();
        if length < MIN_VALUES {
            return Vec::new();
        }
        let (distance, roughness) = (distance_from_median(values), roughness(values, bad));
        let most_missing =
            roughness[NEAREST..][..length].iter().map(|it| u32::from(it.is_nan())).sum::<u32>()
                as usize;
        let stands_out = |i: usize, size: f32| {
            let from = i.saturating_sub(self.neighbourhood / 2);
            let to = length.min(from + self.neighbourhood);
            let around = &roughness[NEAREST..][to.saturating_sub(self.neighbourhood)..to];
            size > self.smallest && exceeds_median(size / SPIKE_RATIO, around, most_missing)
        };
        let step = |i: usize| values[i] - values[i.saturating_sub(1)];
        let (mut spikes, mut jumped_at) = (Vec::new(), None);
        for i in candidates(values, &distance, &roughness, self.smallest).filter(|&i| !bad[i]) {
            // Most candidates fail both tests below, which the larger of the two sizes shows.
            if !stands_out(i, distance[i].max(step(i).abs() / STEP_RATIO)) {
                continue;
            }
            if stands_out(i, distance[i]) {
                spikes.push(i..i + 1);
            }
            if stands_out(i, step(i).abs() / STEP_RATIO) {
                let near = jumped_at.filter(|&from| i - from <= self.longest_run);
                let off = |from: usize, at: usize| (values[at] - values[from - 1]).abs();
                jumped_at = match near {
                    Some(from) if off(from, i) < off(from, from).min(off(from, i - 1)) / 2.0 => {
                        spikes.push(from..i);
                        None
                    }
                    // The run goes on at another level.
                    Some(from) if i - from <= 2 || off(from, i - 1) > off(from, from) / 2.0 => near,
                    // The way back from a single spike starts no run.
                    _ => (!stands_out(i - 1, distance[i - 1])).then_some(i),
                };
            }
        }
        spikes
    }
}

/// From the median of the five nearest values.
fn distance_from_median(values: &[f32]) -> Vec<f32> {
    // Unlike `f32::min` and `max`, these are single instructions.
    let (min, max) = (|a: f32, b| if a < b { a } else { b }, |a: f32, b| if a > b { a } else { b });
    let median = |&[a, b, c, d, e]: &[f32; 5]| {
        let (low, high) = (max(min(a, b), min(d, e)), min(max(a, b), max(d, e)));
        max(min(low, high), min(max(low, high), c))
    };
    let ends = values.first_chunk().map(median).zip(values.last_chunk().map(median));
    let (first, last) = ends.unwrap_or_default();
    let mut distance = Vec::with_capacity(values.len());
    distance.extend(values[..2].iter().map(|value| (value - first).abs()));
    distance.extend(values.array_windows().map(|five| (five[2] - median(five)).abs()));
    distance.extend(values[values.len() - 2..].iter().map(|value| (value - last).abs()));
    distance
}

/// The size of the centred difference; NaN at bad values and for [`NEAREST`] beyond each end.
fn roughness(values: &[f32], bad: &[bool]) -> Vec<f32> {
    let mut roughness = vec![f32::NAN; values.len() + 2 * NEAREST];
    for ((out, [before, _, after]), &bad) in
        roughness[NEAREST + 1..].iter_mut().zip(values.array_windows()).zip(&bad[1..])
    {
        *out = if bad { f32::NAN } else { 0.5 * (after - before).abs() };
    }
    roughness
}

/// Leaves out the values that are plainly no rougher than their nearest neighbours: nearly all.
fn candidates(
    values: &[f32],
    distance: &[f32],
    roughness: &[f32],
    smallest: f32,
) -> impl Iterator<Item = usize> {
    const LANES: usize = 16;
    let mut limits = vec![0.0; values.len()];
    for ((limit, [before, value]), &distance) in
        limits[1..].iter_mut().zip(values.array_windows()).zip(&distance[1..])
    {
        let step = (value - before).abs() / STEP_RATIO;
        let size = if step > distance { step } else { distance };
        *limit = if size <= smallest { 0.0 } else { size / SPIKE_RATIO };
    }
    let (blocks, rest) = limits.as_chunks::<LANES>();
    let mut found = vec![0];
    for (block, limits) in blocks.iter().enumerate() {
        let mut rougher = [0_u32; LANES];
        for shifted in roughness[block * LANES..][..LANES + 2 * NEAREST].array_windows::<LANES>() {
            (0..LANES).for_each(|i| rougher[i] += u32::from(shifted[i] >= limits[i]));
        }
        let passes = |count: u32| count <= 2 * NEAREST as u32 - 3;
        if rougher.iter().fold(false, |any, &count| any | passes(count)) {
            let mut lanes =
                (0..LANES).fold(0_u32, |bits, i| bits | u32::from(passes(rougher[i])) << i);
            while lanes != 0 {
                found.push(block * LANES + lanes.trailing_zeros() as usize);
                lanes &= lanes - 1;
            }
        }
    }
    found.into_iter().chain(values.len() - rest.len()..values.len())
}

/// By counting, which is far quicker than finding the median. NaN has no vote, and no more than
/// `most_missing` of the values are NaN.
fn exceeds_median(limit: f32, values: &[f32], most_missing: usize) -> bool {
    let below = values.iter().map(|&value| u32::from(value < limit)).sum::<u32>();
    2 * below as usize + most_missing > values.len()
        && below > values.iter().map(|&value| u32::from(value >= limit)).sum()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, StandardNormal};

    use super::*;

    const TEST: SpikeTest = SpikeTest { neighbourhood: 64, smallest: 0.006, longest_run: 16 };

    /// A wave, and a random walk whose steps are ten times as large in some patches as in others.
    fn patchy(length: usize) -> Vec<f32> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut walk = 0.0;
        let value = |i: usize| {
            let step: f32 = StandardNormal.sample(&mut random);
            walk = 0.95 * walk + 0.003 * step * 3.2_f32.powf((i as f32 / 100.0).sin());
            walk + 0.1 * (i as f32 / 25.0).sin()
        };
        (0..length).map(value).collect()
    }

    fn places(values: &[f32]) -> Vec<usize> {
        let found = TEST.find(values, &vec![false; values.len()]);
        std::collections::BTreeSet::from_iter(found.into_iter().flatten()).into_iter().collect()
    }

    #[test]
    fn patchy_turbulence_under_a_wave_is_spared() {
        assert!(places(&patchy(20_000)).len() < 20);
        assert_eq!(places(&patchy(64)), [0; 0]);
        assert_eq!(places(&[0.3; 100]), [0; 0]);
    }

    #[test]
    fn single_spikes_runs_and_spikes_at_the_ends_are_found() {
        let mut values = patchy(1003);
        let planted = Vec::from_iter([0, 100, 300, 301].into_iter().chain(500..509).chain([1002]));
        planted.iter().for_each(|&i| values[i] += 0.3);
        assert_eq!(places(&values), planted);
    }
}
