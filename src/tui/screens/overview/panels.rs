//! The overview's bottom row.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::health::{Budget, Grade, Medium};
use crate::model::text::counted;
use crate::model::time::duration_in_words;
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::plot::views::readings::{profiler, spectra, windows};
use crate::tui::parts::figures;
use crate::tui::parts::gauges::{self, Row, gauge_bar, verdict};
use crate::tui::parts::words::{fact, fixed, sentences};
use crate::tui::{Canvas, Theme, bar, grade_ink};

pub fn signal(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot) {
    let (theme, health, title) = (canvas.theme, &snapshot.health, "Signal by beam");
    let rows = gauges::rows(&health.beams);
    if rows.is_empty() {
        return canvas.empty_panel(area, title, "no data yet");
    }
    let inside = canvas.panel(area, title);
    if health.medium == Medium::Air {
        canvas.panel_note(area, title, theme.span(Ink::Warning, "in air").into());
    }
    let a_line_each = usize::from(inside.height) >= 2 * health.beams.len();
    let mut lines = Vec::new();
    for row in &rows {
        let unit = row.gauges[0].unit;
        if !a_line_each {
            lines.push(in_one_line(theme, row, health.medium, inside.width));
        } else if lines.len() + row.gauges.len() <= inside.height.into() {
            for (beam, gauge) in row.gauges.iter().enumerate() {
                let name = format!("{:<5}{} ", if beam == 0 { row.name } else { "" }, beam + 1);
                let mut line = Line::from(theme.span(Ink::Muted, name));
                line.extend(gauge_bar(theme, gauge, inside.width.saturating_sub(18)));
                line.push_span(theme.bold(Ink::Text, format!("{:>4}", fixed(gauge.value, 0))));
                line.push_span(theme.span(Ink::Muted, format!(" {:<2} ", short_unit(unit))));
                line.push_span(verdict(theme, [gauge], health.medium));
                lines.push(line);
            }
            lines.push(Line::default());
        }
    }
    canvas.lines(inside, lines);
}

fn short_unit(unit: &str) -> &str {
    if unit == "counts" { "ct" } else { unit }
}

/// Every beam's number, and a bar of the weakest if there is room.
fn in_one_line(theme: &Theme, row: &Row, medium: Medium, width: u16) -> Line<'static> {
    let numbers: Vec<String> =
        row.gauges.iter().map(|gauge| format!("{:>3}", fixed(gauge.value, 0))).collect();
    let mut line = Line::from(vec![
        theme.span(Ink::Muted, format!("{:<4}", row.name)),
        theme.bold(Ink::Text, numbers.join(" ")),
        theme.span(Ink::Muted, format!(" {:<2} ", short_unit(row.gauges[0].unit))),
    ]);
    let weakest = row.gauges.iter().min_by(|a, b| a.value.total_cmp(&b.value));
    if let Some((gauge, room @ 4..)) = weakest.zip(width.checked_sub(line.width() as u16 + 4)) {
        line.extend(gauge_bar(theme, gauge, room));
        line.push_span(" ");
    }
    line.push_span(verdict(theme, &row.gauges, medium));
    line
}

/// `with_serial` where no other panel has it.
pub fn budget(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot, with_serial: bool) {
    let (theme, title) = (canvas.theme, "Battery and memory");
    let inside = canvas.panel(area, title);
    if let Some(setup) = snapshot.setup().filter(|_| with_serial) {
        let serial = format!("serial {}", setup.serial.as_deref().unwrap_or("unknown"));
        canvas.panel_note(area, title, theme.span(Ink::Muted, serial).into());
    }
    if snapshot.setup().is_some_and(|setup| setup.family.is_cabled()) {
        return canvas.say_why(inside, "it has no battery or recorder");
    }
    let both = [("battery", &snapshot.health.battery), ("memory", &snapshot.health.memory)];
    let lines =
        both.into_iter().flat_map(|(name, budget)| budget_lines(theme, name, budget, inside));
    canvas.lines(inside, lines);
}

