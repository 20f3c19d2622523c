//! Lines finer than a character: two by four braille dots a cell, or one ASCII mark.

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::Canvas;
use crate::plot::spec::Stroke;

/// The bit of each dot of a braille cell, by column and then row.
const BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// One layer, in one colour. Places are in dots from the top left corner.
pub struct Dots {
    area: Rect,
    cells: Vec<u8>,
    /// Dots along the current line so far, which keeps dashes even round corners.
    travelled: u32,
    last: Option<[i32; 2]>,
}

impl Dots {
    pub fn new(area: Rect) -> Self {
        Self { area, cells: vec![0; area.area() as usize], travelled: 0, last: None }
    }

    /// Across and down.
    pub fn size(&self) -> [f64; 2] {
        [2.0 * f64::from(self.area.width), 4.0 * f64::from(self.area.height)]
    }

    /// A place outside the area, or not finite, draws nothing.
    pub fn line(&mut self, from: [f64; 2], to: [f64; 2], stroke: Stroke) {
        let Some([from, to]) = self.clip(from, to) else { return };
        let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).ceil().max(1.0);
        for step in 0..=steps as u32 {
            let share = f64::from(step) / steps;
            let dot = [0, 1].map(|i| (from[i] + share * (to[i] - from[i])).floor() as i32);
            if self.last.replace(dot) == Some(dot) {
                continue;
            }
            match stroke {
                Stroke::Dashed if self.travelled % 6 >= 4 => {}
                Stroke::Dotted if self.travelled % 2 == 1 => {}
                Stroke::Thick => (0..2).for_each(|below| self.set(dot[0], dot[1] + below)),
                _ => self.set(dot[0], dot[1]),
            }
            self.travelled += 1;
        }
    }

    /// A cell that this layer touches is wholly its own, so that colours never smear.
    pub fn paint(&self, canvas: &mut Canvas, style: Style, ascii_mark: char) {
        for (place, &bits) in self.area.positions().zip(&self.cells).filter(|(_, bits)| **bits != 0)
        {
            let braille = char::from_u32(0x2800 + u32::from(bits)).filter(|_| !canvas.theme.ascii);
            canvas.put(place.x, place.y, braille.unwrap_or(ascii_mark), style);
        }
    }

    /// Where it lies on other layers it keeps one column in `turns`, so that they all show.
    pub(super) fn share_with(&mut self, beneath: &[Self], turns: usize) {
        let width = usize::from(self.area.width);
        for (i, bits) in self.cells.iter_mut().enumerate() {
            if *bits != 0 && i % width % turns != 0 && beneath.iter().any(|it| it.cells[i] != 0) {
                *bits = 0;
            }
        }
    }

    /// Leaves every other dot, but never empties a cell.
    pub(super) fn stipple(&mut self) {
        const CHEQUER: u8 = BITS[0][0] | BITS[1][1] | BITS[0][2] | BITS[1][3];
        self.cells
            .iter_mut()
            .filter(|bits| **bits & CHEQUER != 0)
            .for_each(|bits| *bits &= CHEQUER);
    }

    pub(super) fn covers(&self, at: Position) -> bool {
        let index = || {
            usize::from(at.y - self.area.y) * usize::from(self.area.width)
                + usize::from(at.x - self.area.x)
        };
        self.area.contains(at) && self.cells[index()] != 0
    }

    fn set(&mut self, x: i32, y: i32) {
        let (width, height) = (i32::from(self.area.width), i32::from(self.area.height));
        if (0..2 * width).contains(&x) && (0..4 * height).contains(&y) {
            self.cells[(y / 4 * width + x / 2) as usize] |= BITS[x as usize % 2][y as usize % 4];
        }
    }

    /// The part of a line that lies in the area (Liang and Barsky 1984).
    fn clip(&self, from: [f64; 2], to: [f64; 2]) -> Option<[[f64; 2]; 2]> {
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for ((from, to), size) in from.into_iter().zip(to).zip(self.size()) {
            let change = to - from;
            if !change.is_finite() || from.max(to) < 0.0 || from.min(to) > size {
                return None;
            }
            if change != 0.0 {
                let (a, b) = (-from / change, (size - from) / change);
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            }
        }
        let size = self.size();
        let at = |t: f64| [0, 1].map(|i| (from[i] + t * (to[i] - from[i])).clamp(0.0, size[i]));
        (enter <= leave).then(|| [at(enter), at(leave)])
    }
}
