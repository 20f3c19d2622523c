//! Axis lines, ticks and their labels.

use super::Canvas;
use super::field::Field;
use super::legend::band_glyph;
use crate::plot::spec::{Ink, Plot, Tick};

/// From this width an x axis with rows of its own is captioned in full.
const CAPTIONED_COLUMNS: u16 = 60;

impl Field {
    /// In the column left of the field, with labels in the `room` columns left of that.
    pub fn draw_y_axis(&self, canvas: &mut Canvas, ticks: &[Tick], room: u16) {
        let (x, line) = (self.area.x.saturating_sub(1), canvas.theme.frame());
        self.area.rows().for_each(|row| canvas.put(x, row.y, '│', line));
        let mut taken = None;
        for tick in ticks {
            let Some(y) = self.row(tick.value).filter(|&y| taken != Some(y)) else { continue };
            taken = Some(y);
            canvas.put(x, y, '┤', line);
            let width = tick.label.len() as u16;
            if width <= room.min(x) {
                canvas.write(x - width, y, &tick.label, canvas.theme.style(Ink::Muted));
            }
        }
    }

    /// On the row below the field. Labels are centred on their values: under ticks if `roomy`,
    /// else on the line itself. With no plot it is a bare line.
    pub fn draw_x_axis(&self, canvas: &mut Canvas, plot: Option<&Plot>, roomy: bool) {
        let (area, y) = (self.area, self.area.bottom());
        let (line, words) = (canvas.theme.frame(), canvas.theme.style(Ink::Muted));
        canvas.put(area.x.saturating_sub(1), y, if roomy { '└' } else { '┴' }, line);
        (area.x..area.right()).for_each(|x| canvas.put(x, y, '─', line));
        let Some(plot) = plot else { return };
        let mut labels = self.x_labels(roomy);
        labels.iter().filter(|_| roomy).for_each(|label| canvas.put(label.tick, y, '┬', line));
        for band in &plot.bands {
            // So that a band shows by its glyphs too, and not by its tint alone.
            let (glyph, style) = (band_glyph(band.ink).1, canvas.theme.style(band.ink));
            self.columns(band).for_each(|x| canvas.put(x, y, glyph, style));
        }
        if roomy && area.width >= CAPTIONED_COLUMNS && !plot.x.unit.is_empty() {
            let caption = format!(" {} ", plot.x.caption());
            let start = area.right().saturating_sub(caption.chars().count() as u16 + 1);
            canvas.write(start, y + 2, &caption, words);
        } else if !plot.x.unit.is_empty() {
            add_unit(&mut labels, &plot.x.unit, area.right() + 1);
        }
        for label in labels {
            canvas.write(label.start, y + u16::from(roomy), &label.text, words);
            // Against the line, a minus sign could not be seen.
            for x in [label.start.saturating_sub(1), label.end()].into_iter().filter(|_| !roomy) {
                if let Some(cell) = canvas.buffer.cell_mut((x, y)).filter(|it| it.symbol() == "─")
                {
                    cell.set_char(' ');
                }
            }
        }
    }

    /// From the left, as many as leave air between them.
    fn x_labels(&self, has_ticks: bool) -> Vec<Label> {
        let (left, right) = (self.area.x.saturating_sub(has_ticks.into()), self.area.right());
        let place = |tick: Tick| {
            let (x, width) = (self.column(tick.value)?, tick.label.len() as u16);
            let centred = x.saturating_sub(width / 2);
            let start = centred.min(right.saturating_sub(width)).max(left);
            // With no tick above it, a label that is moved would point at another value.
            (has_ticks || start.abs_diff(centred) <= 1).then_some(Label {
                tick: x,
                start,
                text: tick.label,
            })
        };
        let laid_out = |(most, every, first): (usize, usize, usize)| {
            let ticks = self.x.ticks(most).into_iter().skip(first).step_by(every);
            let mut labels: Vec<Label> = ticks.filter_map(place).collect();
            labels.sort_by_key(|label| label.tick);
            labels.windows(2).all(|pair| pair[0].end() + 2 <= pair[1].start).then_some(labels)
        };
        let most = usize::from(self.area.width / 7).clamp(3, 11);
        let usual = (1..=most).rev().find_map(|most| laid_out((most, 1, 0))).unwrap_or_default();
        if usual.len() >= 2 {
            return usual;
        }
        // One label gives no scale, so every second or third of some finer ticks is tried.
        let finer = (most..=3 * most)
            .flat_map(|most| [(most, 2, 0), (most, 2, 1), (most, 3, 0), (most, 3, 1)]);
        finer.filter_map(laid_out).find(|labels| labels.len() >= 2).unwrap_or(usual)
    }
}

struct Label {
    tick: u16,
    start: u16,
    text: String,
}

impl Label {
    fn end(&self) -> u16 {
        self.start + self.text.chars().count() as u16
    }
}

/// To the last label that has room for it, if need be by dropping those after it.
fn add_unit(labels: &mut Vec<Label>, unit: &str, limit: u16) {
    let needed = unit.chars().count() as u16 + 2;
    while !labels.is_empty() {
        let next_start = |i: usize| labels.get(i + 1).map_or(limit, |next| next.start);
        // A long unit amid the numbers would read as one of them.
        let first = if needed > 5 { labels.len() - 1 } else { 0 };
        match (first..labels.len()).rfind(|&i| labels[i].end() + needed <= next_start(i)) {
            Some(i) => return labels[i].text.extend([" ", unit]),
            None => drop(labels.pop()),
        }
    }
}

#[cfg(test)]
mod tests {
    use ratatui::layout::Rect;

    use super::*;
    use crate::plot::spec::{Ruler, Scale};

    #[test]
    fn a_narrow_minute_always_has_two_labels() {
        for (width, second) in (28..44).flat_map(|width| (0..60).map(move |second| (width, second)))
        {
            let x = Ruler { scale: Scale::Time, from: second.into(), to: f64::from(second) + 60.0 };
            let field = Field { area: Rect::new(5, 0, width, 4), x, y: x };
            assert!(field.x_labels(false).len() >= 2, "{width} columns from second {second}");
        }
    }
}
