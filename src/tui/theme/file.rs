//! A theme as it is written down.

use std::path::Path;

use color_eyre::eyre::{Result, bail};
use ratatui::style::Color;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::config::{nearest, read_toml};
use crate::model::settings::{Choice, choices};
use crate::model::text::inert;

/// `#rrggbb`, or `default` for the terminal's own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colour(pub Color);

impl Serialize for Colour {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let colour = match text.trim().to_lowercase().as_str() {
            "default" => Some(Color::Reset),
            name => name.parse().ok().filter(|colour| !matches!(colour, Color::Indexed(_))),
        };
        let remedy = "is not a colour; write \"#rrggbb\", a name such as \"red\", or \"default\"";
        colour.map(Self).ok_or_else(|| de::Error::custom(format!("{text:?} {remedy}")))
    }
}

choices! {
    ColourMap;
    Viridis = "viridis",
    Cividis = "cividis",
    Inferno = "inferno",
    RedBlue = "red-blue",
    /// Dark in the middle, for a dark background.
    IceFire = "ice-fire",
    PurpleOrange = "purple-orange",
    Reds = "reds",
    /// Denser glyphs in place of colours.
    Shades = "shades",
}

#[allow(clippy::derivable_impls, reason = "the macro takes no attributes")]
impl Default for ColourMap {
    fn default() -> Self {
        Self::Shades
    }
}

impl ColourMap {
    pub fn at(self, share: f64) -> Option<Color> {
        let colour = match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share),
            Self::Cividis => colorous::CIVIDIS.eval_continuous(share),
            Self::Inferno => colorous::INFERNO.eval_continuous(share),
            Self::RedBlue => colorous::RED_BLUE.eval_continuous(1.0 - share),
            Self::IceFire => {
                let end = if share < 0.5 { [110.0, 200.0, 255.0] } else { [255.0, 150.0, 110.0] };
                let [r, g, b] =
                    end.map(|end| (48.0 + (end - 48.0) * (2.0 * share - 1.0).abs()) as u8);
                colorous::Color { r, g, b }
            }
            Self::PurpleOrange => colorous::PURPLE_ORANGE.eval_continuous(share),
            Self::Reds => colorous::Color { r: (48.0 + 207.0 * share) as u8, g: 0, b: 0 },
            Self::Shades => return None,
        };
        Some(Color::Rgb(colour.r, colour.g, colour.b))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Colours {
    pub background: Colour,
    pub text: Colour,
    pub muted: Colour,
    pub frame: Colour,
    pub accent: Colour,
    pub good: Colour,
    pub warning: Colour,
    pub alarm: Colour,
    pub measured: Colour,
    pub corrected: Colour,
    pub head: Colour,
    pub fit: Colour,
    pub mask: Colour,
    pub added: Colour,
    pub series: Vec<Colour>,
    pub sequential: ColourMap,
    pub diverging: ColourMap,
}

pub const BUILT_IN: [(&str, &str); 5] = [
    ("dark", include_str!("../../../themes/dark.toml")),
    ("sunlight", include_str!("../../../themes/sunlight.toml")),
    ("night", include_str!("../../../themes/night.toml")),
    ("colour-blind", include_str!("../../../themes/colour-blind.toml")),
    ("monochrome", include_str!("../../../themes/monochrome.toml")),
];

impl Colours {
    pub fn built_in(name: &str) -> Option<Self> {
        let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
        toml::from_str(text).ok()
    }

    /// A built-in theme by its name, or a file laid over the first of them.
    pub fn named(name: &Path) -> Result<Self> {
        let typed = name.to_string_lossy();
        if let Some(colours) = Self::built_in(&typed.to_lowercase().replace("color", "colour")) {
            return Ok(colours);
        }
        if name.exists() || name.extension().is_some() {
            return Ok(read_toml(name, Self::built_in(BUILT_IN[0].0).unwrap_or_default())?);
        }
        let names = BUILT_IN.map(|(name, _)| name);
        let guess = nearest(&typed, names).map(|name| format!("Did you mean {name}? "));
        bail!(
            "there is no theme {}. {}Give one of {}, or a .toml file",
            inert(&typed),
            guess.unwrap_or_default(),
            names.join(", ")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from_file(text: &str) -> Result<Colours> {
        let file = tempfile::Builder::new().suffix(".toml").tempfile()?;
        std::fs::write(&file, text)?;
        Colours::named(file.path())
    }

    #[test]
    fn every_built_in_theme_reads_the_same_as_a_file() {
        for (name, text) in BUILT_IN {
            assert_eq!(Colours::named(Path::new(name)).unwrap(), from_file(text).unwrap());
        }
    }

    #[test]
    fn a_file_changes_only_what_it_names() {
        let mine = from_file("\u{feff}Mask = \"#FF0000\"\r\n").unwrap();
        let dark = Colours::built_in("dark").unwrap();
        assert_eq!(mine, Colours { mask: Colour(Color::Rgb(255, 0, 0)), ..dark });
    }

    #[test]
    fn mistakes_are_named() {
        let complaint = |result: Result<Colours>| result.unwrap_err().to_string();
        assert!(complaint(from_file("backgrund = 'red'")).contains("Did you mean background?"));
        assert!(complaint(from_file("mask = '#12'")).contains("is not a colour"));
        assert!(complaint(Colours::named(Path::new("nigth"))).contains("Did you mean night?"));
    }
}
