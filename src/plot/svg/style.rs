//! Colours that colour-blind readers can tell apart (Okabe and Ito), each with a dash and a mark
//! of its own, so that a grey print loses nothing.

use plotters::style::RGBColor;

use crate::plot::spec::{Ink, Plot, Series, Shape, Stroke};

pub const BLACK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub const FAINT: RGBColor = RGBColor(0xe8, 0xe8, 0xe8);
const BLUE: RGBColor = RGBColor(0x00, 0x72, 0xb2);
const VERMILION: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
const GREEN: RGBColor = RGBColor(0x00, 0x9e, 0x73);
const PURPLE: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
const ORANGE: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
const SKY: RGBColor = RGBColor(0x56, 0xb4, 0xe9);

const DASHED: &[f64] = &[5.0, 2.5];
const DOTTED: &[f64] = &[1.3, 1.8];
/// For the first, second, ... of several lines that are alike but for their colour.
pub const DASHES: [&[f64]; 6] =
    [&[], DASHED, DOTTED, &[7.0, 2.0, 1.3, 2.0], &[11.0, 3.0], &[5.0, 1.8, 1.3, 1.8, 1.3, 1.8]];
const MARKS: [Mark; 5] = [Mark::Disc, Mark::Triangle, Mark::Square, Mark::Diamond, Mark::Wedge];

pub fn colour(ink: Ink) -> RGBColor {
    match ink {
        Ink::Text | Ink::Fit => BLACK,
        Ink::Muted | Ink::Mask => RGBColor(0x80, 0x80, 0x80),
        Ink::Measured => GREY,
        Ink::Accent | Ink::Corrected => BLUE,
        Ink::Good => GREEN,
        Ink::Warning => ORANGE,
        Ink::Alarm | Ink::Head => VERMILION,
        Ink::Added => PURPLE,
        Ink::Waves => BLUE,
        Ink::Nth(n) => [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK][n % 7],
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: RGBColor,
    pub width_px: f64,
    /// On, off, ...; empty for an unbroken line.
    pub dashes_px: &'static [f64],
}

impl Pen {
    pub const fn plain(colour: RGBColor, width_px: f64) -> Self {
        Self { colour, width_px, dashes_px: &[] }
    }

    pub fn of(series: &Series, plot: &Plot) -> Self {
        let is_plain = |it: &Series| matches!(it.shape, Shape::Line(Stroke::Solid, _));
        // Where the figure gives broken lines a meaning, they keep it.
        let has_broken = plot.series.iter().any(|it| {
            it.ink != Ink::Fit
                && matches!(it.shape, Shape::Line(Stroke::Dashed | Stroke::Dotted, _))
        });
        let (width_px, dashes_px) = match series.shape {
            Shape::Line(Stroke::Thick, _) => (1.8, DASHES[0]),
            Shape::Line(Stroke::Dashed, _) => (1.1, DASHED),
            Shape::Line(Stroke::Dotted, _) => (1.2, DOTTED),
            Shape::Line(Stroke::Solid, _) if has_broken => (1.1, DASHES[0]),
            Shape::Line(Stroke::Solid, _) => {
                (1.1, DASHES[rank(series, plot, is_plain) % DASHES.len()])
            }
            _ => (0.8, DASHES[0]),
        };
        Self { colour: colour(series.ink), width_px, dashes_px }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Disc,
    Triangle,
    Square,
    Diamond,
    Wedge,
}

impl Mark {
    pub fn of(series: &Series, plot: &Plot) -> Self {
        MARKS[rank(series, plot, |it| matches!(it.shape, Shape::Points(_))) % MARKS.len()]
    }

    /// Of about the area of a disc of radius 1, which has none.
    pub fn corners(self) -> &'static [Spot] {
        match self {
            Self::Disc => &[],
            Self::Triangle => &[[0.0, -1.4], [1.25, 0.8], [-1.25, 0.8]],
            Self::Square => &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
            Self::Diamond => &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
            Self::Wedge => &[[0.0, 1.4], [1.25, -0.8], [-1.25, -0.8]],
        }
    }
}

/// The place of its ink among those of the series of its kind. Grey stands apart by its lightness.
fn rank(series: &Series, plot: &Plot, is_of_kind: impl Fn(&Series) -> bool) -> usize {
    let mut inks = Vec::new();
    for other in plot.series.iter().filter(|other| is_of_kind(other)) {
        if !inks.contains(&other.ink) && !matches!(other.ink, Ink::Measured | Ink::Muted) {
            inks.push(other.ink);
        }
    }
    // The main result comes first, wherever it is drawn.
    inks.sort_by_key(|&ink| {
        if let Ink::Nth(n) = ink { n + 1 } else { usize::from(ink != Ink::Corrected) }
    });
    inks.iter().position(|&ink| ink == series.ink).unwrap_or(0)
}

pub type Spot = [f64; 2];
