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

pub struct Finding {
    pub grade: Grade,
    pub measured: String,
    pub advice: Advice,
    pub cause: Cause,
}

/// The reasons for a grade that other rules act on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cause {
    #[default]
    Other,
    /// The set-up is sound for currents, but not for turbulence.
    NotForTurbulence,
    /// The echo is weak beside the noise. It matters only if the velocities suffer.
    WeakEcho,
    /// The stored start time has passed, so it starts as soon as it is deployed.
    StartIsPast,
    /// The battery or the memory will not last, if the assumed figures are right.
    ShortOfPlan,
    /// Some of the planned time, or of the windows, gave nothing.
    PartIsLost,
    NoUsableVelocity,
    /// No sample has come.
    NoData,
}

/// What to do. Remedies are alternatives, and follow the words. A command words them as flags, and
/// the monitor as keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Advice {
    /// Whole sentences, or the opening of one that the remedies end.
    pub words: String,
    pub remedies: Vec<Remedy>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// Give a value to each of these keys of the settings.
    Give(Vec<&'static str>),
    /// Give this key this value.
    Set(&'static str, String),
    /// Wake it, and if `stops` also end the measurement that it is making.
    Wake {
        stops: bool,
    },
    /// For this many seconds, where that is known.
    ListenLonger(Option<u32>),
    /// Acknowledge the item of this name.
    Accept(&'static str),
    /// Each holds its whole command line.
    SetClock(String),
    Deploy(String),
}

impl Advice {
    pub fn new(words: impl Into<String>, remedies: impl IntoIterator<Item = Remedy>) -> Self {
        Self { words: words.into(), remedies: remedies.into_iter().collect() }
    }

    pub fn give(words: impl Into<String>, key: &'static str) -> Self {
        Self::new(words, [Remedy::Give(vec![key])])
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty() && self.remedies.is_empty()
    }
}

impl From<&str> for Advice {
    fn from(words: &str) -> Self {
        Self::new(words, [])
    }
}

impl From<String> for Advice {
    fn from(words: String) -> Self {
        Self::new(words, [])
    }
}

pub fn graded(
    grade: Grade,
    measured: impl Into<String>,
    advice: impl Into<Advice>,
) -> Option<Finding> {
    Some(Finding { grade, measured: measured.into(), advice: advice.into(), cause: Cause::Other })
}

pub fn pass(measured: impl Into<String>) -> Option<Finding> {
    graded(Grade::Pass, measured, "")
}

pub fn warn(measured: impl Into<String>, advice: impl Into<Advice>) -> Option<Finding> {
    graded(Grade::Warn, measured, advice)
}

pub fn fail(measured: impl Into<String>, advice: impl Into<Advice>) -> Option<Finding> {
    graded(Grade::Fail, measured, advice)
}

pub fn unknown(measured: impl Into<String>, advice: impl Into<Advice>) -> Option<Finding> {
    graded(Grade::Unknown, measured, advice)
}

pub fn because(cause: Cause, finding: Option<Finding>) -> Option<Finding> {
    finding.map(|finding| Finding { cause, ..finding })
}

/// Of equally bad ones, the last.
pub fn worst(findings: impl IntoIterator<Item = Option<Finding>>) -> Option<Finding> {
    findings.into_iter().flatten().max_by_key(|finding| finding.grade)
}

/// For what only the instrument's configuration could tell.
pub fn configuration_not_seen(can_be_asked: bool) -> Option<Finding> {
    let advice = match can_be_asked {
        true => Advice::new(
            "To read it, the instrument must be stopped:",
            [Remedy::Wake { stops: true }],
        ),
        false => "The data lack the configuration; look in the maker's software.".into(),
    };
    unknown("configuration not seen", advice)
}
