//! The flags and commands that mend the library's errors and the checklist's findings.

use std::fmt;

use color_eyre::Report;

use crate::error::Error;
use crate::instruments::dialogue::Consent;
use crate::model::finding::{Advice, Remedy};
use crate::model::record::Refusal;
use crate::model::settings::{self, KeyFlag, Takes};
use crate::shell::shell_word;

/// An error with its causes and its remedy, on one line.
pub fn explain(report: &Report) -> String {
    let advice = match report.downcast_ref::<Error>() {
        Some(Error::NotAFile { is_folder: false, path }) => {
            &format!(". For a port, use `eddytop live {}`", shell_word(&path.to_string_lossy()))
        }
        Some(Error::NoSuchSeries { choices, .. }) => &about_series(choices.as_deref()),
        Some(Error::NoShipFrame { .. }) => ". Use --frame instrument or --frame earth",
        Some(Error::NoPrincipalAxis { .. }) => ". Give --principal-heading, or another --frame",
        Some(Error::NoSharedPlatform) => {
            return "--same-platform needs a Vector and a profiler that recorded bottom track, and \
                    these files are not such a pair. Name both files, or leave it out".into();
        }
        _ => "",
    };
    format!("{report:#}{advice}")
}

/// Why a stream cannot be used, and what to do.
pub fn explain_refusal(refusal: &Refusal) -> String {
    match refusal {
        Refusal::Unsupported(reason) => reason.clone(),
        Refusal::NoSuchSeries { reason, choices } => {
            format!("{reason}{}", about_series(choices.as_deref()))
        }
    }
}

fn about_series(choices: Option<&str>) -> String {
    let others = choices.map(|choices| format!(", or choose from {choices}"));
    format!("; leave out --series{}", others.unwrap_or_default())
}

impl Remedy {
    /// The end of a sentence.
    pub fn as_flags(&self) -> String {
        let flag = |key: &str, value: Option<&str>| match (
            settings::key(key).and_then(|it| it.flag),
            value,
        ) {
            (Some(KeyFlag { name, takes: Takes::Value(_) }), Some(value)) => {
                format!("{name} {value}")
            }
            (Some(flag), _) => flag.name.into(),
            (None, _) => format!("--set {key}={}", value.unwrap_or("N")),
        };
        match self {
            Self::Give(keys) => {
                format!(
                    "give {}",
                    Vec::from_iter(keys.iter().map(|key| flag(key, None))).join(" and ")
                )
            }
            Self::Set(key, value) => format!("give {}", flag(key, Some(value))),
            Self::Wake { stops: true } => format!("give {}", Consent::EndMeasurement.flags()),
            Self::Wake { stops: false } => format!("give {}", Consent::Break.flags()),
            Self::ListenLonger(Some(seconds)) => format!("give --seconds {seconds}"),
            Self::ListenLonger(None) => "listen for longer (--seconds)".into(),
            Self::Accept(item) => format!("give --acknowledge {item}=REASON"),
            Self::SetClock(command) | Self::Deploy(command) => command.clone(),
        }
    }
}

impl Advice {
    /// The whole command line that is its remedy, if one is.
    pub fn command(&self) -> Option<&str> {
        match &self.remedies[..] {
            [Remedy::SetClock(command) | Remedy::Deploy(command)] => Some(command),
            _ => None,
        }
    }

    /// In whole sentences, with each remedy as `word` puts it.
    pub fn worded(&self, word: impl Fn(&Remedy) -> String) -> String {
        let mut remedies = Vec::from_iter(self.remedies.iter().map(word));
        remedies.dedup();
        let mut ending = remedies.join(", or ");
        if ending.is_empty() {
            return self.words.clone();
        }
        if self.words.is_empty() || self.words.ends_with('.') {
            ending[..1].make_ascii_uppercase();
        }
        format!("{} {ending}.", self.words).trim_start().into()
    }
}

/// As a command gives it. No full stop follows a command line, which is there to be copied.
impl fmt::Display for Advice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.command() {
            Some(command) => write!(out, "{} {command}", self.words),
            None => out.write_str(&self.worded(Remedy::as_flags)),
        }
    }
}

impl serde::Serialize for Advice {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
