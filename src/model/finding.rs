//! What one rule of the checklist found.

use serde::Serialize;

/// From best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Pass,
    #[default]
    Unknown,
    Warn,
    Fail,
}

impl Grade {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Unknown => "unknown",
            Self::Warn => "warn",
            Self::Fail => "fail",
        }
    }
}

/// A grade, what was measured, and what to do.
pub struct Finding(pub Grade, pub String, pub String);

pub fn graded(
    grade: Grade,
    measured: impl Into<String>,
    advice: impl Into<String>,
) -> Option<Finding> {
    Some(Finding(grade, measured.into(), advice.into()))
}

pub fn pass(measured: impl Into<String>) -> Option<Finding> {
    graded(Grade::Pass, measured, "")
}

pub fn warn(measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    graded(Grade::Warn, measured, advice)
}

pub fn fail(measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    graded(Grade::Fail, measured, advice)
}

pub fn unknown(measured: impl Into<String>, advice: impl Into<String>) -> Option<Finding> {
    graded(Grade::Unknown, measured, advice)
}

/// For what only the instrument's configuration could tell.
pub fn configuration_not_seen(can_be_asked: bool) -> Option<Finding> {
    let advice = match can_be_asked {
        true => "To read it, the instrument must be stopped: give --wake --stop-deployment.",
        false => "The data lack the configuration; look in the maker's software.",
    };
    unknown("configuration not seen", advice)
}
