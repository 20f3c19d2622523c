//! Every key.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::keys::bindings;
use crate::plot::spec::Ink;

use crate::tui::parts::Scroll;
use crate::tui::screens::Tab;
use crate::tui::{Canvas, Key, Scene};

const COLUMN_WIDTH: u16 = 38;

pub fn draw(canvas: &mut Canvas, area: Rect, scene: &Scene, tabs: &[&Tab], scroll: &mut Scroll) {
    let theme = canvas.theme;
    let heading = |words: &str| Line::from(theme.bold(Ink::Text, words.to_owned()));
    let entry = |press: &str, does: &'static str| {
        Line::from(vec![theme.bold(Ink::Accent, format!("{press:>8} ")), Span::raw(does)])
    };
    let mut general = vec![heading("Everywhere")];
    general.extend(bindings(scene).map(|it| entry(it.key.label(theme), it.in_full)));
    let mut own = Vec::new();
    for tab in tabs {
        let keys = tab.screen.keys(scene);
        own.push(heading(&format!("{} {}", tab.digit, tab.name)));
        own.extend(keys.iter().map(|key| entry(key.label(theme), key.does)));
    }
    let side_by_side = area.width >= 2 * COLUMN_WIDTH + 4;
    let lines = if side_by_side {
        let rows = general.len().max(own.len());
        general.resize(rows, Line::default());
        own.resize(rows, Line::default());
        let join = |(mut left, right): (Line<'static>, Line<'static>)| {
            let gap = usize::from(COLUMN_WIDTH).saturating_sub(left.width());
            left.extend(std::iter::once(Span::raw(" ".repeat(gap))).chain(right));
            left
        };
        general.into_iter().zip(own).map(join).collect()
    } else {
        [general, own].concat()
    };
    scroll.draw_over(
        canvas,
        area,
        "Keys",
        2 * COLUMN_WIDTH + 4,
        lines,
        Some(Key::new("?", "words and marks")),
    );
}
