//! What the deployment is meant to be.

use serde::{Deserialize, Serialize};

use crate::model::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Deployment {
    pub name: Option<String>,
    pub start: Option<Time>,
    pub recovery: Option<Time>,
    /// When the instrument's clock was set right; by default the start of the record.
    pub clock_set: Option<Time>,
    /// When the drift was noted; by default `recovery`.
    pub clock_checked: Option<Time>,
    /// The instrument's clock minus true time when checked. It is taken out linearly.
    pub clock_drift_s: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Battery {
    pub packs: Option<u32>,
}
