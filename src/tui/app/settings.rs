//! Which settings were given, and which were only assumed.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::config::listing;
use crate::model::settings::Origin;
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::tui::parts::Scroll;
use crate::tui::{Canvas, wrap};

const WIDTH: u16 = 100;

pub fn draw(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot, scroll: &mut Scroll) {
    let theme = canvas.theme;
    let mut notes = snapshot.assumptions.clone();
    notes.extend(snapshot.clock_offset_in_words());
    let width = area.width.min(WIDTH).saturating_sub(6);
    let mut lines = Vec::new();
    for note in notes {
        let marks = std::iter::once("•").chain(std::iter::repeat(" "));
        let marked = marks.zip(wrap(&note, width)).map(|(mark, line)| format!("{mark} {line}"));
        lines.extend(marked.map(|line| Line::from(theme.span(Ink::Warning, line))));
    }
    let mut all = listing(&snapshot.settings);
    all.sort_by_key(|listed| (listed.origin == Origin::Assumed, listed.value.is_null()));
    let key_columns = all.iter().map(|listed| listed.key.len()).max().unwrap_or(0);
    for listed in &all {
        let ink = if listed.origin == Origin::Assumed { Ink::Muted } else { Ink::Good };
        let value = theme.bold(Ink::Text, listed.text());
        let mut line = Line::from(vec![
            theme.span(ink, format!("{:<16}", listed.origin.name())),
            Span::raw(format!("{:<key_columns$} ", listed.key)),
        ]);
        if line.width() + value.width() > usize::from(width) + 2 {
            lines.push(std::mem::replace(&mut line, Line::default().right_aligned()));
        }
        line.push_span(value);
        lines.push(line);
    }
    scroll.draw_over(canvas, area, "Settings, and where each came from", WIDTH, lines, None);
}
