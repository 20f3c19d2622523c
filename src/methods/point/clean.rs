//! Rejecting, despiking and filling a point instrument's velocities.

use std::ops::Range;

use super::beams::Beams;
use super::wraps::Wraps;
use crate::methods::{Components, components};
use crate::model::settings::{Cleaning, CleaningLevel, Despiker};
use crate::model::setup::Sensors;
use crate::model::{Flags, Sample, Vec3};
use crate::model::{Settings, Setup};
use crate::signal::despike::despike;
use crate::signal::fill::{fill_cubic, fill_straight, stretches};
use crate::signal::spikes::SpikeTest;

/// Cleaning works on blocks fixed to the clock, so that a sample's fate does not depend on the
/// windows, on `--from`, or on where a replay began.
const BLOCK_S: i64 = 120;
/// A shorter piece at the end of a run joins the block beside it.
const MIN_BLOCK_S: f64 = 30.0;
/// Data needed on each side of a sample to clean it for good.
pub const CONTEXT_S: f64 = BLOCK_S as f64 + MIN_BLOCK_S;

pub struct Cleaned {
    /// In the recorded frame; NaN in holes too long to fill.
    pub velocity_m_s: Components,
    pub flags: Vec<Flags>,
}

pub struct Cleaner<'a> {
    pub settings: &'a Cleaning,
    pub rate_hz: f64,
    pub beams: Beams,
    pub sensors: Sensors,
    /// Of all the samples that [`Self::clean`] is given.
    pub wraps: Option<&'a Wraps>,
}

impl<'a> Cleaner<'a> {
    pub fn new(setup: &Setup, settings: &'a Settings, rate_hz: f64) -> Self {
        let (beams, sensors) = (Beams::new(setup, settings), setup.sensors);
        Self { settings: &settings.cleaning, rate_hz, beams, sensors, wraps: None }
    }

    /// Cleans `samples[wanted]`, using those around them.
    pub fn clean(&self, samples: &[Sample], wanted: Range<usize>) -> Cleaned {
        let mut cleaned = Cleaned {
            velocity_m_s: [(); 3].map(|()| Vec::with_capacity(wanted.len())),
            flags: Vec::with_capacity(wanted.len()),
        };
        // Samples borrowed from the next block show how long a hole at the edge is, and fill it.
        let overlap = (2 * self.longest_fill()).max(self.spike_test().neighbourhood);
        for block in blocks(samples) {
            let kept = block.start.max(wanted.start)..block.end.min(wanted.end);
            if kept.is_empty() {
                continue;
            }
            let judged = if self.settings.despiker == Despiker::Local { &kept } else { &block };
            let from = judged.start.saturating_sub(overlap);
            let part =
                self.clean_block(&samples[from..samples.len().min(judged.end + overlap)], from);
            let kept = kept.start - from..kept.end - from;
            for (all, part) in cleaned.velocity_m_s.iter_mut().zip(&part.velocity_m_s) {
                all.extend_from_slice(&part[kept.clone()]);
            }
            cleaned.flags.extend_from_slice(&part.flags[kept]);
        }
        cleaned
    }

    fn longest_fill(&self) -> usize {
        (self.settings.max_fill_s * self.rate_hz).round() as usize
    }

    fn spike_test(&self) -> SpikeTest {
        SpikeTest {
            neighbourhood: ((4.0 * self.rate_hz) as usize).clamp(30, 1000),
            smallest: 0.006,
            longest_run: self.rate_hz as usize,
        }
    }

    fn clean_block(&self, samples: &[Sample], first: usize) -> Cleaned {
        let velocity_m_s = components(samples.iter().map(|sample| sample.velocity_m_s));
        let mut block = Cleaned { velocity_m_s, flags: self.screen(samples) };
        if let Some(wraps) = self.wraps {
            for (i, sample) in samples.iter().enumerate() {
                if let Some(correction) = wraps.correction_m_s(first + i) {
                    block.set(i, sample.velocity_m_s + self.beams.to_recorded(sample, correction));
                    block.flags[i].set(Flags::UNWRAPPED);
                }
            }
        }
        match (self.settings.level, self.settings.despiker) {
            // An average over minutes has no spikes, and its neighbours say little about it.
            _ if self.sensors.averages => self.clean_together(false, &mut block),
            (CleaningLevel::Standard, Despiker::Local) => {
                self.clean_each_beam(samples, first, &mut block)
            }
            (level, _) => self.clean_together(level == CleaningLevel::Standard, &mut block),
        }
        block
    }

    fn floor_percent(&self) -> u8 {
        let floor = self.settings.correlation_floor_percent(self.rate_hz).ceil() as u8;
        if self.sensors.correlation { floor } else { 0 }
    }

    fn screen(&self, samples: &[Sample]) -> Vec<Flags> {
        let standard = self.settings.level == CleaningLevel::Standard;
        let (floor, limit) = (self.floor_percent(), self.settings.max_velocity_m_s as f32);
        let screen = |sample: &Sample| {
            let weak = sample.correlation_percent.iter().any(|&percent| percent < floor)
                || self.sensors.beams == 4 && sample.fourth_beam.correlation_percent < floor;
            let fast = sample.velocity_m_s.iter().any(|component| component.abs() > limit);
            match (sample.is_lost(), standard) {
                (true, _) => Flags::LOST,
                (false, true) => Flags(
                    (u8::from(weak) * Flags::LOW_CORRELATION.0)
                        | (u8::from(fast) * Flags::OUT_OF_RANGE.0),
                ),
                (false, false) => Flags::default(),
            }
        };
        samples.iter().map(screen).collect()
    }

