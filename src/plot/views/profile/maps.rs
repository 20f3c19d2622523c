//! Range-time colour maps, with the boundary and its sidelobe limit drawn over them.

use ndarray::Array2;

use super::plots::range_axis;
use super::{boundary_name, windows_so_far};
use crate::model::ping::CorrelationScale;
use crate::model::profile::Reason;
use crate::model::{ProfileWindow, Time};
use crate::monitor::{CellChannel, Snapshot};
use crate::plot::spec::{Axis, HeatMap, Ink, Palette, Plot, Series, time_value};
use crate::plot::views::readings::profiler::beam_in_words;

/// The scale leaves out this share of the values at each end, so that a spike does not flatten it.
const CLIPPED: f64 = 0.01;

#[derive(Clone, Copy)]
pub enum Map {
    Speed,
    Amplitude,
    Correlation,
    Component(usize),
}

pub const MAPS: [Map; 6] = [
    Map::Speed,
    Map::Amplitude,
    Map::Correlation,
    Map::Component(0),
    Map::Component(1),
    Map::Component(2),
];

pub fn map(
    map: Map,
    snapshot: &Snapshot,
    (from, to): (Time, Time),
    window: &ProfileWindow,
    columns: usize,
) -> HeatMap {
    let beam = snapshot.selection.beam;
    let in_percent = snapshot
        .pings
        .last()
        .is_some_and(|ping| ping.layout.correlation_scale == CorrelationScale::Percent);
    let of_beam = |what: &str| format!("{what} of {}", beam_in_words(beam));
    let (channel, title, unit) = match map {
        Map::Speed => (CellChannel::Speed, "Speed".into(), "m/s"),
        Map::Amplitude => (CellChannel::Amplitude(beam), of_beam("Echo"), "counts"),
        Map::Correlation => (
            CellChannel::Correlation(beam),
            of_beam("Correlation"),
            if in_percent { "%" } else { "counts" },
        ),
        Map::Component(i) => {
            (CellChannel::Velocity(i), format!("Velocity {}", snapshot.axes[i]), "m/s")
        }
    };
    let values = snapshot.range_time(channel, from, to, columns);
    let [low, high] = usual_range(&values);
    let (palette, ends) = match map {
        Map::Component(_) => (Palette::Diverging, [-low.abs().max(high), low.abs().max(high)]),
        _ => (Palette::Sequential, [low, high]),
    };
    let value = Axis::linear(title.clone(), unit);
    let rounded = value.ruler(ends.into_iter());
    let why = match map {
        Map::Speed | Map::Component(_) => {
            window.refused.map_or("no good velocities in this span", Reason::words)
        }
        Map::Amplitude | Map::Correlation => Reason::NoData.words(),
    };

    let lines = boundaries(snapshot, window, from, columns);
    let furthest_m = lines
        .iter()
        .map(|[_, boundary_m, _]| *boundary_m as f32)
        .filter(|&m| m > 0.0)
        .reduce(f32::max);
    let mut plot =
        Plot::new(title, Axis::time_between(from, to), range_axis(window, furthest_m)).or_say(why);
    let (near_m, far_m) =
        (window.detail.cells.range_m(0), window.detail.cells.range_m(values.ncols()));
    let half_m = window.detail.cells.size_m / 2.0;
    if lines.iter().any(|[_, _, limit_m]| *limit_m < f64::from(far_m)) {
        let line = |part: usize| lines.iter().map(move |point| [point[0], point[part]]);
        plot = plot
            .with(Series::line(boundary_name(window), Ink::Text, line(1)))
            .with(Series::dashed("sidelobe", Ink::Warning, line(2)));
    }
    HeatMap {
        plot,
        value: value.between(rounded.from, rounded.to),
        palette,
        columns: HeatMap::even_steps(time_value(from), time_value(to), columns),
        rows: HeatMap::even_steps(
            (near_m - half_m).into(),
            (far_m - half_m).into(),
            values.ncols(),
        ),
        values,
        keeps_peaks: false,
    }
}

fn usual_range(values: &Array2<f32>) -> [f64; 2] {
    let mut known: Vec<f32> = values.iter().copied().filter(|value| value.is_finite()).collect();
    known.sort_unstable_by(f32::total_cmp);
    let clipped = (CLIPPED * known.len() as f64) as usize;
    [known.get(clipped), known.iter().nth_back(clipped)]
        .map(|end| end.map_or(f64::NAN, |&end| end.into()))
}

/// Time, boundary and sidelobe limit: from the settled windows, and then from the latest pings.
fn boundaries(
    snapshot: &Snapshot,
    rolling: &ProfileWindow,
    from: Time,
    columns: usize,
) -> Vec<[f64; 3]> {
    let point = |time: Time, ranges_m: [Option<f32>; 2]| {
        let [boundary_m, limit_m] = ranges_m.map(|range_m| range_m.map_or(f64::NAN, f64::from));
        [time_value(time.max(from)), boundary_m, limit_m]
    };
    let pings_from = snapshot.profiles.first().map_or(Time::MAX, |profile| profile.time);
    let earlier = windows_so_far(snapshot, rolling)
        .into_iter()
        .filter(|window| window.end > from && window.start < pings_from);
    let earlier = earlier.flat_map(|window| {
        [window.start, window.end.min(pings_from)]
            .map(|time| point(time, [window.detail.boundary_m, window.detail.sidelobe_limit_m]))
    });
    let shown =
        &snapshot.profiles[snapshot.profiles.partition_point(|profile| profile.time < from)..];
    let latest = shown.iter().step_by((shown.len() / columns.max(1)).max(1)).chain(shown.last());
    earlier
        .chain(
            latest
                .map(|profile| point(profile.time, [profile.boundary_m, profile.sidelobe_limit_m])),
        )
        .collect()
}
