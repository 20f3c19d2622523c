//! A theme as it is written down.

use ratatui::style::Color;
use serde::{Deserialize, Deserializer, de};

/// `#rrggbb`, or `default` for the terminal's own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colour(pub Color);

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let colour = match text.trim().to_lowercase().as_str() {
            "default" => Some(Color::Reset),
            name => name.parse().ok(),
        };
        let remedy = "is not a colour; write \"#rrggbb\", a name such as \"red\", or \"default\"";
        colour.map(Self).ok_or_else(|| de::Error::custom(format!("{text:?} {remedy}")))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ColourMap {
    Viridis,
    Cividis,
    Inferno,
    RedBlue,
    PurpleOrange,
    Reds,
    /// Denser glyphs in place of colours.
    #[default]
    Shades,
}

impl ColourMap {
    pub fn at(self, share: f64) -> Option<Color> {
        let colour = match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share),
            Self::Cividis => colorous::CIVIDIS.eval_continuous(share),
            Self::Inferno => colorous::INFERNO.eval_continuous(share),
            Self::RedBlue => colorous::RED_BLUE.eval_continuous(1.0 - share),
            Self::PurpleOrange => colorous::PURPLE_ORANGE.eval_continuous(share),
            Self::Reds => colorous::Color { r: (48.0 + 207.0 * share) as u8, g: 0, b: 0 },
            Self::Shades => return None,
        };
        Some(Color::Rgb(colour.r, colour.g, colour.b))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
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
}
