//! How many colours a terminal has, and the nearest of them to any other.

use ratatui::style::Color;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Depth {
    None,
    #[value(name = "16")]
    Sixteen,
    #[value(name = "256")]
    Indexed,
    #[value(name = "true")]
    True,
}

impl Depth {
    /// From the environment, which `variable` reads.
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name| variable(name).filter(|value| !value.is_empty());
        let term = set("TERM").unwrap_or_default();
        let says_true = set("COLORTERM").is_some_and(|v| v == "truecolor" || v == "24bit");
        if set("NO_COLOR").is_some() || term == "dumb" || term.starts_with("vt") {
            Self::None
        } else if says_true || term.ends_with("direct") || set("WT_SESSION").is_some() {
            Self::True
        } else if term.contains("256") {
            Self::Indexed
        } else {
            Self::Sixteen
        }
    }

    pub fn nearest(self, colour: Color) -> Color {
        match (self, colour) {
            (Self::None, _) => Color::Reset,
            (Self::Indexed, Color::Rgb(r, g, b)) => Color::Indexed(nearest_of_256([r, g, b])),
            (Self::Sixteen, Color::Rgb(r, g, b)) => Color::Indexed(nearest_of_16([r, g, b])),
            _ => colour,
        }
    }
}

fn nearest_of_256(rgb: [u8; 3]) -> u8 {
    let steps = rgb.map(|level| if level < 48 { 0 } else { (level.max(75) - 35) / 40 });
    let in_cube = steps.map(|step| if step == 0 { 0 } else { 55 + 40 * step });
    let mean = rgb.iter().map(|&level| u32::from(level)).sum::<u32>() / 3;
    let grey = (mean.saturating_sub(3) / 10).min(23) as u8;
    let distance = |other: [u8; 3]| -> u32 {
        rgb.iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    if distance([8 + 10 * grey; 3]) < distance(in_cube) {
        232 + grey
    } else {
        16 + 36 * steps[0] + 6 * steps[1] + steps[2]
    }
}

/// By hue, since the nearest by distance would turn every soft colour grey.
fn nearest_of_16(rgb: [u8; 3]) -> u8 {
    let (most, least) = (rgb[0].max(rgb[1]).max(rgb[2]), rgb[0].min(rgb[1]).min(rgb[2]));
    if most - least < 48 {
        return match most {
            0..48 => 0,
            48..128 => 8,
            128..216 => 7,
            _ => 15,
        };
    }
    let lit = rgb.map(|level| u8::from(level - least > (most - least) / 3));
    lit[0] + 2 * lit[1] + 4 * lit[2] + if most > 216 { 8 } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_environment_decides_and_no_color_wins() {
        let depth = |set: &[(&str, &str)]| {
            Depth::detect(|name| set.iter().find(|(key, _)| *key == name).map(|(_, v)| (*v).into()))
        };
        assert_eq!(depth(&[("TERM", "linux")]), Depth::Sixteen);
        assert_eq!(depth(&[("TERM", "tmux-256color"), ("NO_COLOR", "")]), Depth::Indexed);
        assert_eq!(depth(&[("COLORTERM", "truecolor")]), Depth::True);
        assert_eq!(depth(&[("COLORTERM", "truecolor"), ("NO_COLOR", "1")]), Depth::None);
    }

    #[test]
    fn colours_keep_their_hue() {
        assert_eq!([[255, 0, 0], [95, 135, 175], [18; 3]].map(nearest_of_256), [196, 67, 233]);
        assert_eq!([[255, 100, 100], [99, 214, 120], [12, 18, 25]].map(nearest_of_16), [9, 2, 0]);
    }
}
