//! Boxes over a screen, lists to choose from, and hints.

use crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::{Line, Span};

use crate::plot::spec::Ink;
use crate::tui::{Canvas, Key, Theme};

/// In the middle of the area, with its keys on the bottom border.
pub fn dialog(
    canvas: &mut Canvas,
    area: Rect,
    title: &str,
    width: u16,
    lines: Vec<Line>,
    keys: &[Key],
) {
    let height = lines.len().min(1000) as u16 + 2;
    let place = area.centered(Constraint::Length(width), Constraint::Length(height));
    canvas.clear(place);
    let inside = canvas.panel(place, title);
    canvas.lines(inside, lines);
    let hints = hint_line(canvas.theme, keys, inside.width);
    let border = Rect { y: inside.bottom(), height: inside.height.min(1), ..inside };
    canvas.line(border, hints.right_aligned());
}

/// As many keys as fit.
pub fn hint_line(theme: &Theme, keys: &[Key], width: u16) -> Line<'static> {
    let mut line = Line::default();
    for key in keys {
        let press = theme.bold(Ink::Accent, format!(" {}", key.label(theme)));
        let does = Span::styled(format!(" {} ", key.does), theme.style(Ink::Muted));
        if line.width() + press.width() + does.width() > width.into() {
            break;
        }
        line.extend([press, does]);
    }
    line
}

/// One row of a list, `width` columns long.
pub fn choice_line(
    theme: &Theme,
    chosen: bool,
    label: &str,
    detail: &str,
    width: u16,
) -> Line<'static> {
    let mut line = Line::from(vec![
        theme.bold(Ink::Accent, if chosen { " ▸ " } else { "   " }),
        theme.span(Ink::Text, format!("{label:<28}  ")),
        theme.span(Ink::Muted, detail.to_owned()),
    ]);
    line.push_span(" ".repeat(usize::from(width).saturating_sub(line.width())));
    if chosen { line.style(theme.selected()) } else { line }
}

/// `height` rows that end with this one.
pub fn over(row: Rect, height: u16) -> Rect {
    let height = height.min(row.bottom());
    Rect { y: row.bottom() - height, height, ..row }
}

/// How far a long list has been scrolled.
#[derive(Default)]
pub struct Scroll(usize);

impl Scroll {
    /// Returns whether it was a key that scrolls.
    pub fn on_key(&mut self, key: KeyCode) -> bool {
        let rows = match key {
            KeyCode::Up | KeyCode::Char('k') => -1,
            KeyCode::Down | KeyCode::Char('j') => 1,
            KeyCode::PageUp => -10,
            KeyCode::PageDown => 10,
            _ => return false,
        };
        self.0 = self.0.saturating_add_signed(rows);
        true
    }

    /// Those of the lines that are in view.
    pub fn view<'t>(&mut self, lines: Vec<Line<'t>>, height: u16) -> Vec<Line<'t>> {
        self.0 = self.0.min(lines.len().saturating_sub(height.into()));
        lines.into_iter().skip(self.0).take(height.into()).collect()
    }

    pub fn draw_over(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        title: &str,
        width: u16,
        lines: Vec<Line>,
        own_key: Option<Key>,
    ) {
        let height = area.height.saturating_sub(2);
        let more = (lines.len() > height.into()).then_some(Key::new("↑↓", "more"));
        let keys =
            Vec::from_iter(own_key.into_iter().chain(more).chain([Key::new("Esc", "close")]));
        canvas.fade(area);
        dialog(canvas, area, title, width, self.view(lines, height), &keys);
    }
}
