//! Settings of the profiler methods.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profiler {
    /// Subtract the bottom-track velocity, giving water over ground.
    pub remove_bottom_track: bool,
    /// Which series of a file that holds several, from 1; by default the bursts, else the averages.
    pub series: Option<usize>,
}
