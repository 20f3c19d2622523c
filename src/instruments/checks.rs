//! How an instrument's folder adds its own rules to the checklist.

use crate::model::finding::Finding;
use crate::model::{BurstStart, ImuKind, ProbeCheck, Settings, Setup, Status};

/// An item's name, and its rule. A rule gives `None` where the item does not apply.
pub type OwnCheck = (&'static str, fn(&Observed) -> Option<Finding>);

/// What has been seen of the instrument. Each record is the latest of its kind.
pub struct Observed<'a> {
    pub setup: &'a Setup,
    pub settings: &'a Settings,
    /// It is on a port, and a dialogue could read its configuration.
    pub can_be_asked: bool,
    /// The record is of a deployment that is over.
    pub is_recovered: bool,
    /// In the water, its tilt changed by degrees from second to second.
    pub swings: bool,
    pub status: Option<Status>,
    pub burst_start: Option<BurstStart>,
    pub probe_check: Option<&'a ProbeCheck>,
    pub imu: Option<ImuKind>,
    /// In the span that is judged.
    pub samples: u32,
    /// Those of them that came with an IMU reading.
    pub imu_samples: u32,
}
