//! The row of tabs and the row of hints.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::keys::bindings;
use crate::model::text::inert;
use crate::plot::spec::Ink;
use crate::tui::parts::{hint_line, over};
use crate::tui::screens::Tab;
use crate::tui::{Canvas, Key, Scene, wrap};

/// Where the names do not all fit, those of the first or the last screens are shown, and the
/// others' keys.
pub fn tabs(canvas: &mut Canvas, row: Rect, tabs: &[&Tab], current: char) {
    let theme = canvas.theme;
    let line = |named: Range<usize>| {
        let keys = |tabs: &[&Tab]| {
            theme.bold(Ink::Accent, String::from_iter(tabs.iter().flat_map(|tab| [' ', tab.digit])))
        };
        let mut line = Line::default();
        if named.start > 0 {
            line.extend([theme.span(Ink::Muted, " more:"), keys(&tabs[..named.start]), " ".into()]);
        }
        for tab in &tabs[named.clone()] {
            let (key, name) = (format!(" {}", tab.digit), format!(" {} ", tab.name));
            line.extend(match tab.digit == current {
                true => [key, name].map(|part| Span::styled(part, theme.badge(Ink::Accent))),
                false => [theme.bold(Ink::Accent, key), theme.span(Ink::Muted, name)],
            });
        }
        if named.end < tabs.len() {
            line.extend([theme.span(Ink::Muted, " more:"), keys(&tabs[named.end..])]);
        }
        line
    };
    let (count, place) =
        (tabs.len(), tabs.iter().position(|tab| tab.digit == current).unwrap_or(0));
    let choices =
        (place + 1..=count).rev().map(|end| 0..end).chain((1..=place).map(|start| start..count));
    let fitting = choices.map(line).find(|line| line.width() <= row.width.into());
    canvas.line(row, fitting.unwrap_or_else(|| line(place..place + 1)));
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
