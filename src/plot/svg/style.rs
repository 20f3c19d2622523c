//! Colours that colour-blind readers can tell apart (Okabe and Ito), each with a dash and a mark
//! of its own, so that a grey print loses nothing.

use crate::plot::spec::{Ink, Plot, Series, Shape, Stroke};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub rgb: u32,
    pub opacity: f64,
}

impl Colour {
    const fn new(rgb: u32) -> Self {
        Self { rgb, opacity: 1.0 }
    }

    pub fn mix(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }
}

pub const BLACK: Colour = Colour::new(0x1a1a1a);
pub const GREY: Colour = Colour::new(0x666666);
pub const FAINT: Colour = Colour::new(0xe8e8e8);
const BLUE: Colour = Colour::new(0x0072b2);
const VERMILION: Colour = Colour::new(0xd55e00);
const GREEN: Colour = Colour::new(0x009e73);
const PURPLE: Colour = Colour::new(0xcc79a7);
const ORANGE: Colour = Colour::new(0xe69f00);
const SKY: Colour = Colour::new(0x56b4e9);

const DASHED: &[f64] = &[5.0, 2.5];
const DOTTED: &[f64] = &[1.3, 1.8];
/// For the first, second, ... of several lines that are alike but for their colour.
pub const DASHES: [&[f64]; 6] =
    [&[], DASHED, DOTTED, &[7.0, 2.0, 1.3, 2.0], &[11.0, 3.0], &[5.0, 1.8, 1.3, 1.8, 1.3, 1.8]];
const MARKS: [Mark; 5] = [Mark::Disc, Mark::Triangle, Mark::Square, Mark::Diamond, Mark::Wedge];

pub fn colour(ink: Ink) -> Colour {
    match ink {
        Ink::Text | Ink::Fit => BLACK,
        Ink::Muted | Ink::Mask => Colour::new(0x808080),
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
    pub colour: Colour,
    pub width_px: f64,
    /// On, off, ...; empty for an unbroken line.
    pub dashes_px: &'static [f64],
}

impl Pen {
    pub const fn plain(colour: Colour, width_px: f64) -> Self {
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
