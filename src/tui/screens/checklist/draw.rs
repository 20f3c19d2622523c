//! The three parts of the Checklist screen.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use crate::health::{BenchTest, Check, Checklist, Grade, Verdict};
use crate::output::checklist::status_word;
use crate::plot::spec::Ink;
use crate::tui::Canvas;
use crate::tui::canvas::{bar, wrap};
use crate::tui::parts::words::sentences;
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
    let width = area.width.saturating_sub(4);
    let remark = match (&check.acknowledged, check.status) {
        (Some(reason), _) => format!("Acknowledged: {reason}"),
        (None, Grade::Pass) => String::new(),
        (None, _) => advice(check),
    };
    let mut words = sentences(theme, ink_of(check), &check.measured, width);
    words.extend(sentences(theme, Ink::Text, &remark, width));
    let detail_rows = (words.len() as u16 + 2).max(5);
    let [list, detail] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(detail_rows)]).areas(area);
    let inside = canvas.panel(detail, check.name);
    canvas.lines(inside, words);

    let inside = canvas.panel(list, "Checklist");
    let row_of =
        |(place, check): (usize, &&Check)| row(theme, check, in_focus && place == chosen, width);
    let mut rows: Vec<Vec<Line>> = checks.iter().enumerate().map(row_of).collect();
    let fits = |rows: &[Vec<Line>], more: usize| {
        rows.iter().map(Vec::len).sum::<usize>() + more <= inside.height.into()
    };
    // Where there is room, what stands in the way of GO shows its advice without being chosen.
    for (place, check) in checks.iter().enumerate() {
        let words = indented(theme, Ink::Muted, &advice(check), 12, width);
        if check.status != Grade::Pass && check.acknowledged.is_none() && fits(&rows, words.len()) {
            rows[place].extend(words);
        }
    }
    let below = (chosen + 2).min(rows.len());
    let first = (0..chosen).find(|&first| fits(&rows[first..below], 0)).unwrap_or(chosen);
    let end =
        (first + 1..=rows.len()).rfind(|&end| fits(&rows[first..end], 0)).unwrap_or(first + 1);
    if end - first < rows.len() {
        let shown = format!("{}-{end} of {}", first + 1, rows.len());
        canvas.panel_note(list, "Checklist", theme.span(Ink::Muted, shown).into());
    }
    canvas.lines(inside, rows.drain(first..end).flatten());
}

fn ink_of(check: &Check) -> Ink {
    if check.blocks() { Ink::Alarm } else { grade_ink(check.status) }
}

fn row(theme: &Theme, check: &Check, chosen: bool, width: u16) -> Vec<Line<'static>> {
    let (ink, status) = match check.acknowledged {
        Some(_) => (Ink::Accent, "accepted".into()),
        None => (ink_of(check), status_word(check)),
    };
    let mut first = Line::from(vec![
        pointer(theme, chosen),
        theme.bold(ink, format!("{status:9}")),
        name(theme, check.name, chosen),
    ]);
    let mut lines =
        indented(theme, Ink::Text, &check.measured, first.width() as u16, width).into_iter();
    first.extend(lines.next().and_then(|mut line| line.spans.pop()));
    std::iter::once(first).chain(lines).collect()
}

/// Each line is the indent, and then the words.
fn indented(theme: &Theme, ink: Ink, text: &str, indent: u16, width: u16) -> Vec<Line<'static>> {
    let line =
        |words| Line::from(vec![Span::raw(" ".repeat(indent.into())), theme.span(ink, words)]);
    wrap(text, width.saturating_sub(indent)).into_iter().map(line).collect()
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
    let indented = |ink, text: &str| indented(theme, ink, text, 4, inside.width);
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
