//! How a setting is declared. Its field, default, limits, flag, help and line in the example file
//! all follow from one row of a [`section!`].

/// What a setting is for, as bits. A command uses the settings whose purposes it shares.
pub type Purposes = u8;
/// Battery and memory forecasts.
pub const BUDGET: Purposes = 1;
/// Which records are read, and their times.
pub const READING: Purposes = 2;
/// Cleaning, correcting and turning single samples.
pub const SAMPLES: Purposes = 4;
/// The figures of a window.
pub const FIGURES: Purposes = 8;
/// The whole record, and several instruments together.
pub const SUMMARY: Purposes = 16;
/// Checks, alarms and bench tests.
pub const CHECKS: Purposes = 32;
pub const EVERYTHING: Purposes = Purposes::MAX;

/// What must be among the recordings for a setting to have an effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Any,
    Point,
    Profiler,
    Several,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(test), allow(dead_code, reason = "a test writes the example file from it"))]
pub struct Section {
    pub name: &'static str,
    /// Above its flags in a command's help.
    pub title: &'static str,
    pub help: &'static str,
    pub keys: &'static [Key],
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(test), allow(dead_code, reason = "a test writes the example file from it"))]
pub struct Key {
    /// Such as `windows.length_s`.
    pub name: &'static str,
    pub help: &'static str,
    pub purposes: Purposes,
    pub needs: Needs,
    /// Of each number in the value.
    pub range: Option<[f64; 2]>,
    pub choices: &'static [Choice],
    /// As TOML, for a key that has no default.
    pub example: Option<&'static str>,
    pub flag: Option<KeyFlag>,
}

#[derive(Clone, Copy, Debug)]
pub struct KeyFlag {
    /// Such as `--window`. Two keys may share one.
    pub name: &'static str,
    pub takes: Takes,
}

#[derive(Clone, Copy, Debug)]
pub enum Takes {
    /// With its name in the help, such as `SECONDS`.
    Value(&'static str),
    /// The flag alone sets the key to this.
    Nothing { sets: bool, help: &'static str },
}

/// A word that a key accepts.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub word: &'static str,
    pub help: &'static str,
}

impl Key {
    /// Of a number whose row gives no range.
    pub const USUAL_RANGE: [f64; 2] = [0.0, 1e12];

    pub const fn new(name: &'static str, help: &'static str, of: (Purposes, Needs)) -> Self {
        let (help, (purposes, needs)) = (help.trim_ascii(), of);
        Self { name, help, purposes, needs, range: None, choices: &[], example: None, flag: None }
    }

    pub fn help_with_range(&self) -> String {
        let range = self.range.map(|[least, most]| format!(" Give {least} to {most}."));
        format!("{}{}", self.help, range.unwrap_or_default())
    }

    pub const fn within(self, least: f64, most: f64) -> Self {
        Self { range: Some([least, most]), ..self }
    }

    pub const fn choices(self, choices: &'static [Choice]) -> Self {
        Self { choices, ..self }
    }

    pub const fn example(self, toml: &'static str) -> Self {
        Self { example: Some(toml), ..self }
    }

    pub const fn used_for(self, purposes: Purposes) -> Self {
        Self { purposes, ..self }
    }

    pub const fn needs(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    pub const fn flag(self, name: &'static str, value: &'static str) -> Self {
        Self { flag: Some(KeyFlag { name, takes: Takes::Value(value) }), ..self }
    }

    pub const fn switch(self, name: &'static str, sets: bool, help: &'static str) -> Self {
        Self { flag: Some(KeyFlag { name, takes: Takes::Nothing { sets, help } }), ..self }
    }
}

/// A section of the deployment file: its type, name, title and usual purposes, and then a row for
/// each key. A row's comment is the user's help, and what follows its default are methods of [`Key`].
macro_rules! section {
    (
        $(#[doc = $about:literal])+ $section:ident, $name:literal, $title:literal, $usual:expr;
        $($(#[doc = $help:literal])+
        $field:ident: $type:ty = $default:expr $(, $method:ident($($argument:expr),*))*;)+
    ) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $section { $($(#[doc = $help])+ pub $field: $type,)+ }

        impl Default for $section {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl $section {
            pub const SECTION: Section = Section {
                name: $name,
                title: $title,
                help: concat!($($about),+).trim_ascii(),
                keys: &[$(
                    Key::new(concat!($name, ".", stringify!($field)), concat!($($help),+), $usual)
                        $(.$method($($argument),*))*,
                )+],
            };
        }
    };
}

/// An enum whose values are words in files, flags and outputs.
macro_rules! choices {
    (
        $(#[$attribute:meta])* $name:ident;
        $($(#[doc = $help:literal])* $variant:ident = $word:literal,)+
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum $name { $($(#[doc = $help])* $variant,)+ }

        impl $name {
            pub const CHOICES: &[Choice] =
                &[$(Choice { word: $word, help: concat!($($help),*).trim_ascii() },)+];

            pub fn name(self) -> &'static str {
                Self::CHOICES[self as usize].word
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                match serde_json::Value::deserialize(from)?.as_str() {
                    $(Some($word) => Ok(Self::$variant),)+
                    _ => Err(serde::de::Error::custom(
                        format!("expected {}", crate::model::text::one_of(&[$($word),+])),
                    )),
                }
            }
        }
    };
}

pub(crate) use {choices, section};
