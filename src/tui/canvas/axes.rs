//! Axis lines, ticks and their labels.

use super::Canvas;
use super::field::Field;
use super::legend::band_glyph;
use crate::output::figure::{Ink, Plot, Ruler, Tick};

fn y_ticks(ruler: &Ruler, height: u16) -> Vec<Tick> {
    let roomy = ruler.ticks((height.div_ceil(2)).clamp(2, 9).into());
    // One tick gives no scale.
    if roomy.len() >= 2 { roomy } else { ruler.ticks(height.max(3).into()) }
}

/// The columns that a y axis needs, its line included.
pub(super) fn gutter(ruler: &Ruler, height: u16) -> u16 {
    let widest = y_ticks(ruler, height).iter().map(|tick| tick.label.len()).max();
    widest.unwrap_or(0).clamp(3, 10) as u16 + 1
}

impl Field {
    /// In the column left of the field, with labels in the `room` columns left of that.
    pub fn draw_y_axis(&self, canvas: &mut Canvas, room: u16) {
        let (x, line) = (self.area.x.saturating_sub(1), canvas.theme.frame());
        self.area.rows().for_each(|row| canvas.put(x, row.y, '│', line));
        let mut taken = None;
        for tick in y_ticks(&self.y, self.area.height) {
            let Some(y) = self.row(tick.value).filter(|&y| taken != Some(y)) else { continue };
            taken = Some(y);
            canvas.put(x, y, '┤', line);
            let width = tick.label.len() as u16;
            if width <= room.min(x) {
                canvas.write(x - width, y, &tick.label, canvas.theme.style(Ink::Muted));
            }
        }
    }

    /// On the row below the field. Labels go on the next row if `roomy`, else after their ticks.
    pub fn draw_x_axis(&self, canvas: &mut Canvas, plot: &Plot, roomy: bool) {
        let (area, y) = (self.area, self.area.bottom());
        let (line, words) = (canvas.theme.frame(), canvas.theme.style(Ink::Muted));
        canvas.put(area.x.saturating_sub(1), y, if roomy { '└' } else { '┴' }, line);
        (area.x..area.right()).for_each(|x| canvas.put(x, y, '─', line));
        self.mark_bands(canvas, plot, y);
        let label_row = y + u16::from(roomy);
        let unit = &plot.x.unit;
        let caption = if area.width >= 60 { plot.x.caption() } else { unit.clone() };
        let mut end = area.right();
        if !unit.is_empty() && 2 * caption.chars().count() <= area.width.into() {
            // A roomy axis has the panel's border below its labels.
            let caption = if roomy { format!(" {caption} ") } else { format!(" {unit}") };
            let start = area.right().saturating_sub(caption.chars().count() as u16);
            canvas.write(start, label_row + u16::from(roomy), &caption, words);
            end = if roomy { end } else { start };
        }
        let mut ticks = self.x_ticks();
        ticks.sort_by_key(|tick| self.column(tick.value));
        let mut free = area.x.saturating_sub(1);
        for tick in ticks {
            let Some(x) = self.column(tick.value).filter(|&x| x < end) else { continue };
            let width = tick.label.len() as u16;
            let start = match roomy {
                true => x.saturating_sub(width / 2).min(end.saturating_sub(width)),
                false if x + width < end => x + 1,
                false => x.saturating_sub(width),
            };
            if start >= free {
                canvas.put(x, y, if roomy { '┬' } else { '┴' }, words);
                canvas.write(start, label_row, &tick.label, words);
                free = start + width + 1;
            }
        }
    }

    /// So that a band shows by its glyphs too, and not by its tint alone.
    pub fn mark_bands(&self, canvas: &mut Canvas, plot: &Plot, y: u16) {
        for band in &plot.bands {
            let (glyph, style) = (band_glyph(band.ink).1, canvas.theme.style(band.ink));
            self.columns(band).for_each(|x| canvas.put(x, y, glyph, style));
        }
    }

    /// As many as leave air between their labels.
    fn x_ticks(&self) -> Vec<Tick> {
        let width = usize::from(self.area.width);
        let fits = |ticks: &Vec<Tick>| {
            let widest = ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0);
            ticks.len() * (widest + 3) <= width + 2
        };
        let most = (width / 6).clamp(3, 11);
        (1..=most).rev().map(|most| self.x.ticks(most)).find(fits).unwrap_or_default()
    }
}
