//! Spans that the user leaves out. Their samples and pings keep their rows, without velocities.

use super::chunk::{ChunkData, PointChunk, ProfilerChunk};
use super::run::{Cut, Span};
use crate::model::profile::{CellFlags, Reason};
use crate::model::{Flags, Ping, PointReason, Sample, Settings, Stage, Vec3, Window, WindowFlag};

const EXCLUDED: WindowFlag = WindowFlag {
    word: "excluded",
    warning: "some of the time is excluded, and the figures are of the rest",
};

/// The samples are processed as lost ones, which no filter or spectrum spans.
pub fn of_samples(
    mut span: Span<Sample>,
    settings: &Settings,
    process: impl Fn(Span<Sample>) -> PointChunk,
) -> PointChunk {
    let places =
        Vec::from_iter((0..span.items.len()).filter(|&at| settings.excludes(span.items[at].time)));
    let are_all = places.len() == span.items.len();
    let stored = Vec::from_iter(places.iter().map(|&at| span.items[at]));
    for (&at, sample) in places.iter().zip(&stored) {
        // With none left, the chunk must still show which sensors there are.
        let (imu, to_earth) = if are_all { (sample.imu, sample.to_earth) } else { (None, None) };
        span.items[at] = Sample { imu, to_earth, ..Sample::lost(sample.time) };
    }
    let mut chunk = process(span);
    let unknown = Vec3::repeat(f32::NAN);
    for (at, sample) in places.into_iter().zip(stored) {
        chunk.with_margins[at] = Sample { second_vertical_m_s: f32::NAN, ..sample };
        let Some(row) = at.checked_sub(chunk.core.start) else { continue };
        if let Some(corrected) = chunk.corrected.get_mut(row) {
            (corrected.measured_m_s, corrected.flags) = (unknown, Flags::EXCLUDED);
        }
        chunk.framed.get_mut(row).into_iter().for_each(|framed| framed.measured_m_s = unknown);
    }
    chunk
}

/// The rows come from all the pings, and the figures from those that are left, whose pause is no fault.
pub fn of_pings(
    mut span: Span<Ping>,
    settings: &Settings,
    process: impl Fn(Span<Ping>) -> ProfilerChunk,
) -> ProfilerChunk {
    let mut left = Span { items: Vec::new(), windows: Vec::new(), is_split: span.is_split };
    for cut in &span.windows {
        let first = left.items.len();
        left.items.extend(
            span.items[cut.items.clone()]
                .iter()
                .filter(|ping| !settings.excludes(ping.time))
                .cloned(),
        );
        left.windows.extend(
            (left.items.len() > first)
                .then(|| Cut { items: first..left.items.len(), ..cut.clone() }),
        );
    }
    for ping in span.items.iter_mut().filter(|ping| settings.excludes(ping.time)) {
        ping.data.velocity_m_s.fill(f32::NAN);
        ping.vertical.iter_mut().for_each(|own| own.data.velocity_m_s.fill(f32::NAN));
    }
    let mut chunk = process(span);
    for profile in chunk.profiles.iter_mut().filter(|profile| settings.excludes(profile.time)) {
        profile.flags.fill(CellFlags::EXCLUDED);
        profile.velocity_m_s.as_flattened_mut().fill(f32::NAN);
        profile
            .own_vertical
            .iter_mut()
            .for_each(|(_, cells)| cells.fill((CellFlags::EXCLUDED, f32::NAN)));
    }
    let of_the_rest = if chunk.windows.is_empty() { Vec::new() } else { process(left).windows };
    for window in &mut chunk.windows {
        let (start, end) = (window.start, window.end);
        let is_it = |rest: &&crate::model::ProfileWindow| {
            (start..end).contains(&rest.start) && rest.detail.looks_up == window.detail.looks_up
        };
        if let Some(rest) = of_the_rest.iter().find(is_it) {
            *window = Window { start, end, ..rest.clone() };
        }
    }
    chunk
}

pub fn flag(data: &mut ChunkData, settings: &Settings) {
    match data {
        ChunkData::Point(own) => {
            own.windows.iter_mut().for_each(|it| flag_one(it, PointReason::Excluded, settings))
        }
        ChunkData::Profiler(own) => {
            own.windows.iter_mut().for_each(|it| flag_one(it, Reason::Excluded, settings))
        }
    }
}

fn flag_one<Detail, Why: Copy>(window: &mut Window<Detail, Why>, why: Why, settings: &Settings) {
    let length_s = window.end.seconds_since(window.start);
    let last = window.end.plus_seconds(-(1.0 / window.rate_hz).min(length_s));
    if settings.excludes_any((window.start, last)) {
        window.flags.push(EXCLUDED);
        let seconds = |span: &crate::model::settings::Exclusion| {
            span.to.min(window.end).seconds_since(span.from.max(window.start)).max(0.0)
        };
        let is_mostly = settings.excludes(window.start)
            || 2.0 * settings.exclusions.iter().map(seconds).sum::<f64>() >= length_s;
        if window.refused.is_some() && is_mostly {
            (window.stage, window.refused, window.epsilon_reason) =
                (Stage::Excluded, Some(why), Some(why));
        }
    }
}
