//! What the watch has to say, as plain data that a screen draws without computing.

use std::sync::Arc;

use serde::Serialize;

use super::Grade;
use super::{Event, Level};
use crate::model::finding::{Advice, Cause};
use crate::model::planned::Value;
use crate::model::{Settings, Time};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// Worst first. An alarm stays until it has both ended and been acknowledged.
    pub alarms: Vec<Alarm>,
    /// Ring the bell once whenever this is higher than when last drawn.
    pub rings: u64,
    /// Oldest first.
    pub events: Vec<Event>,
    pub medium: Medium,
    /// The instrument's clock minus this computer's UTC, on a port.
    pub clock_ahead_s: Option<f64>,
    /// Over the latest seconds; a profiler's nearest cells. Empty before the first sample.
    pub beams: Vec<Beam>,
    pub qartod: Vec<QartodTest>,
    pub checklist: Checklist,
    /// Those that apply to this instrument.
    pub bench: Vec<BenchTest>,
    pub battery: Budget,
    pub memory: Budget,
    /// The instrument's set-up, as far as it was read.
    pub stored: Vec<Value>,
    /// By which all this was judged, with any plan that was typed in.
    pub settings: Arc<Settings>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Alarm {
    /// `Warning` or `Alarm`.
    pub level: Level,
    /// Short enough for the top line.
    pub words: String,
    pub advice: &'static str,
    pub since: Option<Time>,
    /// False once the cause has gone, and only the latch holds it.
    pub active: bool,
    pub acknowledged: bool,
}

/// What the transducers are in. In air, low correlation and random velocities are normal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Medium {
    #[default]
    Unknown,
    Air,
    Water,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Beam {
    pub correlation: Gauge,
    pub amplitude: Gauge,
    /// Needs the noise level, which only a Vector's velocity header gives.
    pub snr: Option<Gauge>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Gauge {
    pub value: f64,
    pub unit: &'static str,
    /// The top of a bar that shows it.
    pub full_scale: f64,
    /// The lowest good value in water.
    pub floor: Option<f64>,
    /// `NotEvaluated` in air.
    pub flag: Qartod,
}

/// The flag values of IOOS QARTOD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Qartod {
    Pass = 1,
    NotEvaluated = 2,
    Suspect = 3,
    Fail = 4,
    Missing = 9,
}

impl Qartod {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::NotEvaluated => "not evaluated",
            Self::Suspect => "suspect",
            Self::Fail => "fail",
            Self::Missing => "missing",
        }
    }
}

impl Serialize for Qartod {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(*self as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct QartodTest {
    pub test: &'static str,
    pub flag: Qartod,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Go,
    #[default]
    NoGo,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Go => "GO",
            Self::NoGo => "NO-GO",
        }
    }
}

/// Which question a verdict answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Judged {
    /// May it go in the water?
    #[default]
    Deck,
    /// Did the deployment work?
    Recovery,
}

impl Judged {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Deck => "Judged on deck: may it go in the water?",
            Self::Recovery => "Judged as a recovery: did the deployment work?",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Checklist {
    pub judged: Judged,
    pub verdict: Verdict,
    /// Why, in a line.
    pub summary: String,
    pub checks: Vec<Check>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Check {
    /// As typed in `--acknowledge`.
    pub name: &'static str,
    pub status: Grade,
    pub measured: String,
    /// What to do; empty for a pass.
    pub advice: Advice,
    #[serde(skip)]
    pub cause: Cause,
    /// Unknown stands in the way of GO.
    pub required: bool,
    /// The crew's reason for accepting it as it stands.
    pub acknowledged: Option<String>,
    /// No reason can make up for it.
    #[serde(skip)]
    pub is_essential: bool,
}

impl Check {
    /// In whole sentences. Advice that is a command is left out.
    pub fn in_words(&self) -> String {
        let verb = match self.status {
            Grade::Fail => "fails",
            Grade::Unknown => "cannot be made",
            _ => "warns",
        };
        let advice =
            if self.advice.command().is_some() { String::new() } else { self.advice.to_string() };
        format!("The {} check {verb}: {}. {advice}", self.name, self.measured).trim_end().into()
    }

    /// It stands in the way of GO. A fault can be accepted; not knowing cannot.
    pub fn blocks(&self) -> bool {
        match self.status {
            Grade::Fail => self.acknowledged.is_none(),
            Grade::Unknown => self.required,
            Grade::Pass | Grade::Warn => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum BenchKind {
    Tilt,
    Turn,
    Bucket,
    Still,
    Swing,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BenchTest {
    pub kind: BenchKind,
    pub title: &'static str,
    /// What the crew should do.
    pub instruction: &'static str,
    pub running: bool,
    /// From 0 to 1.
    pub progress: f64,
    /// `Unknown` until it is done.
    pub status: Grade,
    /// What is still to do, or what was found, a line each.
    pub findings: Vec<String>,
}

impl BenchTest {
    pub fn is_done(&self) -> bool {
        !self.running && !self.findings.is_empty()
    }
}

/// The burn-down of the battery or of the recorder.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Budget {
    /// The latest measurement, such as `11.3 V` or `3.00 MB of 4.12 GB`; empty if there is none.
    pub reading: String,
    /// What `measured` holds, such as `transmit voltage`.
    pub quantity: &'static str,
    /// Volts, or bytes recorded, through time.
    #[serde(skip)]
    pub measured: Vec<(Time, f64)>,
    /// The estimated share that is left, 0 to 1, through time; empty where it cannot be told.
    #[serde(skip)]
    pub left: Vec<(Time, f64)>,
    /// The last of `left`.
    pub share_left: Option<f64>,
    /// What is left rests on a default, such as the size of a pack.
    pub assumed: bool,
    pub forecast: Option<Forecast>,
    pub recovery: Option<Time>,
    /// Against the planned recovery.
    pub status: Grade,
    /// The outlook in at most 36 characters, or why there is none.
    pub outlook: String,
    /// The endurance and its range against what is needed, in a line.
    pub endurance: String,
    /// What to give or do, unless it passes.
    pub advice: Advice,
    #[serde(skip)]
    pub cause: Cause,
    /// How the figures were found and what was assumed, a sentence each.
    pub basis: Vec<String>,
    /// What the record shows to have happened, a sentence each.
    pub happened: Vec<String>,
}

/// A straight run down to empty.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Forecast {
    /// Now, or the start of a deployment that has not begun.
    pub from: Time,
    pub empty: Time,
    pub earliest: Time,
    pub latest: Time,
}
