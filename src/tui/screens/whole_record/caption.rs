//! The sentences under a view.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use crate::plot::spec::Ink;
use crate::tui::Canvas;
use crate::tui::parts::words::sentences;

/// Writes the words at the foot of the area, and returns the room above them.
pub fn caption(canvas: &mut Canvas, area: Rect, words: &str) -> Rect {
    let lines = sentences(canvas.theme, Ink::Text, words, area.width.saturating_sub(2));
    let rows = (lines.len() as u16).min(area.height / 4);
    let [above, foot] = Layout::vertical([Fill(1), Length(rows)]).areas(area);
    canvas.lines(foot.inner(Margin::new(1, 0)), lines);
    above
}
