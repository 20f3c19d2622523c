//! Each window's turbulence figures, the same for a point instrument and for one cell of a profiler.

use crate::model::Quantity::{self, *};
use crate::model::{AnyWindow, Quality};
use crate::monitor::Snapshot;
use crate::plot::spec::{Axis, Ink, Plot, Series, time_value};

/// With more windows than this, a mark for each would hide the line.
const MOST_MARKED: usize = 40;

/// The latest window, which may still be filling.
pub fn rolling(snapshot: &Snapshot) -> Option<AnyWindow<'_>> {
    let of_cell = |window| AnyWindow::Cell(window, snapshot.selection.cell);
    let of_profiler = snapshot.rolling_profile.as_deref().map(of_cell);
    snapshot.rolling.as_deref().map(AnyWindow::Point).or(of_profiler)
}

/// The windows that have ended by now.
pub fn so_far(snapshot: &Snapshot) -> Vec<AnyWindow<'_>> {
    let windows = snapshot.archive.any_windows().map(|window| match window {
        AnyWindow::Profile(window) => AnyWindow::Cell(window, snapshot.selection.cell),
        point => point,
    });
    windows.filter(|window| Some(window.span()[1]) <= snapshot.now).collect()
}

/// Why there are no figures, or no dissipation.
pub fn reason(window: &AnyWindow) -> Option<String> {
    window.get(Epsilon).reason.map(|why| why.to_string())
}

fn middle(window: &AnyWindow) -> f64 {
    let [start, end] = window.span().map(time_value);
    start.midpoint(end)
}

/// Speed, dissipation, TKE, intensity and stresses; `why` is said where there are none. A page has
/// room to name the estimates of dissipation `in_full`.
pub fn plots(windows: &[AnyWindow], x: &Axis, why: &str, in_full: bool) -> Vec<Plot> {
    let titled = |title: &str, y: fn(String, String) -> Axis, quantity: Quantity| {
        Plot::new(title, x.clone(), y(title.into(), quantity.unit().shown.into())).or_say(why)
    };
    let plot = |y, quantity: Quantity| titled(quantity.label(), y, quantity);
    let draw = |plot: Plot, name: &str, ink, value: &dyn Fn(&AnyWindow) -> f64| {
        let points = || windows.iter().map(|window| [middle(window), value(window)]);
        match windows.len() <= MOST_MARKED {
            true => {
                plot.with(Series::line("", ink, points())).with(Series::points(name, ink, points()))
            }
            false => plot.with(Series::line(name, ink, points())),
        }
    };
    let add = |plot, name: &str, ink, quantity: Quantity| {
        draw(plot, name, ink, &|window| quantity.unit().scale * window.value(quantity))
    };
    let any_has = |quantity| windows.iter().any(|window| window.given(quantity).is_some());

    let intervals = windows.iter().map(|window| {
        let [low, high] = window.get(Epsilon).interval.unwrap_or([f64::NAN; 2]);
        [middle(window), low, high]
    });
    let mut epsilon = plot(Axis::log, Epsilon).with(Series::error_bars("", Ink::Muted, intervals));
    if let Some(second) = windows.first().map(|window| window.second_dissipation()) {
        let full =
            if second == EpsilonPaper { "as Kilcher et al. (2017)" } else { "structure function" };
        epsilon = add(epsilon, if in_full { full } else { second.label() }, Ink::Head, second);
    }
    epsilon = add(epsilon, if in_full { "spectral fit" } else { "best" }, Ink::Corrected, Epsilon);
    for (quality, ink) in [(Quality::Rough, Ink::Measured), (Quality::Suspect, Ink::Warning)] {
        let marked = windows.iter().filter(|window| window.quality() == Some(quality));
        let marks = Vec::from_iter(marked.map(|window| [middle(window), window.value(Epsilon)]));
        if !marks.is_empty() {
            let name = format!("{quality}{}", if in_full { " fit" } else { "" });
            epsilon = epsilon.with(Series::points(name, ink, marks));
        }
    }

    let waves = Vec::from_iter(windows.iter().filter_map(|window| window.waves()));
    let (with, title, stresses) = match waves.is_empty() {
        true => ("with noise", "stresses", Quantity::STRESSES),
        false => ("with waves", "turbulent stresses", Quantity::TURBULENT_STRESSES),
    };
    let tke = match any_has(TurbulentTke) {
        true => {
            let whole = add(plot(Axis::log, Tke), with, Ink::Measured, Tke);
            add(whole, TurbulentTke.label(), Ink::Corrected, TurbulentTke)
        }
        false => add(plot(Axis::log, Tke), "", Ink::Corrected, Tke),
    };
    let is_slack = windows.iter().any(|window| window.is_slack());
    let intensity =
        plot(Axis::with_zero, Intensity).or_say(if is_slack { "none in slack water" } else { why });
    let intensity = add(intensity, "with noise", Ink::Measured, Intensity);
    let add_stress = |plot, i: usize| {
        let plain = Quantity::STRESSES[i];
        draw(plot, plain.label(), Ink::Nth(i + 1), &|it| {
            it.given(stresses[i]).unwrap_or(it.value(plain))
        })
    };
    let mut plots = vec![
        add(plot(Axis::with_zero, Speed), "", Ink::Corrected, Speed),
        epsilon,
        tke,
        add(intensity, IntensityCorrected.label(), Ink::Corrected, IntensityCorrected),
        (0..3).fold(titled(title, Axis::with_zero, Uw), add_stress),
    ];
    if any_has(WaveHeight) {
        let rough = if waves.iter().all(|waves| waves.head_height_given) { "" } else { "rough " };
        let plot = titled(&format!("{rough}{}", WaveHeight.label()), Axis::with_zero, WaveHeight);
        plots.push(add(plot, "", Ink::Corrected, WaveHeight));
    }
    plots
}
