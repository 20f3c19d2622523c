//! The views of one instrument's whole record.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::caption::caption;
use crate::analysis::Statistics;
use crate::analysis::whole_record::{ClassSpectra, SpeedClass};
use crate::model::text::counted;
use crate::plot::spec::Ink;
use crate::plot::spec::spectrum::Detail;
use crate::plot::views::whole_record as figures;
use crate::session::Transport;
use crate::tui::parts::words::{fixed, scientific, sentences};
use crate::tui::{Canvas, Scene};

/// With fewer rows a plot shows nothing.
const LEAST_PLOT_ROWS: u16 = 7;
const TABLE_COLUMNS: u16 = 46;

pub fn summary(canvas: &mut Canvas, area: Rect, all: &Statistics, scene: &Scene) {
    let title = match &scene.view.transport {
        Transport::Replay(player) if player.surveyed < 1.0 => {
            format!("Whole record, {:.0} % read", 100.0 * player.surveyed)
        }
        Transport::Replay(_) => "Whole record".into(),
        Transport::Live(_) => "Record so far".into(),
    };
    if all.spans.recorded.is_none() {
        return canvas.empty_panel(
            area,
            &title,
            "statistics begin a few minutes after the first whole window",
        );
    }
    let width = area.width.saturating_sub(4);
    let lines: Vec<Line> = (all.sentences().iter())
        .flat_map(|words| sentences(canvas.theme, Ink::Text, words, width))
        .collect();
    let rows = lines.len() as u16 + 2;
    let rows = if rows + LEAST_PLOT_ROWS <= area.height { rows } else { area.height };
    let [text, plots] = Layout::vertical([Length(rows), Fill(1)]).areas(area);
    let inside = canvas.panel(text, &title);
    canvas.lines(inside, lines);
    // A cell is about twice as tall as it is wide, so this keeps the directions true.
    let square = Length((2 * plots.height + 3).max(26).min(plots.width / 2));
    let [left, right] = Layout::horizontal([Fill(1), square]).areas(plots);
    canvas.plot(left, figures::tide(all));
    canvas.plot(right, figures::hodograph(all));
}

pub fn speed(canvas: &mut Canvas, area: Rect, all: &Statistics) {
    let area = caption(canvas, area, &all.intensity_sentence().unwrap_or_default());
    let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(area);
    canvas.plot(left, figures::speed_histogram(all));
    canvas.plot(right, figures::intensity(all));
}

pub fn spectra(canvas: &mut Canvas, area: Rect, all: &Statistics, choice: usize) {
    let (classes, detail) = (chosen(all, choice), Detail::for_width(area.width / 3, false));
    let (plots, note) = match classes {
        [class] => (figures::spectra_of_class(class, detail), ""),
        _ => (figures::spectra_by_class(classes, detail), " A curve breaks where it is masked."),
    };
    let area = caption(canvas, area, &classes_in_words(classes, note));
    canvas.plots_across(area, "Spectra", plots);
}

pub fn cospectra(canvas: &mut Canvas, area: Rect, all: &Statistics, choice: usize) {
    let classes = chosen(all, choice);
    let area = caption(canvas, area, &classes_in_words(classes, " Area is stress."));
    canvas.plots_across(area, "f × co-spectra", figures::cospectra_by_class(classes));
}

/// All the classes at first, then each from the fastest down.
fn chosen(all: &Statistics, choice: usize) -> &[ClassSpectra] {
    let count = all.spectra.len();
    match choice % (count + 1) {
        0 => &all.spectra,
        nth => &all.spectra[count - nth..=count - nth],
    }
}

fn classes_in_words(classes: &[ClassSpectra], note: &str) -> String {
    let windows = counted(classes.iter().map(|class| class.windows as u64).sum(), "window");
    match classes {
        [] => String::new(),
        [class] => format!("The mean of {windows} at {} m/s.{note}", figures::class_name(class)),
        _ => format!("Means of {windows} by speed in m/s.{note}"),
    }
}

pub fn dissipation(canvas: &mut Canvas, area: Rect, all: &Statistics) {
    let area = caption(canvas, area, &all.law_sentence().unwrap_or_default());
    let table_columns = if area.width >= 120 { TABLE_COLUMNS } else { 0 };
    let [plot, table] = Layout::horizontal([Fill(1), Length(table_columns)]).areas(area);
    canvas.plot(plot, figures::dissipation(all));
    let row = |[speeds, windows, mean, low, high]: [String; 5]| {
        format!("{speeds:<9}{windows:>7}{mean:>8}{low:>9}{high:>9}")
    };
    let of_class = |class: &SpeedClass| {
        let [low, high] = class.epsilon_interval.unwrap_or([f64::NAN; 2]).map(scientific);
        let speeds = class.speeds.map(|edge| fixed(edge, 2)).join("-");
        let mean = scientific(class.epsilon.unwrap_or(f64::NAN));
        Line::from(row([speeds, class.epsilon_windows.to_string(), mean, low, high]))
    };
    let heading = row(["m/s", "windows", "W/kg", "2.5 %", "97.5 %"].map(String::from));
    let heading = Line::from(canvas.theme.span(Ink::Muted, heading));
    let inside = canvas.panel(table, "Classes");
    canvas.lines(inside, [heading].into_iter().chain(all.speed_classes.iter().map(of_class)));
}

pub fn wavelet(canvas: &mut Canvas, area: Rect, all: &Statistics, scene: &Scene) {
    let Some(scalogram) = &all.scalogram else {
        let why = match scene.snapshot.setup().is_some_and(|setup| setup.family.is_profiler()) {
            true => "it needs u, v and w at one point, which a profiler's spread beams do not give",
            false => figures::NO_SPECTRA,
        };
        return canvas.empty_panel(area, "Coherent TKE", why);
    };
    let words =
        format!("The window with most coherent TKE, from {}.", scalogram.start.date_and_time());
    let area = caption(canvas, area, &words);
    let [top, bottom] = Layout::vertical([Fill(1), Fill(2)]).areas(area);
    let (trace, map) = figures::coherent_tke(scalogram);
    canvas.plot(top, trace);
    canvas.heat_map(bottom, map);
}
