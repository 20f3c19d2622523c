//! The row of tabs and the row of hints.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::keys::bindings;
use crate::model::text::inert;
use crate::plot::spec::Ink;
use crate::tui::parts::{hint_line, over};
use crate::tui::screens::Tab;
use crate::tui::{Canvas, Key, Scene, wrap};

pub fn tabs(canvas: &mut Canvas, row: Rect, tabs: &[Tab], current: usize) {
    let theme = canvas.theme;
    let line = |name_of: fn(&Tab) -> &'static str, pad: &str| {
        let mut line = Line::default();
        for (place, tab) in tabs.iter().enumerate() {
            line.extend((place > 0).then(|| Span::raw(" ")));
            if place == current {
                let name = if name_of(tab).is_empty() { tab.name } else { name_of(tab) };
                let label = format!("{pad}{}{pad}{name}{pad}", tab.digit);
                line.push_span(Span::styled(label, theme.badge(Ink::Accent)));
            } else {
                line.push_span(theme.bold(Ink::Accent, format!("{pad}{}", tab.digit)));
                line.push_span(theme.span(Ink::Muted, format!("{pad}{}{pad}", name_of(tab))));
            }
        }
        line
    };
    let choices =
        [line(|tab| tab.name, " "), line(|tab| tab.name, ""), line(|tab| tab.short_name, "")];
    let fitting = choices.into_iter().find(|line| line.width() <= row.width.into());
    canvas.line(row, fitting.unwrap_or_else(|| line(|_| "", "")));
}

/// A message takes the room of the hints that it needs; a long one grows upward.
pub fn hints(
    canvas: &mut Canvas,
    row: Rect,
    scene: &Scene,
    own: Vec<Key>,
    message: Option<&String>,
) {
    let mut general = bindings(scene).map(|binding| binding.key);
    let mut keys: Vec<Key> = general.by_ref().take(2).collect();
    let mut alarms = scene.view.instruments.iter().flat_map(|snapshot| &snapshot.health.alarms);
    if alarms.any(|alarm| !alarm.acknowledged) {
        keys.extend(bindings(scene).map(|binding| binding.key).find(|key| key.press == "x"));
    }
    keys.extend(own);
    for key in general {
        if keys.iter().all(|earlier| earlier.press != key.press) {
            keys.push(key);
        }
    }
    let lines = message.map(|words| wrap(&inert(words), row.width.saturating_sub(2)));
    let lines: Vec<Line> = (lines.into_iter().flatten())
        .map(|line| Line::from(canvas.theme.bold(Ink::Text, format!(" {line} "))).right_aligned())
        .collect();
    let taken = lines.iter().map(Line::width).max().unwrap_or(0) as u16;
    canvas.line(row, hint_line(canvas.theme, &keys, row.width.saturating_sub(taken)));
    if lines.len() > 1 {
        let place = over(row, lines.len() as u16);
        canvas.clear(place);
        canvas.lines(place, lines.into_iter().map(Line::left_aligned));
    } else {
        canvas.lines(row, lines);
    }
}
