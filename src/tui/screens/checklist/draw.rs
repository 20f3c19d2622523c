//! The three parts of the Checklist screen.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use crate::health::{BenchTest, Check, Checklist, Grade, Verdict};
use crate::output::checklist::status_word;
use crate::plot::spec::Ink;
use crate::tui::Canvas;
use crate::tui::canvas::{bar, wrap};
use crate::tui::theme::{Theme, grade_ink};

pub fn verdict(canvas: &mut Canvas, area: Rect, checklist: &Checklist) {
    let ink = if checklist.verdict == Verdict::Go { Ink::Good } else { Ink::Alarm };
    let badge_columns = if area.height > 1 { 21 } else { 11 };
    let [badge, _, words] = Layout::horizontal([
        Constraint::Length(badge_columns),
        Constraint::Length(1),
        Constraint::Fill(1),
    ])
    .areas(area);
    let middle = |area: Rect| area.rows().nth(usize::from(area.height / 2)).unwrap_or(area);
    canvas.buffer.set_style(badge, canvas.theme.badge(ink));
    canvas.line(
        middle(badge),
        Line::styled(checklist.verdict.name(), canvas.theme.badge(ink)).centered(),
    );
    let ink = if checklist.verdict == Verdict::Go
        && checklist.checks.iter().any(|check| check.status > Grade::Unknown)
    {
        Ink::Warning
    } else {
        ink
    };
    canvas.line(middle(words), canvas.theme.bold(ink, checklist.summary.as_str()));
}

pub fn items(
    canvas: &mut Canvas,
    area: Rect,
    checks: &[&Check],
    advice: impl Fn(&Check) -> String,
    chosen: usize,
    in_focus: bool,
) {
    let theme = canvas.theme;
    let Some(check) = checks.get(chosen) else {
        return canvas.empty_panel(area, "Checklist", "no data yet");
    };
    let [list, detail] = Layout::vertical([Constraint::Fill(1), Constraint::Length(5)]).areas(area);
    let inside = canvas.panel(list, "Checklist");
    let rows = usize::from(inside.height);
    // Where there is room, what stands in the way of GO shows its advice without being chosen.
    let spare = rows.saturating_sub(checks.len());
    let mut lines = Vec::new();
    for (place, check) in checks.iter().enumerate() {
        lines.push(row(theme, check, in_focus && place == chosen));
        if place < spare && check.status != Grade::Pass && check.acknowledged.is_none() {
            lines.push(theme.span(Ink::Muted, format!("{:12}{}", "", advice(check))).into());
        }
    }
    let first =
        if spare > 0 { 0 } else { (chosen + 2).min(checks.len()).saturating_sub(rows).min(chosen) };
    canvas.lines(inside, lines.into_iter().skip(first));
    if rows < checks.len() {
        let shown = format!("{}-{} of {}", first + 1, first + rows, checks.len());
        canvas.panel_note(list, "Checklist", theme.span(Ink::Muted, shown).into());
    }

    let inside = canvas.panel(detail, check.name);
    let remark = match (&check.acknowledged, check.status) {
        (Some(reason), _) => format!("Acknowledged: {reason}"),
        (None, Grade::Pass) => String::new(),
        (None, _) => advice(check),
    };
    let wrapped = |ink, text: &str| {
        wrap(text, inside.width).into_iter().map(move |line| Line::from(theme.span(ink, line)))
    };
    canvas
        .lines(inside, wrapped(ink_of(check), &check.measured).chain(wrapped(Ink::Text, &remark)));
}

fn ink_of(check: &Check) -> Ink {
    if check.blocks() { Ink::Alarm } else { grade_ink(check.status) }
}

fn row<'a>(theme: &Theme, check: &'a Check, chosen: bool) -> Line<'a> {
    let status = if check.acknowledged.is_some() { "accepted".into() } else { status_word(check) };
    Line::from(vec![
        pointer(theme, chosen),
        theme.bold(
            if check.acknowledged.is_some() { Ink::Accent } else { ink_of(check) },
            format!("{status:9}"),
        ),
        name(theme, check.name, chosen),
        theme.span(Ink::Text, check.measured.as_str()),
    ])
}

fn pointer(theme: &Theme, chosen: bool) -> Span<'static> {
    theme.bold(Ink::Accent, if chosen { "> " } else { "  " })
}

fn name(theme: &Theme, name: &str, chosen: bool) -> Span<'static> {
    let style = if chosen { theme.selected() } else { theme.style(Ink::Text) };
    Span::styled(format!("{name:15}"), style)
}

pub fn bench(canvas: &mut Canvas, area: Rect, tests: &[BenchTest], chosen: Option<usize>) {
    let (theme, inside) = (canvas.theme, canvas.panel(area, "Bench tests"));
    let width = inside.width.saturating_sub(4);
    let indented = |ink, text: &str| {
        wrap(text, width)
            .into_iter()
            .map(move |line| Line::from(theme.span(ink, format!("    {line}"))))
    };
    let lines_of = |roomy: bool| {
        let mut lines = Vec::new();
        for (place, test) in tests.iter().enumerate() {
            let chosen = chosen == Some(place);
            lines.push(heading(theme, test, chosen));
            if roomy || chosen || test.running {
                lines.extend(indented(Ink::Muted, test.instruction));
            }
            let (ink, shown) = match test.running {
                true => (Ink::Accent, 1),
                false => (Ink::Text, if roomy || chosen { test.findings.len() } else { 1 }),
            };
            lines.extend(test.findings.iter().take(shown).flat_map(|words| indented(ink, words)));
            lines.extend(roomy.then(Line::default));
        }
        lines
    };
    let roomy = lines_of(true);
    canvas.lines(
        inside,
        if roomy.len() <= usize::from(inside.height) + 1 { roomy } else { lines_of(false) },
    );
}

fn heading(theme: &Theme, test: &BenchTest, chosen: bool) -> Line<'static> {
    let (ink, status) = match (test.running, test.is_done()) {
        (true, _) => (Ink::Accent, "running"),
        (false, true) => (grade_ink(test.status), test.status.name()),
        (false, false) => (Ink::Muted, "not done"),
    };
    let mut spans = vec![
        pointer(theme, chosen),
        theme.bold(ink, format!("{status:9}")),
        name(theme, test.title, chosen),
    ];
    if test.running {
        spans.extend(bar(theme, ink, test.progress, 20));
        spans.push(theme.span(ink, format!(" {:.0} %", 100.0 * test.progress)));
    }
    spans.into()
}