    /// A bad value in one beam leaves the other two as they were measured.
    fn clean_each_beam(&self, samples: &[Sample], first: usize, block: &mut Cleaned) {
        let mut along = components(samples.iter().enumerate().map(|(i, sample)| {
            let correction = self.wraps.and_then(|wraps| wraps.correction_m_s(first + i));
            self.beams.velocity_m_s(sample) + correction.unwrap_or_default()
        }));
        let screened: Vec<bool> = block.flags.iter().map(|flags| flags.any(Flags::BAD)).collect();
        let (mut changed, floor) = (screened.clone(), self.floor_percent());
        let mut bad = [(); 3].map(|()| screened.clone());
        for (beam, (values, bad)) in along.iter_mut().zip(&mut bad).enumerate() {
            let values = std::array::from_mut(values);
            for i in stretches(&screened).flatten().filter(|_| self.beams.known) {
                bad[i] = block.flags[i].any(Flags(Flags::LOST.0 | Flags::OUT_OF_RANGE.0))
                    || samples[i].correlation_percent[beam] < floor;
            }
            stretches(bad).for_each(|hole| fill_straight(values, hole));
            for spike in self.spike_test().find(&values[0], bad) {
                bad[spike.clone()].fill(true);
                changed[spike].fill(true);
            }
            stretches(bad).for_each(|hole| fill_straight(values, hole));
        }
        for (beam, bad) in bad.iter().enumerate() {
            self.fill_beam(&mut along, beam, bad);
        }
        for hole in bad
            .iter()
            .flat_map(|bad| stretches(bad))
            .filter(|hole| !self.fills(hole, samples.len()))
        {
            along[0][hole].fill(f32::NAN);
        }
        for i in stretches(&changed).flatten() {
            let filled = Vec3::new(along[0][i], along[1][i], along[2][i]);
            block.set(i, self.beams.to_recorded(&samples[i], filled));
            block.mark_replaced(i, !filled.sum().is_nan());
        }
    }

    /// The beams lie close together and share most of their signal, so it is a beam's difference from
    /// the other two that is filled. Otherwise its error would be magnified in the horizontal velocity.
    fn fill_beam(&self, along: &mut Components, beam: usize, bad: &[bool]) {
        let mut holes = stretches(bad).filter(|hole| self.fills(hole, bad.len())).peekable();
        if holes.peek().is_none() {
            return;
        }
        let share = if self.beams.known { 0.5 } else { 0.0 };
        let others = along[(beam + 1) % 3].iter().zip(&along[(beam + 2) % 3]);
        let shared: Vec<f32> = others.map(|(a, b)| share * (a + b)).collect();
        let mut own = [along[beam].iter().zip(&shared).map(|(all, shared)| all - shared).collect()];
        for hole in holes {
            fill_cubic(&mut own, bad, hole.clone());
            hole.for_each(|i| along[beam][i] = own[0][i] + shared[i]);
        }
    }

    /// As in the papers: a spike in one component is a spike in all.
    fn clean_together(&self, despiking: bool, block: &mut Cleaned) {
        let mut bad: Vec<bool> = block.flags.iter().map(|flags| flags.any(Flags::BAD)).collect();
        let mut rejected = 0;
        for hole in stretches(&bad) {
            rejected += hole.len();
            if hole.len() <= self.longest_fill() {
                fill_cubic(&mut block.velocity_m_s, &bad, hole);
            } else {
                fill_straight(&mut block.velocity_m_s, hole);
            }
        }
        // Where most values are filled in, their spread says nothing about spikes.
        if despiking && 2 * rejected < bad.len() {
            despike(&mut block.velocity_m_s, &mut bad);
        }
        for hole in stretches(&bad) {
            let filled = self.fills(&hole, bad.len());
            for i in hole {
                block.mark_replaced(i, filled);
                if !filled {
                    block.set(i, Vec3::repeat(f32::NAN));
                }
            }
        }
    }

    fn fills(&self, hole: &Range<usize>, samples: usize) -> bool {
        hole.len() <= self.longest_fill() && hole.len() < samples
    }
}

impl Cleaned {
    pub fn get(&self, i: usize) -> Vec3 {
        Vec3::from_fn(|component, _| self.velocity_m_s[component][i])
    }

    pub fn set(&mut self, i: usize, velocity_m_s: Vec3) {
        self.velocity_m_s
            .iter_mut()
            .zip(&velocity_m_s)
            .for_each(|(values, &value)| values[i] = value);
    }

    /// A sample that was replaced for no other reason was a spike.
    fn mark_replaced(&mut self, i: usize, filled: bool) {
        let flags = &mut self.flags[i];
        if !flags.any(Flags::BAD) {
            *flags = Flags::SPIKE;
        }
        if filled {
            flags.set(Flags::FILLED);
        }
    }
}

fn blocks(samples: &[Sample]) -> Vec<Range<usize>> {
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else { return Vec::new() };
    let mut edges = vec![0];
    let mut edge = first.time.plus_seconds(CONTEXT_S).floor(BLOCK_S);
    while last.time.seconds_since(edge) >= MIN_BLOCK_S {
        edges.push(samples.partition_point(|sample| sample.time < edge));
        edge = edge.plus_seconds(BLOCK_S as f64);
    }
    edges.push(samples.len());
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
