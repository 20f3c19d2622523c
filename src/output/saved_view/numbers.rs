//! The numbers that figures show, as one CSV table with a row for each point, bar or spot.

use crate::model::Time;
use crate::output::data::csv_text;
use crate::plot::spec::{Axis, Figure, HeatMap, Place, Plot, Scale, Shape};
use crate::plot::svg::letter;

const HEADER: &str =
    "panel,title,series,shape,x_name,x,x_to,y_name,y,y_to,value_name,value,simulated\n";
const NONE: f64 = f64::NAN;

/// The series' name, the kind of shape, and x, x_to, y, y_to and the value.
type Row<'a> = (&'a str, &'static str, [f64; 5]);

pub fn csv(figures: &[Figure], simulated: bool) -> String {
    let mut table = String::from(HEADER);
    for (panel, figure) in figures.iter().enumerate() {
        let (plot, map) = figure.parts();
        let value_name = map.map(|map| map.value.caption()).unwrap_or_default();
        let [title, x_name, y_name, value_name] =
            [&plot.title, &plot.x.caption(), &plot.y.caption(), &value_name].map(|it| csv_text(it));
        let rows = map.into_iter().flat_map(spots).chain(rows(plot));
        for (series, shape, [x, x_to, y, y_to, value]) in rows {
            let [x, x_to] = [x, x_to].map(|it| along(&plot.x, it));
            let [y, y_to] = [y, y_to].map(|it| along(&plot.y, it));
            let (panel, series, value) = (letter(panel), csv_text(series), number(value));
            table += &format!(
                "{panel},{title},{series},{shape},{x_name},{x},{x_to},{y_name},{y},{y_to},{value_name},{value},{}\n",
                u8::from(simulated)
            );
        }
    }
    table
}

fn rows(plot: &Plot) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    for series in &plot.series {
        let name = series.name.as_str();
        let point = |shape| move |&[x, y]: &[f64; 2]| (name, shape, [x, NONE, y, NONE, NONE]);
        match &series.shape {
            Shape::Line(_, points) => rows.extend(points.iter().map(point("line"))),
            Shape::Points(points) => rows.extend(points.iter().map(point("point"))),
            Shape::Envelope(spans) => {
                rows.extend(
                    spans.iter().map(|&[x, y, to]| (name, "range", [x, NONE, y, to, NONE])),
                );
            }
            Shape::Segments(bars) => {
                rows.extend(
                    bars.iter().map(|[a, b]| (name, "bar", [a[0], b[0], a[1], b[1], NONE])),
                );
            }
        }
    }
    let bands = plot.bands.iter();
    rows.extend(bands.map(|it| (it.name.as_str(), "band", [it.x[0], it.x[1], NONE, NONE, NONE])));
    rows.extend(plot.markers.iter().map(|marker| match marker.at {
        Place::X(x) => (marker.label.as_str(), "marker", [x, NONE, NONE, NONE, NONE]),
        Place::Y(y) => (marker.label.as_str(), "marker", [NONE, NONE, y, NONE, NONE]),
    }));
    rows
}

fn spots(map: &HeatMap) -> impl Iterator<Item = Row<'_>> {
    map.columns.iter().zip(map.values.outer_iter()).flat_map(|(x, values)| {
        let by_row = map.rows.iter().zip(values);
        by_row.map(|(y, &value)| ("", "map", [x[0], x[1], y[0], y[1], value.into()]))
    })
}

fn along(axis: &Axis, value: f64) -> String {
    match axis.scale {
        Scale::Time if value.is_finite() => Time::default().plus_seconds(value).to_string(),
        _ => number(value),
    }
}

/// In single precision, which is more than any instrument has; empty if missing.
fn number(value: f64) -> String {
    if value.is_finite() { format!("{:?}", value as f32) } else { String::new() }
}
