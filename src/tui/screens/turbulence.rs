//! The figures of each window through time.

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use crate::model::{AnyWindow, Quality, Quantity};
use crate::plot::spec::{Axis, Ink};
use crate::plot::views::readings::{profiler, spectra, windows};
use crate::tui::parts::figures;
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

const ROWS_A_PLOT: u16 = 6;

#[derive(Default)]
pub struct TurbulenceScreen {
    first_plot: usize,
}

impl Screen for TurbulenceScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let snapshot = scene.snapshot;
        let (mut windows, rolling) = (windows::so_far(snapshot), windows::rolling(snapshot));
        let [left, side] = Layout::horizontal([Fill(1), Length(29)]).areas(area);
        let latest_rows = if side.height >= 28 { 24 } else { side.height };
        let [right, list] = Layout::vertical([Length(latest_rows), Fill(1)]).areas(side);
        draw_list(canvas, list, &windows);
        match rolling {
            Some(window) => {
                let inside = canvas.panel(right, &figures::title(window));
                let lines = figures::lines(window, canvas.theme, inside.width, true);
                canvas.lines_or(inside, lines, "more: enlarge the window");
            }
            None => canvas.empty_panel(right, "Latest", &spectra::why_none(snapshot)),
        }
        let last_end = windows.last().map(|last| last.span()[1]);
        windows.extend(rolling.filter(|rolling| last_end < Some(rolling.span()[1])));
        let x = match windows.first().zip(snapshot.now) {
            Some((first, now)) => Axis::time_between(first.span()[0], now),
            None => Axis::time(),
        };
        let why = windows.last().and_then(windows::reason);
        let why = why.unwrap_or_else(|| spectra::why_none(snapshot));
        let mut plots = windows::plots(&windows, &x, &why, false);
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
fn draw_list(canvas: &mut Canvas, area: Rect, windows: &[AnyWindow]) {
    if windows.is_empty() {
        return canvas.empty_panel(area, "Whole windows", "none has ended yet");
    }
    let inside = canvas.panel(area, "Whole windows");
    let shown = [Quantity::Speed, Quantity::Epsilon];
    let row =
        |from: &str, [speed, epsilon]: [String; 2]| format!("{from:<8}{speed:>6}{epsilon:>9}");
    let units = shown.map(|quantity| quantity.unit().shown.into());
    let heading = canvas.theme.span(Ink::Muted, row("from", units)).into();
    let rows = windows.iter().rev().map(|&it| {
        let numbers = shown.map(|quantity| figures::number(it, quantity));
        let mut line = Line::from(row(&it.span()[0].time_of_day(), numbers));
        match it.quality() {
            Some(Quality::Rough) => line.push_span(" ~"),
            Some(Quality::Suspect) => line.push_span(canvas.theme.span(Ink::Warning, " ?")),
            _ => {}
        }
        line
    });
    let lines = Vec::from_iter(std::iter::once(heading).chain(rows));
    canvas.lines(inside, lines);
}
