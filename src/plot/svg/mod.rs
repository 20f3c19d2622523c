//! Figures as one SVG of lettered panels, as wide as a printed page.

mod axes;
mod colours;
mod field;
mod legend;
mod lettering;
mod panel;
mod sheet;
mod style;
#[cfg(test)]
mod tests;

use color_eyre::Result;

pub use lettering::escaped;

use self::legend::{Header, Legend};
use self::lettering::{LINE_PX, wrapped};
use self::panel::Panel;
use self::sheet::{PlotArea, Setting, Sheet};
use crate::plot::spec::Figure;

const WIDTH_PX: f64 = 720.0;
/// For the half of the last label of x that overhangs.
const RIGHT_PX: f64 = 18.0;
/// Between panels side by side that have one axis of y.
const SHARED_GAP_PX: f64 = 28.0;
const X_AXIS_PX: f64 = 44.0;

/// `notes` stand at the top, a paragraph each, and so go wherever the picture goes.
pub fn svg(name: &str, notes: &[String], figures: &[Figure]) -> Result<String> {
    let panels: Vec<Panel> = figures.iter().map(Panel::new).collect();
    let mut page = Page::new(&panels);
    for line in notes.iter().flat_map(|note| wrapped(note, WIDTH_PX - RIGHT_PX)) {
        page.sheet.text(&line, [2.0, page.top + LINE_PX / 2.0], Setting::Left, style::GREY);
        page.top += LINE_PX;
    }
    page.top += 4.0;
    for alike in panels.chunk_by(|a, b| a.is_wide() == b.is_wide()) {
        if alike[0].is_wide() { page.stack(alike)? } else { page.grid(alike)? }
    }
    Ok(page.sheet.finish(name, [WIDTH_PX, page.top.ceil()]))
}

/// Why not, if no figure has anything to show: each reason once.
pub fn why_all_empty(figures: &[Figure]) -> Option<Vec<&str>> {
    let mut reasons = Vec::new();
    for panel in figures.iter().map(Panel::new) {
        if panel.rulers.is_some() {
            return None;
        } else if !reasons.contains(&panel.why_empty()) {
            reasons.push(panel.why_empty());
        }
    }
    Some(reasons)
}

/// `a` to `z`, and round again.
pub fn letter(panel: usize) -> char {
    char::from(b'a' + (panel % 26) as u8)
}

struct Page {
    sheet: Sheet,
    /// Of the room that is left.
    top: f64,
    /// Panels drawn so far; `None` if there is only one, which needs no letter.
    lettered: Option<usize>,
}

impl Page {
    fn new(panels: &[Panel]) -> Self {
        Self { sheet: Sheet::default(), top: 2.0, lettered: (panels.len() > 1).then_some(0) }
    }

    /// One above another, with their frames in line.
    fn stack(&mut self, panels: &[Panel]) -> Result<()> {
        let height_px = |panel: &Panel| match (panel.rulers, panels.len()) {
            (None, _) => 40.0,
            (_, 1) => 190.0,
            _ if panel.map.is_some() || panels.len() == 2 => 125.0,
            _ => 100.0,
        };
        let left =
            panels.iter().map(|panel| panel.gutter_px(height_px(panel))).fold(58.0, f64::max);
        let has_scale = panels.iter().any(|panel| panel.map.is_some() && panel.rulers.is_some());
        let right = WIDTH_PX - if has_scale { colours::SCALE_ROOM_PX } else { RIGHT_PX };
        for (i, panel) in panels.iter().enumerate() {
            let header = Header::new(&self.title(panel), panel.legend(), right - left);
            header.draw(&mut self.sheet, [left, self.top]);
            let top = self.top + header.height_px() + 3.0;
            let frame = PlotArea { left, top, right, bottom: top + height_px(panel) };
            let x = |panel: &Panel| panel.rulers.map(|[x, _]| x);
            let labels_x = x(panel).is_some() && panels.get(i + 1).and_then(x) != x(panel);
            panel.draw(&mut self.sheet, frame, Some(left), labels_x)?;
            self.top = frame.bottom + if labels_x { X_AXIS_PX } else { 11.0 };
        }
        Ok(())
    }

    fn grid(&mut self, panels: &[Panel]) -> Result<()> {
        let (columns, height_px, cell_px) = match panels.len() {
            1 => (1, 260.0, 0.65 * WIDTH_PX),
            2 | 4 => (2, 220.0, WIDTH_PX / 2.0),
            _ => (3, 185.0, WIDTH_PX / 3.0),
        };
        let gutter_px = panels.iter().map(|panel| panel.gutter_px(height_px)).fold(44.0, f64::max);
        let first_px = (WIDTH_PX - columns as f64 * cell_px) / 2.0 + gutter_px;
        let y = |panel: &Panel| panel.rulers.map(|[_, y]| (y, panel.plot.y.caption()));
        let shares_y = panels.chunks(columns).all(|row| row.iter().all(|it| y(it) == y(&row[0])));
        let between_px = if shares_y { SHARED_GAP_PX } else { gutter_px + RIGHT_PX };
        let step_px = cell_px + (between_px - gutter_px - RIGHT_PX) / columns as f64;
        let room_px = step_px - between_px;
        let legends: Vec<Legend> = panels.iter().map(Panel::legend).collect();
        let shared = Legend::shared(&legends);
        if let Some(legend) = shared.clone() {
            let header = Header::new("", legend, WIDTH_PX - first_px - RIGHT_PX);
            header.draw(&mut self.sheet, [first_px, self.top]);
            self.top += header.height_px() + 5.0;
        }
        for row in panels.chunks(columns) {
            let own =
                |panel: &Panel| if shared.is_some() { Legend::default() } else { panel.legend() };
            let headers: Vec<Header> = row
                .iter()
                .map(|it| Header::new(&self.title(it), own(it), room_px + RIGHT_PX))
                .collect();
            let top = self.top + headers.iter().map(Header::height_px).fold(0.0, f64::max) + 3.0;
            for (column, (panel, header)) in row.iter().zip(headers).enumerate() {
                let left = first_px + column as f64 * step_px;
                header.draw(&mut self.sheet, [left, top - 3.0 - header.height_px()]);
                let frame = PlotArea { left, top, right: left + room_px, bottom: top + height_px };
                panel.draw(
                    &mut self.sheet,
                    frame,
                    (column == 0 || !shares_y).then_some(gutter_px),
                    true,
                )?;
            }
            self.top = top + height_px + X_AXIS_PX;
        }
        Ok(())
    }

    /// Takes the next letter.
    fn title(&mut self, panel: &Panel) -> String {
        let mut title = panel.plot.title.clone();
        // A short first word is a symbol, such as u or uw, and keeps its case.
        if title.bytes().take_while(u8::is_ascii_lowercase).count() > 2 || title == "up" {
            title[..1].make_ascii_uppercase();
        }
        let Some(drawn) = &mut self.lettered else { return title };
        *drawn += 1;
        format!("({}) {title}", letter(*drawn - 1))
    }
}
