//! What the profiler methods give.

use serde::Serialize;

use super::Time;

/// One ping after cleaning, in the frame that the user asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub time: Time,
}

/// Figures of one window of pings. Serialised names are part of `process --json`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProfileWindow {
    pub start: Time,
    pub end: Time,
    pub samples: usize,
    /// Mean over the good cells, m/s.
    pub mean_enu: [f64; 3],
}
