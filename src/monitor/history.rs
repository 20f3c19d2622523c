//! A record of any length in bounded memory: buckets of time that widen as it grows, each keeping
//! the extremes and the mean of every channel.

use std::sync::Arc;

use crate::model::Time;

/// The range and mean of some values. NaN is left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub min: f32,
    pub max: f32,
    sum: f32,
    count: f32,
}

impl Extent {
    pub const EMPTY: Self =
        Self { min: f32::INFINITY, max: f32::NEG_INFINITY, sum: 0.0, count: 0.0 };

    pub fn is_empty(&self) -> bool {
        self.count == 0.0
    }

    /// NaN if empty.
    pub fn mean(&self) -> f32 {
        self.sum / self.count
    }

    #[inline]
    pub fn add(&mut self, value: f32) {
        // Written as selections, so that a loop over channels needs no branches.
        let known = !value.is_nan();
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        self.sum += if known { value } else { 0.0 };
        self.count += if known { 1.0 } else { 0.0 };
    }

    pub fn merge(&mut self, other: &Self) {
        let (min, max) = (self.min.min(other.min), self.max.max(other.max));
        *self = Self { min, max, sum: self.sum + other.sum, count: self.count + other.count };
    }
}

/// Cloning shares the buckets.
#[derive(Clone, Debug)]
pub struct History {
    bucket_s: i64,
    max_values: usize,
    /// In order of time, by their starts. Time without data has no bucket.
    buckets: Vec<(Time, Arc<[Extent]>)>,
}

impl History {
    /// Keeps about `max_values` extents, over all channels and buckets.
    pub fn new(max_values: usize) -> Self {
        Self { bucket_s: 1, max_values, buckets: Vec::new() }
    }

    pub fn bucket_s(&self) -> f64 {
        self.bucket_s as f64
    }

    /// Adds rows of channel values; `fill` writes those of one item.
    pub fn extend<T>(
        &mut self,
        items: impl Iterator<Item = (Time, T)>,
        channels: usize,
        mut fill: impl FnMut(T, &mut [f32]),
    ) {
        let (mut row, mut gathered) = (vec![f32::NAN; channels], vec![Extent::EMPTY; channels]);
        let mut bucket: Option<std::ops::Range<Time>> = None;
        for (time, item) in items {
            if !bucket.as_ref().is_some_and(|bucket| bucket.contains(&time)) {
                if let Some(done) = bucket {
                    self.add_bucket(done.start, &gathered);
                    gathered.fill(Extent::EMPTY);
                }
                let start = time.floor(self.bucket_s);
                bucket = Some(start..start.plus_seconds(self.bucket_s()));
            }
            fill(item, &mut row);
            gathered.iter_mut().zip(&row).for_each(|(extent, &value)| extent.add(value));
        }
        if let Some(done) = bucket {
            self.add_bucket(done.start, &gathered);
        }
    }

    /// One channel of the buckets that touch `from..to`, each with its start.
    pub fn between(
        &self,
        channel: usize,
        from: Time,
        to: Time,
    ) -> impl Iterator<Item = (Time, &Extent)> {
        let first = self.buckets.partition_point(|(start, _)| *start < from.floor(self.bucket_s));
        let touching = self.buckets[first..].iter().take_while(move |(start, _)| *start < to);
        touching.filter_map(move |(start, extents)| Some((*start, extents.get(channel)?)))
    }

    fn add_bucket(&mut self, time: Time, extents: &[Extent]) {
        self.merge_in(time, extents);
        while self.buckets.len() > (self.max_values / extents.len().max(1)).max(16) {
            self.bucket_s *= 2;
            for (start, extents) in std::mem::take(&mut self.buckets) {
                self.merge_in(start, &extents);
            }
        }
    }

    fn merge_in(&mut self, time: Time, extents: &[Extent]) {
        let start = time.floor(self.bucket_s);
        match self.buckets.binary_search_by_key(&start, |(start, _)| *start) {
            Ok(i) => Arc::make_mut(&mut self.buckets[i].1)
                .iter_mut()
                .zip(extents)
                .for_each(|(old, new)| old.merge(new)),
            Err(i) => self.buckets.insert(i, (start, extents.into())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_record_stays_small_and_keeps_its_extremes() {
        let mut history = History::new(100);
        let value = |second| if second == 54_321 { 9.0 } else { 1.0 };
        let items =
            (0..100_000).map(|second| (Time::default().plus_seconds(second.into()), value(second)));
        history.extend(items, 1, |value, row| row[0] = value);
        let buckets: Vec<_> = history.between(0, Time::MIN, Time::MAX).collect();
        assert!((50..=100).contains(&buckets.len()));
        let peaks: Vec<_> = buckets.iter().filter(|(_, extent)| extent.max == 9.0).collect();
        assert_eq!(peaks.len(), 1);
        assert!(
            (0.0..history.bucket_s())
                .contains(&(54_321.0 - peaks[0].0.seconds_since(Time::default())))
        );
    }
}
