//! The paper: lines, shapes, text and pictures, placed in CSS pixels from the top left.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::lettering::{FONT_PX, escaped, with_raised_powers};
pub use super::style::Spot;
use super::style::{Colour, Mark, Pen};

/// Places are written as whole numbers, which are short, so a pixel is made of several.
const UNITS_A_PIXEL: f64 = 10.0;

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
        let style =
            format!(r#"{} stroke-width="{}""#, paint("stroke", pen.colour), units(pen.width_px));
        let path = |line| format!(r#"<polyline fill="none" {style} points="{}"/>"#, points(line));
        let paths = String::from_iter(lines.into_iter().map(path));
        let dashes: Vec<_> = pen.dashes_px.iter().map(|&px| units(px).to_string()).collect();
        self.body += &match dashes.is_empty() {
            true => paths,
            false => format!(r#"<g stroke-dasharray="{}">{paths}</g>"#, dashes.join(" ")),
        };
    }

    pub fn fill(&mut self, colour: Colour, outline: impl IntoIterator<Item = Spot>) {
        self.body +=
            &format!(r#"<polygon {} points="{}"/>"#, paint("fill", colour), points(outline));
    }

    pub fn marks(&mut self, colour: Colour, mark: Mark, radius_px: f64, spots: &[Spot]) {
        for &[x, y] in spots {
            if mark == Mark::Disc {
                let ([x, y, r], fill) = ([x, y, radius_px].map(units), paint("fill", colour));
                self.body += &format!(
                    r#"<circle cx="{x}" cy="{y}" r="{r}" {fill} stroke="none" stroke-width="1"/>"#
                );
            } else {
                let corner = |[dx, dy]: &Spot| [x + radius_px * dx, y + radius_px * dy];
                self.fill(colour, mark.corners().iter().map(corner));
            }
        }
    }

    pub fn text(&mut self, text: &str, at: Spot, setting: Setting, colour: Colour) {
        let [x, y] = at.map(units);
        let (anchor, more) = match setting {
            Setting::Left => ("start", String::new()),
            Setting::Centre => ("middle", String::new()),
            Setting::Right => ("end", String::new()),
            Setting::Title => ("start", r#" font-weight="bold""#.into()),
            Setting::Upright => ("middle", format!(r#" transform="rotate(270, {x}, {y})""#)),
        };
        let (size, fill) = (units(FONT_PX), paint("fill", colour));
        let text = with_raised_powers(&escaped(text), units(0.38 * FONT_PX));
        self.body += &format!(
            r#"<text x="{x}" y="{y}" dy="0.5ex" text-anchor="{anchor}" font-size="{size}" {fill}{more}>{text}</text>"#
        );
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

/// The attributes that colour a `fill` or a `stroke`.
fn paint(part: &str, Colour { rgb, opacity }: Colour) -> String {
    let opacity = if opacity < 1.0 { format!(r#"opacity="{opacity}" "#) } else { String::new() };
    format!("{opacity}{part}=\"#{rgb:06X}\"")
}

fn units(px: f64) -> i32 {
    (px * UNITS_A_PIXEL).round() as i32
}

fn points(spots: impl IntoIterator<Item = Spot>) -> String {
    spots.into_iter().map(|[x, y]| format!("{},{} ", units(x), units(y))).collect()
}
