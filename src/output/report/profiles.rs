//! The sections on what only a profiler has: maps and profiles by range, and the waves.

use color_eyre::Result;
use ndarray::Array2;

use super::Subject;
use super::html::Html;
use crate::model::profile::{CellEstimates, Quantity, Reason};
use crate::model::time::duration_in_words;
use crate::model::{ProfileWindow, Time};
use crate::plot::spec::{Axis, Figure, HeatMap, Plot};
use crate::plot::views::profile::maps::{Map, map};
use crate::plot::views::profile::{budget, plots, track, waves};

const COLUMNS: usize = 580;
/// A map of fewer windows says no more than their profiles.
const FEWEST_MAPPED: usize = 4;

pub fn by_range(html: &mut Html, subject: &Subject) -> Result<()> {
    let snapshot = &subject.snapshot;
    let windows: Vec<&ProfileWindow> =
        snapshot.archive.profile_windows.iter().map(|it| &**it).collect();
    let Some(strongest) = strongest(&windows) else { return Ok(()) };
    along_track(html, subject)?;
    html.element("h3", "By range");
    // It gives the maps their cells and their way up, and they show what came before its end.
    let typical = ProfileWindow { end: Time::MAX, ..strongest.clone() };
    let mapped = |which| {
        let mut map = map(which, snapshot, subject.span, &typical, COLUMNS);
        map.value.label.clear();
        map
    };
    let reference = strongest.detail.reference.words();
    let looking =
        format!("The instrument looks {}.", if strongest.detail.looks_up { "up" } else { "down" });
    let caption = format!(
        "Means over steps of time, {reference}, blank where every value was rejected. {looking} The scales leave \
         out the highest and lowest 1 % of the values."
    );
    let velocities = [Map::Speed, Map::Component(0), Map::Component(1), Map::Component(2)];
    html.figure("Velocity by range and time", &caption, velocities.map(mapped))?;
    html.figure(
        "Echo by range and time",
        "As recorded.",
        [Map::Amplitude, Map::Correlation].map(mapped),
    )?;
    if windows.len() >= FEWEST_MAPPED {
        let caption = "A column for each window, drawn on through a regular pause. Dissipation is from the vertical beam's spectrum, \
                       or else from the structure functions.";
        let of = |quantity: Quantity, value| {
            let axis = Axis::log(quantity.label(), quantity.unit().shown);
            turbulence_map(&windows, strongest, axis, value)
        };
        let maps = [
            of(Quantity::Tke, |cell| cell[Quantity::Tke].value),
            of(Quantity::Epsilon, |cell| cell.dissipation().value),
        ];
        html.figure("Turbulence by range and time", caption, maps)?;
    }
    profiles(html, strongest)?;
    let caption = "(a) In the window of the profiles above, with one standard error. (b) A point \
                   for each cell of each window in which turbulence is being made.";
    let mut balance = budget::balance(&windows, strongest);
    balance.title = "whole record".into();
    html.figure("Production and dissipation", caption, [budget::by_range(strongest), balance])?;
    separation(html, subject)
}

fn along_track(html: &mut Html, subject: &Subject) -> Result<()> {
    /// Of the drawing of a figure with one panel.
    const ASPECT: f64 = 1.56;
    const STICKS: usize = 40;
    let track = subject.snapshot.track();
    if !track::has_moved(&track) {
        return Ok(());
    }
    let mut fixes = track.legs.iter().filter_map(|leg| leg.position).map(track::position_in_words);
    let ends = fixes
        .next()
        .zip(fixes.next_back())
        .map(|(first, last)| format!(" It runs from {first} to {last}."));
    let caption = format!(
        "The platform's track, from its start to the dot.{} Each stick points from the track the way that the current flows: \
         the mean over the good cells, over the ground.",
        ends.unwrap_or_default()
    );
    html.element("h3", "Along the track");
    html.figure("Track and current", &caption, [track::plot(&track, ASPECT, STICKS)])
}

