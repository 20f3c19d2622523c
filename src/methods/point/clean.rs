//! Rejecting, despiking and filling a Vector's velocities.

use std::ops::Range;

use crate::methods::{Components, components};
use crate::model::settings::{Cleaning, CleaningLevel};
use crate::model::{Flags, Sample};
use crate::signal::despike::despike;
use crate::signal::fill::{fill_cubic, fill_straight, stretches};

/// Despiking works on blocks fixed to the clock, so that a sample's fate does not depend on the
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

/// Cleans `samples[wanted]`, using those around them.
pub fn clean(
    samples: &[Sample],
    wanted: Range<usize>,
    rate_hz: f64,
    settings: &Cleaning,
) -> Cleaned {
    let mut cleaned = Cleaned {
        velocity_m_s: [(); 3].map(|()| Vec::with_capacity(wanted.len())),
        flags: Vec::with_capacity(wanted.len()),
    };
    // Samples borrowed from the next block show how long a hole at the edge is, and fill it.
    let overlap = 2 * longest_fill(rate_hz, settings).max(8);
    for block in blocks(samples) {
        let kept = block.start.max(wanted.start)..block.end.min(wanted.end);
        if kept.is_empty() {
            continue;
        }
        let from = block.start.saturating_sub(overlap);
        let part =
            clean_block(&samples[from..samples.len().min(block.end + overlap)], rate_hz, settings);
        let kept = kept.start - from..kept.end - from;
        for (all, part) in cleaned.velocity_m_s.iter_mut().zip(&part.velocity_m_s) {
            all.extend_from_slice(&part[kept.clone()]);
        }
        cleaned.flags.extend_from_slice(&part.flags[kept]);
    }
    cleaned
}

fn longest_fill(rate_hz: f64, settings: &Cleaning) -> usize {
    (settings.max_fill_s * rate_hz).round() as usize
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

fn clean_block(samples: &[Sample], rate_hz: f64, settings: &Cleaning) -> Cleaned {
    let standard = settings.level == CleaningLevel::Standard;
    let floor = settings.correlation_floor_percent(rate_hz).ceil() as u8;
    let limit = settings.max_velocity_m_s as f32;
    let mut velocity_m_s = components(samples.iter().map(|sample| sample.velocity_m_s));
    let screen = |sample: &Sample| {
        let weak = sample.correlation_percent.iter().any(|&percent| percent < floor);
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
    let mut flags: Vec<Flags> = samples.iter().map(screen).collect();
    let mut bad: Vec<bool> = flags.iter().map(|flags| flags.any(Flags::BAD)).collect();
    let longest_fill = longest_fill(rate_hz, settings);
    let mut rejected = 0;
    for hole in stretches(&bad) {
        rejected += hole.len();
        if hole.len() <= longest_fill {
            fill_cubic(&mut velocity_m_s, &bad, hole);
        } else {
            fill_straight(&mut velocity_m_s, hole);
        }
    }
    // Where most values are filled in, their spread says nothing about spikes.
    if standard && 2 * rejected < samples.len() {
        despike(&mut velocity_m_s, &mut bad);
    }
    for hole in stretches(&bad) {
        let filled = hole.len() <= longest_fill && hole.len() < samples.len();
        for flag in &mut flags[hole.clone()] {
            if !flag.any(Flags::BAD) {
                flag.set(Flags::SPIKE);
            }
            if filled {
                flag.set(Flags::FILLED);
            }
        }
        if !filled {
            velocity_m_s.iter_mut().for_each(|values| values[hole.clone()].fill(f32::NAN));
        }
    }
    Cleaned { velocity_m_s, flags }
}
