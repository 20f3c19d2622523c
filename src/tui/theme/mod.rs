//! Colours and glyphs, stepped down to what the terminal can show.

mod ascii;
mod depth;
mod file;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

pub use depth::Depth;
pub use file::{BUILT_IN, Colours};

use crate::health::{Grade, Level};
use crate::plot::spec::{Ink, Palette};

/// A colour map has this many steps, so that small changes send nothing to the terminal.
const MAP_STEPS: f64 = 47.0;

#[derive(Clone, Debug)]
pub struct Theme {
    pub colours: Colours,
    pub depth: Depth,
    pub ascii: bool,
}

impl Theme {
    /// Plain text on the background.
    pub fn base(&self) -> Style {
        self.style(Ink::Text).bg(self.depth.nearest(self.colours.background.0))
    }

    pub fn style(&self, ink: Ink) -> Style {
        let style = Style::new().fg(self.depth.nearest(self.colour(ink)));
        match ink {
            Ink::Muted | Ink::Measured if style.fg == Some(Color::Reset) => style.dim(),
            Ink::Alarm => style.bold(),
            _ => style,
        }
    }

    /// Borders, grids and the empty part of a bar.
    pub fn frame(&self) -> Style {
        match self.depth.nearest(self.colours.frame.0) {
            Color::Reset => Style::new().fg(Color::Reset).dim(),
            colour => Style::new().fg(colour),
        }
    }

    /// The background colour on ink, for a word that must be seen.
    pub fn badge(&self, ink: Ink) -> Style {
        self.base().patch(self.style(ink)).remove_modifier(Modifier::DIM).reversed().bold()
    }

    /// The chosen row of a list.
    pub fn selected(&self) -> Style {
        self.tint(Ink::Accent).map_or(Style::new().reversed(), |tint| Style::new().bg(tint).bold())
    }

    pub fn span<'a>(&self, ink: Ink, text: impl Into<std::borrow::Cow<'a, str>>) -> Span<'a> {
        Span::styled(text, self.style(ink))
    }

    pub fn bold<'a>(&self, ink: Ink, text: impl Into<std::borrow::Cow<'a, str>>) -> Span<'a> {
        Span::styled(text, self.style(ink).bold())
    }

    /// A wash of ink to go behind other things, where the terminal has the colours for one.
    pub fn tint(&self, ink: Ink) -> Option<Color> {
        let (Color::Rgb(r, g, b), Color::Rgb(r0, g0, b0)) =
            (self.colour(ink), self.colours.background.0)
        else {
            return None;
        };
        let is_grey = matches!(ink, Ink::Muted | Ink::Text);
        if self.depth == Depth::Indexed && !is_grey && r0.max(g0).max(b0) < 64 {
            // The dark colours of the 256 are so few that the nearest would be a grey.
            let lit = |level: u8| u8::from(level > r.max(g).max(b) / 4 * 3);
            return Some(Color::Indexed(16 + 36 * lit(r) + 6 * lit(g) + lit(b)));
        }
        let share = if is_grey { 0.14 } else { 0.27 };
        let mix =
            |ink: u8, back: u8| (share * f32::from(ink) + (1.0 - share) * f32::from(back)) as u8;
        let mixed = Color::Rgb(mix(r, r0), mix(g, g0), mix(b, b0));
        (self.depth >= Depth::Indexed).then(|| self.depth.nearest(mixed))
    }

    /// The colour at `share` of a map, or `None` where [`Self::shade`] must stand in.
    pub fn map_colour(&self, palette: Palette, share: f64) -> Option<Color> {
        let map = match palette {
            Palette::Sequential => self.colours.sequential,
            Palette::Diverging => self.colours.diverging,
        };
        let colour = map.at((share.clamp(0.0, 1.0) * MAP_STEPS).round() / MAP_STEPS)?;
        (self.depth >= Depth::Indexed).then(|| self.depth.nearest(colour))
    }

    /// A glyph that is denser for a greater share, and never blank.
    pub fn shade(&self, share: f64) -> char {
        let ramp: &[char] = match self.ascii {
            true => &['.', ':', '-', '=', '+', '*', '#', '@'],
            false => &['·', '░', '▒', '▓', '█'],
        };
        ramp[((share * ramp.len() as f64) as usize).min(ramp.len() - 1)]
    }

    /// An angle's unit, to follow a number directly.
    pub fn degrees(&self) -> &'static str {
        if self.ascii { " deg" } else { "°" }
    }

    /// Call on a finished frame.
    pub fn finish(&self, buffer: &mut Buffer) {
        if self.ascii {
            ascii::flatten(buffer);
        }
    }

    fn colour(&self, ink: Ink) -> Color {
        let colours = &self.colours;
        let colour = match ink {
            Ink::Text => colours.text,
            Ink::Muted => colours.muted,
            Ink::Accent => colours.accent,
            Ink::Good => colours.good,
            Ink::Warning => colours.warning,
            Ink::Alarm => colours.alarm,
            Ink::Measured => colours.measured,
            Ink::Corrected => colours.corrected,
            Ink::Head => colours.head,
            Ink::Fit => colours.fit,
            Ink::Mask => colours.mask,
            Ink::Added => colours.added,
            Ink::Waves => colours.muted,
            Ink::Nth(n) => colours.series.iter().copied().cycle().nth(n).unwrap_or(colours.text),
        };
        colour.0
    }
}

pub fn grade_ink(grade: Grade) -> Ink {
    match grade {
        Grade::Pass => Ink::Good,
        Grade::Unknown => Ink::Muted,
        Grade::Warn => Ink::Warning,
        Grade::Fail => Ink::Alarm,
    }
}

pub fn level_ink(level: Level) -> Ink {
    match level {
        Level::Info => Ink::Muted,
        Level::Warning => Ink::Warning,
        Level::Alarm => Ink::Alarm,
    }
}
