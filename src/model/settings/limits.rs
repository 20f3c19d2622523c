//! Thresholds of the checks and alarms.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub max_tilt_deg: f64,
    pub min_snr_db: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_tilt_deg: 40.0, min_snr_db: 15.0 }
    }
}
