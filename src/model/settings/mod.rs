//! Every value that the user can choose. The serialised form is the deployment file.

mod analysis;
mod limits;
mod plan;
mod processing;
mod profiler;
mod table;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use analysis::*;
pub use limits::*;
pub use plan::*;
pub use processing::*;
pub use profiler::*;
pub use table::*;

use super::planned::PlanFile;
use super::{Setup, Time};

/// In the order of the deployment file.
pub const SECTIONS: [Section; 10] = [
    DeploymentPlan::SECTION,
    Battery::SECTION,
    Geometry::SECTION,
    Motion::SECTION,
    Cleaning::SECTION,
    Windows::SECTION,
    Turbulence::SECTION,
    Profiler::SECTION,
    Analysis::SECTION,
    Limits::SECTION,
];

pub fn keys() -> impl Iterator<Item = &'static Key> {
    SECTIONS.iter().flat_map(|section| section.keys)
}

/// `name` is as in the deployment file, such as `geometry.head_position_m`.
pub fn key(name: &str) -> Option<&'static Key> {
    keys().find(|key| key.name == name)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub deployment: DeploymentPlan,
    pub battery: Battery,
    pub geometry: Geometry,
    pub motion: Motion,
    pub cleaning: Cleaning,
    pub windows: Windows,
    pub turbulence: Turbulence,
    pub profiler: Profiler,
    pub analysis: Analysis,
    pub limits: Limits,
    /// Of the instrument's section in a mooring's file.
    #[serde(skip)]
    pub name: Option<String>,
    /// From every source, in order of time.
    #[serde(skip)]
    pub exclusions: Vec<Exclusion>,
    /// Where each value that is not a default came from, by `section.key`. No figure depends on it.
    #[serde(skip)]
    pub origins: BTreeMap<String, Origin>,
    /// What `deployment.expect_file` holds.
    #[serde(skip)]
    pub plan_file: Option<Arc<PlanFile>>,
}

/// A span that the user leaves out of every figure.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Exclusion {
    pub from: Time,
    pub to: Time,
    /// As safe text.
    pub reason: Option<String>,
}

impl Exclusion {
    pub fn sentence(&self) -> String {
        let [from, to] = [self.from, self.to].map(Time::date_and_time);
        format!(
            "excluded from {from} to {to}: {}",
            self.reason.as_deref().unwrap_or("no reason was given")
        )
    }
}

/// Later ones beat earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Assumed,
    PlanFile,
    Sidecar,
    DeploymentFile,
    Flag,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::PlanFile => "plan file",
            Self::Sidecar => "sidecar",
            Self::DeploymentFile => "deployment file",
            Self::Flag => "flag",
        }
    }
}

impl Settings {
    /// With the defaults that depend on the instrument filled in, so that an output records what was
    /// used. A key stays unset where no one value has the effect of its default.
    pub fn resolved_for(mut self, setup: &Setup) -> Self {
        let cleaning = &mut self.cleaning;
        if setup.family.is_point() {
            cleaning.max_dropout_s = Some(cleaning.dropout_limit_s());
            cleaning.max_bad_fraction = Some(cleaning.bad_limit_fraction());
            self.windows.segment_s = Some(self.windows.point_segment_s());
        } else {
            self.windows.segment_s = Some(self.profiler_segment_s());
        }
        if setup.declination_applied_deg() == 0.0 {
            self.geometry.declination_deg.get_or_insert(0.0);
        }
        self
    }

    pub fn excludes(&self, time: Time) -> bool {
        self.exclusions.iter().any(|span| (span.from..span.to).contains(&time))
    }

    /// Whether any time from the first to the last is excluded.
    pub fn excludes_any(&self, (first, last): (Time, Time)) -> bool {
        self.exclusions.iter().any(|span| span.from <= last && first < span.to)
    }

    pub fn profiler_segment_s(&self) -> f64 {
        self.windows.segment_s.unwrap_or(self.profiler.segment_s.min(self.windows.length_s))
    }

    /// `key` is as in the deployment file, such as `geometry.head_position_m`.
    pub fn origin(&self, key: &str) -> Origin {
        self.origins.get(key).copied().unwrap_or(Origin::Assumed)
    }

    /// Without the plan file's start and days. Those days are often only the most that the battery
    /// allows, so a shorter record is no evidence of a fault.
    pub fn plan_as_given(&self) -> DeploymentPlan {
        let (plan, is_given) = (&self.deployment, |key| self.origin(key) != Origin::PlanFile);
        DeploymentPlan {
            start: plan.start.filter(|_| is_given("deployment.start")),
            days: plan.days.filter(|_| is_given("deployment.days")),
            ..plan.clone()
        }
    }

    pub fn head_position_origin(&self) -> Origin {
        self.origin("geometry.head_position_m")
    }
}