/// The fastest of the windows that have the most to show, and are not cut short.
fn strongest<'a>(windows: &[&'a ProfileWindow]) -> Option<&'a ProfileWindow> {
    let most_samples = windows.iter().map(|window| window.samples).max()?;
    let worth = |it: &ProfileWindow| {
        (
            it.refused.is_none(),
            it.detail.no_turbulence.is_none(),
            4 * it.samples >= 3 * most_samples,
        )
    };
    windows.iter().copied().max_by(|a, b| worth(a).cmp(&worth(b)).then(a.speed.total_cmp(&b.speed)))
}

fn profiles(html: &mut Html, window: &ProfileWindow) -> Result<()> {
    let (empty, drawn): (Vec<Plot>, Vec<Plot>) =
        plots::all(window).into_iter().partition(Plot::is_empty);
    let caption = format!(
        "Over the {} from {}, in the {} frame, with bars of one standard error. \
         A cell is marked impossible if its stress tensor is not positive definite.",
        duration_in_words(window.end.seconds_since(window.start)),
        window.start.date_and_time(),
        window.frame.name()
    );
    let name = if window.refused.is_some() { "Profiles" } else { "Profiles in the strongest flow" };
    if !drawn.is_empty() {
        html.figure(name, &caption, drawn)?;
    }
    for alike in empty.chunk_by(|a, b| a.why_empty == b.why_empty) {
        let titles = Vec::from_iter(alike.iter().map(|plot| plot.title.as_str())).join(", ");
        html.missing(&format!("Profiles of {titles}"), &alike[0].why_empty);
    }
    Ok(())
}

fn turbulence_map(
    windows: &[&ProfileWindow],
    typical: &ProfileWindow,
    value: Axis,
    of: fn(&CellEstimates) -> f32,
) -> HeatMap {
    let cells = typical.detail.cells;
    let windows: Vec<_> =
        windows.iter().filter(|window| window.detail.cells.is_like(cells)).collect();
    let edge_m = |cell| f64::from(cells.range_m(cell) - cells.size_m / 2.0);
    let range = plots::range_axis(typical, typical.detail.boundary_m.filter(|&m| m > 0.0));
    let why = typical.refused.or(typical.detail.no_turbulence).unwrap_or(Reason::BelowNoise);
    let at = |(column, cell): (usize, usize)| {
        windows[column].detail.profile.get(cell).map_or(f32::NAN, of)
    };

    HeatMap {
        plot: Plot::new(value.label.clone(), Axis::time(), range).or_say(why.words()),
        value,
        columns: HeatMap::window_columns(windows.iter().map(|window| [window.start, window.end])),
        rows: HeatMap::even_steps(edge_m(0), edge_m(cells.count), cells.count),
        values: Array2::from_shape_fn((windows.len(), cells.count), at),
        ..HeatMap::default()
    }
}

fn separation(html: &mut Html, subject: &Subject) -> Result<()> {
    let name = "Waves and turbulence";
    let found = match subject.snapshot.archive.whole.waves().separation() {
        Ok(found) => found,
        Err(why) => {
            html.missing(name, &format!("the separation does not apply: {why}"));
            return Ok(());
        }
    };
    html.element("h3", name);
    html.sentences(&found.sentences());
    let caption = "Kinetic energy, split by empirical orthogonal functions into (a) waves and (b) \
                   turbulence. (c) The waves' part at the top level, beside linear theory if a buoy \
                   was given. (d) The means over the record, with 95 % bootstrap intervals. (e) The \
                   leading modes, with their shares of the variance.";
    let maps = [("Waves", &found.wave), ("Turbulence", &found.turbulent)];
    let maps = maps.map(|(title, energy)| Figure::from(waves::map(found, title, energy)));
    let plots = [waves::top(found), waves::means(found), waves::modes(found)].map(Figure::from);
    html.figure(name, caption, maps.into_iter().chain(plots))
}
