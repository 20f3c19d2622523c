//! The platform's track, with the depth-mean current as sticks along it.

use crate::model::ping::Position;
use crate::monitor::{Leg, Track};
use crate::plot::spec::{Axis, Ink, Plot, Series, Shape};

/// A shorter track is a platform at rest, and the wander of its fixes.
const SHORTEST_M: f64 = 20.0;
/// The longest stick, as a share of the track's extent.
const STICK_SHARE: f64 = 0.25;

fn bounds(places: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let widen = |ends: [[f64; 2]; 2], place: [f64; 2]| {
        [0, 1].map(|i| [ends[i][0].min(place[i]), ends[i][1].max(place[i])])
    };
    places.fold([[f64::INFINITY, f64::NEG_INFINITY]; 2], widen)
}

fn extent_m(track: &Track) -> f64 {
    bounds(track.legs.iter().map(|leg| leg.place_m))
        .map(|[low, high]| high - low)
        .into_iter()
        .fold(0.0, f64::max)
}

pub fn has_moved(track: &Track) -> bool {
    extent_m(track) >= SHORTEST_M
}

/// `48.15959 N 63.45750 W`.
pub fn position_in_words(Position { latitude_deg, longitude_deg }: Position) -> String {
    let [north, east] = [(latitude_deg, ['N', 'S']), (longitude_deg, ['E', 'W'])]
        .map(|(deg, sides)| format!("{:.5} {}", deg.abs(), sides[usize::from(deg < 0.0)]));
    format!("{north} {east}")
}

/// `aspect` is the width of the drawing over its height, which gives east and north one scale.
pub fn plot(track: &Track, aspect: f64, sticks: usize) -> Plot {
    let title = if track.has_fixes() { "Track by GPS" } else { "Track by bottom track" };
    if !has_moved(track) {
        let why = if track.legs.is_empty() {
            "no GPS or bottom track"
        } else {
            "the platform has moved less than 20 m"
        };
        return Plot::new("Track", Axis::default(), Axis::default()).or_say(why);
    }
    let extent_m = extent_m(track);
    let (unit, per_m) = if extent_m > 2000.0 { ("km", 1e-3) } else { ("m", 1.0) };
    let place = |leg: &Leg| leg.place_m.map(|m| m * per_m);
    let parts = track.legs.chunks(track.legs.len().div_ceil(sticks.max(1)));
    let currents: Vec<_> = parts
        .filter_map(|legs| Some((place(&legs[legs.len() / 2]), Leg::mean_current_m_s(legs)?)))
        .collect();
    let fastest_m_s =
        currents.iter().map(|(_, [east, north])| east.hypot(*north)).fold(0.01, f64::max);
    let scale = STICK_SHARE * extent_m * per_m / fastest_m_s;
    let segments = currents
        .iter()
        .map(|&(from, current)| [from, [0, 1].map(|i| from[i] + scale * current[i])]);
    let name = if currents.is_empty() {
        String::new()
    } else {
        format!("current to {fastest_m_s:.2} m/s")
    };
    let series = vec![
        Series { name, ink: Ink::Nth(1), shape: Shape::Segments(segments.collect()) },
        Series::line("", Ink::Nth(0), track.legs.iter().map(place)),
        Series::points("", Ink::Text, track.legs.last().map(place)),
    ];
    let [east, north] = bounds(series.iter().flat_map(Series::corners));
    let half_height = 0.53 * (north[1] - north[0]).max((east[1] - east[0]) / aspect);
    let axis = |label, [low, high]: [f64; 2], half: f64| {
        Axis::linear(label, unit).between(low.midpoint(high) - half, low.midpoint(high) + half)
    };
    Plot {
        series,
        ..Plot::new(
            title,
            axis("east", east, aspect * half_height),
            axis("north", north, half_height),
        )
    }
}
