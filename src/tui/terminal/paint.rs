//! Frames to escape sequences. ratatui's backend repeats both colours at every change of either,
//! and names the 16 colours in a way that needs 256; bytes are what a slow link runs out of.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

const MODIFIER_CODES: [(Modifier, u8); 5] = [
    (Modifier::BOLD, 1),
    (Modifier::DIM, 2),
    (Modifier::ITALIC, 3),
    (Modifier::UNDERLINED, 4),
    (Modifier::REVERSED, 7),
];
/// These show even on a blank.
const SHOWING: Modifier = Modifier::UNDERLINED.union(Modifier::REVERSED);

/// A new one draws its first frame in full.
#[derive(Default)]
pub struct Painter {
    shown: Buffer,
}

/// What the terminal would write with next.
#[derive(Default)]
struct Pen {
    fg: Color,
    bg: Color,
    modifier: Modifier,
    at: Option<(u16, u16)>,
}

impl Painter {
    /// The bytes that turn the last frame into this one; none if they look the same.
    pub fn paint(&mut self, mut frame: Buffer) -> Vec<u8> {
        for cell in frame.content.iter_mut().filter(|cell| is_blank(cell)) {
            (cell.fg, cell.modifier) = (Color::Reset, Modifier::empty());
        }
        let (mut out, mut pen) = (String::new(), Pen::default());
        if self.shown.area != frame.area {
            // Not every terminal clears to the background that is set, so blanks are sent too.
            out.push_str("\x1b[0m\x1b[2J");
            self.shown = Buffer::empty(frame.area);
        }
        for (x, y, cell) in self.shown.diff(&frame) {
            let _ = match pen.at {
                Some(at) if at == (x, y) => Ok(()),
                Some((from, row)) if row == y && from < x => write!(out, "\x1b[{}C", x - from),
                _ => write!(out, "\x1b[{};{}H", y + 1, x + 1),
            };
            pen.change_to(cell, &mut out);
            out.push_str(cell.symbol());
            // Terminals disagree about the width of the rarer characters.
            pen.at = (cell.symbol().width() == 1).then_some((x + 1, y));
        }
        if !out.is_empty() {
            out.push_str("\x1b[0m");
        }
        self.shown = frame;
        out.into_bytes()
    }
}

fn is_blank(cell: &Cell) -> bool {
    cell.symbol() == " " && !cell.modifier.intersects(SHOWING)
}

impl Pen {
    fn change_to(&mut self, cell: &Cell, out: &mut String) {
        let mut codes = Vec::new();
        let ink_matters = !is_blank(cell) || self.modifier.intersects(SHOWING);
        if ink_matters && !cell.modifier.contains(self.modifier) {
            codes.push("0".into());
            *self = Self { at: self.at, ..Self::default() };
        }
        if ink_matters {
            let added = cell.modifier - std::mem::replace(&mut self.modifier, cell.modifier);
            let named = MODIFIER_CODES.iter().filter(|(modifier, _)| added.contains(*modifier));
            codes.extend(named.map(|(_, code)| code.to_string()));
            if std::mem::replace(&mut self.fg, cell.fg) != cell.fg {
                codes.push(colour_code(cell.fg, 30));
            }
        }
        if std::mem::replace(&mut self.bg, cell.bg) != cell.bg {
            codes.push(colour_code(cell.bg, 40));
        }
        if !codes.is_empty() {
            let _ = write!(out, "\x1b[{}m", codes.join(";"));
        }
    }
}

/// Its place among the 256 colours, if it has one.
pub fn colour_index(colour: Color) -> Option<u8> {
    use Color::*;
    const NAMED: [Color; 16] = [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        Gray,
        DarkGray,
        LightRed,
        LightGreen,
        LightYellow,
        LightBlue,
        LightMagenta,
        LightCyan,
        White,
    ];
    match colour {
        Indexed(index) => Some(index),
        named => NAMED.iter().position(|&known| known == named).map(|index| index as u8),
    }
}

/// `base` is 30 for the foreground and 40 for the background.
fn colour_code(colour: Color, base: u8) -> String {
    if let Color::Rgb(r, g, b) = colour {
        return format!("{};2;{r};{g};{b}", base + 8);
    }
    match colour_index(colour) {
        Some(index @ 0..8) => (base + index).to_string(),
        Some(index @ 8..16) => (base + 52 + index).to_string(),
        Some(index) => format!("{};5;{index}", base + 8),
        None => (base + 9).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use ratatui::layout::Rect;

    use super::*;

    #[test]
    fn a_terminal_ends_up_showing_each_frame_and_a_repeat_costs_nothing() {
        let (mut random, area) =
            (rand_chacha::ChaCha8Rng::seed_from_u64(1), Rect::new(0, 0, 12, 4));
        let mut terminal = vt100::Parser::new(4.try_into().unwrap(), 12.try_into().unwrap(), 0);
        let (mut painter, mut frame) = (Painter::default(), Buffer::empty(area));
        let colours = [
            (Color::Reset, vt100::Color::Default),
            (Color::LightRed, vt100::Color::Idx(9)),
            (Color::Indexed(200), vt100::Color::Idx(200)),
            (Color::Rgb(1, 2, 3), vt100::Color::Rgb(1, 2, 3)),
        ];
        let seen_as = |colour| colours.iter().find(|(ours, _)| *ours == colour).unwrap().1;
        for _ in 0..200 {
            for _ in 0..10 {
                let cell = &mut frame.content[random.random_range(0..48)];
                cell.set_char([' ', 'a', '⣿'][random.random_range(0..3)]);
                [cell.fg, cell.bg] = [(); 2].map(|()| colours[random.random_range(0..4)].0);
                cell.modifier = [Modifier::empty(), Modifier::BOLD, Modifier::REVERSED]
                    [random.random_range(0..3)];
            }
            terminal.process(&painter.paint(frame.clone()));
            for at in area.positions() {
                let (ours, seen) = (&frame[at], terminal.screen().cell(at.y, at.x).unwrap());
                assert_eq!(seen.contents().trim(), ours.symbol().trim());
                assert_eq!(seen.bgcolor(), seen_as(ours.bg));
                assert_eq!(seen.inverse(), ours.modifier == Modifier::REVERSED);
                if !is_blank(ours) {
                    assert_eq!(seen.fgcolor(), seen_as(ours.fg));
                    assert_eq!(seen.bold(), ours.modifier == Modifier::BOLD);
                }
            }
            assert!(painter.paint(frame.clone()).is_empty());
        }
    }
}
