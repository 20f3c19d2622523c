//! What a screen draws on. Everything is clipped, so an area of any size is safe.

mod axes;
mod dots;
mod field;
mod heat_map;
mod labels;
mod legend;
mod plot;
mod rows;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};

pub use dots::Dots;

use super::Theme;
use crate::model::settings::Exclusion;
use crate::model::text::lines_of;
use crate::plot::spec::{Figure, Ink};

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
    /// Every plot and heat map drawn so far, for saving the view.
    pub figures: Vec<Figure>,
    /// Shaded in each plot against time.
    pub exclusions: Vec<Exclusion>,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, theme: &'a Theme) -> Self {
        buffer.set_style(buffer.area, theme.base());
        Self { buffer, theme, figures: Vec::new(), exclusions: Vec::new() }
    }

    /// Any ratatui widget.
    pub fn widget(&mut self, area: Rect, widget: impl Widget) {
        let area = area.intersection(self.buffer.area);
        if !area.is_empty() {
            widget.render(area, self.buffer);
        }
    }

    pub fn clear(&mut self, area: Rect) {
        self.widget(area, Clear);
        self.buffer.set_style(area, self.theme.base());
    }

    /// A titled frame. Returns the room inside, less a column of margin on either side.
    pub fn panel(&mut self, area: Rect, title: &str) -> Rect {
        let block = Block::bordered().border_type(BorderType::Rounded);
        self.widget(area, block.border_style(self.theme.frame()));
        if !title.is_empty() {
            let title = Span::styled(format!(" {title} "), self.title_style());
            self.line(area.inner(Margin::new(1, 0)), title);
        }
        area.inner(Margin::new(2, 1))
    }

    /// Words at the right of a panel's top border, if they fit beside its title.
    pub fn panel_note(&mut self, area: Rect, title: &str, note: Line) -> bool {
        let fits = Span::raw(title).width() + note.width() + 7 <= area.width.into();
        if fits && note.width() > 0 && area.height > 0 {
            let width = note.width() as u16 + 2;
            let place = Rect::new(area.right() - width - 1, area.y, width, 1);
            self.clear(place);
            self.line(place, note.centered());
        }
        fits
    }

    /// A panel with nothing to show, saying why.
    pub fn empty_panel(&mut self, area: Rect, title: &str, why: &str) {
        let inside = self.panel(area, title);
        self.say_why(inside, why);
    }

    /// A quiet sentence in the middle of an area.
    pub fn say_why(&mut self, area: Rect, why: &str) {
        let lines = wrap(why, area.width.min(64));
        let above = area.height.saturating_sub(lines.len() as u16) / 2;
        let lines = lines.into_iter().map(|line| Line::from(self.theme.span(Ink::Muted, line)));
        let place = Rect { y: area.y + above, height: area.height - above, ..area };
        self.lines(place, lines.map(Line::centered));
    }

    /// On the first row of the area; an ellipsis shows where it was cut.
    pub fn line<'t>(&mut self, area: Rect, line: impl Into<Line<'t>>) {
        let (line, row) = (line.into(), Rect { height: area.height.min(1), ..area });
        if line.width() <= row.width.into() {
            self.widget(row, line);
        } else if !row.is_empty() {
            self.widget(row, line.left_aligned());
            if let Some(cell) = self.buffer.cell_mut((row.right() - 1, row.y)) {
                cell.set_char('…');
            }
        }
    }

    /// One on each row, as far as they fit.
    pub fn lines<'t>(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'t>>) {
        area.rows().zip(lines).for_each(|(row, line)| self.line(row, line));
    }

    /// As [`Self::lines`]. If they do not all fit, the last row says where the rest are.
    pub fn lines_or(&mut self, area: Rect, mut lines: Vec<Line>, where_else: &'static str) {
        if lines.len() > area.height.into() {
            lines.truncate(area.height.saturating_sub(1).into());
            lines.push(self.theme.span(Ink::Accent, where_else).into());
        }
        self.lines(area, lines);
    }

    /// One glyph, keeping the background that is there.
    pub fn put(&mut self, x: u16, y: u16, glyph: char, style: Style) {
        if let Some(cell) = self.buffer.cell_mut((x, y)) {
            cell.modifier = ratatui::style::Modifier::empty();
            cell.set_char(glyph).set_style(style);
        }
    }

    /// Text of one-column glyphs from a place, keeping the background that is there.
    pub fn write(&mut self, x: u16, y: u16, text: &str, style: Style) {
        (x..u16::MAX).zip(text.chars()).for_each(|(x, glyph)| self.put(x, y, glyph, style));
    }

    /// Greys what has been drawn, to show that it is out of date.
    pub fn fade(&mut self, area: Rect) {
        self.buffer.set_style(area, self.theme.style(Ink::Muted).dim().not_bold());
    }

    fn title_style(&self) -> Style {
        self.theme.style(Ink::Accent).bold().not_dim()
    }
}

/// A bar `width` columns long, filled to `share`, to set in a line.
pub fn bar(theme: &Theme, ink: Ink, share: f64, width: u16) -> [Span<'static>; 2] {
    let filled = (share.clamp(0.0, 1.0) * f64::from(width)).round() as usize;
    let (full, empty) = if theme.ascii { ("#", ".") } else { ("■", "·") };
    [
        theme.span(ink, full.repeat(filled)),
        Span::styled(empty.repeat(usize::from(width) - filled), theme.frame()),
    ]
}

/// Breaks text at spaces into lines of at most `width` columns.
pub fn wrap(text: &str, width: u16) -> Vec<String> {
    let fits = |line: &str| Span::raw(line).width() <= width.into();
    text.lines().flat_map(|paragraph| lines_of(paragraph.split(' '), fits)).collect()
}
