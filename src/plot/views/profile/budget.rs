//! Production against dissipation: by range in the latest window, and over every window so far.

use super::or_why;
use super::plots::Profile;
use crate::model::ProfileWindow;
use crate::model::profile::{CellEstimates, Estimate, Quantity};
use crate::plot::spec::{Axis, Ink, Plot, Series, Stroke};

const MOST_POINTS: usize = 1500;

pub fn by_range(window: &ProfileWindow) -> Plot {
    let axis = Axis::with_zero("rate", "µW/kg");
    let dissipation = window.detail.profile.iter().map(CellEstimates::dissipation);
    Profile::new(window, "budget", axis, 1e6, Quantity::Production)
        .with("production", Ink::Nth(1), Quantity::Production)
        .with_figures("dissipation", Ink::Nth(0), Quantity::Epsilon, dissipation)
        .plot
}

/// A point for each cell of each window in which turbulence is being made.
pub fn balance(windows: &[&ProfileWindow], latest: &ProfileWindow) -> Plot {
    let pair = |cell: &CellEstimates| {
        [cell.dissipation(), cell[Quantity::Production]]
            .map(|figure: Estimate| f64::from(figure.value))
    };
    let cells = windows.iter().flat_map(|window| &window.detail.profile);
    let both: Vec<[f64; 2]> =
        cells.map(pair).filter(|[lost, made]| (lost + made).is_finite()).collect();
    let [lost, made] = [0, 1].map(|i| both.iter().map(|pair| pair[i]).sum::<f64>());
    let title = if both.is_empty() {
        "So far".into()
    } else {
        format!("So far, mean P/ε {:.2}; P", made / lost)
    };
    // Production far below any dissipation is lost in its own error.
    let least = both.iter().map(|[lost, _]| *lost).fold(f64::NAN, f64::min) / 10.0;
    let shown = both
        .iter()
        .copied()
        .filter(|[_, made]| *made > least)
        .step_by(both.len() / MOST_POINTS + 1);
    let ends = Axis::log("", "").ruler(shown.clone().flatten());
    let axis = |label| Axis::log(label, "W/kg").between(ends.from, ends.to);
    let mut plot = or_why(
        Plot::new(title, axis("dissipation ε"), axis("production P")),
        latest,
        Quantity::Imbalance,
    );
    if shown.clone().next().is_some() {
        plot = plot
            .with(Series::stroked(
                "P = ε",
                Ink::Fit,
                Stroke::Dashed,
                [[ends.from; 2], [ends.to; 2]],
            ))
            .with(Series::points("", Ink::Nth(0), shown));
    }
    plot
}
