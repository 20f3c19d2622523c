//! The table of figures against JSON and against the manual.

use std::fmt::Write;

use super::{profile_window_block, window_block};
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator::Scenario;
use crate::model::quantity::{Spread, Value};
use crate::model::{AnyWindow, PointWindow, ProfileWindow, Quantity};
use crate::testing::simulated::Simulated;
use crate::testing::{SIGNATURE_1000, assert_current};

fn windows() -> (PointWindow, ProfileWindow) {
    let profiler = profiler::Scenario { cells: 10, ..profiler::Scenario::of(SIGNATURE_1000) };
    let chunks = Simulated::file(&profiler.bytes(130)).chunks();
    let point = Simulated::vector(&Scenario::default(), 130).windows().remove(0);
    (point, chunks[0].profile_windows()[0].clone())
}

#[test]
fn each_figure_is_the_same_in_json() {
    let (point, profile) = windows();
    let json = serde_json::to_value(&point).unwrap();
    for quantity in Quantity::of_points() {
        let key = quantity.json_key();
        let found = json.pointer(&format!("/{}", key.replace(['.', '['], "/").replace(']', "")));
        let expected = match quantity.of_point(&point) {
            Value::Number(number) => number.into(),
            Value::Count(count) if found.unwrap().is_boolean() => (count == 1).into(),
            Value::Count(count) => count.into(),
            Value::Text(text) => serde_json::Value::from(text),
        };
        assert_eq!(found.unwrap_or_default(), &expected, "{key}");
    }
    let json = serde_json::to_value(&profile).unwrap();
    for quantity in Quantity::of_cells() {
        let (found, reading) =
            (&json["profile"][quantity.name()], AnyWindow::Cell(&profile, 3).get(quantity));
        assert_eq!(found["value"][3], serde_json::Value::from(reading.value), "{quantity:?}");
        assert_eq!(found["reason"][3].as_str(), reading.reason.map(|it| it.to_string()).as_deref());
    }
    for window in [AnyWindow::Point(&point), AnyWindow::Cell(&profile, 3)] {
        let reading = window.dissipation();
        let [low, high] = reading.interval.unwrap();
        assert!(low > 0.0 && (low * high / reading.value.powi(2) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn the_manuals_tables_of_figures_are_current() -> std::fmt::Result {
    const FIRST: &str = "## A point instrument's figures";
    let mut tables =
        format!("{FIRST}\n\n| Name | JSON key | Units | Meaning |\n|---|---|---|---|\n");
    for it in Quantity::of_points() {
        let (name, key, units) = (it.name(), it.json_key(), it.unit().cf);
        writeln!(tables, "| `{name}` | `{key}` | {units} | {} |", it.long_name())?;
    }
    tables +=
        "\n## A profiler's figures\n\n| Name | Units | Meaning | Interval |\n|---|---|---|---|\n";
    for it in Quantity::of_cells() {
        let interval = match it.spread() {
            Spread::Unknown => "none",
            Spread::Even => "symmetric",
            Spread::NotNegative => "not negative",
            Spread::Logarithmic => "logarithmic",
        };
        let (name, units, meaning) = (it.name(), it.unit().cf, it.long_name_in_cell());
        writeln!(tables, "| `{name}` | {units} | {meaning} | {interval} |")?;
    }
    tables +=
        "\n## Other variables\n\n| Name | Instrument | Units | Meaning |\n|---|---|---|---|\n";
    let (point, profile) = windows();
    let [point, profile] = [
        (window_block(&point), Vec::from_iter(Quantity::of_points())),
        (profile_window_block(&profile), Vec::from_iter(Quantity::of_cells())),
    ]
    .map(|(block, figures)| {
        let is_listed = |name: &str| {
            let ending = |figure: &Quantity| name.strip_prefix(figure.name());
            figures
                .iter()
                .filter_map(ending)
                .any(|it| ["", "_uncertainty", "_reason"].contains(&it))
        };
        let labels = block.columns.into_iter().map(|column| column.label);
        Vec::from_iter(labels.filter(|label| !is_listed(&label.name)))
    });
    let of_point = point.iter().map(|it| (it, if profile.contains(it) { "all" } else { "point" }));
    let of_profiler = profile.iter().filter(|it| !point.contains(it)).map(|it| (it, "profiler"));
    for (it, kind) in of_point.chain(of_profiler) {
        writeln!(tables, "| `{}` | {kind} | {} | {} |", it.name, it.units, it.long_name)?;
    }

    let page = include_str!("../../../docs/figures.md");
    assert_current("docs/figures.md", &format!("{}{tables}", page.split(FIRST).next().unwrap()));
    Ok(())
}
