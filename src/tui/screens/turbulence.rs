//! The figures of each window through time.

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use crate::output::figure::{Axis, Ink, Plot, Series, time_value};
use crate::tui::parts::figures::Figures;
use crate::tui::parts::words::{fixed, scientific};
use crate::tui::parts::{profiler, spectrum};
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

/// With more windows than this, a mark for each would hide the line.
const MOST_MARKED: usize = 40;
const ROWS_A_PLOT: u16 = 6;

#[derive(Default)]
pub struct TurbulenceScreen {
    first_plot: usize,
}

impl Screen for TurbulenceScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let snapshot = scene.snapshot;
        let (mut windows, rolling) = (Figures::so_far(snapshot), Figures::rolling(snapshot));
        let [left, side] = Layout::horizontal([Fill(1), Length(29)]).areas(area);
        let latest_rows = if side.height >= 24 { 17 } else { side.height };
        let [right, list] = Layout::vertical([Length(latest_rows), Fill(1)]).areas(side);
        draw_list(canvas, list, &windows);
        match &rolling {
            Some(figures) => {
                let inside = canvas.panel(right, &figures.title());
                canvas.lines(inside, figures.lines(canvas.theme, inside.width, true));
            }
            None => canvas.empty_panel(right, "Latest", &spectrum::why_none(snapshot)),
        }
        windows.extend(
            rolling.filter(|rolling| windows.last().is_none_or(|last| last.end < rolling.end)),
        );
        let x = match windows.first().zip(snapshot.now) {
            Some((first, now)) => Axis::time_between(first.start, now),
            None => Axis::time(),
        };
        let why = windows.last().and_then(|last| last.reason.clone());
        let mut plots = plots(&windows, &x, &why.unwrap_or_else(|| spectrum::why_none(snapshot)));
        let first = self.first_plot % plots.len();
        plots.rotate_left(first);
        plots.truncate((area.height / ROWS_A_PLOT).max(1).into());
        canvas.plots_down(left, &profiler::in_cell("Each window", snapshot), plots);
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        vec![Key::new("c", "more plots")]
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        if key != KeyCode::Char('c') {
            return Reply::Ignored;
        }
        self.first_plot += 1;
        Reply::Done
    }
}

/// The newest first.
fn draw_list(canvas: &mut Canvas, area: Rect, windows: &[Figures]) {
    if windows.is_empty() {
        return canvas.empty_panel(area, "Whole windows", "none has ended yet");
    }
    let inside = canvas.panel(area, "Whole windows");
    let row = |from: &str, speed: &str, epsilon: &str| format!("{from:<8}{speed:>7}{epsilon:>10}");
    let heading = canvas.theme.span(Ink::Muted, row("from", "m/s", "W/kg")).into();
    let rows = windows.iter().rev().map(|it| {
        Line::from(row(&it.start.time_of_day(), &fixed(it.speed_m_s, 2), &scientific(it.epsilon)))
    });
    canvas.lines(inside, std::iter::once(heading).chain(rows));
}

fn middle(window: &Figures) -> f64 {
    time_value(window.start).midpoint(time_value(window.end))
}

fn plots(windows: &[Figures], x: &Axis, why: &str) -> Vec<Plot> {
    let plot = |title: &str, y: fn(String, String) -> Axis, unit: &str| {
        Plot::new(title, x.clone(), y(title.into(), unit.into())).or_say(why)
    };
    let from_zero = |label, unit| Axis::linear(label, unit).including(0.0);
    let add = |plot: Plot, name: &str, ink, value: &dyn Fn(&Figures) -> f64| {
        let points = || windows.iter().map(|window| [middle(window), value(window)]);
        match windows.len() <= MOST_MARKED {
            true => {
                plot.with(Series::line("", ink, points())).with(Series::points(name, ink, points()))
            }
            false => plot.with(Series::line(name, ink, points())),
        }
    };
    let intervals =
        windows.iter().map(|it| [middle(it), it.epsilon_interval[0], it.epsilon_interval[1]]);
    let epsilon =
        plot("dissipation", Axis::log, "W/kg").with(Series::error_bars("", Ink::Muted, intervals));
    let second_name = windows.first().map_or("", |window| window.second_epsilon.0);
    let epsilon = add(epsilon, second_name, Ink::Head, &|it| it.second_epsilon.1);
    let intensity = plot("intensity", from_zero, "%")
        .or_say("none: it needs a window of good data, in more than slack flow");
    let intensity = add(intensity, "with noise", Ink::Measured, &|it| it.intensity_percent);
    let stresses = ["uv", "uw", "vw"]
        .into_iter()
        .enumerate()
        .fold(plot("stresses", from_zero, "m²/s²"), |plot, (i, name)| {
            add(plot, name, Ink::Nth(i + 1), &|it| it.stress[i])
        });
    vec![
        add(plot("speed", from_zero, "m/s"), "", Ink::Corrected, &|it| it.speed_m_s),
        add(epsilon, "best", Ink::Corrected, &|it| it.epsilon),
        add(plot("TKE", Axis::log, "m²/s²"), "", Ink::Corrected, &|it| it.tke),
        add(intensity, "less noise", Ink::Corrected, &|it| it.intensity_corrected_percent),
        stresses,
    ]
}
