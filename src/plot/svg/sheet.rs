//! The paper: lines, shapes, text and pictures, placed in CSS pixels from the top left.

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::lettering::{FONT_PX, escaped, printable, with_raised_powers};
pub use super::style::Spot;
use super::style::{Mark, Pen};

/// plotters counts in whole units, so a pixel is made of several.
const UNITS_A_PIXEL: f64 = 10.0;
/// plotters divides the size of a font by this.
const FONT_FACTOR: f64 = 1.24;

#[derive(Clone, Copy, Debug)]
pub struct PlotArea {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl PlotArea {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn middle(&self) -> Spot {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub fn corners(&self) -> Vec<Spot> {
        let Self { left, top, right, bottom } = *self;
        vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]
    }
}

/// How text stands to its spot, which is always at half its height.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Left,
    Centre,
    Right,
    /// Bold, and to the left.
    Title,
    /// Centred, and read from below.
    Upright,
}

#[derive(Default)]
pub struct Sheet {
    body: String,
}

impl Sheet {
    pub fn lines(&mut self, pen: Pen, lines: impl IntoIterator<Item = Vec<Spot>>) {
        let style = pen.colour.stroke_width(units(pen.width_px) as u32);
        let paths = drawn(|area| {
            lines.into_iter().try_for_each(|line| area.draw(&PathElement::new(path(line), style)))
        });
        let dashes: Vec<_> = pen.dashes_px.iter().map(|&px| units(px).to_string()).collect();
        self.body += &match dashes.is_empty() {
            true => paths,
            false => format!(r#"<g stroke-dasharray="{}">{paths}</g>"#, dashes.join(" ")),
        };
    }

    pub fn fill(&mut self, colour: RGBAColor, outline: Vec<Spot>) {
        self.body += &drawn(|area| area.draw(&Polygon::new(path(outline), colour)));
    }

    pub fn marks(&mut self, colour: RGBAColor, mark: Mark, radius_px: f64, spots: &[Spot]) {
        self.body += &drawn(|area| {
            spots.iter().try_for_each(|&[x, y]| match mark.corners() {
                [] => area.draw(&Circle::new(
                    [x, y].map(units).into(),
                    units(radius_px),
                    colour.filled(),
                )),
                corners => {
                    let corner = |[dx, dy]: &Spot| [x + radius_px * dx, y + radius_px * dy];
                    area.draw(&Polygon::new(path(corners.iter().map(corner)), colour))
                }
            })
        });
    }

    pub fn text(&mut self, text: &str, at: Spot, setting: Setting, colour: RGBColor) {
        let font = ("sans-serif", FONT_FACTOR * FONT_PX * UNITS_A_PIXEL).into_font();
        let (font, side) = match setting {
            Setting::Left => (font, HPos::Left),
            Setting::Centre => (font, HPos::Center),
            Setting::Right => (font, HPos::Right),
            Setting::Title => (font.style(FontStyle::Bold), HPos::Left),
            Setting::Upright => (font.transform(FontTransform::Rotate270), HPos::Center),
        };
        let style = font.color(&colour).pos(Pos::new(side, VPos::Center));
        // It escapes the text.
        let element = drawn(|area| area.draw_text(&printable(text), &style, at.map(units).into()));
        self.body += &with_raised_powers(&element, units(0.38 * FONT_PX));
    }

    pub fn picture(&mut self, frame: PlotArea, png: &[u8]) {
        let [x, y, width, height] =
            [frame.left, frame.top, frame.width(), frame.height()].map(units);
        self.body += &format!(
            r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>"#,
            BASE64_STANDARD.encode(png)
        );
    }

    /// `name` is what a screen reader says.
    pub fn finish(self, name: &str, [width_px, height_px]: Spot) -> String {
        let [width, height] = [width_px, height_px].map(units);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width_px:.0}\" height=\"{height_px:.0}\" viewBox=\"0 0 {width} {height}\" \
             role=\"img\" aria-label=\"{}\" font-family=\"Helvetica, Arial, sans-serif\" \
             stroke-linejoin=\"round\"><rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            escaped(name),
            self.body
        )
    }
}

/// The elements alone, less the attributes that say nothing new.
fn drawn<E>(draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<(), E>) -> String {
    let (mut svg, boundless) = (String::new(), (1 << 24, 1 << 24));
    // Drawing into a string cannot fail.
    let _ = draw(&SVGBackend::with_string(&mut svg, boundless).into_drawing_area());
    let elements = svg.split_once('\n').and_then(|(_, rest)| rest.strip_suffix("</svg>\n"));
    [r#" opacity="1""#, r#" font-family="sans-serif""#, "\n"]
        .iter()
        .fold(elements.unwrap_or_default().to_owned(), |text, idle| text.replace(idle, ""))
}

fn units(px: f64) -> i32 {
    (px * UNITS_A_PIXEL).round() as i32
}

fn path(spots: impl IntoIterator<Item = Spot>) -> Vec<(i32, i32)> {
    spots.into_iter().map(|spot| spot.map(units).into()).collect()
}