fn budget_lines(theme: &Theme, name: &str, budget: &Budget, inside: Rect) -> Vec<Line<'static>> {
    let ink = grade_ink(budget.status);
    let reading = match budget.reading.as_str() {
        "" => theme.span(Ink::Muted, "no reading"),
        reading => theme.bold(Ink::Text, reading.to_owned()),
    };
    let mark = match budget.status {
        Grade::Warn | Grade::Fail => theme.bold(ink, "!"),
        Grade::Pass | Grade::Unknown => Span::raw(" "),
    };
    let mut first = Line::from(vec![theme.span(Ink::Muted, format!("{name:<7}")), mark, reading]);
    let left = |width: u16| {
        let share = budget.share_left.filter(|share| share.is_finite())?;
        let (word, ink) = match (budget.assumed, ink) {
            (true, _) => ("assumed", ink),
            (false, Ink::Muted) => ("left", Ink::Accent),
            (false, _) => ("left", ink),
        };
        let words = format!("{:4.0} % {word}", 100.0 * share);
        // A shorter bar could not show a share.
        let room = Some(width.checked_sub(words.len() as u16)?).filter(|&room| room >= 3);
        let filled = bar(theme, ink, share, room.unwrap_or(0));
        Some(filled.into_iter().chain([Span::raw(words)]))
    };
    let outlook = theme.span(ink, budget.outlook.clone());
    if inside.height >= 7 {
        let bar = left(inside.width).into_iter().flatten().collect();
        return vec![first, bar, outlook.into(), Line::default()];
    }
    let used = first.width().max(26) + 1;
    let room = inside.width.saturating_sub(used as u16);
    match left(room) {
        Some(left) => {
            first.push_span(" ".repeat(used - first.width()));
            first.extend(left);
        }
        None if inside.height < 4 => {
            let fits = first.width() + 2 + outlook.width() <= inside.width.into();
            first.extend([
                Span::raw("  "),
                if fits { outlook.clone() } else { theme.span(ink, "see screen 5") },
            ]);
        }
        None => {}
    }
    let second = (inside.height >= 4).then(|| Line::from(vec![Span::raw(" ".repeat(8)), outlook]));
    std::iter::once(first).chain(second).collect()
}

pub fn figures(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot) {
    let Some(window) = windows::rolling(snapshot) else {
        return canvas.empty_panel(area, "Turbulence", &spectra::why_none(snapshot));
    };
    let inside = canvas.panel(area, &figures::title(window));
    let lines = figures::lines(window, canvas.theme, inside.width, false);
    canvas.lines_or(inside, lines, "more: press 7");
}

pub fn instrument(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot) {
    let Some(setup) = snapshot.setup() else {
        return canvas.empty_panel(area, "Instrument", "not recognised yet");
    };
    let (theme, summary, inside) =
        (canvas.theme, &snapshot.summary, canvas.panel(area, &setup.model));
    let row =
        |name, words: Option<String>| fact(theme, name, words.unwrap_or("unknown".into()), 10);
    let rate = summary.rate_hz().map(|hz| match hz >= 0.5 {
        true => format!("{hz:.2} Hz"),
        false => format!("one in {}", duration_in_words(hz.recip())),
    });
    let mut lines = vec![
        row("serial", setup.serial.clone()),
        row("firmware", setup.firmware.clone()),
        row("rate", rate),
        row("recorded", setup.frame.map(|frame| format!("{} frame", frame.name()))),
    ];
    if let Some(layout) = profiler::layout(snapshot) {
        let looks = |ping: &crate::model::Ping| if ping.looks_up() { "up" } else { "down" }.into();
        lines.push(row(
            "cells",
            Some(format!("{} of {} m", layout.cells.count, layout.cells.size_m)),
        ));
        lines.push(row("looking", snapshot.pings.last().map(looks)));
    } else if let Some(kind) = summary.imu {
        let [x, y, z] = snapshot.settings.geometry.head_position_m;
        let origin = snapshot.settings.head_position_origin().name();
        lines.push(row("IMU", Some(format!("format {:X}", kind.id()))));
        lines.push(row("head, m", Some(format!("{x},{y},{z} ({origin})"))));
    }
    lines.push(row("lost", Some(counted(summary.stats.lost_samples, "sample"))));
    if !snapshot.assumptions.is_empty() {
        let words = format!("{}: press o", counted(snapshot.assumptions.len() as u64, "note"));
        lines.extend(sentences(theme, Ink::Warning, &words, inside.width));
    }
    canvas.lines(inside, lines);
}
