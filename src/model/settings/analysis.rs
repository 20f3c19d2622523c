//! Settings of the whole-record statistics, and of several instruments together.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Analysis {
    /// The width of a class in the speed histogram and in dissipation against speed.
    pub speed_class_m_s: f64,
    /// The width of a class in which spectra are averaged.
    pub spectra_class_m_s: f64,
    /// A class with fewer windows gives no dissipation.
    pub min_class_windows: usize,
    /// Slower classes stay out of the fit of dissipation against speed.
    pub law_from_m_s: f64,
    /// Roughly toward which the flood flows. Without it the two tides are named by their headings.
    pub flood_heading_deg: Option<f64>,
    /// The Vectors ride on the bottom-tracking profiler's platform, so it aids their correction.
    pub same_platform: bool,
    /// Where that profiler is in the Vector's body axes; else it is taken to be at the IMU.
    pub profiler_position_m: Option<[f64; 3]>,
    /// How far the second Vector's head is above the first one's; else found from pressure.
    pub separation_m: Option<f64>,
    /// Added to the times of an instrument that is alone. Of several, it is added to a later-named
    /// one's to put it on the first one's clock, and is otherwise searched for.
    pub clock_offset_s: Option<f64>,
    /// How far that search goes either way.
    pub max_clock_offset_s: f64,
}

impl Default for Analysis {
    fn default() -> Self {
        Self {
            speed_class_m_s: 0.2,
            spectra_class_m_s: 0.5,
            min_class_windows: 10,
            law_from_m_s: 0.6,
            flood_heading_deg: None,
            same_platform: false,
            profiler_position_m: None,
            separation_m: None,
            clock_offset_s: None,
            max_clock_offset_s: 300.0,
        }
    }
}
