//! Every value that the user can choose. The serialised form is the deployment file.

mod analysis;
mod limits;
mod plan;
mod processing;
mod profiler;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use analysis::*;
pub use limits::*;
pub use plan::*;
pub use processing::*;
pub use profiler::*;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub deployment: Deployment,
    pub battery: Battery,
    pub geometry: Geometry,
    pub motion: Motion,
    pub cleaning: Cleaning,
    pub windows: Windows,
    pub turbulence: Turbulence,
    pub profiler: Profiler,
    pub analysis: Analysis,
    pub limits: Limits,
    /// Where each value that is not a default came from, by `section.key`.
    #[serde(skip)]
    pub origins: BTreeMap<String, Origin>,
}

/// Later ones beat earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Assumed,
    Sidecar,
    DeploymentFile,
    Flag,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::Sidecar => "sidecar",
            Self::DeploymentFile => "deployment file",
            Self::Flag => "flag",
        }
    }
}

impl Settings {
    /// `key` is as in the deployment file, such as `geometry.head_position_m`.
    pub fn origin(&self, key: &str) -> Origin {
        self.origins.get(key).copied().unwrap_or(Origin::Assumed)
    }

    pub fn head_position_origin(&self) -> Origin {
        self.origin("geometry.head_position_m")
    }
}
